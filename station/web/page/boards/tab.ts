import { messageOf } from '../../../common/errors.js';
import { counted, listed } from '../../../record/wording.js';
import type { BoardRow } from '../../board-replies.js';
import type { StatusReply } from '../../replies.js';
import { get, hasToken } from '../client.js';
import { card, element, fill } from '../dom.js';
import { askForToken } from '../sign-in.js';
import type { TabMaker } from '../tab.js';
import { notice, recordTable } from './views.js';
import { Workbench } from './workbench.js';

const NO_TOKEN =
  'Flashing from this page needs a token, and the station has none: start it with --token-file FILE';

export const boardsTab: TabMaker = (requestRefresh) => {
  const bench = element('div');
  const record = element('div');
  const root = element('div', 'stack', bench, card('boards', 'Which board is which node', null, record));
  // The list costs the station an image for each node, so it is not fetched at every verdict.
  let isStale = true;
  const markStale = (): void => {
    isStale = true;
    requestRefresh();
  };
  addEventListener('hashchange', () => (isStale = true));
  const workbench = new Workbench(markStale);

  async function refresh(status: StatusReply): Promise<void> {
    if (!isStale) return;
    isStale = false;
    try {
      const rows = await get<BoardRow[]>('boards');
      const behind = rows
        .filter(({ state, role }) => state === 'out-of-date' && role !== 'bridge')
        .map(({ name }) => name);
      const advice = `Behind: ${listed(behind)} (${counted(behind.length, 'board')}). "motevote upgrade" flashes them where they are`;
      fill(record, behind.length > 0 && notice('warn', advice), recordTable(rows));
      workbench.offer(rows);
      if (status.hasToken === false) fill(bench, notice('info', NO_TOKEN));
      // On loopback the rest of the page needs no token.
      else if (!hasToken()) void askForToken(bench).then(markStale);
      else if (!workbench.root.isConnected) fill(bench, workbench.root);
    } catch (error) {
      fill(record, notice('warn', messageOf(error)));
    }
  }

  return { id: 'boards', title: 'Boards', root, refresh };
};
