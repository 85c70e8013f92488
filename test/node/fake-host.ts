// A node's world with no board and no air: a test says what it hears, and reads what it sends.
import { createCounters } from '../../shared/node/counters.js';
import { seededRandom } from '../../station/common/random.js';
import { hostCipher } from '../../station/keys/cipher.js';
import { Timeline } from '../../station/lab/timeline.js';

export function fakeHost({ settings = { networkId: 1, boardId: 0x1234 }, keyFile, seed = 1 } = {}) {
  const timeline = new Timeline();
  const random = seededRandom(seed, 'host');
  let cancelAlarm;
  let listener;
  const host = {
    setAlarm(atMs, action) {
      cancelAlarm?.();
      cancelAlarm = timeline.after(Math.max(0, atMs - timeline.nowMs()), action);
    },
    listen: (next) => void (listener = next),
    nowMs: () => timeline.nowMs(),
    send(frame) {
      host.sent.push(frame.slice());
      host.onSend?.(frame.slice());
    },
    ...{ counters: createCounters(), cipher: hostCipher, blockMs: 1, settings, keyFile },
    randomWord: () => Math.floor(random() * 2 ** 32) | 0,
    batteryPercent: () => 100,
    hasOverflowed: () => false,
    show() {},
    setBurstMs() {},

    timeline,
    sent: [],
    isListening: () => !!listener,
    hear: (frame) => listener?.(Uint8Array.from(frame), -60),
  };
  return host;
}
