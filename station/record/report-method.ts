// The report's words on how a trial was run. Every clause comes from the record.
import type { Deployment } from '../deployment/deployment.js';
import { marginsOf } from '../deployment/margins.js';
import { utcText } from '../events/wording.js';
import type { TrialReader } from './reader.js';
import type { EpochRange } from './rows.js';
import { counted, SCHEME_TEXT } from './wording.js';

/** For a range that holds a verdict. */
export function datesText(reader: TrialReader, range: EpochRange): string {
  const [first, last] = (['oldest', 'newest'] as const).map((order) => reader.verdicts(range, 1, order)[0]);
  return `${utcText(first.unixMs)} to ${utcText(last.unixMs)}${reader.simulated ? ', in simulated time' : ''}`;
}

export function pricesText({ agreeBits, disagreeBits, resultBits, macBits }: Deployment['prices']): string {
  return (
    `The paper's ledger prices a "yes" at ${counted(agreeBits, 'bit')}, a "no" at ${disagreeBits}, ` +
    `a result at ${resultBits} and a MAC at ${macBits}, and its overhead leaves out one copy of the result in each epoch.`
  );
}

export function settingsText(deployment: Deployment): string {
  const { scheme, votes, order, threshold, periodSeconds, measurement, rule, attempts } = deployment;
  const { fusionLeft, sensorsLeft } = marginsOf(deployment);
  return (
    `${counted(sensorsLeft, 'sensor')} measured ${measurement.script ? `by ${measurement.script.file}` : measurement.quantity} every ${periodSeconds} s. ` +
    `${counted(fusionLeft, 'fusion node')} applied the ${rule.kind} rule and ran the ${SCHEME_TEXT[scheme]} scheme ` +
    `with T = ${threshold}, ${votes} votes and ${order} order. ` +
    `The station asked for an answer up to ${counted(attempts, 'time')}. ${pricesText(deployment.prices)}`
  );
}

export const TRIAL_METHOD =
  "A stretch is a run of epochs under the same settings and with the same boards. The boards' figures are differences " +
  "of their own counters, between reports that lie within the stretch; a dash means that there were too few. The station's " +
  "figures are means over the epochs in which its radio was up, with 95% intervals by Student's t. These take epochs as " +
  'independent, and are too narrow where losses come in long spells.';
