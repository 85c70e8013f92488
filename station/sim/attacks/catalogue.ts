// In every attack the captured fusion nodes run the rogue bundle. Most add an attacker with a radio of its own.
import { Claims } from '../../../shared/settings.js';
import { dawdle } from './dawdle.js';
import { drain } from './drain.js';
import { equivocate } from './equivocate.js';
import { delayedCalls, helloAndCall, newPrints, oldHello } from './false-hints.js';
import { falseProbes } from './false-probes.js';
import { floodReadings } from './flood-readings.js';
import { floodSync } from './flood-sync.js';
import { impersonate } from './impersonate.js';
import type { Insider } from './insider.js';
import { jam } from './jam.js';
import { junkMacs } from './junk-macs.js';
import { mixed } from './mixed.js';
import { mute } from './mute.js';
import { recordedCalls } from './recorded-calls.js';
import { replay } from './replay.js';
import { flashBeforeSensors, shortWelcome } from './short-welcome.js';
import { spoofSensor } from './spoof-sensor.js';
import { spoofStation } from './spoof-station.js';
import type { Target } from './target.js';
import { trickle } from './trickle.js';
import { lowerHonestResults } from './two-faced-sensor.js';

export interface Attack {
  /** The chance that a captured witness backs a forgery, unless the experiment sets another. */
  pf: number;
  /** The name stands for this very Pf. */
  isOnlyPf?: boolean;
  /** It has heard this network in an earlier life, and a second network. */
  hasRecordings?: boolean;
  claims?: Claims;
  /** It has a sensor's help, unless the experiment sets the number of liars. */
  hasSensor?: boolean;
  /** It captures no fusion node, unless the experiment does. */
  sparesFusion?: boolean;
  /** The least and the most epochs between restarts of the station. */
  restartEpochs?: [number, number];
  /** What must be so of the boards beforehand. */
  prepare?(target: Target): void;
  mount?(insider: Insider): void;
}

const BY_AN_OUTSIDER = { pf: 0, sparesFusion: true };
const BY_A_SENSOR = { ...BY_AN_OUTSIDER, hasSensor: true };

const CATALOGUE = {
  forge: { pf: 1, isOnlyPf: true },
  stall: { pf: 0, isOnlyPf: true },
  mute: { pf: 0, mount: mute },
  equivocate: { pf: 1, mount: equivocate },
  impersonate: { pf: 1, mount: impersonate },
  replay: { pf: 1, mount: replay, hasRecordings: true },
  'spoof-sensor': { pf: 1, mount: spoofSensor },
  'spoof-station': { pf: 1, mount: spoofStation },
  jam: { pf: 1, mount: jam },
  drain: { pf: 0, mount: drain },
  'flood-readings': { pf: 0, mount: floodReadings },
  dawdle: { pf: 0, mount: dawdle },
  edge: { pf: 0, claims: Claims.Edge, hasSensor: true, mount: lowerHonestResults(1 / 2) },
  frame: { pf: 1, claims: Claims.EdgeInDisguise, hasSensor: true, mount: lowerHonestResults(1 / 3) },
  'flood-sync': { pf: 0, mount: floodSync },
  'junk-macs': { pf: 0, mount: junkMacs },
  mixed: { pf: 0, hasSensor: true, hasRecordings: true, restartEpochs: [150, 600], mount: mixed },
  'old-hello': { ...BY_A_SENSOR, mount: oldHello },
  'hello-and-call': { ...BY_A_SENSOR, mount: helloAndCall },
  'delayed-calls': { ...BY_A_SENSOR, mount: delayedCalls },
  'new-prints': { ...BY_A_SENSOR, mount: newPrints },
  'recorded-calls': { ...BY_AN_OUTSIDER, hasRecordings: true, mount: recordedCalls },
  'false-probes': { ...BY_AN_OUTSIDER, mount: falseProbes },
  trickle: { ...BY_AN_OUTSIDER, hasRecordings: true, mount: trickle },
  'short-welcome': { pf: 1, prepare: flashBeforeSensors, mount: shortWelcome },
} satisfies Record<string, Attack>;

export type AttackName = keyof typeof CATALOGUE;
export const ATTACKS: Record<AttackName, Attack> = CATALOGUE;
export const ATTACK_NAMES = Object.keys(ATTACKS) as AttackName[];
