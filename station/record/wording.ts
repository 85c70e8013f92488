// The words for outcomes and costs, shared by the log, the page and the report.
import type { SchemeName } from '../../shared/schemes/election.js';
import { formatNumber } from '../charts/numbers.js';
import type { Outcome } from '../epoch/outcome.js';
import { counted, listed } from '../events/wording.js';
import type { Comparison, Summary } from './rows.js';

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

/** What the boards' figures cover, and what they sent beside their votes. */
export function countersText({ boards, epochs, stagedEpochs }: Comparison & Summary): string {
  if (stagedEpochs)
    return `An experiment staged these epochs: "motevote report" has the boards' counts for its cells.`;
  if (!boards) return 'Too few reports lie within these epochs to say what the boards counted.';
  const bits = (value: number): string => formatNumber(value, 3);
  const { forwardingAirBitsPerEpoch: forwarding, votingAndForwardingAirBitsPerEpoch: mixed } = boards;
  const others = [
    ...(forwarding === undefined ? [] : [`${bits(forwarding)} to forward`]),
    `${bits(boards.syncAirBitsPerEpoch)} to join and keep time`,
    `${bits(boards.reportAirBitsPerEpoch)} to report`,
  ];
  return (
    `The boards' counters cover ${boards.epochs.toLocaleString('en-US')} of ${counted(epochs, 'epoch')} under these settings, and leave out suspects. ` +
    (mixed === undefined
      ? 'Votes on the air include retries and the spare frames of a bad day. '
      : `Their firmware counts forwarding among its votes: together these took ${bits(mixed)} air bits an epoch. `) +
    `Beside that, the fusion nodes spent ${listed(others)}.`
  );
}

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
