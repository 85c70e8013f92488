// Who hears whom, as a links file says it.
import { ADVERTISING_CHANNELS } from '../../shared/advert.js';
import { csvText } from '../common/csv.js';

export interface LinkQuality {
  /** The share of packets that arrive, 0 to 1. */
  pdr: number;
  rssiDbm?: number;
}

export interface LinkSample extends LinkQuality {
  /** Since the file's start. */
  atMs: number;
}

/** For channels 37, 38 and 39, the samples in order of time. A channel without any carries nothing. */
export type LinkHistory = LinkSample[][];

export interface LinkTable {
  /** The file, for messages. */
  source: string;
  /** By sender and then by receiver. Every end is a sender here, even one that nobody hears. */
  links: Map<string, Map<string, LinkHistory>>;
}

/** A one-way link that is the same on every channel and at all times. */
export interface LinkRow {
  from: string;
  to: string;
  pdr: number;
  rssiDbm?: number | null;
  /** Why an export has the row, if it was not measured. Readers ignore it. */
  assumed?: string;
}

export const NO_LINK: LinkQuality = { pdr: 0 };

/** Adds the link and its ends to the table if they are new. */
export function historyOf({ links }: LinkTable, from: string, to: string): LinkHistory {
  if (!links.has(from)) links.set(from, new Map());
  if (!links.has(to)) links.set(to, new Map());
  const receivers = links.get(from)!;
  let history = receivers.get(to);
  if (!history) receivers.set(to, (history = Array.from({ length: ADVERTISING_CHANNELS }, () => [])));
  return history;
}

/** A sample holds until the next. The first also holds from the start, and the last for ever. */
export function qualityAt(samples: readonly LinkSample[], atMs: number): LinkQuality {
  let low = 0;
  for (let high = samples.length - 1; low < high;) {
    const middle = (low + high + 1) >> 1;
    if (samples[middle].atMs <= atMs) low = middle;
    else high = middle - 1;
  }
  return samples[low] ?? NO_LINK;
}

export function linkTableOf(source: string, rows: readonly LinkRow[]): LinkTable {
  const table: LinkTable = { source, links: new Map() };
  for (const { from, to, pdr, rssiDbm } of rows) {
    historyOf(table, from, to).fill([{ atMs: 0, pdr, rssiDbm: rssiDbm ?? undefined }]);
  }
  return table;
}

/** The CSV that `readLinks` reads back. */
export function linksCsv(rows: readonly LinkRow[]): string {
  const cells = rows.map(({ from, to, pdr, rssiDbm, assumed }) => [from, to, pdr, rssiDbm, assumed]);
  return csvText([['from', 'to', 'pdr', 'rssi', 'assumed'], ...cells]);
}
