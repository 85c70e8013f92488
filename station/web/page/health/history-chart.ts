// One of a board's figures over time, with its events.
import uPlot from 'uplot';
import type { EventRecord, HistoryPoint } from '../../../record/rows.js';
import { valueText } from '../../../record/wording.js';
import { element, fill } from '../dom.js';
import { shortTime } from '../format.js';
import { AXES, colour, drawPins, isInTimeOrder } from '../plotting.js';

const HEIGHT_PX = 150;

/** Above and below the line, so that a flat one still has a scale. */
const MARGINS = { reading: 0.1, volts: 0.03, rssiDbm: 3 };

export class HistoryChart {
  private readonly canvas = element('div', { class: 'chart small', role: 'img' });
  private readonly readout = element('span', 'hint');
  readonly root = element('div');
  private plot: uPlot | undefined;
  private points: readonly HistoryPoint[] = [];
  private pins: { x: number; event: EventRecord }[] = [];
  private unit = '';

  constructor(
    title: string,
    private readonly figure: 'reading' | 'volts' | 'rssiDbm',
  ) {
    this.canvas.setAttribute('aria-label', `${title} over time`);
    this.root.append(element('div', 'chart-foot', element('h3', {}, title), this.readout), this.canvas);
    new ResizeObserver(() => this.plot?.setSize(this.size())).observe(this.canvas);
    matchMedia('(prefers-color-scheme: dark)').addEventListener('change', () => this.plot?.redraw());
  }

  show(points: readonly HistoryPoint[], events: readonly EventRecord[], unit: string): void {
    const values = points.map((point) => point[this.figure]);
    this.root.hidden = values.every((value) => value === null);
    if (this.root.hidden) return;
    const byTime = isInTimeOrder(points);
    const xOf = ({ unixMs, epoch }: { unixMs: number; epoch: number }): number =>
      byTime ? unixMs / 1000 : epoch;
    const xs = points.map(xOf);
    [this.points, this.unit] = [points, unit];
    this.pins = events.map((event) => ({ x: Math.min(Math.max(xOf(event), xs[0]), xs.at(-1)!), event }));
    if (this.plot?.scales.x.time !== byTime) {
      this.plot?.destroy();
      this.plot = this.makePlot(byTime);
    }
    this.plot.setData([xs, values]);
    this.describe(this.plot.cursor.idx);
  }

  /** The point under the cursor, or else the latest. */
  private describe(place?: number | null): void {
    const point = this.points[place ?? -1] ?? this.points.findLast((each) => each[this.figure] !== null);
    if (!point) return;
    const value = point[this.figure];
    const figure = value === null ? (point.offline ? 'offline' : 'not known') : valueText(value, this.unit);
    fill(this.readout, `${figure} · ${shortTime(point.unixMs)}`);
  }

  private size(): { width: number; height: number } {
    return { width: this.canvas.clientWidth, height: HEIGHT_PX };
  }

  private makePlot(byTime: boolean): uPlot {
    const margin = MARGINS[this.figure];
    const options: uPlot.Options = {
      ...this.size(),
      scales: { x: { time: byTime }, y: { range: (_, low, high) => [low - margin, high + margin] } },
      axes: [AXES[0], { ...AXES[1], size: 54, space: 22 }],
      series: [{}, { stroke: colour('info'), width: 2, points: { size: 4, fill: colour('info') } }],
      legend: { show: false },
      cursor: { y: false, drag: { x: false, y: false } },
      hooks: {
        drawAxes: [(drawn) => drawPins(drawn, this.pins)],
        setCursor: [({ cursor }) => this.describe(cursor.idx)],
      },
    };
    return new uPlot(options, [], this.canvas);
  }
}
