import uPlot from 'uplot';
import { digestOf, isEveryday } from '../../events/digest.js';
import type { EventRecord, Series, SeriesPoint } from '../../record/rows.js';
import { counted, valueText } from '../../record/wording.js';
import { element, fill } from './dom.js';
import { localTime } from './format.js';
import { AXES, colour, drawPins, isInTimeOrder } from './plotting.js';

const HEIGHT_PX = 230;
const MIN_MARK_PX = 3;

/** How near the cursor must be to a pin. */
const PIN_REACH_PX = 6;

/** A point of the series, or a made-up one that breaks the line where the station was away. */
interface Column {
  x: number;
  point: SeriesPoint | null;
}

function columnsOf(points: readonly SeriesPoint[], byTime: boolean): Column[] {
  const xOf = (point: SeriesPoint): number => (byTime ? point.unixMs / 1000 : point.epoch);
  return points.flatMap((point, place) => {
    const column = { x: xOf(point), point };
    if (!point.followsOutage || place === 0) return [column];
    return [{ x: (xOf(points[place - 1]) + column.x) / 2, point: null }, column];
  });
}

function describe(point: SeriesPoint | null, unit: string, resolution: number): string {
  if (!point) return 'The station was away.';
  return [
    `Epoch ${point.epoch}${point.epochs > 1 ? ` and the next ${point.epochs - 1}` : ''}`,
    localTime(point.unixMs),
    point.value === null ? 'no result' : valueText(point.value, unit, resolution),
    point.value !== null && point.noResult > 0 && `${point.noResult} without a result`,
    point.away > 0 && `${counted(point.away, 'period')} away`,
    point.silent > 0 && 'silent votes',
    point.staged && 'staged',
  ]
    .filter(Boolean)
    .join(' · ');
}

export class ValueChart {
  private readonly canvas = element('div', {
    class: 'chart',
    role: 'img',
    'aria-label': 'The accepted value over time',
  });
  private readonly key = element('p', 'hint key');
  private readonly readout = element('p', 'hint readout');
  readonly root = element('div', {}, this.canvas, element('div', 'chart-foot', this.key, this.readout));
  private plot: uPlot | null = null;
  private columns: Column[] = [];
  private pins: { x: number; event: EventRecord }[] = [];
  private unit = '';
  private resolution = 1;

  constructor(private readonly onPick: (epoch: number) => void) {
    new ResizeObserver(() => this.plot?.setSize(this.size())).observe(this.canvas);
    matchMedia('(prefers-color-scheme: dark)').addEventListener('change', () => this.plot?.redraw());
  }

  /** `events` come newest first. */
  show({ points, unit }: Series, events: readonly EventRecord[], resolution: number): void {
    const byTime = isInTimeOrder(points);
    this.columns = columnsOf(points, byTime);
    [this.unit, this.resolution] = [unit, resolution];
    this.pins = digestOf(events.filter((event) => !isEveryday(event)).reverse()).flatMap((event) => {
      const column =
        this.columns.findLast(({ point }) => point && point.epoch <= event.epoch) ?? this.columns[0];
      return column ? { x: column.x, event } : [];
    });
    if (this.plot?.scales.x.time !== byTime) {
      this.plot?.destroy();
      this.plot = this.makePlot(byTime);
    }
    const line = (name: 'min' | 'max' | 'value'): (number | null)[] =>
      this.columns.map(({ point }) => point?.[name] ?? null);
    this.plot.setData([this.columns.map(({ x }) => x), line('max'), line('min'), line('value')]);

    const entry = (
      tone: string,
      count: 'noResult' | 'away' | 'silent' | 'staged',
      noun: string,
      text: string,
    ): HTMLElement | false => {
      const total = points.reduce((sum, point) => sum + (point[count] ?? 0), 0);
      return total > 0 && element('span', {}, element('i', tone), `${counted(total, noun)} ${text}`);
    };
    fill(
      this.key,
      element('span', {}, element('i', 'info'), unit || 'value'),
      entry('bad', 'noResult', 'epoch', 'without a result'),
      entry('muted', 'away', 'period', 'with the station away'),
      entry('warn', 'silent', 'epoch', 'with silent votes'),
      entry('warn', 'staged', 'epoch', 'staged for an experiment'),
      this.pins.length > 0 && element('span', {}, `▼ ${counted(this.pins.length, 'event')}`),
      !byTime && element('span', {}, "By epoch number, as the station's clock was set back"),
    );
  }

  private size(): { width: number; height: number } {
    return { width: this.canvas.clientWidth, height: HEIGHT_PX };
  }

  private makePlot(byTime: boolean): uPlot {
    const edge: uPlot.Series = { stroke: 'transparent', points: { show: false } };
    const plot = new uPlot(
      {
        ...this.size(),
        scales: { x: { time: byTime } },
        axes: AXES,
        series: [
          {},
          edge,
          edge,
          {
            stroke: colour('info'),
            width: 2,
            points: {
              size: 5,
              fill: colour('info'),
              filter: (drawn, _, show) => (show ? null : this.lonePoints(drawn)),
            },
          },
        ],
        bands: [{ series: [1, 2], fill: colour('band') }],
        legend: { show: false },
        cursor: { y: false, drag: { x: false, y: false }, points: { show: false } },
        hooks: {
          drawAxes: [(drawn) => this.markGaps(drawn), (drawn) => drawPins(drawn, this.pins)],
          setCursor: [
            (drawn) => {
              const { cursor } = drawn;
              const near = this.pins.filter(
                ({ x }) => Math.abs(drawn.valToPos(x, 'x') - cursor.left!) <= PIN_REACH_PX,
              );
              const column = this.columns[cursor.idx ?? -1];
              fill(
                this.readout,
                column && describe(column.point, this.unit, this.resolution),
                ...near.slice(0, 3).map(({ event }) => element('b', {}, ` · ${event.text}`)),
              );
            },
          ],
        },
      },
      [],
      this.canvas,
    );
    plot.over.addEventListener('click', (event) => {
      const point = this.columns[plot.posToIdx(event.offsetX)]?.point;
      if (point) this.onPick(point.epoch);
    });
    return plot;
  }

  /** A value with a gap on both sides makes no line, so it needs a dot. */
  private lonePoints({ data }: uPlot): number[] {
    const has = (place: number): boolean => typeof data[3][place] === 'number';
    return [...this.columns.keys()].filter((place) => has(place) && !has(place - 1) && !has(place + 1));
  }

  /** A whole gap is shaded from top to bottom. A point that only holds some gets a mark on the axis. */
  private markGaps(plot: uPlot): void {
    const { ctx, bbox } = plot;
    const pixelOf = (place: number): number => plot.valToPos(this.columns[place].x, 'x', true);
    const markHeight = 6 * uPlot.pxRatio;
    this.columns.forEach(({ point }, place) => {
      const reach = (side: number): number => {
        const neighbour = this.columns[place + side];
        if (!neighbour || (point && !neighbour.point)) return pixelOf(place);
        return point ? (pixelOf(place) + pixelOf(place + side)) / 2 : pixelOf(place + side);
      };
      const shade = (name: string, top: number, height: number): void => {
        ctx.fillStyle = colour(name)();
        ctx.fillRect(reach(-1), top, Math.max(MIN_MARK_PX, reach(1) - reach(-1)), height);
      };
      const bottom = bbox.top + bbox.height - markHeight;
      if (!point || point.value === null) shade(point ? 'bad-wash' : 'muted-wash', bbox.top, bbox.height);
      if (!point || (point.away > 0 && !point.followsOutage)) shade('muted', bottom, markHeight);
      if (point?.noResult) shade('bad', bottom, markHeight);
      if (point?.silent || point?.staged) shade('warn', bbox.top, markHeight);
    });
  }
}
