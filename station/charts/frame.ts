// What line and bar charts share: the canvas, title, value axis, legend and error bars.
import { scaleLinear, scaleLog } from 'd3-scale';
import { type Content, type Markup, markup } from './markup.js';
import { formatNumber } from './numbers.js';

export interface ChartOptions {
  title: string;
  yLabel: string;
  /** `zero`, the default, always shows 0. `fit` hugs the data. `log` leaves out values of 0 or less. */
  yScale?: 'zero' | 'fit' | 'log';
  width?: number;
  height?: number;
}

export interface Value {
  /** Null is a gap. */
  y: number | null;
  /** The ends of an error bar. */
  low?: number;
  high?: number;
  /** What the theory says. A bar shows it as a diamond. */
  expected?: number;
}

export interface Frame {
  options: ChartOptions;
  width: number;
  left: number;
  right: number;
  top: number;
  bottom: number;
  yTicks: number[];
  yOf(value: number): number;
  canShow(value: number | null | undefined): value is number;
}

export interface LegendEntry {
  label: string;
  /** Drawn around the origin, at most 24 wide. */
  swatch: Markup;
}

/** After Okabe and Ito, so that it survives colour blindness. */
const PALETTE = ['#0072b2', '#d55e00', '#009e73', '#b0568c', '#b57d00', '#444b54'];
const MARGIN = { left: 66, right: 18, top: 36, bottom: 46, besideTicks: 32 };
const LEGEND = { rowHeight: 19, swatchWidth: 32, characterWidth: 6.6, gap: 14 };

export function colourOf(seriesIndex: number): string {
  return PALETTE[seriesIndex % PALETTE.length];
}

/** A tenth of a pixel is as fine as any screen shows. */
export function pixel(position: number): number {
  return Math.round(position * 10) / 10;
}

/** The least and the greatest, never equal, so that a scale can be made of them. */
export function spanOf(values: readonly number[]): [number, number] {
  if (values.length === 0) return [0, 1];
  const min = values.reduce((least, value) => Math.min(least, value));
  const max = values.reduce((greatest, value) => Math.max(greatest, value));
  return min < max ? [min, max] : [min, min + 1];
}

function logTicks([min, max]: number[]): number[] {
  const first = Math.round(Math.log10(min));
  const decades = Math.round(Math.log10(max)) - first;
  const stride = Math.max(1, Math.ceil(decades / 7));
  return Array.from({ length: Math.floor(decades / stride) + 1 }, (_, step) => 10 ** (first + step * stride));
}

export function frameFor(options: ChartOptions, values: readonly Value[]): Frame {
  const { width = 480, height = 300, yScale = 'zero' } = options;
  const isLog = yScale === 'log';
  const canShow = (value: number | null | undefined): value is number =>
    typeof value === 'number' && Number.isFinite(value) && (!isLog || value > 0);
  const shown = values.flatMap(({ y, low, high, expected }) => [y, low, high, expected]).filter(canShow);
  const domain = isLog && shown.length === 0 ? [1, 10] : spanOf(yScale === 'zero' ? [0, ...shown] : shown);
  const bottom = height - MARGIN.bottom;
  const scale = isLog ? scaleLog().domain(domain).nice() : scaleLinear().domain(domain).nice(5);
  scale.range([bottom, MARGIN.top]);
  const yTicks = isLog ? logTicks(scale.domain()) : scale.ticks(5);
  const longestTick = Math.max(...yTicks.map((tick) => formatNumber(tick, 7).length));
  return {
    options,
    width,
    left: Math.max(MARGIN.left, MARGIN.besideTicks + Math.ceil(longestTick * LEGEND.characterWidth)),
    right: width - MARGIN.right,
    top: MARGIN.top,
    bottom,
    yTicks,
    yOf: (value) => (canShow(value) ? pixel(scale(value)) : bottom),
    canShow,
  };
}

export function errorBar(frame: Frame, x: number, { low, high }: Value, colour: string): Content {
  if (low === undefined || !frame.canShow(high) || !(low < high)) return null;
  const [from, to] = [frame.yOf(low), frame.yOf(high)];
  return markup`<path d="M${x} ${from}V${to}m-3 0h6M${pixel(x - 3)} ${from}h6" stroke="${colour}" fill="none"/>`;
}

export function xTickLabel(frame: Frame, x: number, label: string): Markup {
  // A long label at the very end would leave the canvas.
  const shownX = Math.min(x, frame.width - (label.length * LEGEND.characterWidth) / 2 - 2);
  return markup`<text x="${pixel(shownX)}" y="${frame.bottom + 17}" text-anchor="middle">${label}</text>`;
}

function yAxis(frame: Frame): Markup {
  const { left, right, top, bottom } = frame;
  const ticks = frame.yTicks.map(
    (tick) => markup`<path d="M${left} ${frame.yOf(tick)}H${right}" stroke="#e3e6ea"/>
<text x="${left - 8}" y="${pixel(frame.yOf(tick) + 4)}" text-anchor="end">${formatNumber(tick, 7)}</text>`,
  );
  return markup`${ticks}<path d="M${left} ${bottom}H${right}" stroke="#7a828c"/>
<text transform="translate(13 ${(top + bottom) / 2}) rotate(-90)" text-anchor="middle">${frame.options.yLabel}</text>`;
}

/** Entries flow in rows under the plot. */
function legend(frame: Frame, entries: readonly LegendEntry[]): { drawn: Markup[]; endY: number } {
  const startX = 16;
  let [x, y] = [startX, frame.bottom + MARGIN.bottom + 10];
  const drawn = entries.map(({ label, swatch }) => {
    const entryWidth = LEGEND.swatchWidth + label.length * LEGEND.characterWidth;
    if (x > startX && x + entryWidth > frame.width) [x, y] = [startX, y + LEGEND.rowHeight];
    const entry = markup`<g transform="translate(${pixel(x + 12)} ${y})">${swatch}<text x="18" y="4">${label}</text></g>`;
    x += entryWidth + LEGEND.gap;
    return entry;
  });
  return { drawn, endY: entries.length > 0 ? y + 14 : frame.bottom + MARGIN.bottom };
}

/** The whole SVG, which is valid both inline and as a file. */
export function drawChart(
  frame: Frame,
  plot: Content,
  xLabel: string,
  entries: readonly LegendEntry[],
): Markup {
  const { width, left, right, bottom, options } = frame;
  const { drawn, endY } = legend(frame, entries.length > 1 ? entries : []);
  return markup`<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 ${width} ${endY}" width="${width}" height="${endY}" role="img" aria-label="${options.title}" font-family="system-ui, Helvetica, Arial, sans-serif" font-size="12" fill="#2b3138">
<rect width="${width}" height="${endY}" fill="#fff"/>
<text x="16" y="19" font-size="13" font-weight="600">${options.title}</text>
${yAxis(frame)}
${plot}
<text x="${(left + right) / 2}" y="${bottom + 36}" text-anchor="middle">${xLabel}</text>
${drawn}
</svg>`;
}
