import type { StatusReply } from '../replies.js';
import { boardsTab } from './boards/tab.js';
import { followEvents, get, NeedsToken } from './client.js';
import { element, fill } from './dom.js';
import { Header } from './header.js';
import { healthTab } from './health/tab.js';
import { mapTab } from './map/tab.js';
import { overviewTab } from './overview.js';
import { settingsTab } from './settings.js';
import { askForToken, takeTokenFromAddress } from './sign-in.js';
import type { TabMaker } from './tab.js';

const TABS: TabMaker[] = [overviewTab, healthTab, mapTab, boardsTab, settingsTab];

const RECONNECT_MS = 2000;

/** However fast verdicts come, an open page keeps the station busy for a small share of the time. */
const REST = { leastMs: 250, timesTheWork: 4 };

const header = new Header();
const view = element('div');
const tabs = TABS.map((make) => make(() => requestRefresh(true)));
let isLinked = false;
let isRefreshing = false;
let isStale = false;
let endRest = (): void => {};

function pause(ms: number): Promise<void> {
  return new Promise((resolve) => setTimeout(resolve, ms));
}

const causeOf = (error: unknown): string => (error instanceof Error ? error.message : String(error));

async function refresh(): Promise<void> {
  const tab = tabs.find(({ id }) => `#${id}` === location.hash.split('/')[0]) ?? tabs[0];
  const status = await get<StatusReply>('status');
  if (!isLinked) return;
  header.showStatus(status);
  if (view.firstChild !== tab.root) {
    header.showTabs(tabs, tab);
    fill(view, tab.root);
  }
  await tab.refresh(status);
}

async function refreshWhileStale(): Promise<void> {
  isRefreshing = true;
  while (isStale && isLinked && !document.hidden) {
    isStale = false;
    const startMs = performance.now();
    const urged = new Promise<void>((resolve) => (endRest = resolve));
    await refresh().catch((error: unknown) => header.showLinkLost(causeOf(error)));
    await Promise.race([
      urged,
      pause(Math.max(REST.leastMs, REST.timesTheWork * (performance.now() - startMs))),
    ]);
  }
  isRefreshing = false;
}

/** The reader's own clicks are urgent. */
function requestRefresh(isUrgent: boolean): void {
  isStale = true;
  if (isUrgent) endRest();
  if (!isRefreshing) void refreshWhileStale();
}

async function stayLinked(): Promise<never> {
  for (;;) {
    const end = await followEvents(() => {
      isLinked = true;
      requestRefresh(false);
    }).catch((error: unknown) => error);
    isLinked = false;
    if (end instanceof NeedsToken) {
      fill(header.notices);
      await askForToken(view);
    } else {
      header.showLinkLost(causeOf(end ?? 'it closed the link'));
      await pause(RECONNECT_MS);
    }
  }
}

takeTokenFromAddress();
document.body.append(header.root, element('main', {}, header.notices, view));
addEventListener('hashchange', () =>
  location.hash.startsWith('#token=') ? location.reload() : requestRefresh(true),
);
document.addEventListener('visibilitychange', () => requestRefresh(true));
void stayLinked();
