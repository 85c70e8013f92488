// One tree's session in one beat, against the clock and the radio. It knows frames and slots, and nothing of what they say.
import { uint32 } from '../../shared/frames/bytes.js';
import { FrameType } from '../../shared/frames/types.js';
import {
  COPIES,
  COPY_AT,
  HOP_EPOCH_AT,
  HOP_FRAME_BYTES,
  HOP_TAG_AT,
  HOP_TAG_IN_CIPHERTEXT_AT,
  PARTS_PER_STEP,
  PAYLOAD_AT,
  PAYLOAD_BYTES,
  SENDER_AT,
  STATION_ADDRESS,
} from '../../shared/mesh/slots.js';
import type { Cancel, Clock } from '../common/clock.js';
import type { Downlink } from '../epoch/downlink.js';
import type { Member } from '../health/member.js';
import { hostCipher } from '../keys/cipher.js';
import type { Plan } from '../plan/plan.js';
import type { Tree } from '../plan/tree.js';
import { LONGEST_ROUND_SLOTS, type RoundPlan, type Timing, timeRound } from './round.js';

/** From the start of a burst to its packet, on average. */
const ADVERTISING_DELAY_MS = 7;

/** What became of one ask. Without `lostAt` an answer that is not authentic could be the doing of anybody on the path. */
export interface Outcome {
  path: Member[];
  isAuthentic?: boolean;
  lostAt?: Member;
}

export interface Stage {
  plan: Plan;
  clock: Clock;
  downlink: Downlink;
  epoch: number;
  beat: number;
  /** On the station's clock. */
  beatStartMs: number;
}

export function hopTagOf(
  frame: Uint8Array,
  key: Uint8Array,
  epoch: number,
  beat: number,
  slot: number,
): Uint8Array {
  const message = new Uint8Array(32);
  message.set(frame.subarray(0, HOP_TAG_AT));
  message[COPY_AT] = beat;
  message.set([slot >> 8, slot], HOP_TAG_AT);
  message.set(uint32(epoch), HOP_EPOCH_AT);
  const at = HOP_TAG_IN_CIPHERTEXT_AT;
  return hostCipher(message, key, new Uint8Array(16)).subarray(at, at + HOP_FRAME_BYTES - HOP_TAG_AT);
}

/** Sends a frame again and again through one slot, as fast as the radio can. `stamp` is told how late each copy is. */
export function repeatFrom(
  { plan, clock, downlink }: Stage,
  atMs: number,
  frame: Uint8Array,
  stamp: (copy: Uint8Array, lateMs: number) => void = () => undefined,
): Cancel[] {
  const { stepMs } = plan.layout.trees;
  const paceMs = Math.max(stepMs, downlink.frameMs());
  const lastMs = (COPIES - 0.5) * stepMs;
  return Array.from({ length: Math.floor(lastMs / paceMs) + 1 }, (_, copy) =>
    clock.after(atMs + copy * paceMs - plan.oneWayMs - clock.nowMs(), () => {
      const lateMs = clock.nowMs() + plan.oneWayMs + downlink.backlogMs() - atMs;
      const stamped = frame.slice();
      stamp(stamped, lateMs);
      if (lateMs <= lastMs + 1) downlink.sendAsIs(stamped);
    }),
  );
}

export class TreeSession {
  /** Of the round that comes next or is under way. */
  slot = 0;
  /** On the station's clock. */
  readonly originMs: number;
  private timers: Cancel[] = [];
  /** By slot, the answer whose frame is due in it. */
  private readonly due = new Map<
    number,
    { answer: Timing['answers'][0]; payloads: number[]; outcome: Outcome }
  >();
  private stride = 2;

  constructor(
    readonly stage: Stage,
    readonly number: number,
    readonly tree: Tree,
    private readonly key: Uint8Array,
    /** From the start of the beat. */
    readonly atMs: number,
    /** From the start of the beat. A first tree may be given the second's time too. */
    public endMs: number,
  ) {
    this.originMs = stage.beatStartMs + atMs;
  }

  get slotMs(): number {
    return this.stage.plan.layout.trees.slotMs;
  }

  /** From the start of the next round. The last message must still reach the deepest board. */
  get slotsLeft(): number {
    const { deepestRank } = this.stage.plan.layout.trees;
    return Math.min(
      Math.floor((this.endMs - this.atMs) / this.slotMs) - deepestRank - this.slot,
      LONGEST_ROUND_SLOTS,
    );
  }

  /** What the tags of this round's letters and reports cover. */
  get binding(): number[] {
    const { plan, epoch, beat } = this.stage;
    return [...plan.relays.session.binding(epoch), beat, this.number, this.slot >> 8, this.slot & 0xff];
  }

  /** On the station's clock, for a slot of the next round. */
  timeOf(slot: number): number {
    return this.originMs + (this.slot + slot) * this.slotMs;
  }

  time(round: RoundPlan): Timing {
    const linkSlots = Math.floor((2 * this.stage.plan.oneWayMs + this.slotMs / 2) / this.slotMs);
    return timeRound(this.tree, round, this.slot, this.slotMs, linkSlots);
  }

  /** `done` is called just in time to plan the next round. */
  run(timing: Timing, isLast: boolean, done: (outcomes: Outcome[]) => void): void {
    const { clock, plan } = this.stage;
    const message = [isLast ? 0 : timing.nextSlot / 2, ...timing.message];
    this.timers = [];
    this.stride = timing.stride;
    for (let at = 0; at < message.length; at += PAYLOAD_BYTES) {
      const type = at + PAYLOAD_BYTES < message.length ? FrameType.HopMore : FrameType.Hop;
      this.send(type, message.slice(at, at + PAYLOAD_BYTES), (at / PAYLOAD_BYTES) * timing.stride);
    }
    const outcomes = timing.answers.map((answer) => {
      const outcome = { path: answer.path, lostAt: answer.path[0] };
      this.due.set(this.slot + answer.slot, { answer, payloads: [], outcome });
      return outcome;
    });
    const endAtMs = this.timeOf(timing.nextSlot) - plan.oneWayMs - 2;
    this.timers.push(
      clock.after(endAtMs - clock.nowMs(), () => {
        this.due.clear();
        this.slot += timing.nextSlot;
        done(outcomes);
      }),
    );
  }

  cancel(): void {
    for (const cancel of this.timers) cancel();
    this.due.clear();
  }

  /** For a hop's frame. Returns the board that sent it, if it was due and is authentic. */
  hear(frame: Uint8Array, atMs: number): Member | undefined {
    const { epoch, beat, plan } = this.stage;
    const copyMs = (frame[COPY_AT] * plan.layout.trees.stepMs) / PARTS_PER_STEP;
    const slot = Math.round((atMs - ADVERTISING_DELAY_MS - copyMs - this.originMs) / this.slotMs);
    const due = this.due.get(slot);
    if (!due || frame[SENDER_AT] !== due.answer.path[0].address) return undefined;
    if (hopTagOf(frame, this.key, epoch, beat, slot).join() !== frame.subarray(HOP_TAG_AT).join())
      return undefined;
    const { answer, payloads, outcome } = due;
    this.due.delete(slot);
    payloads.push(...frame.subarray(PAYLOAD_AT, HOP_TAG_AT));
    if (frame[0] === FrameType.HopGap) {
      outcome.lostAt = answer.path.find(({ address }) => address === frame[PAYLOAD_AT]) ?? answer.path[0];
    } else if (frame[0] === FrameType.HopMore && payloads.length < answer.ask.frames * PAYLOAD_BYTES) {
      this.due.set(slot + this.stride, due);
    } else {
      outcome.lostAt = undefined;
      outcome.isAuthentic = answer.ask.take(Uint8Array.from(payloads));
    }
    return answer.path[0];
  }

  private send(type: FrameType, payload: number[], slot: number): void {
    const head = [type, this.stage.plan.site.networkId, 0, STATION_ADDRESS];
    this.timers.push(...this.repeatHop([...head, ...payload], this.key, slot));
  }

  /** Pads and tags a hop's frame, and repeats it through that slot of the next round. */
  repeatHop(bytes: number[], key: Uint8Array, slot: number): Cancel[] {
    const { plan, epoch, beat } = this.stage;
    const frame = new Uint8Array(HOP_FRAME_BYTES);
    frame.set(bytes);
    frame.set(hopTagOf(frame, key, epoch, beat, this.slot + slot), HOP_TAG_AT);
    const stamp = (copy: Uint8Array, lateMs: number): void =>
      void (copy[COPY_AT] = Math.max(0, Math.round((lateMs * PARTS_PER_STEP) / plan.layout.trees.stepMs)));
    return repeatFrom(this.stage, this.timeOf(slot), frame, stamp);
  }
}
