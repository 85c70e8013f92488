import { describe, expect, it } from 'vitest';
import { planTrees } from '../../station/plan/planner.js';
import { pathIn } from '../../station/plan/tree.js';
import { chainSite } from '../../station/sim/sites.js';
import { startNetwork, valuesOf } from '../network/support.js';

it('no vote goes through a flagged relay while another route exists', () => {
  const { station, run } = startNetwork({
    ...chainSite(2, { relaysPerHop: 2, sensors: 2 }),
    world: () => 20,
  });
  const relaysInUse = () =>
    new Set(station.map().routes.flatMap(({ via }) => via.filter((name) => name.startsWith('relay'))));
  run(12);
  const [flagged] = relaysInUse();
  const { account } = station.term.plan.members.find(({ entry }) => entry.name === flagged).dossier;
  const values = Array.from({ length: 8 }, () => {
    Object.assign(account, { wasImpossible: true, soundReports: 0 });
    return valuesOf(run(1))[0];
  });
  expect(values).toEqual(Array(8).fill(20));
  expect(relaysInUse().size).toBe(1);
  expect(relaysInUse()).not.toContain(flagged);
});

describe('two routes', () => {
  /** `isOut` is asked with the epoch, and whether the sender is of the route that the first tree took at the start. */
  function ladder(isOut) {
    const { network, station, run } = startNetwork({
      ...chainSite(2, { relaysPerHop: 2, sensors: 2 }),
      world: () => 20,
    });
    run(18);
    const [first] = station.map().routes.find(({ node }) => node === 'fusion-1').via;
    let epoch = 0;
    network.air.drop(({ sender }) => sender.includes('relay') && isOut(epoch, sender.endsWith(first)));
    return (epochs) => Array.from({ length: epochs }, () => (epoch++, run(1)[0].verdict));
  }

  it('change places if the first keeps losing votes that the second carries', () => {
    const run = ladder((epoch, isFirst) => isFirst && epoch % 8 === 0);
    const slowIn = (verdicts) => verdicts.filter(({ latencyMs }) => latencyMs > 10_000).length;
    expect(slowIn(run(48))).toBe(6);
    run(40);
    expect(slowIn(run(24))).toBe(0);
  });

  it('stay apart if they fade in turn', () => {
    const run = ladder((epoch, isFirst) => isFirst === (Math.floor(epoch / 24) % 2 === 0));
    expect(run(150).filter(({ value }) => value === null).length).toBeLessThanOrEqual(3);
  });
});

it.each([
  [0.5, true],
  [1, false],
])('a relay that has answered %d of its questions keeps a spare place: %s', (linkQuality, isKept) => {
  const { station, run } = startNetwork(chainSite(3, { relaysPerHop: 2, sensors: 2 }));
  run(18);
  const { plan, mesh } = station.term;
  const trees = mesh.forest.trees.map((tree) => new Map(tree));
  const [near] = pathIn(trees[0], plan.zones[0].fusion[0]);
  const [, far] = pathIn(trees[1], plan.zones[0].fusion[0]);
  trees[0].set(far, { parent: near, parentRank: 1, forwards: false });
  far.dossier.evidence.linkQuality = linkQuality;
  const never = () => false;
  const rules = { isSilent: never, isSuspect: never, mayImprove: never, isAiling: never };
  expect(planTrees({ plan, links: mesh.around.links, trees, ...rules })[0].has(far)).toBe(isKept);
});
