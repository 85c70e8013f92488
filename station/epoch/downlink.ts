import { TURNAROUND_MS } from '../../shared/advert.js';
import type { MacKey } from '../../shared/crypto/cmac.js';
import { sign } from '../../shared/crypto/tags.js';
import type { Bytes } from '../../shared/frames/bytes.js';
import { FrameType, SHORT_TAG_BYTES } from '../../shared/frames/types.js';
import type { Clock } from '../common/clock.js';
import { USUAL_FRAME_MS } from '../deployment/site-shape.js';
import { hostCipher } from '../keys/cipher.js';

/** For the work between a board's burst and its scan. */
const TURNAROUND_MARGIN_MS = 3;

/** More than any site has in an epoch. */
const CUES_REMEMBERED = 1024;

/** The types that only a station sends in the course of an epoch. */
export function isStationsOwn(type: FrameType): boolean {
  return (
    type === FrameType.Cue ||
    type === FrameType.Rest ||
    (type >= FrameType.Request && type <= FrameType.Relay)
  );
}

/** A forwarder of settings format 2 changes the last byte. */
const printOf = (cue: Uint8Array): string => cue.subarray(0, -1).join();

/** Signs the station's frames, and keeps track of how far behind its radio is. */
export class Downlink {
  /** @internal What the boards' bursts take beyond the usual. */
  longerBurstMs = 0;
  private freeAtMs = -Infinity;
  private heldUntilMs = -Infinity;
  private readonly held: Uint8Array[] = [];
  private readonly cues = new Set<string>();

  constructor(
    private readonly clock: Clock,
    private readonly transmit: (frame: Uint8Array) => void,
    readonly frameMs: () => number = () => USUAL_FRAME_MS,
  ) {}

  /** How long a frame that is sent now would wait. */
  backlogMs(): number {
    return Math.max(0, this.freeAtMs - this.clock.nowMs());
  }

  /** @internal Its own cues come back by way of a second radio or a forwarder. */
  hasSent(cue: Uint8Array): boolean {
    return this.cues.has(printOf(cue));
  }

  /** Holds the next frames until then. */
  holdUntil(atMs: number): void {
    this.heldUntilMs = Math.max(this.heldUntilMs, atMs);
    this.freeAtMs = Math.max(this.freeAtMs, this.heldUntilMs);
  }

  /** Holds the next frames until a node that was heard at `heardAtMs` listens again. */
  awaitTurnaround(heardAtMs: number): void {
    this.holdUntil(heardAtMs + TURNAROUND_MS + TURNAROUND_MARGIN_MS + this.longerBurstMs);
  }

  send(
    body: Uint8Array,
    macKeys: MacKey[],
    binding: Bytes,
    tagBytes: number = SHORT_TAG_BYTES,
    gapMs = 0,
  ): void {
    this.sendAsIs(sign(hostCipher, macKeys, body, binding, tagBytes), gapMs);
  }

  /** The next frame follows no sooner than `gapMs` later. */
  sendAsIs(frame: Uint8Array, gapMs = 0): void {
    const { cues } = this;
    if (isStationsOwn(frame[0]) && cues.add(printOf(frame)).size > CUES_REMEMBERED)
      cues.delete(cues.values().next().value!);
    const startMs = this.clock.nowMs() + this.backlogMs();
    const waitMs = this.heldUntilMs - this.clock.nowMs();
    this.freeAtMs = startMs + this.frameMs();
    if (gapMs > 0) this.holdUntil(startMs + gapMs);
    if (waitMs <= 0 && this.held.length === 0) return this.transmit(frame);
    // Whichever timer comes first, the frames keep their order.
    this.held.push(frame);
    this.clock.after(waitMs, () => this.transmit(this.held.shift()!));
  }
}
