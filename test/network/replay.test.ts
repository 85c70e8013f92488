// A trial's links, exported and played back, against the trial itself.
import { expect, it } from 'vitest';
import { parseLinks } from '../../station/links/read-links.js';
import { exportLinks } from '../../station/record/export-links.js';
import { simulate } from '../../station/sim/simulate.js';
import { chainSite } from '../../station/sim/sites.js';
import { deploymentOf } from './support.js';

const EPOCHS = 200;

it.each([
  ['in clean air', { deployment: deploymentOf(5, 4) }],
  ['that loses a fifth of its frames', { deployment: deploymentOf(5, 4), loss: 0.2 }],
  // One survey of nine copies measures a weak link too roughly for these bounds.
  ['behind relays on clean links', chainSite(3, { sensors: 3 })],
])('a zone %s replays to a hundredth of its results and 0.15 of its lives', async (_where, site) => {
  let station;
  const trial = await simulate({ ...site, epochs: EPOCHS, onStart: (_network, its) => (station = its) });
  const text = exportLinks(
    { site: () => site.deployment, map: () => station.map(), nodes: () => station.nodes() },
    'csv',
  );
  const replay = await simulate({
    deployment: site.deployment,
    epochs: EPOCHS,
    links: parseLinks('links.csv', text),
  });
  expect(Math.abs(replay.correct - trial.correct)).toBeLessThanOrEqual(EPOCHS / 100);
  for (const [role, days] of Object.entries(trial.batteryDays))
    if (days) expect(Math.abs(replay.batteryDays[role] / days - 1), role).toBeLessThan(0.15);
});
