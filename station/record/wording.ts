// The words for outcomes and costs, shared by the log, the page and the report.
import type { SchemeName } from '../../shared/schemes/election.js';
import { formatNumber } from '../charts/numbers.js';
import type { Outcome } from '../epoch/outcome.js';
import { listed } from '../events/wording.js';
import type { Comparison } from './rows.js';

export { counted, FLAG_ADVICE, FLAG_TEXT, listed } from '../events/wording.js';

export const STAGED_WARNING =
  'These votes were staged: some nodes were told to misbehave, for an experiment.';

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

export function soleRelayText(relay: string, zones: readonly string[]): string {
  return `The loss of ${relay} would cut off ${listed(zones)}. Add a relay near it`;
}

const plainDigits = (value: number): string =>
  value.toLocaleString('en-US', { maximumSignificantDigits: 12, useGrouping: false });

const decimalsOf = (value: number): number => plainDigits(value).split('.')[1]?.length ?? 0;

/**
 * Every decimal of the reading, without the noise that a binary fraction leaves. With its `resolution` it keeps
 * trailing zeros too, so that a figure on the page does not change its length.
 */
export function valueText(value: number, unit: string, resolution?: number): string {
  if (unit === 'class') return `class ${value}`;
  const isPadded = resolution !== undefined && decimalsOf(resolution) > decimalsOf(value);
  const digits = isPadded ? value.toFixed(decimalsOf(resolution)) : String(Number(value.toPrecision(12)));
  return `${digits} ${unit}`.trimEnd();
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
