import { epochBinding } from '../../shared/crypto/tags.js';
import { readUint32 } from '../../shared/frames/bytes.js';
import { KEY_BYTES } from '../../shared/frames/types.js';
import { type Random, drawBytes } from '../common/random.js';

/** Drawn at each start and each change of plan. It makes epochs fresh even if their numbers were to repeat. */
export class Session {
  readonly id: number;
  readonly groupKey: Uint8Array;

  /** The zones of a site share an `id`, and each has its own group key. */
  constructor(random: Random, id?: number) {
    this.id = id ?? readUint32(drawBytes(random, 4), 0);
    this.groupKey = drawBytes(random, KEY_BYTES);
  }

  binding(epoch: number): number[] {
    return epochBinding(this.id, epoch);
  }
}
