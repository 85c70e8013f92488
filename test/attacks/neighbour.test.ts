import { expect, it, onTestFinished } from 'vitest';
import { VirtualNetwork } from '../../station/sim/network.js';
import { Rig, smallDeployment } from '../faults/rig.js';

it('a neighbour with the same networkId is named as such, and not as an impersonator', () => {
  const rig = new Rig();
  const deployment = smallDeployment({ name: 'next-door' });
  const neighbour = new VirtualNetwork({ deployment, air: rig.network.air, seed: 2 });
  onTestFinished(() => neighbour.close());
  neighbour.startStation();
  rig.run(60);
  const flags = rig.flagsRaised().map((raised) => raised.split(': ')[1]);
  expect(flags).toContain('shared-network-id');
  expect(flags).not.toContain('impersonated');
});
