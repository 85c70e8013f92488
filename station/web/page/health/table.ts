// All boards of a site in one table, which the reader can sort and narrow.
import { zonesOf } from '../../../deployment/deployment.js';
import type { NodeStatus } from '../../../epoch/outcome.js';
import { counted, UNVOUCHED_WARNING } from '../../../record/wording.js';
import type { StatusReply } from '../../replies.js';
import { button, element, fill } from '../dom.js';
import { NOTHING } from '../format.js';
import { battery, type Cell, lastHeard, nameCell, reading, signal } from '../nodes.js';

type Key = string | number | null | undefined;

/** The worst first. */
function trouble({ revoked, offline, flags, standing }: NodeStatus): number {
  if (revoked) return 5;
  if (offline) return offline.behind === undefined ? 0 : 2;
  if (flags.length > 0) return 1;
  return standing === 'awaited' || standing === 'behind' ? 3 : 4;
}

const ORDERS: Record<string, (node: NodeStatus) => Key> = {
  Trouble: trouble,
  Board: (node) => node.name,
  Zone: (node) => node.zone,
  Role: (node) => node.role,
  Reading: (node) => node.reading?.value,
  Battery: (node) => node.daysLeft,
  Signal: (node) => node.rssiDbm,
  Heard: (node) => node.lastHeardUnixMs ?? 0,
};

const CELLS: Record<string, Cell> = {
  Zone: ({ zone }) => [zone ?? NOTHING],
  Role: ({ role }) => [role],
  Reading: reading,
  Battery: battery,
  Signal: signal,
  Heard: lastHeard,
};

const collator = new Intl.Collator(undefined, { numeric: true });

/** What is not known comes last either way. */
function compare(one: Key, other: Key, way: number): number {
  const [isOneUnknown, isOtherUnknown] = [one, other].map((key) => key === null || key === undefined);
  if (isOneUnknown || isOtherUnknown) return Number(isOneUnknown) - Number(isOtherUnknown);
  return way * (typeof one === 'string' ? collator.compare(one, String(other)) : one! - Number(other));
}

export class BoardTable {
  private readonly search = element('input', {
    type: 'search',
    'aria-label': 'Find a board',
    placeholder: 'Find a board',
  });
  /** A phone shows no heads to click. */
  private readonly order = element(
    'select',
    { 'aria-label': 'Sort by' },
    ...Object.keys(ORDERS).map((label) => element('option', { value: label }, `By ${label.toLowerCase()}`)),
  );
  readonly tools = element(
    'div',
    'choices',
    this.search,
    this.order,
    button('⇅', () => this.sortBy(this.order.value), { 'aria-label': 'Reverse the order' }),
  );
  readonly root = element('div');
  private way = 1;
  private last: { nodes: readonly NodeStatus[]; status: StatusReply; picked?: string } | undefined;

  constructor() {
    this.search.addEventListener('input', () => this.render());
    this.order.addEventListener('change', () => {
      this.way = 1;
      this.render();
    });
  }

  show(nodes: readonly NodeStatus[], status: StatusReply, picked?: string): void {
    this.last = { nodes, status, picked };
    this.render();
  }

  private sortBy(label: string): void {
    this.way = this.order.value === label ? -this.way : 1;
    this.order.value = label;
    this.render();
  }

  private render(): void {
    if (!this.last) return;
    const { nodes, status, picked } = this.last;
    const zones = zonesOf(status.deployment);
    const columns = Object.entries(CELLS).filter(([label]) => label !== 'Zone' || zones.length > 1);
    const keyOf = ORDERS[this.order.value];
    const sought = this.search.value.trim().toLowerCase();
    const shown = nodes
      .filter(({ name, zone, role }) => `${name} ${zone ?? ''} ${role}`.toLowerCase().includes(sought))
      .sort((one, other) => compare(keyOf(one), keyOf(other), this.way));
    const heads = ['Board', ...columns.map(([label]) => label)].map((label) => {
      const sort = label !== this.order.value ? 'none' : this.way > 0 ? 'ascending' : 'descending';
      return element(
        'th',
        { scope: 'col', 'aria-sort': sort },
        button(label, () => this.sortBy(label)),
      );
    });
    const rows = shown.map((node) => {
      const own = {
        ...status,
        deployment:
          zones.find(({ name }) => name === node.zone) ??
          (node.role === 'relay' ? status.deployment : zones[0]),
      };
      return element(
        'tr',
        { class: node.revoked ? 'revoked' : '', 'aria-current': String(node.name === picked) },
        nameCell(node),
        ...columns.map(([label, cell]) => element('td', { 'data-label': label }, ...cell(node, own))),
      );
    });
    fill(
      this.root,
      element(
        'table',
        'nodes',
        element('thead', {}, element('tr', {}, ...heads)),
        element('tbody', {}, ...rows),
      ),
      element('p', 'hint', `${shown.length} of ${counted(nodes.length, 'board')}. * ${UNVOUCHED_WARNING}`),
    );
  }
}
