import { expect, it } from 'vitest';
import { describeSimulation } from '../../station/cli/sim-summary.js';
import { batteryDays, usageBetween } from '../../station/lab/index.js';
import { linkTableOf } from '../../station/links/link-table.js';
import { simulate } from '../../station/sim/simulate.js';
import { chainSite } from '../../station/sim/sites.js';
import { startNetwork } from '../network/support.js';

it("the planner's forecast of each board's life is within a fifth of what the board spends", () => {
  const { network, station, run } = startNetwork(chainSite(3, { fusion: 5, sensors: 5, pdr: 0.9 }));
  run(20);
  const before = network.nodes.map(({ board }) => board.usage());
  run(36);
  const { boards, zones } = station.map().forecast;
  // One survey can read a link of 90% as 55%, and so few uses do not outweigh that.
  expect(zones[0].share).toBeGreaterThan(0.99);
  network.nodes.forEach(({ ref, board }, at) => {
    const { days } = boards.find(({ name }) => name === ref.entry.name);
    const spentDays = batteryDays(usageBetween(before[at], board.usage()));
    expect(Math.abs(days / spentDays - 1), ref.entry.name).toBeLessThan(0.2);
  });
});

it('sim names the weakest link, and puts one more relay there', async () => {
  const { deployment } = chainSite(3, { sensors: 1 });
  const zone = [...deployment.fusion, ...deployment.sensors].map(({ name }) => name);
  const both = (one, other, pdr) => [
    { from: one, to: other, pdr },
    { from: other, to: one, pdr },
  ];
  const near = ['relay-2', ...zone];
  const links = linkTableOf('weak', [
    ...both('station', 'relay-1', 1),
    ...both('relay-1', 'relay-2', 0.5),
    ...near.flatMap((one, at) => near.slice(0, at).flatMap((other) => both(one, other, 1))),
  ]);
  const text = describeSimulation(await simulate({ deployment, links, epochs: 16 }));
  expect(text).toMatch(/Weakest link +relay-[12] to relay-[12]: \d+%/);
  expect(text).toMatch(/One more relay +between relay-[12] and relay-[12]/);
});
