import { describe, expect, it } from 'vitest';
import { defaultDeployment } from '../../station/deployment/deployment.js';
import { chargeMah } from '../../station/lab/index.js';
import { Campaign } from '../../station/sim/attacks/campaign.js';
import { Rig, editedBundle, isBackInService } from '../faults/rig.js';

const WEEK_EPOCHS = (7 * 86_400) / defaultDeployment(3, 3).periodSeconds;
const JOINING_EPOCHS = 12;
const MOST_TIMES = 3;

/** Each honest board's charge in an epoch, on average over the next ones. */
function chargesOver(rig, epochs) {
  const honest = rig.network.nodes.filter(({ isHonest }) => isHonest);
  const spent = () => (rig.runInto(0), honest.map(({ board }) => chargeMah(board.usage())));
  const before = spent();
  rig.run(epochs);
  return new Map(spent().map((mah, at) => [honest[at].ref.entry.name, (mah - before[at]) / epochs]));
}

/** The most that a board spends in those epochs of drain, as a multiple of what it does when nobody attacks. */
function drained(site, epochs, customise) {
  const quiet = new Rig({ ...site, loss: 0.1 });
  quiet.run(JOINING_EPOCHS);
  const usual = chargesOver(quiet, 150);
  const rig = new Rig({ ...site, loss: 0.1, compromised: 1, customise });
  rig.run(JOINING_EPOCHS);
  const campaign = new Campaign(rig.network, 'drain');
  const times = Math.max(...[...chargesOver(rig, epochs)].map(([name, mah]) => mah / usual.get(name)));
  campaign.stop();
  return { rig, times };
}

const ROOM = { deployment: defaultDeployment(3, 3) };

describe('drain', () => {
  it('takes at most 3 times the usual energy in a week, in one hop', { timeout: 600_000 }, () => {
    const { rig, times } = drained(ROOM, WEEK_EPOCHS);
    expect(times).toBeGreaterThan(1.5);
    expect(times).toBeLessThanOrEqual(MOST_TIMES);
    // With loss, it is luck whether any one node hears all sensors.
    rig.network.air.loss = 0;
    expect(isBackInService(rig.run(12))).toBe(true);
  });

  it('takes more than that on a build with no cap', async () => {
    const code = await editedBundle('fusion', {
      file: 'shared/node/life.ts',
      find: 'Math.max(nowMs, budget.earnedAtMs)',
      replaceWith: 'nowMs',
    });
    const { times } = drained(ROOM, WEEK_EPOCHS / 7, ({ role }) =>
      role === 'fusion' ? { code } : undefined,
    );
    expect(times).toBeGreaterThan(1.5 * MOST_TIMES);
  });
});
