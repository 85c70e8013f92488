// A whole trial as one HTML file, and its figures and tables as files of their own.
import { exhibitFiles } from '../charts/exhibit-files.js';
import { dateAxis, lineChart } from '../charts/line-chart.js';
import { type Content, exhibitsIn, markup } from '../charts/markup.js';
import { figure, note, paragraph, reportPage, section, table } from '../charts/report-page.js';
import type { Outcome } from '../epoch/outcome.js';
import { type Adversary, compare } from './comparison.js';
import { type Phase, readPhases } from './phases.js';
import type { TrialReader } from './reader.js';
import { costSection } from './report-cost.js';
import { eventsSection } from './report-events.js';
import { mapSection } from './report-map.js';
import { datesText, settingsText, TRIAL_METHOD } from './report-method.js';
import { nodeTable, relayTable } from './report-nodes.js';
import { type PhaseFigures, type Stretch, stretchesSection } from './report-stretches.js';
import type { EpochRange, Series, Summary } from './rows.js';
import { readSeries } from './series.js';
import { summarise } from './summary.js';
import { counted, OUTCOME_TEXT, SILENT_WARNING, STAGED_WARNING } from './wording.js';

const CHART_POINTS = 900;

export interface ReportOptions extends Adversary {
  /** Default: the whole trial. */
  range?: EpochRange;
  /** The sections on the record's experiment. They stand for its staged epochs, and come first. */
  experiment?: Content;
}

export interface TrialReport {
  html: string;
  /** By file name. */
  files: Map<string, string>;
  /** The figures in it, for each zone and phase. */
  phases: PhaseFigures[];
}

function valueFigure({ points, unit }: Series): Content {
  const line = (name: 'value' | 'min' | 'max'): { x: number; y: number | null }[] =>
    points.flatMap((point) => [
      ...(point.followsOutage ? [{ x: point.unixMs, y: null }] : []),
      { x: point.unixMs, y: point[name] },
    ]);
  const isThinned = points.some((point) => point.epochs > 1);
  const extremes = [
    { label: 'highest', points: line('max'), style: 1 },
    { label: 'lowest', points: line('min'), style: 2 },
  ];
  const series = [...(isThinned ? extremes : []), { label: 'median', points: line('value'), style: 0 }];
  const away = points.reduce((sum, point) => sum + point.away, 0);
  return figure(
    [
      lineChart({
        title: 'Accepted value',
        ...dateAxis(points.map((point) => point.unixMs)),
        yLabel: unit,
        yScale: 'fit',
        width: 984,
        series,
      }),
    ],
    [
      isThinned && `A point stands for up to ${Math.max(...points.map((point) => point.epochs))} epochs. `,
      'The line breaks where no result was accepted or the station was away. ',
      away > 0 && `It was away for ${counted(away, 'period')}.`,
    ],
  );
}

function outcomeTable({ epochs, outcomes, latencyMs, heard, causes }: Summary): Content {
  const names = Object.keys(OUTCOME_TEXT) as Outcome[];
  return [
    table(
      ['Outcome', ...names.map((name) => OUTCOME_TEXT[name]), 'all'],
      [['Epochs', ...names.map((name) => outcomes[name]), epochs]],
      [0],
      'How the epochs ended.',
    ),
    causes.length > 0 &&
      table(
        ['Why there was no result', 'Epochs'],
        causes.map((each) => [each.cause, each.epochs]),
        [0],
        'The commonest causes.',
      ),
    table(
      ['Delay', 'median', '95th percentile', 'longest', 'retries in an epoch'],
      [
        [
          'Sensing to an accepted result (ms)',
          latencyMs?.p50 ?? null,
          latencyMs?.p95 ?? null,
          latencyMs?.max ?? null,
          heard?.retries ?? null,
        ],
      ],
      [0],
      'How long a result took.',
    ),
  ];
}

function zoneTable(phases: PhaseFigures[]): Content {
  const rows = [...new Set(phases.map((phase) => phase.zone))].map((zone) => {
    const own = phases.filter((phase) => phase.zone === zone);
    const epochs = own.reduce((sum, phase) => sum + phase.epochs, 0);
    const accepted = own.reduce((sum, phase) => sum + phase.outcomes.accepted, 0);
    return [zone ?? 'without zones', epochs, accepted, (100 * accepted) / epochs];
  });
  return table(['Zone', 'Epochs', 'Accepted', 'Accepted (%)'], rows, [0], 'Results in each zone.');
}

async function phaseSection(
  reader: TrialReader,
  phase: Phase,
  figures: PhaseFigures,
  title: string,
): Promise<Content> {
  const { range, deployment } = phase;
  return section(
    `${title}${counted(figures.epochs, 'epoch')} from epoch ${range.from}`,
    paragraph(`${datesText(reader, range)}. ${settingsText(deployment)}`),
    figures.silentEpochs > 0 && note(SILENT_WARNING),
    figures.stagedEpochs !== undefined && note(STAGED_WARNING),
    valueFigure(await readSeries(reader, range, CHART_POINTS)),
    outcomeTable(figures),
    costSection(figures, figures),
    markup`<h3>Nodes</h3>`,
    await nodeTable(reader, phase),
  );
}

function methodSection(site: TrialReader, range: EpochRange, stretches: Stretch[]): Content {
  const phases = stretches.map(({ figures }) => figures);
  const verdicts = phases.reduce((sum, { epochs }) => sum + epochs, 0);
  const zones = new Set(phases.map(({ zone }) => zone)).size;
  const whole = site.wholeRange();
  const shown = {
    from: Math.min(...phases.map((phase) => phase.range.from)),
    to: Math.max(...phases.map((phase) => phase.range.to)),
  };
  return section(
    "The trial's method",
    paragraph(
      `${site.simulated ? 'Virtual boards ran the built firmware' : 'The station ran'} from ${datesText(site, shown)}. `,
      `That gave ${counted(verdicts, 'verdict')}${zones > 1 ? ` from ${zones} zones` : ''}, `,
      `in ${phases.length} ${phases.length > 1 ? 'stretches' : 'stretch'}. `,
      (range.from > whole.from || range.to < whole.to) &&
        `Only epochs ${range.from} to ${range.to} are used, of the record's ${whole.from} to ${whole.to}. `,
      TRIAL_METHOD,
    ),
    zones > 1 && zoneTable(phases),
  );
}

export async function reportTrial(site: TrialReader, options: ReportOptions = {}): Promise<TrialReport> {
  const { range = site.wholeRange(), experiment } = options;
  const stretches: Stretch[] = [];
  const sections: Content[] = [];
  const zones = site.zoneNames();
  for (const zone of zones) {
    const reader = site.zone(zone);
    for (const phase of readPhases(reader, range)) {
      const summary = await summarise(reader, phase.range);
      if (experiment && summary.stagedEpochs === summary.epochs) continue;
      const figures = { zone, ...summary, ...(await compare(reader, phase.range, options)) };
      stretches.push({ figures, deployment: phase.deployment });
      const title = `Stretch ${stretches.length}${zones.length > 1 && zone !== undefined ? `, ${zone}` : ''}: `;
      sections.push(await phaseSection(reader, phase, figures, title));
    }
  }
  const relays = await relayTable(site, range);
  const whole = site.wholeRange();
  const body = [
    site.simulated && note('These verdicts came from virtual boards, not from hardware.'),
    site.lastEpoch() === null && paragraph('No epoch has been stored yet.'),
    experiment,
    stretches.length > 0 && methodSection(site, range, stretches),
    stretchesSection(stretches),
    mapSection(site),
    sections,
    relays && section('Relays', relays),
    // A note may be older than the first verdict.
    eventsSection(site, range.from > whole.from || range.to < whole.to ? range : undefined),
  ];
  const kind = `${site.simulated ? 'Simulated' : 'Field'} ${experiment && stretches.length === 0 ? 'experiment' : 'trial'}`;
  return {
    html: reportPage(`${kind}: ${site.site().name}`, body, true),
    files: exhibitFiles(exhibitsIn(body)),
    phases: stretches.map(({ figures }) => figures),
  };
}
