// Rounds in which the bench plays the board's parent, and a sensor that hangs from the board.
import { FrameType } from '../../shared/frames/types.js';
import { HOP_TAG_AT, Note, PAYLOAD_AT, PAYLOAD_BYTES } from '../../shared/mesh/slots.js';
import { writeFields } from '../../shared/timetable.js';
import { type Member, admitted } from '../health/member.js';
import { REPORT_FRAMES, letterTo, signedBody } from '../mesh/errands.js';
import { type Ask, type Timing, pauseFor } from '../mesh/round.js';
import { type Outcome, type TreeSession, hopTagOf } from '../mesh/session.js';
import { placeNumbers, treeKeyFor } from '../plan/timetables.js';
import { type Branch, rankOf } from '../plan/tree.js';
import type { Bench } from './bench.js';
import { check, Silence } from './checks.js';
import { type Heard, type LastRound, type Visit, isHop } from './visit.js';

/** Of a slot. A board's clock may be a little ahead. */
const EARLY_SHARE = 0.1;

const FORWARDER: Branch = { parent: null, parentRank: 0, forwards: true };

/** Two frames, with no byte twice. */
const CHILDS_ANSWER = Uint8Array.from({ length: REPORT_FRAMES * PAYLOAD_BYTES }, (_, at) => at + 1);

export type ChildsWay = 'answers' | 'is silent' | 'has a wrong tag';

export function hopsIn({ station }: Bench, visit: Visit): Heard[] {
  return station.heard.slice(visit.heardBefore).filter(isHop);
}

export async function awaitSessionEnd({ medium, station }: Bench, visit: Visit): Promise<LastRound> {
  await medium.until(() => !!visit.lastRound, visit.startMs + station.desk.plan.periodMs);
  if (!visit.lastRound) throw new Silence('it called in the middle of a session');
  const { session, slot, timing } = visit.lastRound;
  const endSlot = slot + Math.max(timing.nextSlot, timing.answersSlot);
  await medium.until(() => false, session.originMs + endSlot * session.slotMs + station.desk.plan.oneWayMs);
  return visit.lastRound;
}

/** A round whose message is a letter with that place, and which its addressee is to answer. */
function letterRound(
  { masterKey }: Bench,
  session: TreeSession,
  branch: Branch,
  ask: Ask,
  isAltered = false,
): Timing {
  const places = placeNumbers(session.stage.plan, masterKey, ask.member, new Map([[0, branch]]), [
    session.tree,
    new Map(),
  ]);
  const note = letterTo(ask.member, Note.Places, session.binding, writeFields([places]));
  if (isAltered) note[note.length - 1] ^= 1;
  return session.time({ asks: [ask], notes: [note], news: 0, pauseMs: pauseFor(ask.member, note.length) });
}

/** Tells the board to forward from the next epoch on. Its answer's tag says whether it has taken the letter. */
export async function takesPlaces(bench: Bench, isAltered = false): Promise<boolean> {
  let kind: Note | undefined;
  const round = (session: TreeSession): Timing => {
    const take = (answer: Uint8Array): boolean => {
      kind = [Note.Places, Note.Report].find((each) => signedBody(self, each, session.binding, answer));
      if (kind === Note.Places) session.tree.set(self, FORWARDER);
      return !!kind;
    };
    const self = bench.station.member;
    return letterRound(bench, session, FORWARDER, { member: self, frames: REPORT_FRAMES, take }, isAltered);
  };
  await awaitSessionEnd(bench, await bench.beginEpoch({ round }));
  if (!kind) throw new Silence('it gave no authentic answer to a letter');
  return kind === Note.Places;
}

function answerAs(child: Member, session: TreeSession, timing: Timing, key: Uint8Array): void {
  for (let at = 0; at < REPORT_FRAMES; at++) {
    const slot = timing.answersSlot + at * timing.stride - session.tree.get(child)!.parentRank;
    const type = at < REPORT_FRAMES - 1 ? FrameType.HopMore : FrameType.Hop;
    const payload = CHILDS_ANSWER.subarray(at * PAYLOAD_BYTES, (at + 1) * PAYLOAD_BYTES);
    session.repeatHop([type, child.settings.networkId, 0, child.address, ...payload], key, slot);
  }
}

/** Each frame of the message must go on unchanged, in the board's own slot and under the key of its children. */
function checkWayDown(bench: Bench, visit: Visit): void {
  const { session, timing, slot: firstSlot } = visit.lastRound!;
  const { member, desk } = bench.station;
  const key = treeKeyFor(desk.plan, bench.masterKey, member, 0);
  const message = [0, ...timing.message];
  const slotOf = ({ atMs }: Heard): number =>
    Math.floor((atMs - session.originMs) / session.slotMs + EARLY_SHARE);
  for (let at = 0; at < message.length; at += PAYLOAD_BYTES) {
    const slot = firstSlot + (at / PAYLOAD_BYTES) * timing.stride + rankOf(member, FORWARDER);
    const copies = hopsIn(bench, visit).filter((heard) => slotOf(heard) === slot);
    if (copies.length === 0) throw new Silence('it did not pass a message on in its slot');
    const payload = Buffer.from(message.slice(at, at + PAYLOAD_BYTES));
    for (const { bytes } of copies) {
      check(
        payload.equals(bytes.subarray(PAYLOAD_AT, PAYLOAD_AT + payload.length)),
        'it changed a message that it passed on',
      );
      const tag = hopTagOf(bytes, key, visit.epoch, 0, slot);
      check(Buffer.compare(tag, bytes.subarray(HOP_TAG_AT)) === 0, 'it passed a message on with a wrong tag');
    }
  }
}

/** Asks the child through the board. The station's own session judges what comes back, and in which slot. */
export async function askChild(bench: Bench, way: ChildsWay): Promise<Outcome> {
  const { station, masterKey } = bench;
  const last = station.visits.at(-1);
  const isForwarding =
    !station.isRenewing &&
    last?.session === station.desk.group.session &&
    last.lastRound?.session.tree.get(station.member)?.forwards;
  if (!isForwarding) check(await takesPlaces(bench), 'it did not take the letter that tells it to forward');
  const round = (session: TreeSession): Timing => {
    const { member, zone, plan } = station.desk;
    const [child] = admitted(zone.sensors);
    const branch = { parent: member, parentRank: rankOf(member, FORWARDER), forwards: false };
    session.tree.set(member, FORWARDER).set(child, branch);
    const take = (answer: Uint8Array): boolean => Buffer.compare(answer, CHILDS_ANSWER) === 0;
    const ask = { member: child, frames: REPORT_FRAMES, take };
    const timing =
      way === 'answers'
        ? letterRound(bench, session, branch, ask)
        : session.time({ asks: [ask], notes: [], news: 0, pauseMs: pauseFor(child) });
    const key = treeKeyFor(plan, masterKey, way === 'answers' ? member : child, 0);
    if (way !== 'is silent') answerAs(child, session, timing, key);
    return timing;
  };
  const visit = await bench.beginEpoch({ round });
  const [outcome] = (await awaitSessionEnd(bench, visit)).outcomes;
  checkWayDown(bench, visit);
  if (outcome.lostAt === station.member)
    throw new Silence("it sent nothing authentic in the slot for its child's answer");
  return outcome;
}

export async function passAnswerOn(bench: Bench): Promise<void> {
  const { lostAt, isAuthentic } = await askChild(bench, 'answers');
  if (lostAt) throw new Silence("it reported a gap in place of its child's answer");
  check(isAuthentic, 'it changed an answer that it passed on');
}
