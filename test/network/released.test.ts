// Boards that were flashed by release 28dbe84, byte for byte, under today's station.
import { describe, expect, it } from 'vitest';
import { FrameType } from '../../shared/frames/types.js';
import { SCHEME_NAMES } from '../../shared/schemes/start-election.js';
import { LabRadio } from '../../station/lab/index.js';
import { NO_HARM, countCorrect, memoryJournal } from '../faults/rig.js';
import { FIRST as RELEASED, TEST_SECRET } from './releases.js';
import { Trial, entry, withEntry } from './trial.js';

const NAMES = Object.keys(RELEASED.keys);
const MEDIAN = 21.5;

/** Five fusion nodes and four sensors, of which `old` are as released. */
function trialOf(scheme, old = NAMES, options = {}, stationOptions = {}) {
  return new Trial(
    {
      deployment: { ...RELEASED.deployment, scheme },
      masterKey: TEST_SECRET,
      customise: (node) =>
        old.includes(node.entry.name) ? { files: RELEASED.filesOf(node, scheme) } : undefined,
      ...options,
    },
    stationOptions,
  );
}

const oldIn = (trial) =>
  trial.station.nodes().flatMap(({ name, settingsFormat }) => (settingsFormat === 1 ? [name] : []));

describe.each(SCHEME_NAMES)('released boards in the %s scheme', (scheme) => {
  it('give a result in every epoch, and report their counters', () => {
    const trial = trialOf(scheme, NAMES, { loss: 0.05 });
    const epochs = trial.run(12);
    expect(countCorrect(epochs)).toBe(12);
    expect(oldIn(trial)).toEqual(NAMES);
    expect(epochs.at(-1).ledgers.airBitsPerEpoch).toBeGreaterThan(0);
    expect(trial.station.nodes().every(({ reportedThroughEpoch }) => reportedThroughEpoch > 6)).toBe(true);
    expect([trial.flagsRaised(), trial.harm()]).toEqual([[], NO_HARM]);
  });

  it.each([
    ['the sensors', NAMES.slice(5)],
    ['the fusion nodes', NAMES.slice(0, 5)],
    ['some of each', ['fusion-1', 'fusion-4', 'sensor-2', 'sensor-3']],
    ['one fusion node', ['fusion-2']],
  ])('work beside new boards when they are %s', (_which, old) => {
    const trial = trialOf(scheme, old);
    // The first cues may be needed to tell the new boards of the old.
    trial.run(1);
    const epochs = trial.run(10);
    expect(epochs.map(({ verdict, isWhole }) => isWhole && verdict.value)).toEqual(Array(10).fill(MEDIAN));
    expect(trial.station.nodes().filter(({ totals }) => totals.frames === 0)).toEqual([]);
    expect([oldIn(trial), trial.behind()]).toEqual([old, []]);
    expect([trial.flagsRaised(), trial.harm()]).toEqual([[], NO_HARM]);
  });

  it('are upgraded one at a time with no epoch lost, and then vote in turns', () => {
    const trial = trialOf(scheme);
    trial.run(2);
    for (const [at, name] of [...NAMES.slice(3), ...NAMES.slice(0, 3)].entries()) {
      trial.runInto(at * 1100);
      trial.reflash(name);
      trial.run(2);
      expect(oldIn(trial)).not.toContain(name);
    }
    trial.run(1);
    const sent = trial.record(trial.network.stationName);
    expect(trial.run(3).every(({ isWhole }) => isWhole)).toBe(true);
    const isOrder = ([type]) => type >= FrameType.Request && type <= FrameType.Relay;
    expect(sent.filter(isOrder)).toEqual([]);
    expect(countCorrect(trial.epochs)).toBe(trial.epochs.length);
    expect([trial.behind(), trial.flagsRaised(), trial.harm()]).toEqual([[], [], NO_HARM]);
  });
});

describe('released boards', () => {
  it('are taken in by a network of new ones that is already at work', () => {
    const trial = trialOf('variant', ['fusion-2', 'sensor-1']);
    const boards = ['fusion-2', 'sensor-1'].map((name) => trial.node(name).board);
    for (const board of boards) board.powerOff();
    trial.run(3);
    for (const board of boards) board.powerOn();
    expect(trial.run(3).at(-1).isWhole).toBe(true);
    expect([countCorrect(trial.epochs), trial.harm()]).toEqual([6, NO_HARM]);
  });

  it("are served at once on a released station's memory, which keeps its totals", () => {
    const journal = memoryJournal();
    journal.remember(RELEASED.memory);
    const trial = trialOf('variant', NAMES, { seed: 2 }, { journal });
    const { nextEpoch, dossiers } = JSON.parse(RELEASED.memory);
    expect(oldIn(trial)).toEqual(NAMES);
    expect(trial.station.nodes().map(({ totals }) => totals)).toEqual(
      dossiers.map(([, { account }]) => account.totals),
    );
    expect(trial.values(4)).toEqual(Array(4).fill(MEDIAN));
    expect(trial.epochs[0].verdict.epoch).toBe(nextEpoch);
    expect([trial.flagsRaised(), trial.harm()]).toEqual([[], NO_HARM]);
  });

  it('lose no epoch to a restart of the station', () => {
    const trial = trialOf('variant');
    trial.restart();
    trial.run(3);
    trial.restart();
    expect(countCorrect(trial.run(3))).toBe(3);
  });

  it('earn one warning when the radio is slower than they allow for, and new boards none', () => {
    const warningsWith = (old) => {
      const trial = trialOf('variant', old);
      const radio = new LabRadio(trial.network.air, { name: 'slow', roundTripMs: 60 });
      trial.startStation({ radio, onNotice: trial.onNotice });
      trial.run(3);
      return trial.notices.filter((notice) => notice.startsWith('warn'));
    };
    expect(warningsWith(['sensor-2'])).toEqual([expect.stringMatching(/sensor-2 .* only 20 ms.* to 60/)]);
    expect(warningsWith([])).toEqual([]);
  });

  it.each([
    ['period', { periodSeconds: 40 }, 'fusion-2, sensor-3 have'],
    ['tolerance', { rule: { kind: 'median', tolerance: 1 } }, 'fusion-2 has'],
    ['scheme', { scheme: 'one-round' }, 'fusion-2 has'],
    ['offset', withEntry(RELEASED.deployment, 'sensor-3', { offset: 1 }), 'sensor-3 has'],
    ['sensor', { sensors: [...RELEASED.deployment.sensors, entry('more')] }, 'fusion-2, sensor-3 have'],
  ])('are named when a new %s is refused for their sake, and nothing changes', (_what, changes, who) => {
    const trial = trialOf('variant', ['fusion-2', 'sensor-3']);
    trial.run(2);
    expect(() => trial.change({ ...trial.deployment, ...changes })).toThrow(
      new RegExp(`^${who} the first firmware`),
    );
    const sent = trial.record(trial.network.stationName);
    expect(trial.values(2)).toEqual([MEDIAN, MEDIAN]);
    expect(sent.filter(([type]) => type === FrameType.Page)).toEqual([]);
  });

  it("do not stand in the way of a new board's offset", () => {
    const trial = trialOf('variant', ['fusion-2', 'sensor-3']);
    trial.run(2);
    trial.change(withEntry(trial.deployment, 'sensor-2', { offset: 0.5 }));
    expect(trial.values(3)).toEqual([MEDIAN, 21.75, 21.75]);
  });

  it('leave out a revoked sensor from the next epoch on, with no epoch lost', () => {
    const trial = trialOf('variant');
    trial.run(2);
    trial.change(withEntry(trial.deployment, 'sensor-4', { revoked: true }));
    expect(trial.values(2)).toEqual([21, 21]);
  });

  it('cost one result, and say why, when a sensor is revoked among new boards', () => {
    const trial = trialOf('variant', ['fusion-2', 'sensor-3']);
    trial.run(2);
    trial.change(withEntry(trial.deployment, 'sensor-4', { revoked: true }));
    expect(trial.values(3)).toEqual([null, 21, 21]);
    expect(trial.epochs[2].verdict.cause).toMatch(/revocation of sensor-4/);
    expect(trial.harm()).toEqual(NO_HARM);
  });

  it('are named when the station starts on settings that they were not flashed with', () => {
    const trial = trialOf('variant');
    trial.restart({ ...trial.deployment, rule: { kind: 'median', tolerance: 0.2 } });
    const { verdict } = trial.run(2).at(-1);
    expect(verdict.cause).toMatch(/fusion-1 to fusion-5 must be flashed again/);
  });
});
