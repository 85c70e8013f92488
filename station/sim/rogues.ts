// Which fusion nodes an experiment captures, and what they are flashed with.
import { mapOfNodes } from '../../shared/frames/encode.js';
import { type BoardSettings, Claims, type RogueSettings } from '../../shared/settings.js';
import { readBundle } from '../common/assets.js';
import { seededRandom, shuffled } from '../common/random.js';
import type { Deployment, NodeEntry } from '../deployment/deployment.js';
import { forgeryStepOf } from '../deployment/steps.js';
import type { FirmwareVariant } from '../keys/provision.js';

export function capturedIn(
  zone: Deployment,
  compromised: number | 'threshold' | undefined,
): number | undefined {
  return compromised === 'threshold' ? zone.threshold : compromised;
}

/** The numbers of `count` nodes, in rising order, with revoked ones picked last. Each `stream` picks on its own. */
export function chooseCaptured(
  nodes: readonly NodeEntry[],
  count: number,
  seed: number,
  stream = 'captured',
): number[] {
  return shuffled([...nodes.keys()], seededRandom(seed, stream))
    .sort((one, other) => Number(nodes[one].revoked) - Number(nodes[other].revoked))
    .slice(0, count)
    .sort((one, other) => one - other);
}

export function rogueFirmware(
  deployment: Deployment,
  captured: readonly number[],
  pf: number,
  claims: Claims = Claims.Forgery,
): FirmwareVariant {
  const extraSettings: Omit<RogueSettings, keyof BoardSettings> = {
    accomplices: mapOfNodes(captured),
    backsForgery: pf,
    forgeryStep: forgeryStepOf(deployment),
    claims,
  };
  return { code: readBundle('rogue'), extraSettings };
}
