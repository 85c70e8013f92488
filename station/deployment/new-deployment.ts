import { randomInt } from 'node:crypto';
import type { SchemeName } from '../../shared/schemes/election.js';
import type { Quantity } from '../../shared/settings.js';
import { InputError } from '../common/errors.js';
import { type Deployment, defaultDeployment } from './deployment.js';
import { QUANTITY_DEFAULTS } from './quantities.js';
import { validateDeployment } from './validate.js';

/** What `init` lets a user choose. */
export interface Choices {
  fusion: number;
  sensors: number;
  /** How many of the fusion nodes, from the last. */
  rogues?: number;
  name: string;
  quantity: Quantity;
  pin?: string;
  scheme?: SchemeName;
  threshold?: number;
  period?: number;
  tolerance?: number;
}

/** The other rules need thresholds, which are better written in the file than in flags. */
export type NewDeployment = Deployment & { rule: { kind: 'median' } };

/** A valid deployment with a random network number. */
export function newDeployment(choices: Choices): NewDeployment {
  const { quantity, pin, fusion, rogues = 0 } = choices;
  if (rogues >= fusion)
    throw new InputError(`--rogues ${rogues} leaves none of ${fusion} fusion nodes honest`);
  const defaults = defaultDeployment(choices.fusion, choices.sensors);
  const { tolerance, ...scale } = QUANTITY_DEFAULTS[quantity];
  const deployment: NewDeployment = {
    ...defaults,
    name: choices.name.normalize('NFC').trim(),
    networkId: randomInt(256),
    scheme: choices.scheme ?? defaults.scheme,
    threshold: choices.threshold ?? defaults.threshold,
    periodSeconds: choices.period ?? defaults.periodSeconds,
    measurement: { quantity, ...(pin !== undefined && { pin: pin.toUpperCase() }), ...scale },
    fusion: defaults.fusion.map((entry, at) => (at < fusion - rogues ? entry : { ...entry, rogue: true })),
    rule: { kind: 'median', tolerance: choices.tolerance ?? tolerance },
  };
  validateDeployment(deployment);
  return deployment;
}
