import type { NodeStatus } from '../../../epoch/outcome.js';
import type { BoardHistory, EventRecord } from '../../../record/rows.js';
import { get } from '../client.js';
import { card, element, fill } from '../dom.js';
import { EVENT_LIMIT, EventList } from '../events.js';
import { spanChoice } from '../spans.js';
import type { TabMaker } from '../tab.js';
import { boardInAddress } from './address.js';
import { HistoryChart } from './history-chart.js';
import { BoardTable } from './table.js';

export const healthTab: TabMaker = (requestRefresh) => {
  const table = new BoardTable();
  const span = spanChoice('Week', requestRefresh);
  const reading = new HistoryChart('Reading (not vouched for)', 'reading');
  const volts = new HistoryChart('Voltage', 'volts');
  const signal = new HistoryChart('Signal', 'rssiDbm');
  const events = new EventList(requestRefresh);
  const history = card('history', '', span.root, reading.root, volts.root, signal.root, events.root);
  history.hidden = true;
  const root = element('div', 'health', history, card('all-boards', 'All boards', table.tools, table.root));
  let shown: string | undefined;
  return {
    id: 'health',
    title: 'Health',
    root,
    async refresh(status) {
      const nodes = await get<NodeStatus[]>('nodes');
      const picked = nodes.find(({ name }) => name === boardInAddress())?.name;
      table.show(nodes, status, picked);
      if (picked !== undefined) {
        const query = `node=${encodeURIComponent(picked)}&${span.query}`;
        const [{ points, unit }, log] = await Promise.all([
          get<BoardHistory>(`history?${query}`),
          get<EventRecord[]>(`log?${query}&${EVENT_LIMIT}`),
        ]);
        history.hidden = false;
        fill(history.querySelector('h2')!, element('bdi', {}, picked));
        reading.show(points, log, unit);
        volts.show(points, log, 'V');
        signal.show(points, log, 'dBm');
        events.show(log, status, picked);
        if (picked !== shown) history.scrollIntoView({ block: 'nearest' });
      } else history.hidden = true;
      shown = picked;
    },
  };
};
