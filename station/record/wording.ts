// The words for outcomes and flags, shared by the log, the page and the report.
import type { SchemeName } from '../../shared/schemes/election.js';
import { formatNumber } from '../charts/numbers.js';
import type { Flag, Outcome } from '../epoch/outcome.js';
import type { Comparison } from './rows.js';

export const SILENT_WARNING =
  'Votes were silent: a lost or jammed "no" counts as "yes", so these verdicts carry no guarantee.';

export const UNVOUCHED_WARNING =
  "A sensor's reading is its own word. No witness vouches for it, so a captured sensor can show anything.";

export const SCHEME_TEXT: Record<SchemeName, string> = {
  variant: 'variant-round',
  'one-round': 'one-round',
  witness: 'witness-based',
};

export const OUTCOME_TEXT: Record<Outcome, string> = {
  accepted: 'accepted',
  'no-quorum': 'no quorum',
  deadline: 'out of time',
  'radio-down': 'radio down',
};

export const FLAG_TEXT: Record<Flag, string> = {
  forging: 'keeps sending results that the quorum rejects',
  obstructing: 'keeps voting against results that the quorum accepts',
  'hard-to-hear': 'is hard to hear, which is no sign of capture',
  'impossible-report': 'sent counters that cannot be true',
  impersonated: 'has frames with wrong tags sent in its name',
  'needs-reflash': 'was flashed from other settings, and is kept out until it is flashed again',
  faulty: 'reported failed measurements or exceptions',
  'wrong-keys': 'is called for by a board that has the wrong keys',
  flooding: 'calls the station far more often than an honest board can',
  flooded: 'abstained because more frames came than it could check, which is no sign of its capture',
  'drops-frames': 'loses frames that routes around it deliver',
  stuck: 'keeps reading the same while the accepted value moves',
  'far-off': 'keeps reading far from the accepted value',
  'shared-network-id': 'shares its networkId with a board of a neighbouring network',
  'low-battery': 'has a cell that is running low',
};

const REVOKE_IT = 'Revoke it with "motevote revoke", and inspect the board';

export const FLAG_ADVICE: Record<Flag, string> = {
  forging: `Check that it hears the same sensors as the others. If it does, revoke it with "motevote revoke"`,
  obstructing: `Check that it hears the same sensors as the others. If it does, revoke it with "motevote revoke"`,
  'hard-to-hear': 'Check its cell, move it, or add a relay',
  'impossible-report': REVOKE_IT,
  'shared-network-id': 'Give one of the two networks another networkId, and flash its boards',
  impersonated: 'Nothing false gets in. If it lasts, look for a stray transmitter',
  'needs-reflash': 'Flash this board with "motevote flash"',
  faulty: 'Check its sensor and its wiring',
  'wrong-keys': "Flash that board again from this deployment's folder, with its secret",
  flooding: REVOKE_IT,
  flooded: 'Look for a transmitter near it that repeats or forges frames',
  'drops-frames': 'Check its cell and where it stands. If both are good, revoke it with "motevote revoke"',
  stuck: 'Check its sensor, and take its cell out for a moment',
  'far-off': 'Check where it lies. If that is fine, set its offset with "motevote calibrate"',
  'low-battery': 'Change the cell: it rejoins by itself',
};

export function soleRelayText(relay: string, zones: readonly string[]): string {
  return `The loss of ${relay} would cut off ${listed(zones)}. Add a relay near it`;
}

/** "a, b and c", or with many "a, b, c and 9 more". */
export function listed(names: readonly string[], most = 8): string {
  const shown =
    names.length > most ? [...names.slice(0, most - 1), `${names.length - most + 1} more`] : names;
  return new Intl.ListFormat('en-GB').format(shown);
}

/** Every decimal of the reading, without the noise that a binary fraction leaves. */
export function valueText(value: number, unit: string): string {
  const digits = String(Number(value.toPrecision(12)));
  return unit === 'class' ? `class ${digits}` : `${digits} ${unit}`.trimEnd();
}

export function counted(count: number, noun: string): string {
  return `${count.toLocaleString('en-US')} ${noun}${count === 1 ? '' : 's'}`;
}

export function assumptionText({
  fusion,
  threshold,
  compromised,
  pf,
  macBits,
}: Comparison['assumed']): string {
  return `M = ${fusion}, T = ${threshold}, C = ${compromised}, Pf = ${pf} and ${macBits}-bit MACs`;
}

export const COUNTERS_CAVEAT =
  'On the air they include retries, the spare frames of a bad day, and all that a node forwards for others.';

/** Both schemes keep time and report alike, so what the boards counted of that is added to each estimate. */
export function airSavingText({ predicted, boards }: Comparison): string {
  if (!predicted) return '';
  const times = (upkeepBits: number): string =>
    formatNumber((predicted.witness.airBits + upkeepBits) / (predicted.scheme.airBits + upkeepBits), 2);
  const all = boards && times(boards.syncAirBitsPerEpoch + boards.reportAirBitsPerEpoch);
  return (
    `By the estimates, the baseline sends ${times(0)} times this scheme's bits for a vote` +
    (all ? `, and ${all} times with timekeeping and reports counted.` : '.')
  );
}
