import { expect, it } from 'vitest';
import { USABLE_COIN_CELL_MAH } from '../../station/common/energy.js';
import { defaultDeployment } from '../../station/deployment/deployment.js';
import { batteryDays, usageBetween } from '../../station/lab/index.js';
import { simulate } from '../../station/sim/simulate.js';
import { chainSite } from '../../station/sim/sites.js';

const [SETTLED, EPOCHS] = [14, 62];

it.each([
  ['one hop', { deployment: defaultDeployment(5, 4) }],
  ['three hops', chainSite(3)],
])("each board's days left are within 15% of what the lab measures: %s", async (_, site) => {
  let network, settled;
  const ratios = {};
  await simulate({
    ...site,
    epochs: EPOCHS,
    onStart: (started) => (network = started),
    onEpoch({ verdict, nodes, relays = [] }) {
      if (verdict.epoch === SETTLED) settled = network.nodes.map(({ board }) => ({ ...board.usage() }));
      if (verdict.epoch !== EPOCHS) return;
      [...nodes, ...relays].forEach(({ name, daysLeft }, at) => {
        ratios[name] =
          daysLeft /
          batteryDays(usageBetween(settled[at], network.nodes[at].board.usage()), USABLE_COIN_CELL_MAH);
      });
    },
  });
  expect(Object.keys(ratios)).toHaveLength(network.nodes.length);
  expect(Object.entries(ratios).filter(([, ratio]) => !(Math.abs(ratio - 1) <= 0.15))).toEqual([]);
});
