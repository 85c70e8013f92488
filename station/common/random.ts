import { createHash, randomBytes } from 'node:crypto';

/** Uniform in [0, 1). */
export type Random = () => number;

export const secureRandom: Random = () => randomBytes(4).readUInt32LE() / 2 ** 32;

/** Gives every seed other draws, to show that no test rests on its luck. */
const SALT = process.env.MOTEVOTE_SEED_SALT ?? '';

/**
 * sfc32, for repeatable simulations and never for real keys.
 * Each `stream` is independent, so one part's draws do not disturb another's.
 */
export function seededRandom(seed: number, stream = ''): Random {
  const digest = createHash('sha256').update(`${SALT}${seed}/${stream}`).digest();
  const state = Int32Array.from([0, 4, 8, 12], (offset) => digest.readInt32LE(offset));
  return () => {
    const output = (state[0] + state[1] + state[3]++) | 0;
    state[0] = state[1] ^ (state[1] >>> 9);
    state[1] = state[2] + (state[2] << 3);
    state[2] = ((state[2] << 21) | (state[2] >>> 11)) + output;
    return (output >>> 0) / 2 ** 32;
  };
}

export function drawBytes(random: Random, count: number): Uint8Array {
  return Uint8Array.from({ length: count }, () => Math.floor(random() * 256));
}

export function shuffled<T>(items: readonly T[], random: Random): T[] {
  const result = items.slice();
  for (let last = result.length - 1; last > 0; last--) {
    const pick = Math.floor(random() * (last + 1));
    const item = result[pick];
    result[pick] = result[last];
    result[last] = item;
  }
  return result;
}
