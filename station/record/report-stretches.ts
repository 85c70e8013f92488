// The stretches of a trial side by side, for whoever changed the scheme to compare them.
import { barChart } from '../charts/bar-chart.js';
import { type Content, type Markup, markup, type TableCell } from '../charts/markup.js';
import { figure, section, table } from '../charts/report-page.js';
import type { Deployment } from '../deployment/deployment.js';
import type { Comparison, Summary } from './rows.js';
import { SCHEME_TEXT } from './wording.js';

export type PhaseFigures = Summary & Comparison & { zone?: string };

export interface Stretch {
  figures: PhaseFigures;
  deployment: Deployment;
}

/** More bars than this could not be told apart. */
const MOST_CHARTED = 24;

function ledgerChart(title: string, name: 'overheadBits' | 'airBits', stretches: Stretch[]): Markup {
  const all = stretches.map(({ figures }) => figures);
  return barChart({
    title,
    yLabel: 'bits in an epoch',
    xLabel: 'stretch',
    categories: all.map((_, at) => String(at + 1)),
    series: [
      { label: 'Boards', values: all.map(({ boards }) => ({ y: boards?.[`${name}PerEpoch`] ?? null })) },
      {
        label: 'Station',
        values: all.map(({ heard, intervals }) => ({ ...intervals?.[name], y: heard?.[name] ?? null })),
      },
    ],
  });
}

export function stretchesSection(stretches: Stretch[]): Content {
  if (stretches.length < 2) return null;
  const unbroken = (text: string): Markup => markup`<span style="white-space: nowrap">${text}</span>`;
  const labelOf = ({ figures: { zone }, deployment: { scheme } }: Stretch, at: number): Content =>
    zone === undefined
      ? unbroken(`${at + 1}. ${SCHEME_TEXT[scheme]}`)
      : [unbroken(`${at + 1}. ${zone},`), ' ', unbroken(SCHEME_TEXT[scheme])];
  const rowsOf = (cellsOf: (stretch: Stretch) => TableCell[]): TableCell[][] =>
    stretches.map((stretch, at) => [labelOf(stretch, at), ...cellsOf(stretch)]);
  return section(
    'The stretches side by side',
    table(
      ['Stretch', 'M', 'T', 'C', 'Period (s)', 'First epoch', 'Epochs', 'Accepted (%)'],
      rowsOf(({ figures: { assumed, range, epochs, outcomes }, deployment }) => [
        ...[assumed.fusion, assumed.threshold, assumed.compromised, deployment.periodSeconds],
        ...[range.from, epochs, (100 * outcomes.accepted) / epochs],
      ]),
      [0],
      'Settings and results. C is what the exact values assume.',
    ),
    table(
      [
        'Stretch',
        'Overhead: boards',
        'Overhead: station',
        'Overhead: exact',
        'Air: boards',
        'Air: station',
        'Air: estimated',
      ],
      rowsOf(({ figures: { boards, intervals, predicted } }) => [
        ...[
          boards?.overheadBitsPerEpoch ?? null,
          intervals?.overheadBits ?? null,
          predicted?.scheme.overheadBits ?? null,
        ],
        ...[boards?.airBitsPerEpoch ?? null, intervals?.airBits ?? null, predicted?.scheme.airBits ?? null],
      ]),
      [0],
      "Bits in an epoch, in the paper's ledger and on the air. The station's tally counts suspects too.",
    ),
    table(
      ['Stretch', 'Rounds', 'Rounds: exact', 'Polls', 'Polls: exact', 'Delay (ms)'],
      rowsOf(({ figures: { intervals, predicted } }) => [
        ...[intervals?.rounds ?? null, predicted?.scheme.rounds ?? null],
        ...[intervals?.polls ?? null, predicted?.scheme.polls ?? null, intervals?.latencyMs ?? null],
      ]),
      [0],
      'From the last reading to the verdict.',
    ),
    stretches.length <= MOST_CHARTED &&
      figure(
        [
          ledgerChart("The paper's ledger", 'overheadBits', stretches),
          ledgerChart('The air', 'airBits', stretches),
        ],
        "Both ledgers in each stretch, with 95% intervals on the station's tally.",
      ),
  );
}
