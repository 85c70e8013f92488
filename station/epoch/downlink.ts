import { TURNAROUND_MS } from '../../shared/advert.js';
import type { MacKey } from '../../shared/crypto/cmac.js';
import { sign } from '../../shared/crypto/tags.js';
import type { Bytes } from '../../shared/frames/bytes.js';
import { SHORT_TAG_BYTES } from '../../shared/frames/types.js';
import type { Clock } from '../common/clock.js';
import { USUAL_FRAME_MS } from '../deployment/site-shape.js';
import { hostCipher } from '../keys/cipher.js';

/** For the work between a board's burst and its scan. */
const TURNAROUND_MARGIN_MS = 3;

/** Signs the station's frames, and keeps track of how far behind its radio is. */
export class Downlink {
  /** @internal What the boards' bursts take beyond the usual. */
  longerBurstMs = 0;
  private freeAtMs = -Infinity;
  private heldUntilMs = -Infinity;
  private readonly held: Uint8Array[] = [];

  constructor(
    private readonly clock: Clock,
    private readonly transmit: (frame: Uint8Array) => void,
    readonly frameMs: () => number = () => USUAL_FRAME_MS,
  ) {}

  /** How long a frame that is sent now would wait. */
  backlogMs(): number {
    return Math.max(0, this.freeAtMs - this.clock.nowMs());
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
