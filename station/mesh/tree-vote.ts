// One zone's vote by way of its trees. The cue is the first round, and each order is a further one, in either tree.
import { decodeFrame } from '../../shared/frames/decode-frame.js';
import { EXCUSE_BODY_BYTES, FrameType, LONG_TAG_BYTES } from '../../shared/frames/types.js';
import { HEARD_SENSORS, MOST_ANSWER_FRAMES, PAYLOAD_BYTES } from '../../shared/mesh/slots.js';
import type { Order } from '../../shared/polling/polling.js';
import type { Cancel } from '../common/clock.js';
import type { Vote, VoteChannel, Turns } from '../epoch/vote.js';
import type { Member } from '../health/member.js';
import type { Zone } from '../plan/plan.js';
import type { Ask, RoundPlan } from './round.js';
import type { TreeSession } from './session.js';

/** To check an order and sign the answer, and for each MAC that the baseline's chosen node bundles. */
const ANSWERING_MS = { base: 140, perMac: 12 };

/** A result with its length, and what a bundle of up to five MACs adds to them. */
const RESULT_ANSWER_BYTES = 15;
const BUNDLE_HEAD_BYTES = 8;

/** The frames in an answer. An excuse comes without the zeros at the end of its body. */
export function unpacked(answer: Uint8Array): Uint8Array[] {
  const frames: Uint8Array[] = [];
  for (let at = 0; answer[at] > 0; at += 1 + answer[at]) {
    const frame = answer.slice(at + 1, at + 1 + answer[at]);
    const lacking = frame[0] === FrameType.Excuse ? EXCUSE_BODY_BYTES + LONG_TAG_BYTES - frame.length : 0;
    const [body, tag] = [frame.subarray(0, -LONG_TAG_BYTES), frame.subarray(-LONG_TAG_BYTES)];
    frames.push(lacking > 0 ? Uint8Array.of(...body, ...new Uint8Array(lacking), ...tag) : frame);
  }
  return frames;
}

export class TreeVote implements VoteChannel {
  /** Set while it is under way. */
  vote: Vote | undefined;
  private waiting: { order: Order; frame: Uint8Array; close(): void } | undefined;
  /** What ends the order that is on the air. */
  private closeAsked: (() => void) | undefined;
  /** The baseline's witnesses' MACs, which the chosen node may not have overheard. */
  private readonly macFrames = new Map<number, Uint8Array>();
  private badTags = 0;
  /** The sender's word on whom it heard. Without it, it heard them all. */
  private heardMap: Uint8Array | undefined;

  constructor(
    private readonly zone: Zone,
    /** In polling order, the sender first. */
    readonly speakers: Member[],
    private readonly onProof: (member: Member) => void,
  ) {}

  ask(order: Order, frame: Uint8Array, close: () => void): Cancel {
    this.waiting = { order, frame, close };
    return () => (this.waiting = this.closeAsked = undefined);
  }

  /** A forwarder may have spoiled it, so it says nothing of the voter or of a stranger. */
  noteBadTag(): void {
    this.badTags++;
  }

  /** The first round of the first tree. */
  cue(session: TreeSession): RoundPlan {
    const { layout } = this.zone;
    const [sender] = this.speakers;
    const isBaseline = this.zone.settings.scheme === 'witness';
    return {
      asks: this.speakers.map((member) =>
        this.askOf(member, isBaseline && member === sender ? this.speakers.length - 1 : 0),
      ),
      notes: [],
      news: sender?.index ?? 0,
      readyAtSlot: Math.ceil((layout.turnsEndMs[0] + ANSWERING_MS.base / 4 - session.atMs) / session.slotMs),
    };
  }

  /** For a vote in which the first sender had a result. */
  sensorsHeard(): Member[] {
    const { heardMap, zone } = this;
    return zone.sensors.filter(({ index }) => !heardMap || (heardMap[index >> 3] >> (index & 7)) & 1);
  }

  turnsUntil(closeAtMs: number): Turns {
    return { dueAtMs: new Map(this.speakers.map(({ index }) => [index, closeAtMs])), closeAtMs };
  }

  /** The order that is waiting, if it names anybody who can be reached. Up to `losses` that do not count as lost. */
  nextRound(canReach: (member: Member) => boolean, losses: number): RoundPlan | undefined {
    for (let spare = losses; this.waiting; spare--) {
      const { order, frame, close } = this.waiting;
      const nodes = order.nodes.map((node) => this.zone.fusion[node]).filter(canReach);
      if (nodes.length > 0) {
        const macs = order.wanted.flatMap((node) =>
          this.macFrames.has(node) ? [[...this.macFrames.get(node)!]] : [],
        );
        const asks = nodes.map((member) => this.askOf(member, order.wanted.length));
        const pauseMs = ANSWERING_MS.base + ANSWERING_MS.perMac * order.wanted.length;
        return { asks, notes: [...macs, [...frame]], news: 0, pauseMs };
      }
      if (spare === 0) return undefined;
      close();
    }
    return undefined;
  }

  /** The round that `nextRound` gave has begun, or is over. */
  noteAsked(): void {
    this.closeAsked = this.waiting?.close;
    this.waiting = undefined;
  }

  closeOrder(): void {
    this.closeAsked?.();
  }

  private askOf(member: Member, macs: number): Ask {
    const { sensors, settings } = this.zone;
    const bundles = macs * Math.ceil(settings.prices.macBits / 8) + Math.ceil(macs / 5) * BUNDLE_HEAD_BYTES;
    const excuse = 5 + LONG_TAG_BYTES + Math.ceil(sensors.length / 8);
    const frames = Math.ceil(
      Math.max(
        RESULT_ANSWER_BYTES + bundles + (member === this.speakers[0] ? 3 + (sensors.length >> 3) : 0),
        excuse,
      ) / PAYLOAD_BYTES,
    );
    return {
      member,
      frames: Math.min(frames, MOST_ANSWER_FRAMES),
      take: (answer) => this.take(member, answer),
    };
  }

  private take(member: Member, answer: Uint8Array): boolean | undefined {
    const badTags = this.badTags;
    const heard = unpacked(answer).map((bytes) => {
      if (bytes[0] === HEARD_SENSORS) this.heardMap = bytes.subarray(1);
      const frame = decodeFrame(bytes);
      if (!frame || frame.fields.address !== member.index) return false;
      if (frame.type === FrameType.Mac) this.macFrames.set(member.index, bytes);
      return this.vote?.hear(member, frame, bytes);
    });
    if (heard.includes(true)) this.onProof(member);
    // An answer that comes early or late cannot be checked, and shows only that the links worked.
    return heard.includes(true) || (this.badTags > badTags ? false : undefined);
  }
}
