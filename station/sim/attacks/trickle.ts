// An outsider with no keys and no jammer plays one recorded frame every five seconds.
import type { Insider } from './insider.js';
import { Tape } from './tape.js';

const EVERY_MS = 5000;

/** Or it would meet the same moments of every epoch. */
const JITTER_MS = 1000;

export function trickle(insider: Insider): void {
  if (insider.scene.zone > 0) return;
  const tape = new Tape(insider);
  const next = (): void => {
    const frame = tape.play();
    if (frame) insider.send(frame);
    insider.after(EVERY_MS + (insider.random() - 0.5) * JITTER_MS, next);
  };
  next();
}
