// Measures the links that are not in use. A link counts only if its receiver can show the sender's tag for this very beat.
import { FrameType, STRONGEST_RSSI_DBM } from '../../shared/frames/types.js';
import { longTag } from '../../shared/mesh/letters.js';
import {
  COPIES,
  DB_PER_SIGNAL_STEP,
  HEARD_PROBE_BYTES,
  MOST_ANSWER_FRAMES,
  Note,
  PAYLOAD_BYTES,
  PROBE_REST_MS,
  SURVEY_ID_BYTES,
} from '../../shared/mesh/slots.js';
import { Allowance } from '../common/allowance.js';
import type { Cancel } from '../common/clock.js';
import type { Member } from '../health/member.js';
import { hostCipher } from '../keys/cipher.js';
import type { End, LinkMap } from '../plan/links.js';
import { type Plan, groupIn } from '../plan/plan.js';
import { heardProbesOf } from '../plan/timetables.js';
import { type Errand, signedBody } from './errands.js';
import { pauseFor } from './round.js';
import { type Stage, type TreeSession, repeatFrom } from './session.js';

const ROUTINE_EVERY_BEATS = 288;

/** A survey costs a fusion node as much as five epochs. Joins and failures can call for so many, and then one in so long. */
const SPARE_SURVEYS = 4;
const BEATS_TO_EARN_ONE = 144;

/** While boards keep joining, a survey waits for them this long. */
const MOST_BEATS_OF_WAITING = 4;
const BEATS_TO_ANSWER = 4;

type Sample = { copies: number; rssiDbm: number };

interface Survey {
  stage: Stage;
  /** Its own tag, which only a board in range can know. */
  stationTag: number[];
  stationCopies: number;
  /** By receiver, of those that have answered, and by sender. */
  heard: Map<End, Map<End, Sample>>;
  /** Those whose tag somebody has shown. That any other was not heard says nothing. */
  probers: Set<End>;
  owing: Set<Member>;
  age: number;
}

export class Surveys {
  /** In this beat. */
  isOn = false;
  private last: Survey | undefined;
  private readonly spare = new Allowance(SPARE_SURVEYS);
  private beatsWanted: number | undefined;
  private isUnsettled = false;

  constructor(
    private readonly plan: Plan,
    private readonly links: LinkMap,
  ) {}

  /** For a board that has joined, or a link that has failed. */
  want(): void {
    this.beatsWanted ??= 0;
    this.isUnsettled = true;
  }

  /** Returns the timers of the station's own probe. */
  beginBeat(stage: Stage, forwarders: Member[], stationTag: () => number[]): Cancel[] {
    const { last, plan } = this;
    const age = last ? ++last.age : Infinity;
    this.spare.earn(1 / BEATS_TO_EARN_ONE);
    if (last && last.heard.size > 0 && (last.owing.size === 0 || age > BEATS_TO_ANSWER)) this.apply(last);
    const isWanted =
      this.beatsWanted !== undefined && (!this.isUnsettled || ++this.beatsWanted > MOST_BEATS_OF_WAITING);
    const isFree =
      !last?.heard.size && forwarders.length > 0 && plan.layout.surveyEndMs > plan.layout.surveyAtMs;
    this.isUnsettled = false;
    this.isOn = isFree && ((isWanted && this.spare.spend()) || (!!last && age >= ROUTINE_EVERY_BEATS));
    if (!this.isOn) return [];
    this.beatsWanted = undefined;
    const heard: Survey['heard'] = new Map([[null, new Map()]]);
    const probe = Uint8Array.of(FrameType.Beacon, plan.site.networkId, 0, 0, 0, ...stationTag());
    const timers = repeatFrom(stage, stage.beatStartMs + plan.layout.surveyAtMs, probe);
    this.last = {
      ...{ stage, stationTag: [...probe.subarray(5)], stationCopies: timers.length },
      ...{ heard, probers: new Set([null]), owing: new Set(forwarders), age: 0 },
    };
    return timers;
  }

  /** For a probe that the station hears itself. */
  hear(frame: Uint8Array, atMs: number, rssiDbm: number): void {
    const { last, plan } = this;
    const sender = last && this.isOn && this.senderIn(frame[3], plan.zones[frame[4] - 1]?.members ?? []);
    if (!sender || !this.isTagOf(sender, frame.subarray(5))) return;
    const slotMs = plan.layout.trees.slotMs + PROBE_REST_MS;
    // A copy that comes in another slot is a recording.
    if (
      Math.abs(atMs - last.stage.beatStartMs - plan.layout.surveyAtMs - (frame[3] + 0.3) * slotMs) >
      slotMs / 2
    )
      return;
    const heard = last.heard.get(null)!;
    heard.set(sender, { copies: (heard.get(sender)?.copies ?? 0) + 1, rssiDbm });
    last.probers.add(sender);
  }

  askOf(session: TreeSession, member: Member): Errand | undefined {
    const { last, plan } = this;
    if (!last?.owing.has(member) || this.isOn) return undefined;
    const { binding } = session;
    const bytes = 1 + SURVEY_ID_BYTES + HEARD_PROBE_BYTES * heardProbesOf(plan, member);
    const take = (answer: Uint8Array): boolean => {
      const body = signedBody(member, Note.Links, binding, answer);
      if (
        body &&
        last.owing.delete(member) &&
        body[0] === (last.stage.epoch & 0xff) &&
        body[1] === last.stage.beat
      )
        last.heard.set(member, this.samplesIn(body, member));
      return !!body;
    };
    return {
      member,
      frames: Math.min(Math.ceil(bytes / PAYLOAD_BYTES), MOST_ANSWER_FRAMES),
      take,
      pauseMs: pauseFor(member, bytes),
      urgency: 'routine',
    };
  }

  private samplesIn(body: Uint8Array, receiver: Member): Map<End, Sample> {
    const samples = new Map<End, Sample>();
    for (let at = SURVEY_ID_BYTES; at < body.length; at += HEARD_PROBE_BYTES) {
      const sender = this.senderIn(body[at], groupIn(this.plan, receiver).members);
      if (sender === undefined || sender === receiver || !this.isTagOf(sender, body.subarray(at + 2, at + 4)))
        continue;
      const rssiDbm = STRONGEST_RSSI_DBM - DB_PER_SIGNAL_STEP * ((body[at + 1] & 15) + 0.5);
      samples.set(sender, { copies: body[at + 1] >> 4, rssiDbm });
      this.last!.probers.add(sender);
    }
    return samples;
  }

  private senderIn(slot: number, zoneMembers: Member[]): End | undefined {
    return [null, ...this.plan.relays.members, ...zoneMembers.filter(({ role }) => role !== 'relay')][slot];
  }

  private isTagOf(sender: End, tag: Uint8Array): boolean {
    const { stage, stationTag } = this.last!;
    const binding = [...this.plan.relays.session.binding(stage.epoch), stage.beat];
    return (
      tag.join() ===
      (sender ? longTag(hostCipher, sender.stationKey, Note.Links, binding, [], 2) : stationTag).join()
    );
  }

  private apply({ heard, probers, owing, stationCopies }: Survey): void {
    for (const [to, samples] of heard)
      for (const [from, { copies, rssiDbm }] of samples)
        this.links.measure(from, to, Math.min(copies / (from ? COPIES : stationCopies), 1), rssiDbm);
    const listensTo = (to: End, from: End): boolean =>
      !to || !from || from.role === 'relay' || (to.role === 'fusion' && from.zone === to.zone);
    for (const [to, samples] of heard)
      for (const from of probers)
        if (from !== to && !samples.has(from) && listensTo(to, from)) this.links.measure(from, to, 0);
    heard.clear();
    owing.clear();
  }
}
