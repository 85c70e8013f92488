// What the page's charts share.
import uPlot from 'uplot';
import type { EventRecord } from '../../record/rows.js';
import { toneOfEvent } from './events.js';

/** A function, so that the canvas follows the light or dark theme. */
export const colour = (name: string) => (): string =>
  getComputedStyle(document.body).getPropertyValue(`--${name}`);

const AXIS: uPlot.Axis = {
  stroke: colour('muted'),
  font: '12px system-ui, sans-serif',
  grid: { stroke: colour('line'), width: 1 },
  ticks: { show: false },
};

export const AXES: uPlot.Axis[] = [
  { ...AXIS, space: 70 },
  {
    ...AXIS,
    size: (_, labels) => 16 + 7 * Math.max(3, ...(labels ?? []).map((label) => label?.length ?? 0)),
  },
];

/** A clock that was set back would fold a line over itself. */
export function isInTimeOrder(points: readonly { unixMs: number }[]): boolean {
  return points.every((point, place) => place === 0 || point.unixMs > points[place - 1].unixMs);
}

/** A pin for each event, at its column. Alerts come last, so that none is hidden. */
export function drawPins(plot: uPlot, pins: readonly { x: number; event: EventRecord }[]): void {
  const { ctx, bbox } = plot;
  const size = 5 * uPlot.pxRatio;
  for (const { x, event } of [...pins].sort(
    (one, other) => Number(one.event.alert) - Number(other.event.alert),
  )) {
    const left = plot.valToPos(x, 'x', true);
    ctx.fillStyle = colour(toneOfEvent(event))();
    ctx.fill(new Path2D(`M${left - size} ${bbox.top - 2 * size}h${2 * size}l${-size} ${2 * size}z`));
    ctx.globalAlpha = 0.35;
    ctx.fillRect(left - uPlot.pxRatio / 2, bbox.top, uPlot.pxRatio, bbox.height);
    ctx.globalAlpha = 1;
  }
}
