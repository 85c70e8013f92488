// What an experiment's attack options come to, and how the attack went.
import { InputError } from '../../common/errors.js';
import { type Deployment, zonesOf } from '../../deployment/deployment.js';
import { minSensorsOf } from '../../deployment/steps.js';
import type { NetworkOptions } from '../network.js';
import { ATTACKS, ATTACK_NAMES, type AttackName } from './catalogue.js';

export interface AttackOptions extends NetworkOptions {
  /** Unless they are given, it sets Pf, and most capture T fusion nodes of each zone. */
  attack?: AttackName;
  /** How many epochs the attack lasts. Then the captured boards get the honest bundle back. */
  attackEpochs?: number;
}

export interface AttackSummary {
  name: AttackName;
  epochs: number;
  /** By the attacker's own radio, and not by the captured boards. */
  framesSent: number;
  framesJammed: number;
  /** Wrong tags that the honest boards have reported. */
  badTags: number;
  /** Which epoch after the attack was the first to be correct, in the slowest zone: 1 is the very next. Null if none was. */
  recoveredIn: number | null;
}

export function withAttackDefaults<Options extends AttackOptions>(options: Options): Options {
  if (!options.attack) return options;
  const { pf, claims, hasSensor, sparesFusion } = ATTACKS[options.attack];
  const isOutvoted = zonesOf(options.deployment).every((zone) => zone.sensors.length > 2);
  return {
    ...options,
    compromised: options.compromised ?? (sparesFusion ? 0 : 'threshold'),
    lyingSensors: options.lyingSensors ?? (hasSensor && isOutvoted ? 1 : 0),
    pf: options.pf ?? pf,
    claims,
  };
}

function checkLiars(deployment: Deployment, lyingSensors = 0): string[] {
  const { length } = deployment.sensors;
  if (lyingSensors > length) {
    throw new InputError(
      `${lyingSensors} lying sensors are too many: there are ${length}, so use 0 to ${length}`,
    );
  }
  const fewestHeard = minSensorsOf(deployment);
  if (2 * lyingSensors < fewestHeard) return [];
  return [
    `a fusion node votes once it has heard ${fewestHeard} sensors, and ${lyingSensors} liars can be half of ` +
      'those or more: a false result can be accepted',
  ];
}

/** Throws if the options contradict each other, and otherwise returns what the user should know. */
export function checkAttack(options: AttackOptions, epochs: number): string[] {
  const { attack, attackEpochs, compromised, pf, deployment } = options;
  const warnings = [
    ...new Set(zonesOf(deployment).flatMap((zone) => checkLiars(zone, options.lyingSensors))),
  ];
  const relayCount = deployment.relays?.length ?? 0;
  if ((options.compromisedRelays ?? 0) > relayCount) {
    const advice =
      relayCount > 0 ? `there are ${relayCount}, so use 0 to ${relayCount}` : 'the deployment has none';
    throw new InputError(`${options.compromisedRelays} captured relays are too many: ${advice}`);
  }
  if (!attack) {
    if (attackEpochs !== undefined) throw new InputError('an attack cannot end unless there is one: name it');
    return warnings;
  }
  if (!ATTACK_NAMES.includes(attack))
    throw new InputError(`there is no attack "${attack}": use one of ${ATTACK_NAMES.join(', ')}`);
  if (ATTACKS[attack].isOnlyPf && (pf ?? ATTACKS[attack].pf) !== ATTACKS[attack].pf)
    throw new InputError(`the ${attack} attack means Pf = ${ATTACKS[attack].pf}: leave out one of the two`);
  if (attackEpochs !== undefined && !(attackEpochs >= 1 && attackEpochs <= epochs))
    throw new InputError(`an attack of ${attackEpochs} epochs does not fit the run: use 1 to ${epochs}`);
  if (compromised === undefined && !ATTACKS[attack].sparesFusion) {
    const nodes = deployment.zones
      ? 'T fusion nodes of each zone'
      : `T = ${deployment.threshold} of the ${deployment.fusion.length} fusion nodes`;
    warnings.push(`the ${attack} attack captures ${nodes}, as no other number was given`);
  }
  return warnings;
}
