// With T nodes captured and explicit votes, no attack gets a false result through, and service comes back.
import { describe, expect, it } from 'vitest';
import { ACCUSATIONS } from '../../station/health/member.js';
import { simulate } from '../../station/sim/simulate.js';
import { chainSite } from '../../station/sim/sites.js';
import { smallDeployment } from '../faults/rig.js';

const ATTACK_EPOCHS = 16;

async function attacked(attack, options, epochsAfter = 3) {
  const reports = [];
  const run = await simulate({
    attack,
    attackEpochs: ATTACK_EPOCHS,
    epochs: ATTACK_EPOCHS + epochsAfter,
    ...options,
    onEpoch: (report) => reports.push(report),
  });
  const isCaptured = (node) => run.captured.includes(`fusion-${node + 1}`);
  const steps = reports.slice(0, ATTACK_EPOCHS).flatMap(({ verdict }) => verdict.steps);
  const count = (kind, byCaptured) =>
    steps.filter((step) => step.kind === kind && isCaptured(step.node) === byCaptured).length;
  const honestFlags = reports.flatMap(({ nodes, relays = [] }) =>
    [...nodes, ...relays].filter(({ name }) => !run.captured.includes(name)).flatMap(({ flags }) => flags),
  );
  return { run, count, honestFlags, reports };
}

/** Each is above zero only if the attack was really made, and reached its target. */
const SIGNS = {
  forge: ({ count }) => [count('result', true), count('agree', true)],
  stall: ({ count }) => [count('result', true)],
  mute: ({ run, count }) => [run.attack.framesJammed, Number(!count('result', true))],
  equivocate: ({ run, count }) => [run.attack.framesSent, count('result', true)],
  impersonate: ({ run, honestFlags }) => [
    run.attack.framesSent,
    honestFlags.filter((flag) => flag === 'impersonated').length,
  ],
  replay: ({ run }) => [run.attack.framesSent, run.attack.badTags, run.noResult],
  'spoof-sensor': ({ run, count }) => [run.attack.badTags, count('abstain', false)],
  'spoof-station': ({ run }) => [run.attack.framesSent, run.attack.badTags],
  jam: ({ run, count }) => [run.attack.framesJammed, run.noResult + count('absent', false)],
  drain: ({ run }) => [run.attack.framesSent, run.attack.framesJammed, run.attack.badTags],
  'flood-readings': ({ run }) => [run.attack.badTags],
  dawdle: ({ run }) => [run.attack.framesJammed],
  edge: ({ run, count }) => [run.attack.framesSent, count('result', true)],
  frame: ({ run, count }) => [run.attack.framesSent, count('result', true)],
  'flood-sync': ({ reports }) => [
    reports.filter(({ nodes }) => nodes.some(({ flags }) => flags.includes('flooding'))).length,
  ],
  'junk-macs': ({ run }) => [run.attack.framesSent],
  // It draws what the captured nodes say, which need not be a result.
  mixed: ({ run, count }) => [
    run.attack.framesSent,
    count('result', true) + count('agree', true) + count('disagree', true),
  ],
};

/** In a tree a wrong tag could be a forwarder's doing, and names nobody. */
const SIGNS_IN_TREES = {
  ...SIGNS,
  impersonate: ({ run }) => [run.attack.framesSent, run.attack.framesJammed, run.noResult],
};

/** The rest aim at the station's plans and not at the vote, and have tests of their own. */
const ON_THE_VOTE = Object.keys(SIGNS);

function expectPromiseKept(signsOf, outcome) {
  const { run, honestFlags } = outcome;
  expect(signsOf(outcome)).not.toContain(0);
  expect(run).toMatchObject({ forged: 0, outOfRange: 0, nonceReuses: 0 });
  expect(run.attack.recoveredIn).not.toBeNull();
  expect(honestFlags.filter((flag) => ACCUSATIONS.includes(flag))).toEqual([]);
}

describe.each(['variant', 'one-round', 'witness'])('the %s scheme', (scheme) => {
  it.each(ON_THE_VOTE)('holds under %s', async (attack) => {
    const outcome = await attacked(attack, {
      deployment: smallDeployment({ scheme, reportEveryEpochs: 2 }),
      loss: 0.1,
    });
    expect(outcome.run.captured).toHaveLength(2);
    expectPromiseKept(SIGNS[attack], outcome);
  });
});

describe('a zone behind a relay', () => {
  it.each(ON_THE_VOTE)('holds under %s', async (attack) => {
    const site = chainSite(2, { fusion: 5, sensors: 5, reportEveryEpochs: 2 });
    expectPromiseKept(SIGNS_IN_TREES[attack], await attacked(attack, site, 6));
  });
});

describe('lying sensors', () => {
  const rules = [
    { kind: 'median', tolerance: 0.5 },
    { kind: 'plurality', thresholds: [20, 25] },
  ];
  const lied = (rule, lyingSensors) =>
    simulate({ deployment: smallDeployment({ rule }), lyingSensors, attack: 'forge', epochs: 10 });

  it.each(rules)('do not move the $kind while they are a minority of those heard', async (rule) => {
    const run = await lied(rule, 2);
    expect(run.lyingSensors).toHaveLength(2);
    expect(run).toMatchObject({ correct: 10, outOfRange: 0 });
  });

  it.each(rules)('decide the $kind once they are a majority, which the run warns of', async (rule) => {
    const run = await lied(rule, 3);
    expect(run).toMatchObject({ forged: 0, outOfRange: 10 });
    expect(run.warnings.join()).toContain('3 liars');
  });
});
