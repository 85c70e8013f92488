// Real clocks, cells, radios and hosts, on the built firmware.
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { defaultDeployment } from '../../station/deployment/deployment.js';
import { Antenna, CONTINUOUS_SCAN } from '../../station/lab/air/antenna.js';
import { simulate } from '../../station/sim/simulate.js';
import { chainSite } from '../../station/sim/sites.js';
import { deploymentOf } from './support.js';
import { Trial } from './trial.js';

const SITES = {
  'in one hop': (changes = {}) => ({ deployment: deploymentOf(3, 3, changes) }),
  'behind relays': (changes = {}) => chainSite(3, { sensors: 3, ...changes }),
};

/** By then a zone behind relays has joined. */
const JOINING_EPOCHS = 4;

function expectLivesWithin(share, run, reference) {
  for (const [role, days] of Object.entries(reference.batteryDays))
    if (days) expect(run.batteryDays[role] / days, role).toBeGreaterThan(1 - share);
}

describe.each(Object.keys(SITES))('%s', (where) => {
  const siteOf = SITES[where];

  it('clocks at ±600 ppm lose nothing in a 30-minute period, and a tenth of the life at most', async () => {
    const runAt = (ppm) =>
      simulate({
        ...siteOf({ periodSeconds: 1800 }),
        epochs: 48,
        customise: ({ index }) => ({ drift: () => (index % 2 ? ppm : -ppm) }),
      });
    const run = await runAt(600);
    expect(run.results.slice(JOINING_EPOCHS)).not.toContain(null);
    expectLivesWithin(0.1, run, await runAt(0));
  });

  it("Espruino 2v20 and 2v21, which ignore a scan's window, lose no result", async () => {
    const { startScan } = Antenna.prototype;
    const asked = vi.spyOn(Antenna.prototype, 'startScan').mockImplementation(function (scan) {
      startScan.call(this, { ...scan, ...CONTINUOUS_SCAN });
    });
    onTestFinished(() => asked.mockRestore());
    const { results } = await simulate({ ...siteOf({ periodSeconds: 3600 }), epochs: 16 });
    expect(results.slice(JOINING_EPOCHS)).not.toContain(null);
    expect(asked.mock.calls.some(([{ windowMs }]) => windowMs !== CONTINUOUS_SCAN.windowMs)).toBe(true);
  });

  // A board learns no rate past 650 ppm, so a 2v22 whose oscillator is faster still does lose results.
  it('Espruino 2v22, 549 ppm fast, loses no result on oscillators from -500 to +100 ppm', async () => {
    const { results } = await simulate({
      ...siteOf({ periodSeconds: 3600 }),
      epochs: 16,
      customise: ({ index }) => ({ drift: () => 549 + (index % 2 ? -500 : 100) }),
    });
    expect(results.slice(JOINING_EPOCHS)).not.toContain(null);
  });

  it('a longer period never costs more, and no board listens for 2 s', async () => {
    const runs = [];
    for (const periodSeconds of [300, 3600, 86_400])
      runs.push(await simulate({ ...siteOf({ periodSeconds }), epochs: periodSeconds > 3600 ? 3 : 12 }));
    expect(Math.max(...runs.map(({ longestListenMs }) => longestListenMs))).toBeLessThan(2000);
    expect(runs.map(({ results }) => results.at(-1))).not.toContain(null);
    for (const at of [1, 2]) expectLivesWithin(0, runs[at], runs[at - 1]);
  });

  it('a host that stalls for 300 ms at each write costs nothing', async () => {
    const runWith = (hostStallMs) => simulate({ ...siteOf(), epochs: 24, hostStallMs });
    const [run, reference] = [await runWith(300), await runWith(0)];
    expect(run.results).toEqual(reference.results);
    expectLivesWithin(0.01, run, reference);
  });
});

it('a longer burst travels over the air, and mends a first advert that comes after 5 to 20 ms', () => {
  const trial = new Trial({ deployment: defaultDeployment(5, 4), firstAdvertMs: [5, 20] });
  const listeningMs = () =>
    trial.network.honest('fusion').reduce((sum, { board }) => sum + board.usage().scanMs, 0);
  const costOf = (epochs) => {
    const fromMs = listeningMs();
    const retries = trial.run(epochs).reduce((sum, { verdict }) => sum + verdict.retries, 0);
    return { retries, listenedMs: listeningMs() - fromMs };
  };
  trial.run(4);
  const before = costOf(30);
  trial.change({ ...trial.deployment, burstMs: 22 });
  // The station's caution takes a while to fall.
  trial.run(40);
  const after = costOf(30);
  expect([after.retries, trial.behind()]).toEqual([0, []]);
  expect(after.listenedMs).toBeLessThan(0.8 * before.listenedMs);
});

describe('a worn cell', () => {
  const trialWith = (cell) =>
    new Trial({
      deployment: defaultDeployment(3, 3),
      customise: ({ entry }) => (entry.name === 'sensor-1' ? { cell } : undefined),
    });

  it("is measured under the receiver's load", () => {
    const trial = trialWith(() => ({ openVolts: 2.9, ohms: 25 }));
    trial.run(2);
    // With the processor alone it would be 2.8 V.
    expect(trial.status('sensor-1').volts).toBeCloseTo(2.5, 1);
  });

  it.each([
    ['once', 4000],
    ['for a minute', 90_000],
  ])('that fails %s in every other epoch is soon called low, and nothing else', (_when, failingMs) => {
    let isFailing = () => false;
    const trial = trialWith((atMs) => ({ openVolts: 2.9, ohms: isFailing(atMs) ? 80 : 25 }));
    trial.run(3);
    const fromMs = trial.station.calendar.startMs(4) - 1000;
    isFailing = (atMs) => atMs > fromMs && (atMs - fromMs) % (2 * trial.periodMs) < failingMs;
    trial.run(8);
    expect(trial.flagsRaised()).toEqual(['sensor-1: low-battery']);
  });
});
