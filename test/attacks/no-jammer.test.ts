// What attackers who jam nothing must not achieve, with 11 fusion nodes, 16 sensors and no loss unless stated.
import { describe, expect, it } from 'vitest';
import { attackedRuns } from '../../scripts/bench/attacked-runs.js';
import { defaultDeployment } from '../../station/deployment/deployment.js';
import { dawdle } from '../../station/sim/attacks/dawdle.js';
import { floodReadings } from '../../station/sim/attacks/flood-readings.js';
import { Insider } from '../../station/sim/attacks/insider.js';
import { sceneOf } from '../../station/sim/attacks/scene.js';
import { simulate } from '../../station/sim/simulate.js';
import { NO_HARM, Rig, countCorrect } from '../faults/rig.js';

const DIRECT = ['variant', 'one-round'];
const large = (changes) => ({ ...defaultDeployment(11, 16), ...changes });

/** With every flag that an honest node ever had, and the most that one was suspected. */
async function attacked(attack, changes, options) {
  const seen = [];
  const run = await simulate({
    deployment: large(changes),
    attack,
    onEpoch: ({ nodes }) => seen.push(...nodes),
    ...options,
  });
  const honest = seen.filter(({ name }) => ![...run.captured, ...run.lyingSensors].includes(name));
  const honestFlags = [...new Set(honest.flatMap(({ flags }) => flags))];
  return { ...run, honestFlags, suspicion: Math.max(...honest.map(({ suspicion }) => suspicion)) };
}

function infiltrated(mount, changes, options) {
  const rig = new Rig({ deployment: large(changes), ...options });
  mount(new Insider(sceneOf(rig.network)));
  return rig;
}

describe('flood-readings', () => {
  it('costs no result at 60 frames for each group', async () => {
    const run = await attacked('flood-readings', {}, { compromised: 0, epochs: 20 });
    expect(run).toMatchObject({ correct: 20, outOfRange: 0 });
  });

  it('does not let 7 liars of 16 decide', async () => {
    const run = await attacked('flood-readings', {}, { compromised: 0, lyingSensors: 7, epochs: 20 });
    expect(run.outOfRange).toBe(0);
    expect(run.correct).toBeGreaterThan(0);
  });

  it('makes nodes abstain and say why, when it is more than they can check', () => {
    const rig = infiltrated((insider) => floodReadings(insider, 220), {}, { lyingSensors: 7 });
    const { verdict, nodes } = rig.run(4).at(-1);
    expect(verdict.cause).toContain('Look for a transmitter');
    expect(nodes.filter(({ flags }) => flags.includes('flooded')).length).toBeGreaterThanOrEqual(6);
    expect(rig.harm()).toEqual(NO_HARM);
  });
});

describe.each(DIRECT)('in the %s scheme', (scheme) => {
  it.each([
    ['answer only the last attempt', (insider) => dawdle(insider)],
    ['are faint', (insider) => dawdle(insider, () => insider.random() < 0.15)],
    ['answer at random', (insider) => dawdle(insider, () => insider.random() < 0.5)],
  ])('99% of epochs have a result when five captured nodes %s', (_how, mount) => {
    const rig = infiltrated(mount, { scheme }, { compromised: 5 });
    expect(countCorrect(rig.run(100))).toBeGreaterThanOrEqual(99);
    expect(rig.flagsRaised().filter((flag) => rig.node(flag.split(':')[0]).isHonest)).toEqual([]);
  });

  it('edge costs no result', async () => {
    const run = await attacked('edge', { scheme }, { epochs: 40 });
    expect(run).toMatchObject({ correct: 40, honestFlags: [], suspicion: 0 });
  });

  it('frame casts no suspicion on an honest node', async () => {
    const run = await attacked('frame', { scheme, order: 'reputation' }, { epochs: 50 });
    expect(run).toMatchObject({ correct: 50, honestFlags: [], suspicion: 0 });
  });
});

describe('flood-sync', () => {
  it('costs no result, and its node alone is named', async () => {
    const run = await attacked('flood-sync', {}, { compromised: 1, epochs: 30 });
    expect(run).toMatchObject({ correct: 30, honestFlags: [] });
    expect(run.flagged).toEqual([{ name: run.captured[0], flags: expect.arrayContaining(['flooding']) }]);
  });
});

describe('junk-macs', () => {
  it('stops the witness baseline, as the manual says, and no direct scheme', async () => {
    const resultsIn = async (scheme) =>
      (await attacked('junk-macs', { scheme }, { compromised: 0, epochs: 12 })).correct;
    // Now and then the true bundle is first.
    expect(await resultsIn('witness')).toBeLessThan(6);
    expect([await resultsIn('variant'), await resultsIn('one-round')]).toEqual([12, 12]);
  });
});

describe("a short run of the benchmark's adversary, in rooms and on sites", () => {
  it('forges nothing, gets nobody honest accused, and leaves results in clean air', async () => {
    const runs = [];
    for await (const run of attackedRuns(1200, { room: 4, site: 1 })) runs.push(run);
    expect(runs.filter(({ forged, accused }) => forged > 0 || accused.length > 0)).toEqual([]);
    const clean = runs
      .filter(({ ground }) => !ground.includes('relay'))
      .flatMap(({ zones }) => zones.filter(({ isPromised }) => isPromised));
    expect(clean.length).toBeGreaterThanOrEqual(3);
    expect(clean.filter(({ results, epochs }) => results < 0.99 * epochs)).toEqual([]);
  });
});
