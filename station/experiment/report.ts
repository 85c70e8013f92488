// An experiment's part of the report: its method, and the schemes side by side as the paper sets them.
import { barChart } from '../charts/bar-chart.js';
import { type Content, type Markup, markup, type TableCell } from '../charts/markup.js';
import { formatNumber } from '../charts/numbers.js';
import { figure, note, paragraph, section, table } from '../charts/report-page.js';
import type { TrialReader } from '../record/reader.js';
import { datesText, pricesText } from '../record/report-method.js';
import type { EpochRange } from '../record/rows.js';
import { counted, listed, SCHEME_TEXT, SILENT_WARNING, STAGED_WARNING } from '../record/wording.js';
import type { Cell } from './design.js';
import type { Experiment } from './notebook.js';
import { type CellResult, exactOf, type Measure, MEASURES, resultOf } from './results.js';

const CAPTIONS: Record<Measure, string> = {
  overheadBits: "Overhead in the paper's ledger, in bits an epoch, from the honest fusion nodes' counters.",
  airBits:
    'Bits on the air in an epoch: every result, vote and MAC frame of the honest fusion nodes, with retries.',
  rounds: 'Round delay: rounds of voting in an epoch.',
  polls: 'Polling delay: votes or MACs collected in an epoch.',
  latencyMs: 'Milliseconds from the last reading to the verdict.',
  listenMs: 'Milliseconds of listening in an epoch, for one honest fusion node.',
  cpuMs: 'Milliseconds of processor time in an epoch, for one honest fusion node.',
};

const FIGURES: [Measure[], string][] = [
  [['overheadBits', 'airBits'], 'Both ledgers.'],
  [['rounds', 'polls'], "The paper's two delays."],
  [['listenMs', 'cpuMs'], 'What drains a cell.'],
];

const LOOPBACK = /^tcp:\/\/(localhost|127\.|\[::1\])/i;

const distinct = <Value>(values: Value[]): Value[] => [...new Set(values)];

/** Only the epochs of `range`. */
export function cutTo(experiment: Experiment, { from, to }: EpochRange): Experiment {
  const blocks = experiment.blocks.map((block) => ({
    ...block,
    observations: block.observations.filter(({ epoch }) => epoch >= from && epoch <= to),
  }));
  return { ...experiment, blocks: blocks.filter(({ observations }) => observations.length > 0) };
}

export function resultsOf(experiment: Experiment): CellResult[] {
  return experiment.cells.map((cell) => resultOf(experiment, cell)).filter(({ epochs }) => epochs > 0);
}

function boardsText({ conditions: { loss, links }, blocks }: Experiment): string {
  if (loss !== null) {
    const air = links === null ? '' : `the links of ${links} and `;
    return `The boards were virtual: the built firmware ran on simulated hardware, with ${air}${formatNumber(100 * loss)}% loss beyond collisions.`;
  }
  const radios = distinct(blocks.flatMap((block) => block.radios));
  const isLocal = radios.some((radio) => LOOPBACK.test(radio));
  return (
    `The station reached the boards through ${listed(radios)}.` +
    (isLocal ? ' That address is on its own computer, where "motevote board" serves virtual boards.' : '')
  );
}

function method(reader: TrialReader, experiment: Experiment, results: CellResult[]): Content {
  const { conditions, blocks } = experiment;
  const { fusion, sensors, relays, threshold, periodSeconds, attempts, votes, zone, prices } = conditions;
  const range = { from: blocks[0].observations[0].epoch, to: blocks.at(-1)!.observations.at(-1)!.epoch };
  const measured = results.reduce((sum, { epochs }) => sum + epochs, 0);
  const longest = Math.max(...blocks.map(({ observations }) => observations.length));
  const rogues = distinct(blocks.flatMap((block) => block.rogues)).sort();
  const sources = reader.zone(zone ?? undefined);
  return [
    paragraph(
      `${boardsText(experiment)} `,
      `${zone === null ? 'The network' : `The zone ${zone}`} had M = ${fusion} fusion nodes and ${counted(sensors, 'sensor')}`,
      relays > 0 && `, on a site with ${counted(relays, 'relay')}`,
      `. It voted every ${periodSeconds} s with T = ${threshold}, ${votes} votes, a random polling order and up to `,
      `${counted(attempts, 'attempt')} for an answer. ${pricesText(prices)} `,
      rogues.length > 0 &&
        `In each block, C nodes drawn from ${listed(rogues, fusion)} played the paper's captured node: they sent forgeries, ` +
          'rejected every honest result, and backed a forgery with probability Pf.',
    ),
    paragraph(
      `From ${datesText(sources, range)}, ${counted(results.length, 'cell')} had ${counted(blocks.length, 'block')} of up to `,
      `${counted(longest, 'epoch')}${results.length > 1 ? ', taking turns in random order' : ''}. `,
      `Every board was asked for its counters in every epoch. Of ${counted(sources.count(range), 'epoch')} in that time, `,
      `${measured.toLocaleString('en-US')} were measured. Left out are those in which settings changed or boards were `,
      "joining, and those that an honest fusion node's reports did not cover. Bits and times are the boards' own counts; ",
      "rounds, polls and delay are the station's. Intervals are Student's, at 95%, and take epochs as independent. ",
      'Exact values are for no loss, and estimates of the air for one hop.',
    ),
  ];
}

/** A row for each C and Pf, and columns for each scheme. */
function sideBySide(
  results: CellResult[],
  headings: string[],
  cellsOf: (result: CellResult) => TableCell[],
  caption: string,
): Markup {
  const schemes = distinct(results.map(({ scheme }) => scheme));
  const rowKey = ({ compromised, pf }: Cell): string => `${compromised} ${pf}`;
  const rows = [...new Map(results.map((result) => [rowKey(result), result])).values()]
    .sort((one, other) => one.compromised - other.compromised || one.pf - other.pf)
    .map((row) => [
      ...[row.compromised, row.pf],
      ...schemes.flatMap((scheme) => {
        const result = results.find((each) => each.scheme === scheme && rowKey(each) === rowKey(row));
        return result ? cellsOf(result) : headings.map(() => null);
      }),
    ]);
  const header = schemes.flatMap((scheme) =>
    headings.map(
      (heading) => markup`<span style="white-space: nowrap">${SCHEME_TEXT[scheme]}</span>${heading}`,
    ),
  );
  return table(['C', 'Pf', ...header], rows, [], caption);
}

function theoryOf(result: CellResult, measure: Measure): number | undefined {
  return measure === 'airBits' ? result.estimated.airBits : exactOf(result, measure);
}

function measureTable(results: CellResult[], measure: Measure): Markup {
  const hasTheory = theoryOf(results[0], measure) !== undefined;
  return sideBySide(
    results,
    hasTheory ? ['', measure === 'airBits' ? ', estimated' : ', exact'] : [''],
    (result) => [result.measured[measure], ...(hasTheory ? [theoryOf(result, measure)!] : [])],
    CAPTIONS[measure],
  );
}

function measureChart(results: CellResult[], measure: Measure, pf: number): Markup {
  const counts = distinct(results.map(({ compromised }) => compromised)).sort((one, other) => one - other);
  const series = distinct(results.map(({ scheme }) => scheme)).map((scheme) => ({
    label: SCHEME_TEXT[scheme],
    values: counts.map((count) => {
      const result = results.find(
        (each) => each.scheme === scheme && each.compromised === count && each.pf === pf,
      );
      const estimate = result?.measured[measure];
      return { ...estimate, y: estimate?.mean ?? null, expected: result && exactOf(result, measure) };
    }),
  }));
  const [name, unit = name.toLowerCase()] = MEASURES[measure].split(/ \(|\)/);
  return barChart({
    title: `${name}, at Pf = ${pf}`,
    yLabel: `${unit} in an epoch`,
    xLabel: 'captured fusion nodes, C',
    categories: counts.map(String),
    series,
  });
}

export function experimentSections(reader: TrialReader, experiment: Experiment): Content {
  const results = resultsOf(experiment);
  if (results.length === 0) return null;
  const chances = distinct(results.map(({ pf }) => pf)).sort((one, other) => one - other);
  const part = ([measures, caption]: (typeof FIGURES)[0]): Content => [
    measures.map((measure) => measureTable(results, measure)),
    figure(
      chances.flatMap((pf) => measures.map((measure) => measureChart(results, measure, pf))),
      [
        `${caption} Whiskers are 95% intervals`,
        exactOf(results[0], measures[0]) === undefined ? '.' : ', and diamonds exact values.',
      ],
    ),
  ];
  return [
    note(STAGED_WARNING),
    experiment.conditions.votes === 'silent' && note(SILENT_WARNING),
    section("The experiment's method", method(reader, experiment, results)),
    section(
      'The schemes side by side',
      FIGURES.map(part),
      measureTable(results, 'latencyMs'),
      sideBySide(
        results,
        [', epochs', ', accepted', ', forged'],
        ({ epochs, accepted, forged }) => [epochs, accepted, forged],
        'Epochs measured, those with an accepted result, and those in which that was a forgery.',
      ),
    ),
  ];
}
