// The four figures at the top of the page.
import type { NodeStatus } from '../../epoch/outcome.js';
import type { Series } from '../../record/rows.js';
import { counted, OUTCOME_TEXT, valueText } from '../../record/wording.js';
import type { SummaryReply } from '../replies.js';
import { element } from './dom.js';
import { ago, milliseconds, NOTHING, percent } from './format.js';
import { troubleCounts, type ZoneStatus, zoneTitle } from './zones.js';

function tile(label: string, figure: string, detail: string, tone = ''): HTMLElement {
  return element(
    'div',
    'card tile',
    element('h2', {}, label),
    element('p', `figure ${tone}`, figure),
    element('p', 'hint', detail),
  );
}

function latestTile(status: ZoneStatus): HTMLElement {
  const { latest, nowUnixMs, deployment } = status;
  const label = zoneTitle('Latest verdict', status);
  if (!latest) return tile(label, NOTHING, 'waiting for the first epoch');
  const marks = `${latest.votes === 'silent' ? ' · silent votes, no guarantee' : ''}${latest.staged ? ' · staged' : ''}`;
  const detail = `epoch ${latest.epoch} · ${ago(latest.unixMs, nowUnixMs)}${marks}`;
  if (latest.value === null) return tile(label, OUTCOME_TEXT[latest.outcome], detail, 'bad');
  return tile(
    label,
    valueText(latest.value, latest.unit, deployment.measurement.resolution),
    detail,
    marks && 'warn',
  );
}

export function tiles(
  status: ZoneStatus,
  summary: SummaryReply,
  series: Series,
  nodes: readonly NodeStatus[],
): HTMLElement[] {
  const { range, epochs, outcomes, latencyMs } = summary;
  // A summary starts afresh at a revocation or a change of rules, and so may cover less than the chart.
  const since = range.from > (series.points[0]?.epoch ?? Infinity) ? `, from epoch ${range.from}` : '';
  const inService = nodes.filter((node) => !node.revoked);
  const { offline, flagged } = troubleCounts(nodes);
  return [
    latestTile(status),
    tile(
      zoneTitle('Boards in trouble', status),
      String(offline + flagged),
      `${offline} offline and ${flagged} flagged, of ${inService.length}`,
      offline + flagged > 0 ? 'bad' : '',
    ),
    tile(
      zoneTitle('Accepted', status),
      epochs > 0 ? percent(outcomes.accepted / epochs, 1) : NOTHING,
      `${outcomes.accepted.toLocaleString('en-US')} of ${counted(epochs, 'epoch')}${since}`,
    ),
    tile(
      zoneTitle('Time to a verdict', status),
      latencyMs ? milliseconds(latencyMs.p50) : NOTHING,
      latencyMs ? `median · 95% within ${milliseconds(latencyMs.p95)}` : 'none accepted',
    ),
    ...(status.latest?.cause
      ? [element('p', 'notice bad cause', `Why there is no result: ${status.latest.cause}`)]
      : []),
  ];
}
