// An experiment's progress and results, in words for a terminal.
import { formatEstimate, formatNumber } from '../charts/numbers.js';
import { quoted } from '../common/user-text.js';
import { listed } from '../record/wording.js';
import { cellKey, type Design } from './design.js';
import { type CellResult, exactOf, type Measure, MEASURES } from './results.js';
import type { Status } from './run-experiment.js';

/** Before so many epochs, the pace so far says little. */
const EPOCHS_TO_KNOW_THE_PACE = 20;

export function durationText(seconds: number): string {
  if (seconds < 90) return `${Math.ceil(seconds)} s`;
  return seconds < 5400 ? `${Math.round(seconds / 60)} min` : `${formatNumber(seconds / 3600, 2)} h`;
}

/** Each block is followed by an epoch that announces the next. */
export function secondsForEachEpoch({ periodSeconds, blockEpochs, epochs }: Design): number {
  return periodSeconds * (1 + 1 / Math.min(blockEpochs, epochs));
}

/** `expectedSeconds` is for one measured epoch, where that can be known beforehand. */
export function progressTeller(expectedSeconds: number | undefined): (status: Status) => string {
  let first: { atMs: number; epochs: number } | undefined;
  return ({ measuredEpochs, totalEpochs, cell, awaited }) => {
    const done = `${measuredEpochs} of ${totalEpochs} epochs`;
    if (awaited.length > 0) return `${done}; waiting for ${listed(awaited.map(quoted), 4)}`;
    first ??= { atMs: performance.now(), epochs: measuredEpochs };
    const since = measuredEpochs - first.epochs;
    const pace =
      since >= EPOCHS_TO_KNOW_THE_PACE ? (performance.now() - first.atMs) / 1000 / since : expectedSeconds;
    const left =
      pace === undefined ? '' : `, about ${durationText(pace * (totalEpochs - measuredEpochs))} left`;
    return `${done}${left}; now ${cellKey(cell)}`;
  };
}

/** A heading and a row for each cell. */
export function resultRows(cells: CellResult[], measures: Measure[]): string[][] {
  const columns = measures.flatMap((measure): [string, (cell: CellResult) => string][] => {
    const measured = (cell: CellResult): string => formatEstimate(cell.measured[measure]);
    const exact = (cell: CellResult): string => formatNumber(exactOf(cell, measure)!, 3);
    return exactOf(cells[0], measure) === undefined
      ? [[MEASURES[measure], measured]]
      : [
          [MEASURES[measure], measured],
          ['exact', exact],
        ];
  });
  return [
    ['Scheme', 'C', 'Pf', ...columns.map(([heading]) => heading)],
    ...cells.map((cell) => [
      cell.scheme,
      `${cell.compromised}`,
      `${cell.pf}`,
      ...columns.map(([, text]) => text(cell)),
    ]),
  ];
}
