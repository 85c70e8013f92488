// Changing a running network over the air.
import { describe, expect, it } from 'vitest';
import { FrameType } from '../../shared/frames/types.js';
import { LabRadio } from '../../station/lab/index.js';
import { chainSite } from '../../station/sim/sites.js';
import { NO_HARM, countCorrect, memoryJournal, smallDeployment } from '../faults/rig.js';
import { Trial, entry, withEntry } from './trial.js';

/** The sensors read 20 to 24. */
const BASE = smallDeployment({ periodSeconds: 30 });
const MEDIAN = 22;

/** The median's class is 1, and two sensors reach 2. It takes new settings on sensors and fusion nodes alike. */
const ALARM = { rule: { kind: 'k-of-n', k: 2, thresholds: [21, 23] } };

function running(deployment = BASE, options = {}, stationOptions = {}) {
  const trial = new Trial({ deployment, ...options }, stationOptions);
  trial.run(2);
  return trial;
}

function expectSound(trial) {
  const numbers = trial.epochs.map(({ verdict }) => verdict.epoch);
  expect(numbers).toEqual(numbers.map((_, at) => numbers[0] + at));
  expect([trial.behind(), trial.harm()]).toEqual([[], NO_HARM]);
  expect(trial.network.nodes.filter(({ board }) => board.usage().flashWrites > 0)).toEqual([]);
}

const nulls = (values) => values.filter((value) => value === null).length;

describe('a new setting is in force from the second epoch, with no epoch lost:', () => {
  it.each([15, 47.5, 3600])('a period of %d s', (periodSeconds) => {
    const trial = running();
    trial.change({ ...BASE, periodSeconds });
    expect(trial.values(4)).toEqual(Array(4).fill(MEDIAN));
    const [before, last] = trial.epochs.slice(-2).map(({ verdict }) => verdict.unixMs);
    expect((last - before) / 1000).toBeCloseTo(periodSeconds, 0);
    expectSound(trial);
  });

  it.each(['one-round', 'witness'])('the %s scheme', (scheme) => {
    const trial = running();
    trial.change({ ...BASE, scheme });
    const epochs = trial.run(3);
    expect(epochs.map(({ verdict }) => verdict.scheme)).toEqual(['variant', scheme, scheme]);
    expect(countCorrect(epochs)).toBe(3);
    expectSound(trial);
  });

  it.each([
    ['a rule', ALARM, 2],
    ['an offset', withEntry(BASE, 'sensor-3', { offset: -0.75 }), 21.25],
    ['a resolution', { measurement: { ...BASE.measurement, resolution: 5 } }, 20],
    ['a threshold', { threshold: 4 }, MEDIAN],
  ])('%s', (_what, changes, value) => {
    const trial = running();
    trial.station.setDeployment({ ...BASE, ...changes });
    expect(trial.values(1)).toEqual([MEDIAN]);
    Object.assign(trial.network, { deployment: { ...BASE, ...changes } });
    expect(trial.values(3)).toEqual([value, value, value]);
    expect(trial.behind()).toEqual([]);
  });

  it('a tolerance', () => {
    // Each fusion node misses another sensor, so that they make 22.5, 22 and 21.5 of it.
    const strict = { ...BASE, fusion: BASE.fusion.slice(0, 3), rule: { kind: 'median', tolerance: 0.1 } };
    const trial = new Trial({ deployment: strict });
    trial.network.air.drop(({ sender }, to) =>
      /sensor-1.*fusion-1|sensor-3.*fusion-2|sensor-5.*fusion-3/.test(sender + to),
    );
    expect(trial.run(1)[0].verdict.cause).toMatch(
      /No 3 fusion nodes agreed: .* from 21.5 to 22.5.* tolerance/,
    );
    trial.change({ ...strict, rule: { kind: 'median', tolerance: 1 } });
    expect(trial.values(3).map((value) => value !== null)).toEqual([false, true, true]);
  });

  it('a number of attempts', () => {
    const trial = running({ ...BASE, threshold: 4 });
    const requests = () => {
      const sent = trial.record(trial.network.stationName);
      const comeBack = trial.takeAway('fusion-1');
      trial.run(1);
      comeBack();
      const attempts = sent.filter(([type]) => type >= FrameType.Request && type <= FrameType.Repeat);
      return Math.max(...attempts.map((frame) => frame[2] >> 5));
    };
    const before = requests();
    trial.run(2);
    trial.change({ ...trial.deployment, attempts: 3 });
    expect(trial.values(2)).toEqual([MEDIAN, MEDIAN]);
    expect(before - requests()).toBe(BASE.attempts - 3);
  });
});

describe('an edit', () => {
  it.each([
    ['is invalid', { periodSeconds: 1 }, /period is too short/],
    ['changes the network ID', { networkId: 2 }, /fusion-1 to fusion-5 and sensor-1 to sensor-5 .* flashed/],
    [
      'changes what is measured',
      { measurement: { ...BASE.measurement, quantity: 'light' } },
      /so sensor-1 to sensor-5 would have to be flashed/,
    ],
  ])('that %s says why and changes nothing', (_what, changes, message) => {
    const trial = running();
    const sent = trial.record(trial.network.stationName);
    expect(() => trial.change({ ...BASE, ...changes })).toThrow(message);
    expect(trial.values(2)).toEqual([MEDIAN, MEDIAN]);
    expect(sent.filter(([type]) => type === FrameType.Welcome)).toEqual([]);
  });

  it('takes effect whenever it is made, and the last of several wins', () => {
    const trial = running();
    const offsetBy = (offset) => withEntry(BASE, 'sensor-3', { offset });
    for (let step = 1; step <= 12; step++) {
      trial.change(offsetBy(-0.5));
      trial.runInto(step * step * 45 - 100);
      trial.change(offsetBy(step / 20));
      expect(trial.values(3).at(-1)).toBeCloseTo(MEDIAN + step / 20);
    }
    expect(nulls(trial.epochs.map(({ verdict }) => verdict.value))).toBe(0);
    expectSound(trial);
  });

  it('is announced once, and then who has it', () => {
    const announced = [];
    const trial = running(BASE, {}, { onDeployment: (deployment) => announced.push(deployment) });
    const comeBack = trial.takeAway('sensor-2');
    trial.notices.length = 0;
    trial.change({ ...BASE, scheme: 'witness' });
    trial.run(3);
    expect(trial.notices.at(-1)).toBe('info: 9 of 10 boards have the new settings; waiting for sensor-2');
    comeBack();
    trial.run(3);
    expect(trial.notices.at(-1)).toBe('info: All 10 boards have the new settings');
    expect(announced).toEqual([trial.deployment]);
  });
});

it.each([
  [2, 0],
  [6, 1],
])('a link that is slow for %i epochs brings %i new sessions', (epochs, sessions) => {
  const trial = running();
  const { radio } = trial.network;
  let roundTripMs = 20;
  trial.startStation({ radio: Object.assign(radio, { roundTripMs: () => roundTripMs }) });
  trial.run(3);
  const sent = trial.record(trial.network.stationName);
  roundTripMs = 40;
  trial.run(epochs);
  roundTripMs = 20;
  trial.run(2);
  const welcomes = sent.filter(([type]) => type === FrameType.Welcome);
  expect(new Set(welcomes.map((frame) => frame.subarray(4, 8).join())).size).toBe(sessions);
});

const WAYS = {
  'while the station runs': (trial, next) => trial.change(next),
  'while the station is off': (trial, next) => trial.restart(next),
  'under a station with no memory': (trial, next) => trial.restart(next, memoryJournal()),
};

describe.each(Object.keys(WAYS))('with no other board touched, %s,', (way) => {
  const { sensors, fusion } = BASE;

  it.each([
    ['added last', [...sensors, entry('new')], 'new', 22.5, 6],
    ['added first', [entry('new'), ...sensors], 'new', 22.5, 6],
    ['replaced', withEntry(BASE, 'sensor-1', { generation: 2 }).sensors, 'sensor-1', 23, 5],
    ['renamed', withEntry(BASE, 'sensor-2', { name: 'roof' }).sensors, 'roof', 23, 5],
    ['removed', sensors.toSpliced(1, 1), undefined, 22.5, 4],
  ])('a sensor is %s', (_how, next, flashed, value, heard) => {
    const trial = running();
    WAYS[way](trial, { ...BASE, sensors: next });
    if (flashed) trial.addBoard(flashed, 30);
    const epochs = trial.run(3);
    expect(epochs.slice(1).map(({ verdict }) => verdict.value)).toEqual([value, value]);
    expect(epochs[2].fused.map(({ sensorsHeard }) => sensorsHeard)).toEqual(Array(5).fill(heard));
    expect([trial.behind(), trial.harm()]).toEqual([[], NO_HARM]);
  });

  it.each([
    ['added last', [...fusion, entry('new')], 'new'],
    ['added first', [entry('new'), ...fusion], 'new'],
    ['replaced', withEntry(BASE, 'fusion-1', { generation: 2 }).fusion, 'fusion-1'],
    ['renamed', withEntry(BASE, 'fusion-2', { name: 'roof' }).fusion, 'roof'],
    ['removed', fusion.toSpliced(1, 1), undefined],
  ])('a fusion node is %s', (_how, next, flashed) => {
    const trial = running();
    // No result passes without the vote of every one.
    WAYS[way](trial, { ...BASE, fusion: next, threshold: next.length - 1 });
    if (flashed) trial.addBoard(flashed);
    const epochs = trial.run(3);
    expect([countCorrect(epochs.slice(1)), epochs[2].verdict.value]).toEqual([2, MEDIAN]);
    expect([trial.behind(), trial.harm()]).toEqual([[], NO_HARM]);
  });
});

describe('a revoked', () => {
  it('sensor counts in no later epoch, and no epoch is lost', () => {
    const trial = running({ ...BASE, periodSeconds: 300, reportEveryEpochs: 1 });
    const dueByMs = trial.station.nextVerdictByMs();
    trial.change(withEntry(trial.deployment, 'sensor-5', { revoked: true }));
    trial.timeline.runUntil(trial.station.nextVerdictByMs());
    expect(trial.timeline.nowMs() - dueByMs).toBeLessThan(15_000);
    expect(trial.epochs.map(({ verdict }) => verdict.value)).toEqual([MEDIAN, MEDIAN, 21.5]);
    expect(trial.values(3)).toEqual([21.5, 21.5, 21.5]);
    expectSound(trial);
  });

  it('fusion node has no say in any later epoch, and no epoch is lost', () => {
    const trial = running({ ...BASE, threshold: 3 });
    trial.change(withEntry(trial.deployment, 'fusion-2', { revoked: true }));
    const epochs = trial.run(4);
    expect(countCorrect(epochs)).toBe(4);
    expect(epochs.flatMap(({ verdict }) => verdict.steps).filter(({ node }) => node === 1)).toEqual([]);
    expectSound(trial);
  });
});

describe('a change', () => {
  it.each(['fusion-2', 'sensor-4'])('survives the cell of %s being pulled at any moment', (name) => {
    const trial = running({ ...BASE, periodSeconds: 15 });
    const { board } = trial.node(name);
    for (let pull = 0; pull < 24; pull++) {
      const next = { ...trial.deployment, ...(pull % 2 ? { rule: BASE.rule } : ALARM) };
      trial.station.setDeployment(next);
      // Half of them fall in the epoch that announces it, and half in its own call and the pages that answer it.
      const { callsAtMs, callSlotMs } = trial.station.layout;
      const callAtMs = callsAtMs + callSlotMs * (name === 'fusion-2' ? 1 : 8);
      trial.runInto(pull < 12 ? pull * 230 : callAtMs + (pull - 12) * 17);
      board.powerCycle();
      trial.timeline.runFor(12_000);
      const { verdict, isWhole } = trial.run(2).at(-1);
      expect([verdict.value, isWhole], `pull ${pull}`).toEqual([pull % 2 ? MEDIAN : 2, true]);
    }
    expect(nulls(trial.epochs.map(({ verdict }) => verdict.value))).toBe(0);
    expect([trial.network.nonceAudit.reuses, board.usage().flashWrites]).toEqual([0, 0]);
  });

  it.each([15, 30, 100])(
    'to %i s reaches nodes that were away, and until then they have no say',
    (periodSeconds) => {
      const trial = running();
      const comeBacks = ['fusion-1', 'sensor-1'].map((name) => trial.takeAway(name));
      trial.change({ ...BASE, ...ALARM, periodSeconds });
      trial.run(6);
      expect(trial.behind()).toEqual(['fusion-1', 'sensor-1']);
      for (const comeBack of comeBacks) comeBack();
      expect(trial.values(4)).toEqual([2, 2, 2, 2]);
      expect([trial.epochs.at(-1).isWhole, trial.behind()]).toEqual([true, []]);
    },
  );

  it('never lets a node that missed it vote under the old rule', () => {
    const trial = running({ ...BASE, threshold: 4 });
    const { air, stationName } = trial.network;
    const { board } = trial.node('fusion-1');
    // It hears all else. Under the old rule it would take the sensors' classes for readings, and agree with 1.
    air.drop(
      ({ sender, advert }, to) => sender === stationName && to === board.name && advert[4] === FrameType.Page,
    );
    trial.change({ ...trial.deployment, rule: { kind: 'plurality', thresholds: [0] } });
    const epochs = trial.run(4).slice(1);
    expect(epochs.map(({ verdict }) => verdict.value)).toEqual([null, null, null]);
    const own = epochs.flatMap(({ verdict }) => verdict.steps).filter(({ node }) => node === 0);
    expect(new Set(own.map(({ kind }) => kind))).toEqual(new Set(['absent']));
  });

  it('is not rolled back by a recording of the earlier settings', () => {
    const trial = new Trial({ deployment: { ...BASE, reportEveryEpochs: 1 } });
    const recording = trial.record(trial.network.stationName);
    trial.run(2);
    const earlier = recording.slice();
    trial.change({ ...trial.deployment, ...ALARM });
    trial.run(2);
    // Each call gets the old welcome and pages of its board, and nothing from the station.
    const player = new LabRadio(trial.network.air, { name: 'player', roundTripMs: 40 });
    const isAnswerTo = (call) => (frame) =>
      [FrameType.Welcome, FrameType.Page].includes(frame[0]) && frame[2] === call[2] && frame[3] === call[3];
    player.listen(({ frame }) => {
      if (frame[0] === FrameType.Call) for (const old of earlier.filter(isAnswerTo(frame))) player.send(old);
    });
    trial.network.radio.switchOff();
    for (const name of ['fusion-1', 'sensor-1']) trial.node(name).board.powerCycle();
    const fromRebooted = trial.record(trial.node('sensor-1').board.name);
    trial.run(2);
    expect(new Set(fromRebooted.map(([type]) => type))).toEqual(new Set([FrameType.Call]));
    player.switchOff();
    trial.network.radio.switchOn();
    expect(trial.values(3).at(-1)).toBe(2);
    expect(trial.status('sensor-1').totals.badTags).toBeGreaterThan(0);
    expect(trial.epochs.at(-1).isWhole).toBe(true);
  });

  it.each([1, 2, 3, 4, 5, 6])(
    'with a fifth of frames lost is in force within 5 epochs, for one verdict at most (%i)',
    (seed) => {
      const trial = running(smallDeployment({ periodSeconds: 60 }), { loss: 0.2, seed });
      trial.run(2);
      trial.change({ ...trial.deployment, ...ALARM, periodSeconds: 45, scheme: 'one-round' });
      const values = trial.values(5);
      expect(nulls(values)).toBeLessThanOrEqual(1);
      expect(values.at(-1)).toBeOneOf([1, 2]);
      // One board in a few hundred loses all its saved calls, and then calls about once an epoch.
      trial.run(7);
      expect(trial.behind()).toEqual([]);
    },
  );
});

describe('on a site with relays', () => {
  const chain = (options) => {
    const { deployment, links } = chainSite(3, { periodSeconds: 120, sensors: 5 });
    const trial = running(deployment, { links, ...options });
    trial.run(4);
    return trial;
  };

  it.each([60, 120, 300])('a new rule at %i s costs one verdict at most in clean air', (periodSeconds) => {
    const trial = chain();
    trial.change({ ...trial.deployment, ...ALARM, periodSeconds });
    const values = trial.values(5);
    expect(nulls(values), values.join()).toBeLessThanOrEqual(1);
    expect([values.at(-1), trial.behind()]).toEqual([2, []]);
  });

  // With loss on every hop it can cost several.
  it.each([1, 2, 3])('a new rule gives results within 6 epochs when each hop loses a tenth (%i)', (seed) => {
    const trial = chain({ loss: 0.1, seed });
    trial.change({ ...trial.deployment, ...ALARM });
    expect(trial.values(6).slice(1)).toContain(2);
  });

  it.each([120, 240])('a change to %i s reaches a node that was away', (periodSeconds) => {
    const trial = chain();
    const comeBack = trial.takeAway('sensor-1');
    trial.change({ ...trial.deployment, ...ALARM, periodSeconds });
    trial.run(5);
    comeBack();
    for (let epoch = 0; epoch < 70 && trial.behind().length > 0; epoch++) trial.run(1);
    expect(trial.behind()).toEqual([]);
  });

  it('a station that starts on another period has its results back within 3 epochs', () => {
    const trial = chain();
    trial.restart({ ...trial.deployment, ...ALARM, periodSeconds: 300 });
    expect(trial.values(3).at(-1)).toBeOneOf([1, 2]);
  });

  it.each([1, 6])('a restart %i epochs after a change of period keeps the epochs in place', (epochs) => {
    const trial = chain();
    trial.change({ ...trial.deployment, periodSeconds: 600 });
    trial.run(epochs);
    trial.timeline.runFor(60_000);
    const nextStartMs = ({ calendar }) => calendar.startMs(calendar.nextBefore(0, trial.timeline.nowMs()));
    const dueMs = nextStartMs(trial.station);
    trial.restart();
    expect(nextStartMs(trial.station)).toBeCloseTo(dueMs, -1);
    expect(trial.values(4).at(-1)).toBe(MEDIAN);
  });

  it('a station that starts on a longer period finds its boards when each hop loses a tenth', () => {
    const trial = chain({ loss: 0.1 });
    trial.restart({ ...trial.deployment, periodSeconds: 480 });
    expect(nulls(trial.values(12).slice(6))).toBeLessThanOrEqual(1);
  });

  it.each([50_000, 100_000, 200_000])(
    'a station whose clock is %i ms out has its boards back within 12 epochs',
    (errorMs) => {
      const trial = running(chainSite(3).deployment, { links: chainSite(3).links, loss: 0.1 });
      trial.run(4);
      trial.restart(trial.deployment, trial.journal, errorMs);
      const values = trial.values(20);
      expect(nulls(values.slice(11))).toBeLessThanOrEqual(1);
    },
  );

  it('a revoked sensor counts in no later epoch', () => {
    const trial = chain();
    trial.change(withEntry(trial.deployment, 'sensor-5', { revoked: true }));
    expect(trial.values(2)).toEqual([null, 21.5]);
    expect(Math.max(...trial.run(1)[0].fused.map(({ sensorsHeard }) => sensorsHeard))).toBe(4);
    expect([trial.flagsRaised(), trial.harm()]).toEqual([[], NO_HARM]);
  });
});
