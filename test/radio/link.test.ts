import { crc32 } from 'node:zlib';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { encodeLine, lineReader, MessageKind } from '../../shared/bridge-link.js';
import { seededRandom } from '../../station/common/random.js';
import { BridgeClock } from '../../station/radio/bridge/bridge-clock.js';

function read(...pieces) {
  const messages = [];
  pieces.forEach(lineReader(crc32, (message) => messages.push(message)));
  return messages;
}

const LINE = '//#1,h,1234,-60,IAEC*1732035305\n';
const MESSAGE = { version: 1, kind: 'h', fields: ['1234', '-60', 'IAEC'] };

describe('the link framing', () => {
  it('writes and reads version 1', () => {
    expect(encodeLine(crc32, MessageKind.Heard, [1234, -60, 'IAEC'])).toBe(LINE);
    expect(read(LINE)).toEqual([MESSAGE]);
    expect(read(LINE.replace('\n', '\r\n'))).toEqual([MESSAGE]);
  });

  it('finds a line after any noise, however it is cut up', () => {
    const noise = fc.oneof(
      fc.string({ unit: 'binary', maxLength: 400 }),
      fc.constantFrom('>', '//#1,h,12', '/', '*'),
    );
    fc.assert(
      fc.property(noise, fc.nat(), (before, cut) => {
        const text = before + LINE;
        const at = cut % text.length;
        expect(read(text.slice(0, at), text.slice(at))).toEqual([MESSAGE]);
      }),
      { seed: 1 },
    );
  });

  it('refuses a line with any bit of its content flipped or any character lost', () => {
    for (let at = 3; at < LINE.length - 1; at++) {
      expect(read(LINE.slice(0, at) + LINE.slice(at + 1))).toEqual([]);
      for (let bit = 0; bit < 8; bit++) {
        const flipped = String.fromCharCode(LINE.charCodeAt(at) ^ (1 << bit));
        expect(read(LINE.slice(0, at) + flipped + LINE.slice(at + 1))).toEqual([]);
      }
    }
  });
});

describe("the map of a bridge's clock", () => {
  it.each([-600, 0, 600, 1049])('stays within 5 ms for a day at %i ppm, on a link with stalls', (ppm) => {
    const random = seededRandom(1, 'link');
    const delayMs = () => 3 + random() * (random() < 0.2 ? 300 : 4);
    const stampAt = (atMs) => Math.round(5e9 + atMs * (1 + ppm * 1e-6));
    const clock = new BridgeClock();
    let worstMs = 0;
    for (let sentAtMs = 0; sentAtMs < 86_400_000; sentAtMs += 1000) {
      const stampedAtMs = sentAtMs + delayMs();
      clock.learn(sentAtMs, stampAt(stampedAtMs), stampedAtMs + delayMs());
      const errorMs = clock.stationTimeOf(stampAt(sentAtMs + 999)) - (sentAtMs + 999);
      if (sentAtMs > 5000) worstMs = Math.max(worstMs, Math.abs(errorMs));
    }
    expect(worstMs).toBeLessThan(5);
  });

  it('stays within 8 ms when its rate swings from one end of the range to the other', () => {
    const clock = new BridgeClock();
    const stampAt = (atMs) => Math.round(atMs + 600e-6 * Math.abs(atMs - 600_000));
    for (let atMs = 0; atMs < 1_200_000; atMs += 1000) {
      clock.learn(atMs - 5, stampAt(atMs), atMs + 5);
      expect(Math.abs(clock.stationTimeOf(stampAt(atMs + 999)) - (atMs + 999))).toBeLessThan(8);
    }
  });

  it('follows a jump of either clock at once', () => {
    const clock = new BridgeClock();
    clock.learn(1000, 51_002, 1004);
    clock.learn(2000, 7, 2004);
    expect(clock.stationTimeOf(107)).toBeCloseTo(2102);
  });
});
