import { describe, expect, it, onTestFinished } from 'vitest';
import { FrameType } from '../../shared/frames/types.js';
import { planSchedule } from '../../shared/schedule.js';
import { SCHEME_NAMES } from '../../shared/schemes/start-election.js';
import { shapeOf } from '../../station/deployment/deployment.js';
import { QUANTITY_DEFAULTS } from '../../station/deployment/quantities.js';
import { shortestPeriodSeconds } from '../../station/deployment/validate.js';
import { Air, LabRadio, Timeline, frameOf } from '../../station/lab/index.js';
import { VirtualNetwork } from '../../station/sim/network.js';
import { simulate } from '../../station/sim/simulate.js';
import { realInterpreter } from '../support/tools.js';
import { deploymentOf, startNetwork, valuesOf } from './support.js';

const readings =
  (...values) =>
  (sensor) =>
    values[sensor];
const kindsOf = (reports) => reports.flatMap((report) => report.verdict.steps.map((step) => step.kind));

describe.each(SCHEME_NAMES)('the %s scheme on virtual boards', (scheme) => {
  const lossy = { deployment: deploymentOf(11, 8, { scheme }), pf: 1, loss: 0.1, epochs: 40 };

  it.each([
    [2, 40],
    [5, 38],
  ])('accepts only correct results with %i rogues', async (compromised, correct) => {
    const run = await simulate({ ...lossy, compromised });
    expect(run).toMatchObject({ forged: 0, nonceReuses: 0, warnings: [] });
    expect(run.correct).toBeGreaterThanOrEqual(correct);
  });

  it('accepts forgeries with T + 1 rogues, and warns of it', async () => {
    const run = await simulate({ ...lossy, deployment: deploymentOf(5, 3, { scheme }), compromised: 3 });
    expect(run.forged).toBeGreaterThan(5);
    expect(run.warnings[0]).toMatch(/forged result can be accepted/);
  });

  it('works with the largest network at its shortest period', async () => {
    const deployment = deploymentOf(31, 100, { scheme });
    deployment.periodSeconds = shortestPeriodSeconds(deployment);
    expect(await simulate({ deployment, loss: 0.1, epochs: 3 })).toMatchObject({ correct: 3 });
  });

  it.skipIf(!realInterpreter)('gives the same run on the real interpreter', async () => {
    const options = {
      deployment: deploymentOf(6, 4, { scheme }),
      compromised: 2,
      pf: 0.5,
      loss: 0.15,
      epochs: 14,
      timings: { format: 1, handlers: { boot: 150 } },
    };
    const onNode = await simulate(options);
    expect(onNode.correct).toBeGreaterThan(10);
    expect(await simulate({ ...options, engine: 'espruino' })).toEqual(onNode);
  });
});

describe('what is accepted', () => {
  const firstValue = (changes, world) =>
    startNetwork({ deployment: deploymentOf(3, 5, changes), world }).run(1)[0].verdict.value;

  it('is the median, below zero too', () => {
    expect(firstValue({}, readings(-4.25, -3.99, 80, -4.5, -60))).toBe(-4.25);
  });

  it('is the class that most sensors decide on', () => {
    expect(
      firstValue({ rule: { kind: 'plurality', thresholds: [10, 20] } }, readings(5, 20, 21, 15, 30)),
    ).toBe(2);
  });

  it.each([
    [2, 1],
    [3, 0],
  ])('is the class that %i of the sensors reach', (k, expected) => {
    expect(firstValue({ rule: { kind: 'k-of-n', thresholds: [30], k } }, readings(5, 31, 21, 15, 30))).toBe(
      expected,
    );
  });

  it.each([
    ['light', 0.25],
    ['magnetometer', 48.5],
    ['accelerometer', 1.5],
    ['analog', 0.75],
  ])('is the %s reading', (quantity, value) => {
    const { unit, resolution } = QUANTITY_DEFAULTS[quantity];
    const measurement = { quantity, unit, resolution, pin: quantity === 'analog' ? 'D28' : undefined };
    expect(firstValue({ measurement }, () => value)).toBe(value);
  });

  it("includes each sensor's offset", () => {
    const sensors = deploymentOf(3, 5).sensors.map((sensor) => ({ ...sensor, offset: -3.5 }));
    expect(firstValue({ sensors }, () => 24)).toBe(20.5);
  });

  it('leaves out a reading that no frame can carry, rather than wrapping it', () => {
    expect(firstValue({}, readings(1e6, 1e6, 20, 21, 22))).toBe(21);
  });

  it('is nothing when too few sensors are heard', () => {
    const reports = startNetwork({
      deployment: deploymentOf(3, 5),
      world: readings(20, 20, NaN, NaN, NaN),
    }).run(1);
    expect(reports[0].verdict.outcome).toBe('no-quorum');
    expect(kindsOf(reports)).toEqual(['abstain', 'abstain']);
  });

  it('comes from sensors without native AES too', () => {
    const customise = (node) =>
      node.role === 'sensor' ? { model: node.index ? 'MDBT42Q' : 'PIXLJS' } : undefined;
    const { run } = startNetwork({ deployment: deploymentOf(7, 3), world: readings(1, 2, 3), customise });
    expect(valuesOf(run(4))).toEqual([2, 2, 2, 2]);
  });
});

it("opens each pass in time for the first sensor, however the cues' delays have set young clocks", () => {
  const deployment = deploymentOf(5, 5, { periodSeconds: 20 });
  const shortEpochs = Array.from({ length: 150 }, (_, seed) => {
    const { network, run } = startNetwork({ deployment, seed });
    const isShort = () =>
      run(1) && network.honest('fusion').some((node) => node.lastFused().sensorsHeard < 5);
    return Array.from({ length: 5 }, isShort).filter(Boolean);
  });
  // A pass that opens 4 ms later loses that reading in about eight of these epochs.
  expect(shortEpochs.flat().length).toBeLessThanOrEqual(2);
});

it('needs no order where the link is quicker than its radio says', () => {
  const network = new VirtualNetwork({ deployment: deploymentOf(3, 3), world: () => 20 });
  onTestFinished(() => network.close());
  network.radio.roundTripMs = () => 130;
  const types = [];
  const station = network.startStation({ onFrame: ({ frame }) => types.push(frame[0]) });
  const runEpoch = () => network.timeline.runUntil(station.nextVerdictByMs() + 1);
  // Welcomes and cues disagree by half the difference, which a board can at first take for drift.
  Array.from({ length: 8 }, runEpoch);
  types.length = 0;
  Array.from({ length: 3 }, runEpoch);
  expect(types).toContain(FrameType.Result);
  expect(types).not.toContain(FrameType.Request);
});

describe('a lossy vote', () => {
  it('takes only a long tag from a witness in whose name a wrong one came', () => {
    const heard = [];
    const onFrame = ({ frame }) => frame[0] === FrameType.Agree && heard.push(frame.length);
    const { network, run } = startNetwork({ deployment: deploymentOf(2, 1), world: () => 20 }, { onFrame });
    run(1);
    expect(heard.splice(0)).toEqual([7]);
    const guesser = new LabRadio(network.air, { name: 'guesser', roundTripMs: 0 });
    guesser.listen(({ frame }) => {
      if (frame[0] !== FrameType.Result) return;
      guesser.send(Uint8Array.of(FrameType.Agree, 1, 1 - frame[2], 0, 0, 0, 0));
      guesser.listen(() => undefined);
    });
    expect(valuesOf(run(1))).toEqual([20]);
    expect(heard).toEqual([7, 7, 8]);
  });

  it('repeats the result for a witness that did not overhear it', () => {
    const { network, run } = startNetwork({ deployment: deploymentOf(3, 3), world: () => 20 });
    network.air.drop(
      (event, receiver) => frameOf(event.advert)?.[0] === FrameType.Result && receiver.includes('fusion'),
    );
    const reports = run(1);
    expect([valuesOf(reports), kindsOf(reports)]).toEqual([[20], ['result', 'missed', 'agree']]);
  });

  it.each([
    ['explicit', 'noResult'],
    ['silent', 'forged'],
  ])('with %s votes and every "no" lost, can end as %s', async (votes, worst) => {
    const onStart = ({ air }) => air.drop((event) => frameOf(event.advert)?.[0] === FrameType.Disagree);
    const run = await simulate({
      deployment: deploymentOf(5, 3, { votes }),
      compromised: 2,
      pf: 1,
      epochs: 40,
      onStart,
    });
    expect(run.votes).toBe(votes);
    expect(run[worst]).toBeGreaterThan(2);
    expect(run.correct + run[worst]).toBe(40);
  });

  it("never exceeds the one-round scheme's bound", async () => {
    const deployment = deploymentOf(5, 3, { scheme: 'one-round', threshold: 1 });
    const { votingEndMs, windowEndMs } = planSchedule(shapeOf(deployment));
    const run = await simulate({ deployment, loss: 0.6, epochs: 200 });
    expect(run.latencyMs.max).toBeGreaterThan((votingEndMs - windowEndMs) / 2);
    expect(run.latencyMs.max).toBeLessThanOrEqual(votingEndMs - windowEndMs);
  });

  it('keeps its service with all but T + 1 fusion nodes dead', () => {
    const customise = (node) => (node.role === 'fusion' && node.index < 5 ? null : undefined);
    const { run } = startNetwork({ deployment: deploymentOf(11, 3), world: () => 20, loss: 0.05, customise });
    expect(valuesOf(run(40)).filter((value) => value === 20).length).toBeGreaterThanOrEqual(39);
  });
});

describe('a network', () => {
  it.each([1, 2])('shares a room, and a schedule, with one whose ID is %i', (networkId) => {
    const air = new Air(new Timeline(), { seed: 1 });
    const one = startNetwork({ deployment: deploymentOf(5, 5, { name: 'one' }), air, world: () => 10 });
    const other = startNetwork({
      deployment: deploymentOf(5, 5, { name: 'other', networkId }),
      air,
      world: () => 30,
    });
    expect(valuesOf(one.run(20))).toEqual(Array(20).fill(10));
    expect(valuesOf(other.run(0))).toEqual(Array(20).fill(30));
  });

  it('writes no flash, throws nothing and never advertises as connectable once booted', () => {
    const { network, run } = startNetwork({ deployment: deploymentOf(5, 4), loss: 0.3 });
    run(1);
    const before = network.nodes.map((node) => node.board.usage());
    run(50);
    network.nodes.forEach((node, at) => {
      const { flashWrites, connectableEvents } = before[at];
      expect(node.board.usage()).toMatchObject({
        flashWrites,
        connectableEvents,
        uncaughtExceptions: 0,
        boots: 1,
      });
    });
  });

  it('keeps out, and names, a board that was flashed from other settings', () => {
    const deployment = deploymentOf(3, 3);
    const edited = { ...deployment, measurement: { ...deployment.measurement, quantity: 'light' } };
    const [report] = startNetwork({ deployment }, { deployment: edited }).run(1);
    expect(report.verdict.value).toBeNull();
    const stale = report.nodes.filter((node) => node.flags.includes('needs-reflash'));
    expect(stale.map((node) => node.name)).toEqual(['sensor-1', 'sensor-2', 'sensor-3']);
  });

  it('runs the same for the same seed, and otherwise not', async () => {
    const run = (seed) => simulate({ deployment: deploymentOf(5, 4), loss: 0.2, epochs: 10, seed });
    expect(await run(3)).toEqual(await run(3));
    expect((await run(4)).results).not.toEqual((await run(3)).results);
  });
});
