// `experiment --radio virtual`: the very files that `flash` would write, on virtual boards, as fast as they will run.
import { seededRandom } from '../common/random.js';
import type { Deployment } from '../deployment/deployment.js';
import type { LiveNetwork } from '../live/network.js';
import type { TrialReader } from '../record/reader.js';
import { epochSecondsOf } from '../record/zones.js';
import { type NetworkOptions, VirtualNetwork } from '../sim/network.js';

export type VirtualAir = Pick<NetworkOptions, 'loss' | 'links'> & { seed: number };

export function virtualBoards(deployment: Deployment, air: VirtualAir, reader: TrialReader): LiveNetwork {
  // A run that carries on must not draw an earlier one's boot numbers, nor its polling orders.
  const run = `run/${reader.lastEpoch() ?? 0}`;
  const airSeed = Math.floor(seededRandom(air.seed, `${run}/air`)() * 2 ** 32);
  const network = new VirtualNetwork({ deployment, ...air, airSeed });
  const { timeline } = network;
  // An earlier run has left the record's clock in the future.
  const startUnixMs = Math.max(Date.now(), reader.latestVerdict()?.unixMs ?? 0);
  const unixMs = (): number => Math.round(startUnixMs + timeline.nowMs());
  let pending: NodeJS.Immediate | undefined;
  return {
    radios: () => [{ name: 'virtual', up: true }],
    unixMs,
    startStation(hooks) {
      // A period at a time, so that Ctrl-C is heard.
      const runOn = (): void => {
        try {
          timeline.runFor(1000 * epochSecondsOf(deployment));
          pending = setImmediate(runOn);
        } catch (error) {
          hooks.onError(error);
        }
      };
      pending = setImmediate(runOn);
      return network.startStation({ ...hooks, unixMs, random: seededRandom(air.seed, `${run}/station`) });
    },
    close() {
      clearImmediate(pending);
      network.close();
    },
  };
}
