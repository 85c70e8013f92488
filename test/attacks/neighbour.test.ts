import { expect, it, onTestFinished } from 'vitest';
import { VirtualNetwork } from '../../station/sim/network.js';
import { Rig, smallDeployment } from '../faults/rig.js';

it('a neighbour with the same networkId is named as such, and not as an impersonator', () => {
  // With a report in every epoch, wrong tags come in every board's name.
  const rig = new Rig({ deployment: smallDeployment({ reportEveryEpochs: 1 }) });
  const deployment = smallDeployment({ name: 'next-door', reportEveryEpochs: 1 });
  const neighbour = new VirtualNetwork({ deployment, air: rig.network.air, seed: 2 });
  onTestFinished(() => neighbour.close());
  neighbour.startStation();
  // Its first cues may be lost under the station's own, and until two have come the cause is unknown.
  rig.run(6);
  rig.epochs.length = 0;
  rig.run(54);
  const flags = rig.flagsRaised().map((raised) => raised.split(': ')[1]);
  expect(flags).toContain('shared-network-id');
  expect(flags).not.toContain('impersonated');
});
