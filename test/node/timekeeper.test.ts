import { describe, expect, it } from 'vitest';
import { clockAt, errorAt, learnTime, newClock } from '../../shared/timekeeper.js';
import { seededRandom } from '../../station/common/random.js';

const NOISE_MS = 6;
const clockFor = (periodMs) => Object.assign(newClock(), { periodMs });

describe('the timekeeper', () => {
  it.each([600, -600])('learns a drift of %i ppm across the wrap of the epoch number', (ppm) => {
    const clock = clockFor(300_000);
    const boardMs = (epochs) => (epochs * clock.periodMs + 100) * (1 + ppm / 1e6);
    const first = 2 ** 32 - 3;
    for (let n = 0; n < 6; n++)
      learnTime(clock, (first + n) >>> 0, 100, boardMs(n) + (n % 2 ? 5 : -5), NOISE_MS);
    expect(Math.abs(clockAt(clock, (first + 7) >>> 0, 100) - boardMs(7))).toBeLessThan(15);
  });

  it('follows a jump that no oscillator makes without taking it for drift', () => {
    const clock = clockFor(300_000);
    learnTime(clock, 0, 100, 100, NOISE_MS);
    learnTime(clock, 1, 100, 305_100, NOISE_MS);
    expect(clockAt(clock, 2, 100)).toBe(605_100);
  });

  it.each([5, 300, 21_600])(
    'is never further out than it says, at any steady drift and a period of %i s',
    (seconds) => {
      const random = seededRandom(seconds, 'clocks');
      for (let board = 0; board < 100; board++) {
        const clock = clockFor(seconds * 1000);
        const rate = 1 + (2 * random() - 1) * 600e-6;
        for (let epoch = 0; epoch < 40; epoch += random() < 0.2 ? 2 : 1) {
          const trueMs = epoch * clock.periodMs * rate;
          // A node adds the noise of the cue that it is waiting for.
          if (epoch > 0)
            expect(Math.abs(clockAt(clock, epoch, 0) - trueMs)).toBeLessThan(
              errorAt(clock, trueMs) + NOISE_MS,
            );
          learnTime(clock, epoch, 0, trueMs + (2 * random() - 1) * 5, NOISE_MS);
        }
      }
    },
  );

  it('comes to wake within 20 ms after five minutes of sleep', () => {
    const clock = clockFor(300_000);
    for (let epoch = 0; epoch < 10; epoch++) learnTime(clock, epoch, 0, epoch * 300_030, NOISE_MS);
    expect(errorAt(clock, clockAt(clock, 10, 0))).toBeLessThan(20);
  });
});
