// How long the boards' batteries would last at the rate of a run.
import { USABLE_COIN_CELL_MAH, type Usage, batteryDays, usageBetween } from '../common/energy.js';
import type { Role } from '../deployment/deployment.js';
import type { VirtualNetwork } from './network.js';
import type { VirtualNode } from './virtual-node.js';

type ByRole<Value> = Record<Role, Value | null>;

interface Life {
  usage: Usage;
  ratedDays: number;
  expectedDays: number;
}

function byRole<Value>(pick: (role: Role) => Value | undefined): ByRole<Value> {
  return { fusion: pick('fusion') ?? null, sensor: pick('sensor') ?? null, relay: pick('relay') ?? null };
}

/** Of the worst honest node of each role that runs on a battery, since it had the usage in `atStart`. */
export function livesSince(
  network: VirtualNetwork,
  atStart: ReadonlyMap<VirtualNode, Usage>,
): { batteryDays: ByRole<number>; expectedDays: ByRole<number>; worstUsage: ByRole<Usage> } {
  const lifeOf = (node: VirtualNode): Life => {
    const usage = usageBetween(atStart.get(node)!, node.board.usage());
    const { capacityMah = USABLE_COIN_CELL_MAH } = node.ref.entry;
    return { usage, ratedDays: batteryDays(usage), expectedDays: batteryDays(usage, capacityMah) };
  };
  const worst = (role: Role, by: 'ratedDays' | 'expectedDays'): Life | undefined =>
    network
      .honest(role)
      .filter(({ ref }) => ref.entry.power !== 'mains')
      .map(lifeOf)
      .filter(({ usage }) => usage.poweredMs > 0)
      .sort((a, b) => a[by] - b[by])[0];
  return {
    batteryDays: byRole((role) => worst(role, 'ratedDays')?.ratedDays),
    expectedDays: byRole((role) => worst(role, 'expectedDays')?.expectedDays),
    worstUsage: byRole((role) => worst(role, 'ratedDays')?.usage),
  };
}
