// A board's work in one beat of a site that forwards: a session in each tree in which it has a place, and maybe a survey.
// A beat is an epoch, or a part of one that is too long for clocks to keep step through.
import { stationKeyIn, wrappingKeyIn } from '../crypto/key-file.js';
import { type Bytes, uint16 } from '../frames/bytes.js';
import { FIRST_WITNESS_TURN, SENDER_TURN, SENSOR_ADDRESS } from '../frames/types.js';
import { ANSWER_TAG_BYTES, longTag, treeKeyOf } from '../mesh/letters.js';
import {
  COPIES,
  HOP_FRAME_BYTES,
  Head,
  Note,
  PAYLOAD_BYTES,
  PlaceField,
  RoundNews,
  SENSORS_SECOND_TREE_EVERY,
  SLOW_SLOTS,
  slotMsFor,
  stepMsFor,
} from '../mesh/slots.js';
import { type Clock, clockAt, errorAt, learnTime } from '../timekeeper.js';
import { type Timetable, readList } from '../timetable.js';
import { type Budget, spend, spentUc } from './budget.js';
import { type Host, isSlow } from './host.js';
import { invite } from './invite.js';
import { notesOf, openLetter } from './notes.js';
import { wholeReport } from './report.js';
import type { Epoch, Shift } from './role.js';
import { type Place, type Round, readDuties, sweepDown, sweepUp } from './round.js';
import { createSlots } from './slot.js';
import { survey } from './survey.js';

/** How far a frame's time can be out, for the advertising delay at each hop before it. */
const NOISE_MS = 6;
const NOISE_MS_PER_RANK = 1.5;

/** Waking this late costs a copy or two of the nine, and waking early costs listening. */
const FREE_ERROR_MS = 24;

/** A coin cell is rated for pulses of 2 s. */
const WIDEST_MARGIN_MS = 700;

/** Of a board's allowance, where it has several places: one captured parent must leave enough for the other. */
const SHARE_OF_A_PLACE = 0.45;

/** A place that has been silent for longer takes its time from one that has not. */
const BEATS_ON_OWN_CLOCK = 2;

/** A board that was not next to the station is probably still out of its range. */
const FAR_BEATS_PER_CALL = 4;

/** Each has its own clock, so that a parent that misdates frames cannot draw the board away from its other tree. */
interface TimedPlace extends Place, Budget {
  tree: number;
  atMs: number;
  clock: Clock;
  missedBeats: number;
}

/** What the rest of the node is told. */
export interface MeshEvents {
  /** The board's clock, as the last place that was heard has it. */
  clock: Clock;
  /** For a letter that the mesh does not deal with itself, and for the proof that any letter is. */
  onLetter(kind: Note, contents: Uint8Array): void;
  /** Set to 0 whenever a round lists the board to answer. */
  unaskedBeats: number;
  savedMs: number;
}

export interface Mesh {
  allowanceUa: number;
  /** While it is lost. */
  beatsPerCall(): number;
  /** When the next beat's first frame may come, by the board's clock. Call it once between beats. */
  plan(epoch: number, beat: number): number;
  /** With `work`, the role has an epoch's work to do. `done` is told whether any tree was heard. */
  run(epoch: Epoch, work: boolean, done: (wasHeard: boolean) => void): void;
  /** As `run`, for a newcomer that has just heard `round` in that tree, from its parent at `heardAtMs`. */
  resume(
    epoch: Epoch,
    tree: number,
    round: Round,
    heardAtMs: number,
    done: (wasHeard: boolean) => void,
  ): void;
}

export function createMesh(
  host: Host,
  timetable: Timetable,
  shift: Shift,
  session: number[],
  events: MeshEvents,
): Mesh {
  const address = timetable.address;
  const slots = createSlots(host, stepMsFor(timetable.burstMs));
  let places: TimedPlace[] = [];
  let nextPlaces: number[] | undefined = timetable.places;
  let heardProbes: Bytes = [0, 0];
  let silentBeats = 0;
  // Of the beat that is under way.
  let number = 0;
  let beat = 0;
  let beatAtMs = 0;
  let epoch: Epoch;
  let hasWork = false;
  let surveyFor: TimedPlace | undefined;
  let wasHeard = false;
  let endBeat: (wasHeard: boolean) => void;
  // Of the session that is under way.
  let index = 0;
  let place: TimedPlace;
  let round: Round;
  let chargedUc = 0;

  function adopt(numbers: number[]): void {
    const known = places;
    mesh.allowanceUa = numbers[0];
    places = [];
    for (let at = 1; at < numbers.length; at += PlaceField.Count) {
      const tree = numbers[at];
      const before = known.find(isIn.bind(null, tree));
      const parentKey = new Uint8Array(16);
      new Uint32Array(parentKey.buffer).set(numbers.slice(at + PlaceField.Key, at + PlaceField.Count));
      places.push({
        parent: numbers[at + PlaceField.Parent],
        parentRank: numbers[at + PlaceField.ParentRank],
        rank: numbers[at + PlaceField.ParentRank] + (isSlow(host) ? SLOW_SLOTS : 1),
        forwards: numbers[at + PlaceField.Forwards],
        parentKey,
        tree,
        atMs: numbers[at + PlaceField.AtMs],
        clock: before ? before.clock : Object.assign({}, events.clock),
        missedBeats: 0,
        earnedAtMs: before ? before.earnedAtMs : -Infinity,
      });
    }
    // Apart, as every bracket round the cipher takes stack. Nobody hangs from a sensor.
    if (address < SENSOR_ADDRESS)
      for (const each of places)
        each.ownKey = treeKeyOf(host.cipher, wrappingKeyIn(host.keyFile), session, each.tree);
  }

  function isIn(tree: number, each: TimedPlace): boolean {
    return each.tree === tree;
  }

  function marginAt(clock: Clock, atMs: number): number {
    return Math.min(Math.max(errorAt(clock, atMs) - FREE_ERROR_MS, 0), WIDEST_MARGIN_MS);
  }

  /** Books what has been spent since the last time against the place. */
  function charge(payer: TimedPlace): void {
    const chargeUc = spentUc(host) - chargedUc;
    const share = places.length > 1 ? SHARE_OF_A_PLACE : 1;
    chargedUc += chargeUc;
    spend(payer, chargeUc, share * mesh.allowanceUa, host.nowMs(), events.savedMs);
  }

  /** The copy's number has no tag, so a frame moves the clock by no more than the clock can have been out. */
  function takeTime(): void {
    const clock = place.clock;
    const reachMs = 2 * (errorAt(clock, slots.originMs) + NOISE_MS);
    slots.originMs += Math.max(-reachMs, Math.min(slots.lateMs, reachMs));
    slots.marginMs = 0;
  }

  function keepTime(): void {
    slots.originMs += slots.lateMs / 2;
  }

  function learn(): void {
    const clock = place.clock;
    learnTime(
      clock,
      number,
      beatAtMs + place.atMs,
      slots.originMs,
      NOISE_MS + NOISE_MS_PER_RANK * place.parentRank,
    );
    place.missedBeats = 0;
    events.clock = clock;
    wasHeard = true;
  }

  function work(turn: number, sender: number, then: () => void): void {
    const clock = turn < 0 ? events.clock : place.clock;
    hasWork = false;
    epoch.rate = clock.rate;
    epoch.startMs = turn < 0 ? clockAt(clock, number, 0) : slots.originMs - place.atMs * clock.rate;
    epoch.errorMs = turn < 0 ? Math.min(errorAt(clock, host.nowMs()), WIDEST_MARGIN_MS / 2) : 0;
    epoch.asks = sender;
    epoch.part = turn < 1 ? 0 : sender === address ? SENDER_TURN : FIRST_WITNESS_TURN + turn - 1;
    shift.work(epoch, then);
  }

  function bindingOf(slot: number): number[] {
    return epoch.binding.concat(beat, place.tree, uint16(slot));
  }

  function sendSigned(kind: Note, body: Bytes): void {
    const tag = longTag(
      host.cipher,
      stationKeyIn(host.keyFile),
      kind,
      bindingOf(round.slot),
      body,
      ANSWER_TAG_BYTES,
    );
    // Not an array, which takes one of the board's variables for each byte.
    const answer = new Uint8Array(1 + body.length + ANSWER_TAG_BYTES);
    answer[0] = body.length;
    answer.set(body, 1);
    answer.set(tag, 1 + body.length);
    sendAnswer(answer, false);
  }

  function sendAnswer(answer: number[] | Uint8Array, isVote: boolean): void {
    events.unaskedBeats = 0;
    const copies = COPIES * Math.ceil((answer.length || 1) / PAYLOAD_BYTES);
    if (isVote) {
      host.counters.frames += copies;
      host.counters.frameBytes += copies * HOP_FRAME_BYTES;
    } else host.counters.reportFrames += copies;
    sweepUp(host, slots, place, address, round, answer, endRound);
  }

  /** For the welcomes, and for those whom they bring in. A letter that came before did not know of them. */
  function startForwarding(): void {
    place.forwards = 1;
    for (let at = 1; nextPlaces && at < nextPlaces.length; at += PlaceField.Count)
      if (nextPlaces[at] === place.tree) nextPlaces[at + PlaceField.Forwards] = 1;
  }

  function obey(): void {
    const notes = notesOf(round);
    const first = notes[0];
    if (first && first[0] < Note.Report) return sendAnswer(shift.answer ? shift.answer(notes) : [], true);
    if (first && first[0] === Note.Invite) {
      const joinAtMs = slots.originMs + (round.slot + first[2]) * slots.slotMs;
      return invite(host, slots, first, address, place.rank, joinAtMs, round.duties[1] & 15, (joins) => {
        if (joins.length) startForwarding();
        sendAnswer(joins, false);
      });
    }
    if (first && first[0] === Note.Links) return sendSigned(Note.Links, heardProbes);
    let kind = Note.Report;
    for (const note of notes) {
      const contents = openLetter(host, note, bindingOf(round.slot));
      if (!contents) continue;
      kind = note[0];
      if (kind === Note.Places) nextPlaces = readList({ bytes: contents, at: 0 });
      events.onLetter(kind, contents);
    }
    sendSigned(kind, (round.duties[1] & 15) > 1 ? wholeReport(host, shift) : []);
  }

  function passAnswers(): void {
    if (round.duties[1]) sweepUp(host, slots, place, address, round, [], endRound);
    else endRound();
  }

  function onRound(heard?: Round): void {
    if (!heard) return endSession();
    round = heard;
    if (round.turn) host.setAlarm(slots.freeAtMs, obey);
    else passAnswers();
  }

  function onFirstRound(heard?: Round): void {
    if (!heard) {
      if (++place.missedBeats > BEATS_ON_OWN_CLOCK) place.clock = Object.assign({}, events.clock);
      return endSession();
    }
    round = heard;
    host.setAlarm(slots.freeAtMs, () => {
      learn();
      // The first round of a zone's first tree is the cue for its vote. Where no other could follow, it may call it off.
      if (!places[1] && !round.bytes[Head.Count]) hasWork = false;
      if (!hasWork || place.tree & 1) return onRound(round);
      work(round.turn, round.bytes[Head.News] & RoundNews.Sender, () =>
        round.turn && shift.answer ? sendAnswer(shift.answer([]), true) : passAnswers(),
      );
    });
  }

  function endRound(): void {
    const head = round.bytes;
    if (head[Head.News] & RoundNews.Survey) surveyFor = place;
    const isOver = !head[Head.Next] || (head[Head.News] & RoundNews.VotersOnly && address >= SENSOR_ADDRESS);
    // A parent that asks for too much is left until it has been earned.
    if (isOver || place.earnedAtMs > host.nowMs()) return endSession();
    if (round.slot) charge(place);
    sweepDown(host, slots, place, address, round.slot + 2 * head[Head.Next], keepTime, onRound);
  }

  function endSession(): void {
    charge(place);
    index++;
    host.setAlarm(slots.freeAtMs, beginSession);
  }

  function aim(): void {
    const clock = (place = places[index]).clock;
    slots.originMs = clockAt(clock, number, beatAtMs + place.atMs);
    slots.slotMs = slotMsFor(slots.stepMs) * clock.rate;
    slots.marginMs = marginAt(clock, slots.originMs);
  }

  function beginSession(): void {
    // Without a cue it senses by its own clock, and so can still be asked through the second tree.
    if (hasWork && (index || !places[0] || places[0].tree & 1)) return work(-1, 0, beginSession);
    // It cannot look for invitations while it waits for a further place. So once lost, it waits in every other beat only.
    const isSpared = wasHeard
      ? address >= SENSOR_ADDRESS && number % SENSORS_SECOND_TREE_EVERY
      : index && silentBeats > BEATS_ON_OWN_CLOCK && silentBeats & 1;
    if (index >= places.length || isSpared) return endSessions();
    aim();
    if (slots.originMs + (place.parentRank + 1) * slots.slotMs < host.nowMs()) return endSession();
    sweepDown(host, slots, place, address, 0, takeTime, onFirstRound);
  }

  function endSessions(): void {
    const payer = surveyFor;
    if (!payer || payer.earnedAtMs > host.nowMs()) return endBeat(wasHeard);
    const fromMs = clockAt(events.clock, number, beatAtMs + timetable.surveyAtMs);
    host.setAlarm(fromMs - 3 * host.blockMs - 4 * slots.stepMs, () =>
      survey(host, slots, timetable, epoch.binding.concat(beat), fromMs, (heard) => {
        heard.set([number, beat]);
        heardProbes = new Uint8Array(heard);
        charge(payer);
        endBeat(wasHeard);
      }),
    );
  }

  function begin(inEpoch: Epoch, withWork: boolean, done: (wasHeard: boolean) => void): void {
    epoch = inEpoch;
    hasWork = withWork;
    endBeat = done;
    surveyFor = undefined;
    silentBeats = wasHeard ? 0 : silentBeats + 1;
    wasHeard = false;
    index = 0;
    chargedUc = spentUc(host);
    slots.bind(epoch.binding.slice(4), beat);
  }

  const mesh: Mesh = {
    allowanceUa: nextPlaces[0],
    beatsPerCall: () => (places.every((each) => each.parentRank) ? FAR_BEATS_PER_CALL : 1),
    plan: (inEpoch, inBeat) => {
      if (nextPlaces) adopt(nextPlaces);
      nextPlaces = undefined;
      number = inEpoch;
      beat = inBeat;
      beatAtMs = beat * timetable.beatMs;
      const clock = places[0] ? places[0].clock : events.clock;
      const atMs = clockAt(clock, number, beatAtMs + (places[0] ? places[0].atMs : 0));
      return atMs - marginAt(clock, atMs);
    },
    run: (inEpoch, withWork, done) => {
      begin(inEpoch, withWork, done);
      beginSession();
    },
    resume: (inEpoch, tree, heard, heardAtMs, done) => {
      begin(inEpoch, false, done);
      index = places.findIndex(isIn.bind(null, tree));
      aim();
      round = heard;
      slots.originMs = heardAtMs - (round.slot + place.parentRank) * slots.slotMs;
      slots.marginMs = 0;
      wasHeard = true;
      readDuties(round, address);
      sendSigned(Note.Welcome, wholeReport(host, shift));
    },
  };
  return mesh;
}
