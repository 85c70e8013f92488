import { scaleBand } from 'd3-scale';
import {
  type ChartOptions,
  colourOf,
  drawChart,
  errorBar,
  frameFor,
  pixel,
  type Value,
  xTickLabel,
} from './frame.js';
import { type Markup, markup } from './markup.js';
import { formatNumber } from './numbers.js';

export interface BarSeries {
  label: string;
  /** One for each category. */
  values: readonly Value[];
}

export interface BarChart extends ChartOptions {
  categories: readonly string[];
  series: readonly BarSeries[];
  xLabel?: string;
}

const MIN_LABELLED_BAR_WIDTH = 26;

/** A group of bars for each category. Bars carry their values where there is room. */
export function barChart(chart: BarChart): Markup {
  const frame = frameFor(
    chart,
    chart.series.flatMap((series) => series.values),
  );
  const groups = scaleBand(chart.categories.keys(), [frame.left, frame.right]).padding(0.2);
  const bars = scaleBand(chart.series.keys(), [0, groups.bandwidth()]).padding(0.08);
  const width = pixel(bars.bandwidth());
  const baseY = Math.min(frame.bottom, frame.yOf(0));

  const plot = chart.categories.map((category, group) => {
    const groupX = groups(group) ?? 0;
    const drawn = chart.series.map(({ label, values }, index) => {
      const value = values[group];
      if (value.y === null || !Number.isFinite(value.y)) return null;
      const x = pixel(groupX + (bars(index) ?? 0));
      const [middleX, y] = [pixel(x + width / 2), frame.yOf(value.y)];
      const expectedY = frame.canShow(value.expected) ? frame.yOf(value.expected) : null;
      const textY = pixel(
        Math.min(baseY, y, frame.yOf(value.high ?? value.y), (expectedY ?? Infinity) - 4) - 4,
      );
      return [
        markup`<path d="M${x} ${baseY}V${y}h${width}V${baseY}z" fill="${colourOf(index)}"><title>${label}, ${category}: ${formatNumber(value.y)}</title></path>`,
        errorBar(frame, middleX, value, '#2b3138'),
        expectedY !== null &&
          markup`<path d="M${pixel(middleX + width / 4)} ${expectedY}m0-4l4 4l-4 4l-4-4z" fill="#fff" stroke="#2b3138"/>`,
        width >= MIN_LABELLED_BAR_WIDTH &&
          markup`<text x="${middleX}" y="${textY}" text-anchor="middle" font-size="11">${formatNumber(value.y, 3)}</text>`,
      ];
    });
    return [drawn, xTickLabel(frame, groupX + groups.bandwidth() / 2, category)];
  });
  const entries = chart.series.map(({ label }, index) => ({
    label,
    swatch: markup`<rect x="0" y="-6" width="12" height="12" fill="${colourOf(index)}"/>`,
  }));
  return drawChart(frame, plot, chart.xLabel ?? '', entries);
}
