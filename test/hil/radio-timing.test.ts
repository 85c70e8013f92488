// The lab's air is set to known figures, and the measurement must find them through the real bridge bundle.
import { describe, expect, it } from 'vitest';
import { ConsoleSession } from '../../station/flash/steps/console-session.js';
import { benchOnRadio } from '../../station/hil/open-bench.js';
import { measureRadioTiming } from '../../station/hil/radio-timing.js';
import { judgeTiming } from '../../station/hil/timing-advice.js';
import { servicePassword } from '../../station/keys/provision.js';
import { room } from '../lab/bench.js';
import { bridgeBoard, radioOn } from '../radio/bench.js';
import { realFirmware } from '../support/tools.js';
import { flashedBoard, subjectOf } from './rig.js';

/** Runs virtual time for as long as `work` takes. */
async function during(timeline, work) {
  let isDone = false;
  const outcome = work.finally(() => (isDone = true));
  outcome.catch(() => {});
  while (!isDone) {
    timeline.runFor(5);
    await new Promise(setImmediate);
  }
  return outcome;
}

async function measured({ ppm = 0, engine = 'node', isUnheard = false, ...options }) {
  const { air, timeline } = room(options);
  const subject = subjectOf('sensor-1');
  const { radio } = await radioOn(bridgeBoard(air, { drift: () => -500 }), { networkId: 1 });
  const board = flashedBoard(subject, { air, engine, drift: () => ppm });
  timeline.runFor(5000);
  if (isUnheard) air.drop(({ sender }) => sender === board.name);
  const open = async ({ onText }) => {
    const link = board.connect({ receive: (bytes) => onText(Buffer.from(bytes).toString('latin1')) });
    return { write: (text) => link.write(text), close: async () => link.close() };
  };
  const passwords = [servicePassword(subject.masterKey, subject.node)];
  const session = await during(timeline, ConsoleSession.open(open, { passwords, replyMs: 60_000 }));
  const timing = await during(timeline, measureRadioTiming(session, radio, timeline, 1));
  return { timing, board };
}

for (const engine of ['node', 'chip']) {
  describe.skipIf(engine === 'chip' && !realFirmware)(
    `timing a board on ${engine} (MOTEVOTE_FIRMWARE)`,
    () => {
      it.each([
        [[0, 10], 0, 0, 0],
        [[5, 20], 8, 549, 0.2],
        [[25, 35], 20, -900, 0.1],
      ])(
        'finds adverts at %j ms, a scan %i ms late and %i ppm, at %d loss',
        async (range, lateMs, ppm, loss) => {
          const { timing, board } = await measured({
            engine,
            firstAdvertMs: range,
            scannerStartUpMs: lateMs,
            ppm,
            loss,
          });
          expect(Math.abs(timing.firstAdvertMs.least - range[0])).toBeLessThan(2);
          expect(Math.abs(timing.firstAdvertMs.most - range[1])).toBeLessThan(2);
          expect(timing.scanStartMs).toBeGreaterThan(lateMs);
          expect(timing.scanStartMs).toBeLessThan(lateMs + 5);
          // Four standard errors of a line through 100 times that scatter by 4 ms.
          expect(Math.abs(timing.driftPpm - ppm)).toBeLessThan(100);
          expect(board.usage()).toMatchObject({ boots: 2, uncaughtExceptions: 0 });
          board.air.timeline.runFor(5000);
          expect(board.peek('typeof mvSelfTest')).toBe('function');
        },
      );
    },
  );
}

it('gives no figures for a board that it cannot hear', async () => {
  await expect(measured({ isUnheard: true })).rejects.toThrow(/heard 0 of the board's 300 bursts/);
});

it.each([
  [10, 3, 480, 15, 'passed passed passed', /burstMs 15 is enough$/],
  [20.2, 3, -700, 15, 'failed passed failed', /set burstMs to 22$/],
  [20.2, 20, 0, 30, 'passed failed passed', /burstMs 30 is enough, and 22 would do$/],
  [44, undefined, 0, 40, 'failed failed passed', /no burstMs is long enough/],
])(
  'judges adverts by %d ms, a scan in %s ms and %i ppm',
  (most, scanStartMs, driftPpm, burstMs, statuses, advice) => {
    const findings = judgeTiming({ firstAdvertMs: { least: 0, most }, scanStartMs, driftPpm }, burstMs);
    expect(findings.map(({ status }) => status).join(' ')).toBe(statuses);
    expect(findings[0].detail).toMatch(advice);
  },
);

it.each([
  [false, []],
  [true, [expect.stringContaining('set linkDelayMs')]],
])('warns of a slow radio only if the board has the first firmware: %s', async (isReleased, expected) => {
  const { air, timeline } = room();
  const subject = subjectOf('sensor-1');
  const { radio } = await radioOn(bridgeBoard(air), { wire: { delayMs: () => 10 } });
  flashedBoard(subject, { air, format: isReleased ? 1 : undefined });
  const warnings = [];
  const bench = benchOnRadio(subject, radio, timeline, { warn: (line) => warnings.push(line) });
  await during(timeline, bench.join());
  await during(timeline, bench.close());
  expect(warnings).toEqual(expected);
});
