// The report's last section: overhead, delay and energy against hops.
import { MAX_HOPS } from '../../shared/limits.js';
import { SCHEME_TITLES } from '../analysis/describe.js';
import type { Estimate } from '../analysis/estimates.js';
import { lineChart } from '../charts/line-chart.js';
import type { Markup } from '../charts/markup.js';
import { formatNumber } from '../charts/numbers.js';
import { figure, paragraph, section, table } from '../charts/report-page.js';
import { csvText } from '../common/csv.js';
import {
  HOP_CAPTURED,
  HOP_SCHEMES,
  HOP_ZONE,
  type HopFigure,
  type HopRow,
  SETTLING_EPOCHS,
} from './hop-study.js';
import { range } from './paper-settings.js';
import type { Part } from './part.js';

const COLUMNS: { figure: HopFigure; name: string; title: string; unit: string }[] = [
  { figure: 'overheadBits', name: 'overhead_bits', title: 'Paper’s overhead', unit: 'bits' },
  { figure: 'airBits', name: 'air_bits', title: 'On the air, all hops', unit: 'bits' },
  { figure: 'medianDelayMs', name: 'delay_ms', title: 'Median delay', unit: 'ms' },
  { figure: 'fusionDays', name: 'fusion_days', title: 'Worst fusion node', unit: 'days' },
  { figure: 'relayDays', name: 'relay_days', title: 'Worst relay', unit: 'days' },
];

/** One sentence, which the report's summary repeats. */
export function reachOf(rows: readonly HopRow[]): string {
  const [direct, witness] = HOP_SCHEMES.map((scheme) =>
    rows.find((row) => row.scheme === scheme && row.hops === MAX_HOPS)!,
  );
  return (
    `Over ${MAX_HOPS} simulated hops, direct voting was correct in ${direct.correct} of ${direct.epochs} epochs, with a median delay of ` +
    `${Math.round(direct.medianDelayMs!.mean)} ms against the witness-based scheme’s ${Math.round(witness.medianDelayMs!.mean)} ms, which sends ` +
    `${formatNumber(witness.airBits!.mean / direct.airBits!.mean, 2)} times the bits with every forwarded frame counted.`
  );
}

function chartOf(rows: readonly HopRow[], column: (typeof COLUMNS)[number]): Markup {
  const series = HOP_SCHEMES.map((scheme) => ({
    label: SCHEME_TITLES[scheme],
    points: rows.flatMap((row) => {
      const estimate = row[column.figure];
      return row.scheme === scheme && estimate ? { ...estimate, x: row.hops, y: estimate.mean } : [];
    }),
  }));
  const yLabel = { bits: 'Bits in one epoch', ms: 'Milliseconds', days: 'Days on 220 mAh' }[column.unit]!;
  return lineChart({ title: column.title, xLabel: 'Hops', yLabel, xTicks: range(1, MAX_HOPS), series });
}

export function hopsPart(rows: readonly HopRow[]): Part {
  const charts = COLUMNS.map((column) => chartOf(rows, column));
  const figuresOf = (row: HopRow): (Estimate | null)[] => COLUMNS.map((column) => row[column.figure]);
  return {
    section: section(
      'Beyond the paper: several hops',
      paragraph(
        'The paper ends by saying that its scheme cannot be used over several hops. Here relays pass each frame on ' +
          `unchanged, so a vote still carries its sender’s own tag to the station. The zone has M = ${HOP_ZONE.fusion}, T = ${HOP_ZONE.threshold}, C = ${HOP_CAPTURED}, ` +
          `Pf = 0 and 32-bit MACs, at the end of a chain with one relay at each hop. Its ${HOP_ZONE.sensors} sensors hear only the zone, ` +
          'so a fusion node forwards for them even at one hop. Links lose nothing, but frames collide.',
      ),
      figure(
        charts,
        `Each point is the mean of ${rows[0].runs} runs, with Student’s 95% interval. A run has ${rows[0].epochs / rows[0].runs} epochs, ` +
          `after ${SETTLING_EPOCHS} in which routes form. ` +
          'The paper’s ledger, from the boards’ counters over ' +
          'the whole run, prices a message once however far it goes. The air counts all that honest fusion nodes and relays send.',
      ),
      table(
        ['Scheme', 'Hops', 'Correct', ...COLUMNS.map(({ title, unit }) => `${title} (${unit})`)],
        rows.map((row) => [
          SCHEME_TITLES[row.scheme],
          row.hops,
          `${row.correct} of ${row.epochs}`,
          ...figuresOf(row),
        ]),
      ),
      paragraph(reachOf(rows)),
    ),
    files: {
      ...Object.fromEntries(
        COLUMNS.map(({ name }, at) => [`hops-${name.replace('_', '-')}.svg`, charts[at].source]),
      ),
      'hops.csv': csvText([
        [
          ...['scheme', 'hops', 'epochs', 'correct', ...COLUMNS.map(({ name }) => name)],
          ...['runs', ...COLUMNS.flatMap(({ name }) => [`${name}_low`, `${name}_high`])],
        ],
        ...rows.map((row) => [
          ...[row.scheme, row.hops, row.epochs, row.correct, ...figuresOf(row).map((figure) => figure?.mean)],
          ...[row.runs, ...figuresOf(row).flatMap((figure) => [figure?.low, figure?.high])],
        ]),
      ]),
    },
  };
}
