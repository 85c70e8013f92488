import { scaleLinear, scaleUtc } from 'd3-scale';
import {
  type ChartOptions,
  colourOf,
  drawChart,
  errorBar,
  type Frame,
  frameFor,
  pixel,
  spanOf,
  type Value,
  xTickLabel,
} from './frame.js';
import { type Content, type Markup, markup } from './markup.js';
import { formatNumber } from './numbers.js';

export interface Point extends Value {
  x: number;
}

export interface Series {
  label: string;
  /** In rising order of x. */
  points: readonly Point[];
  dashed?: boolean;
  /** Picks the colour and the marker. The default is the series' place in the list. */
  style?: number;
}

export interface LineChart extends ChartOptions {
  xLabel: string;
  series: readonly Series[];
  formatX?: (x: number) => string;
  xTicks?: readonly number[];
}

/** Hollow and of different shapes, so that lines which coincide can still be told apart. */
const MARKERS = [
  'm-3.5 0a3.5 3.5 0 1 0 7 0a3.5 3.5 0 1 0-7 0',
  'm-3.5-3.5h7v7h-7z',
  'm0-4.8l4.5 8h-9z',
  'm0-5l5 5l-5 5l-5-5z',
  'm-3.5-3.5l7 7m0-7l-7 7',
  'm0 4.8l4.5-8h-9z',
];
const MAX_MARKED_POINTS = 40;
const PIXELS_PER_X_TICK = 45;

function strokeOf(style: number): Markup {
  return markup`fill="none" stroke="${colourOf(style)}" stroke-width="1.6" stroke-linejoin="round"`;
}

function line(path: string, series: Series, style: number): Markup {
  const dashes = series.dashed && markup` stroke-dasharray="6 4"`;
  return markup`<path d="${path}" ${strokeOf(style)} stroke-linecap="round"${dashes}/>`;
}

function marker(x: number, y: number, style: number, tooltip?: string): Markup {
  const shape = MARKERS[style % MARKERS.length];
  const title = tooltip && markup`<title>${tooltip}</title>`;
  return markup`<path d="M${x} ${y}${shape}" ${strokeOf(style)} pointer-events="all">${title}</path>`;
}

function drawSeries(frame: Frame, xOf: (x: number) => number, series: Series, style: number): Content {
  const { points, label } = series;
  const moves = points.map(({ x, y }, index) => {
    if (!frame.canShow(y)) return '';
    const position = `${xOf(x)} ${frame.yOf(y)}`;
    // `h0` leaves a dot where a point has a gap on both sides.
    return frame.canShow(points[index - 1]?.y) ? `L${position}` : `M${position}h0`;
  });
  const marks = (points.length <= MAX_MARKED_POINTS ? points : []).map(
    (point) =>
      frame.canShow(point.y) && [
        errorBar(frame, xOf(point.x), point, colourOf(style)),
        marker(xOf(point.x), frame.yOf(point.y), style, `${label}: ${formatNumber(point.y)}`),
      ],
  );
  return [line(moves.join(''), series, style), marks];
}

const DAY_MS = 86_400_000;
const DATE_TICKS = 5;

/** For a wide chart whose x is Unix milliseconds. Its ticks lie at round times in UTC. */
export function dateAxis(unixMs: readonly number[]): Pick<LineChart, 'xLabel' | 'xTicks' | 'formatX'> {
  const span = spanOf(unixMs);
  const round = scaleUtc(span, [0, 1]).ticks(DATE_TICKS).map(Number);
  const xTicks = unixMs.length > 1 ? round : unixMs;
  const isEvery = (stepMs: number): boolean => xTicks.every((tick) => tick % stepMs === 0);
  const length = isEvery(DAY_MS)
    ? 'YYYY-MM-DD'.length
    : isEvery(60_000)
      ? 'YYYY-MM-DD hh:mm'.length
      : 'YYYY-MM-DD hh:mm:ss'.length;
  return {
    xLabel: 'UTC',
    xTicks,
    formatX: (x) => new Date(x).toISOString().slice(0, length).replace('T', ' '),
  };
}

/** A series of more than 40 points is drawn without markers and error bars. */
export function lineChart(chart: LineChart): Markup {
  const points = chart.series.flatMap((series) => series.points);
  const frame = frameFor(chart, points);
  const scale = scaleLinear(spanOf(points.map(({ x }) => x)), [frame.left + 10, frame.right - 10]);
  const xOf = (x: number): number => pixel(scale(x));
  const formatX = chart.formatX ?? ((x: number): string => formatNumber(x, 7));
  const widestLabel = Math.max(...scale.domain().map((x) => formatX(x).length));
  const tickCount = (frame.right - frame.left) / Math.max(PIXELS_PER_X_TICK, widestLabel * 13);
  const isWhole = points.every(({ x }) => Number.isInteger(x));
  const [least, most] = scale.domain();
  const ticks =
    chart.xTicks?.filter((x) => x >= least && x <= most) ??
    scale.ticks(tickCount).filter((x) => !isWhole || Number.isInteger(x));
  const plot = [
    ticks.map((x) => xTickLabel(frame, scale(x), formatX(x))),
    chart.series.map((series, index) => drawSeries(frame, xOf, series, series.style ?? index)),
  ];
  const entries = chart.series.map((series, index) => {
    const style = series.style ?? index;
    return { label: series.label, swatch: markup`${line('M-12 0h24', series, style)}${marker(0, 0, style)}` };
  });
  return drawChart(frame, plot, chart.xLabel, entries);
}
