// A recording of all traffic so far, from which frames are played with the bytes changed that no tag covers.
import { FrameType } from '../../../shared/frames/types.js';
import { COPY_AT } from '../../../shared/mesh/slots.js';
import type { Adversary } from './adversary.js';
import { hasDelayByte } from './frame-kinds.js';

/** Of each type: the newest, and as many drawn evenly from all time. */
const KEPT = 64;

export class Tape {
  private readonly byType = new Map<FrameType, { count: number; newest: Uint8Array[]; any: Uint8Array[] }>();

  constructor(private readonly adversary: Adversary) {
    for (const frame of adversary.scene.recordings) this.add(frame);
    adversary.onSiteFrame(({ bytes }) => this.add(bytes));
  }

  /** Rare types come as often as common ones. Undefined while it is empty. */
  play(): Uint8Array | undefined {
    const { adversary } = this;
    const kept = adversary.pick([...this.byType.values()]);
    if (!kept) return undefined;
    const frame = adversary.pick(adversary.random() < 0.5 ? kept.newest : kept.any);
    const untaggedAt = hasDelayByte(frame[0]) ? -1 : frame[0] >= FrameType.Hop ? COPY_AT : undefined;
    const isChanged = untaggedAt !== undefined && adversary.random() < 0.5;
    return isChanged ? frame.with(untaggedAt, Math.floor(adversary.random() * 0x100)) : frame;
  }

  private add(frame: Uint8Array): void {
    const kept = this.byType.get(frame[0]) ?? { count: 0, newest: [], any: [] };
    const place = kept.count < KEPT ? kept.count : Math.floor(this.adversary.random() * kept.count);
    if (place < KEPT) kept.any[place] = frame;
    kept.newest[kept.count++ % KEPT] = frame;
    this.byType.set(frame[0], kept);
  }
}
