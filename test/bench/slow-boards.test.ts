// No physical board has been timed, so the schedule must hold for one that takes 1.5 times as long as counted.
// The counts come from the chip's own instructions, and the layout's allowances are 1.5 times those. A wider margin
// would suit guessed costs, and every board would pay for it in listening.
import { expect, it } from 'vitest';
import { defaultDeployment } from '../../station/deployment/deployment.js';
import { simulate } from '../../station/sim/simulate.js';

const EPOCHS = 4;

/** One lost result costs the baseline eight retries, which over fewer epochs would pass for slowness. */
const BASELINE_EPOCHS = 12;

/** With this share of many sensors a fusion node skips the second pass. */
const ENOUGH_SHARE = 0.7;

/** With no loss, only a board that is late makes the station ask again or a fusion node miss the sensors. */
async function runSlowly(scale, { fusion = 11, sensors = 16, scheme = 'variant', compromised = 0, model }) {
  let network;
  const leastHeard = [];
  const run = await simulate({
    deployment: { ...defaultDeployment(fusion, sensors), scheme },
    epochs: scheme === 'witness' ? BASELINE_EPOCHS : EPOCHS,
    compromised,
    timings: { format: 1, scale },
    customise: ({ role }) => (role === 'sensor' ? { model } : undefined),
    onStart: (started) => (network = started),
    onEpoch: () =>
      leastHeard.push(
        Math.min(...network.honest('fusion').map((node) => node.lastFused()?.sensorsHeard ?? 0)),
      ),
  });
  return { ...run, heardShare: Math.min(...leastHeard) / sensors };
}

it.each([
  { compromised: 2 },
  { scheme: 'one-round' },
  { scheme: 'one-round', compromised: 2 },
  { scheme: 'witness' },
  { model: 'MDBT42Q' },
])('boards that are 1.5 times slower keep the schedule with %j', async (network) => {
  const { correct, epochs, perEpoch, heardShare, worstUsage } = await runSlowly(1.5, network);
  expect(correct).toBe(epochs);
  expect(perEpoch.retries).toBeLessThanOrEqual(1);
  // A node that has heard 12 of 16 skips the second pass.
  expect(heardShare).toBeGreaterThanOrEqual(0.75);
  expect(worstUsage.fusion.queueOverflows).toBe(0);
});

it('the largest zone keeps it too, though such boards cannot check all 100 readings', async () => {
  const { correct, perEpoch, heardShare } = await runSlowly(1.5, { fusion: 31, sensors: 100 });
  expect(correct).toBe(EPOCHS);
  expect(perEpoch.retries).toBeLessThanOrEqual(1);
  expect(heardShare).toBeGreaterThanOrEqual(ENOUGH_SHARE);
});

it('boards that are six times as slow do not', async () => {
  expect((await runSlowly(6, {})).perEpoch.retries).toBeGreaterThan(1);
});
