import type { NodeStatus } from '../../epoch/outcome.js';
import type { EventRecord, Series } from '../../record/rows.js';
import type { SummaryReply } from '../replies.js';
import { attention } from './attention.js';
import { get } from './client.js';
import { card, element, fill } from './dom.js';
import { EVENT_LIMIT, EventList } from './events.js';
import { ledgers } from './ledgers.js';
import { nodeTable } from './nodes.js';
import { spanChoice } from './spans.js';
import type { TabMaker } from './tab.js';
import { tiles } from './tiles.js';
import { ValueChart } from './value-chart.js';
import { Voting } from './voting.js';
import { pickedZone, zoneButtons, zoneTitle } from './zones.js';

export const overviewTab: TabMaker = (requestRefresh) => {
  const span = spanChoice('Day', requestRefresh);
  const events = new EventList(requestRefresh);
  const voting = new Voting(requestRefresh);
  const chart = new ValueChart((epoch) => voting.choose(epoch));
  const [tileRow, ledgerBody, fusionBody, sensorBody] = ['tiles', '', '', ''].map((look) =>
    element('div', look),
  );
  const [notes, zoneRow, relayBody] = ['notes', 'zones', ''].map((look) => element('div', look));
  const relayCard = card('relays', 'Relays', null, relayBody);
  relayCard.hidden = true;
  const zoneCards = [
    card('values', 'Accepted value', span.root, chart.root),
    voting.root,
    card('events', 'Events', null, events.root),
    card('fusion', 'Fusion nodes', null, fusionBody),
    card('sensors', 'Sensors', null, sensorBody),
  ];
  const ledgerCard = card('ledgers', 'Cost of an epoch', null, ledgerBody);
  const titles = [...zoneCards, ledgerCard]
    .map((each) => each.querySelector('h2')!)
    .map((heading) => [heading, heading.textContent] as const);
  const root = element('div', 'overview', notes, zoneRow, tileRow, ...zoneCards, relayCard, ledgerCard);
  return {
    id: 'overview',
    title: 'Overview',
    root,
    async refresh(site) {
      const status = pickedZone(site);
      const [series, summary, log, allNodes] = await Promise.all([
        get<Series>(`series?${status.query}&${span.query}`),
        get<SummaryReply>(`summary?${status.query}&${span.query}`),
        get<EventRecord[]>(`log?${status.query}&${span.query}&${EVENT_LIMIT}`),
        get<NodeStatus[]>('nodes'),
        voting.refresh(status),
      ]);
      for (const [heading, title] of titles) fill(heading, zoneTitle(title, status));
      const nodes = allNodes.filter((node) => node.role !== 'relay' && node.zone === status.zone);
      fill(notes, ...attention(allNodes, site.nowUnixMs));
      fill(zoneRow, ...zoneButtons(site, allNodes, requestRefresh));
      fill(tileRow, ...tiles(status, summary, series, nodes));
      chart.show(series, log, status.deployment.measurement.resolution);
      events.show(log, site);
      fill(ledgerBody, ...ledgers(summary));
      fill(fusionBody, nodeTable(nodes, 'fusion', status));
      fill(sensorBody, nodeTable(nodes, 'sensor', status));
      relayCard.hidden = !site.deployment.relays?.length;
      fill(relayBody, nodeTable(allNodes, 'relay', site));
    },
  };
};
