import { expect, it } from 'vitest';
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
