import type { Role } from '../../deployment/deployment.js';
import type { Flag, NodeStatus } from '../../epoch/outcome.js';
import { offlineText, shownFlags } from '../../events/wording.js';
import { FLAG_TEXT, UNVOUCHED_WARNING, valueText } from '../../record/wording.js';
import type { StatusReply } from '../replies.js';
import { badge, bar, type Child, element, type Tone } from './dom.js';
import { ago, NOTHING, percent } from './format.js';
import { addressOfBoard } from './health/address.js';

const LOW_BATTERY_PERCENT = 20;
/** A coin cell's voltage stays up until near its end, so the bar also follows the days that are left. */
const DAYS_LEFT = { fullBar: 180, warn: 45, bad: 14 };
const OVERDUE_PERIODS = 3;

/** Trouble that is no sign of a captured board. */
const MILD_FLAGS: readonly Flag[] = [
  'hard-to-hear',
  'flooded',
  'stuck',
  'far-off',
  'low-battery',
  'shared-network-id',
];

export const toneOfFlag = (flag: Flag): Tone => (MILD_FLAGS.includes(flag) ? 'warn' : 'bad');

export type Cell = (node: NodeStatus, status: StatusReply) => Child[];

export const battery: Cell = (
  { name, batteryPercent: level, daysLeft, volts, flags, offline },
  { deployment },
) => {
  if (deployment.relays?.some((relay) => relay.name === name && relay.power === 'mains')) return ['mains'];
  if (level === null) return [NOTHING];
  const days = daysLeft ?? Infinity;
  const isLow = level < LOW_BATTERY_PERCENT || days < DAYS_LEFT.bad || flags.includes('low-battery');
  const tone = isLow ? 'bad' : days < DAYS_LEFT.warn ? 'warn' : 'good';
  return [
    // A silent board's cell may be anything by now.
    bar(offline ? 'muted' : tone, Math.min(level / 100, days / DAYS_LEFT.fullBar)),
    typeof volts === 'number' ? `${volts.toFixed(2)} V` : percent(level / 100),
    days < Infinity && element('small', { title: 'Estimated from its own counters' }, `≈ ${days} d left`),
  ];
};

export const reading: Cell = ({ reading: latest }, { nowUnixMs, deployment }) =>
  latest
    ? [
        `${valueText(latest.value, deployment.measurement.unit, deployment.measurement.resolution)}*`,
        element('small', {}, ago(latest.unixMs, nowUnixMs)),
      ]
    : [NOTHING];

export const signal: Cell = ({ rssiDbm }) => [rssiDbm === null ? NOTHING : `${Math.round(rssiDbm)} dBm`];

export const lastHeard: Cell = ({ lastHeardUnixMs, standing, offline }, { nowUnixMs, deployment }) => {
  if (lastHeardUnixMs === null) return [element('span', 'bad', 'never')];
  // The station knows when it expects a board, which may be only with each report.
  const isOverdue = standing
    ? standing === 'awaited'
    : nowUnixMs - lastHeardUnixMs > OVERDUE_PERIODS * 1000 * deployment.periodSeconds;
  return [element('span', isOverdue || offline ? 'bad' : '', ago(lastHeardUnixMs, nowUnixMs))];
};

const COLUMNS: Record<Role, Record<string, Cell>> = {
  fusion: {
    Battery: battery,
    Signal: signal,
    Heard: lastHeard,
    Link: ({ linkQuality }) => [linkQuality === null ? NOTHING : percent(linkQuality)],
    Suspicion: ({ suspicion }) => [bar('bad', suspicion), percent(suspicion)],
  },
  sensor: { Reading: reading, Battery: battery, Signal: signal, Heard: lastHeard },
  relay: {
    Battery: battery,
    Signal: signal,
    Heard: lastHeard,
    Frames: ({ totals }) => [totals.frames.toLocaleString('en-US')],
  },
};

export function nameCell(node: NodeStatus): HTMLElement {
  const flags = shownFlags(node).map((flag) =>
    badge(toneOfFlag(flag), flag.replaceAll('-', ' '), `This node ${FLAG_TEXT[flag]}.`),
  );
  const marks = [
    !!node.offline &&
      badge(
        node.offline.behind === undefined ? 'bad' : 'warn',
        node.offline.behind === undefined ? 'offline' : 'cut off',
        `This node ${offlineText(node)}.`,
      ),
    !node.offline &&
      node.standing === 'awaited' &&
      badge('muted', 'awaited', 'The station is waiting to hear it.'),
    !node.offline &&
      node.standing === 'behind' &&
      badge('info', 'old settings', 'It has not yet shown that it has the latest settings.'),
    node.settingsFormat === 1 &&
      badge('muted', 'first firmware', 'It takes no settings over the air until it is flashed again.'),
  ];
  return element(
    'th',
    { scope: 'row' },
    element('a', { href: addressOfBoard(node.name) }, element('bdi', 'name', node.name)),
    ...(node.revoked ? [badge('muted', 'revoked')] : [...flags, ...marks]),
  );
}

export function nodeTable(nodes: readonly NodeStatus[], role: Role, status: StatusReply): HTMLElement {
  const columns = Object.entries(COLUMNS[role]);
  const rows = nodes
    .filter((node) => node.role === role)
    .map((node) =>
      element(
        'tr',
        node.revoked ? 'revoked' : '',
        nameCell(node),
        ...columns.map(([label, cell]) => element('td', { 'data-label': label }, ...cell(node, status))),
      ),
    );
  if (rows.length === 0) return element('p', 'hint', 'Nodes appear after the first epoch.');
  const head = ['Node', ...columns.map(([label]) => label)].map((label) =>
    element('th', { scope: 'col' }, label),
  );
  const table = element(
    'table',
    'nodes',
    element('thead', {}, element('tr', {}, ...head)),
    element('tbody', {}, ...rows),
  );
  const hasReadings = role === 'sensor' && nodes.some((node) => node.reading);
  return element('div', {}, table, hasReadings && element('p', 'hint', `* ${UNVOUCHED_WARNING}`));
}
