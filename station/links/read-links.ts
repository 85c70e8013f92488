// A links file: K7, or a table of from, to, pdr and perhaps rssi. K7 is that table with a channel and a time.
import { InputError } from '../common/errors.js';
import { type Warn, errorAt, quoted, warnOnStderr } from '../common/user-text.js';
import {
  ADVERTISING_MHZ,
  readChannelMhz,
  readEnd,
  readPdr,
  readRssiDbm,
  readSentCount,
  readUnixMs,
} from './link-cells.js';
import { linkRows } from './link-rows.js';
import { type LinkSample, type LinkTable, historyOf } from './link-table.js';
import { readLinksText } from './links-text.js';

const MAX_ENDS = 1024;

interface Measured extends LinkSample {
  line: number;
  from: string;
  to: string;
  channelMhz: number | undefined;
  sentCount: number | undefined;
}

/** Times are still since 1970, and NaN for a row without one. */
function readRows(path: string, text: string): Measured[] {
  const rows: Measured[] = [];
  const ends = new Map<string, string>();
  const endOf = (column: string, cell: string): string => {
    if (!ends.has(cell)) ends.set(cell, readEnd(column, cell));
    if (ends.size > MAX_ENDS) throw new InputError(`the file has more than the limit of ${MAX_ENDS} places`);
    return ends.get(cell)!;
  };
  let last = { time: '', atMs: NaN };
  for (const { line, from, to, pdr, rssi, channel, time, sent } of linkRows(path, text)) {
    try {
      if (time !== last.time) last = { time, atMs: time === '' ? NaN : readUnixMs(time) };
      rows.push({
        line,
        from: endOf('from', from),
        to: endOf('to', to),
        pdr: readPdr(pdr),
        rssiDbm: readRssiDbm(rssi),
        channelMhz: readChannelMhz(channel),
        atMs: last.atMs,
        sentCount: readSentCount(sent),
      });
    } catch (error) {
      throw error instanceof InputError ? errorAt(path, line, error.message) : error;
    }
  }
  return rows;
}

/** As if one row had counted the packets of both. The signal is the mean over those that arrived. */
function combined(one: Measured, other: Measured): Measured {
  const sentCount = one.sentCount! + other.sentCount!;
  const arrivals = ({ pdr, sentCount }: Measured): number => pdr * sentCount!;
  const heard = [one, other].filter((row) => row.rssiDbm !== undefined && arrivals(row) > 0);
  const total = (rows: Measured[], of: (row: Measured) => number): number =>
    rows.reduce((sum, row) => sum + of(row), 0);
  const rssiDbm =
    heard.length > 0
      ? total(heard, (row) => row.rssiDbm! * arrivals(row)) / total(heard, arrivals)
      : undefined;
  return { ...one, sentCount, pdr: total([one, other], arrivals) / sentCount, rssiDbm };
}

/** A testbed may log one burst in two rows. `rows` are in order of time. */
function withRepeatsCombined(path: string, rows: Measured[], warn: Warn): Measured[] {
  const kept: Measured[] = [];
  const places = new Map<string, number>();
  const repeats: Measured[] = [];
  for (const row of rows) {
    if (row.atMs !== kept.at(-1)?.atMs) places.clear();
    const key = `${row.from}\n${row.to}\n${row.channelMhz}`;
    const place = places.get(key) ?? kept.length;
    const before: Measured | undefined = kept[place];
    if (
      before?.sentCount !== undefined &&
      row.sentCount !== undefined &&
      before.sentCount + row.sentCount > 0
    ) {
      kept[place] = combined(before, row);
      repeats.push(row);
    } else places.set(key, kept.push(row) - 1);
  }
  if (repeats.length > 0) {
    const [{ line, from, to }] = repeats;
    const others = repeats.length > 1 ? `, as in ${repeats.length - 1} more rows` : '';
    warn(
      `${path}:${line}: the link from ${quoted(from)} to ${quoted(to)} is given again${others}. The rows are combined by their tx_count`,
    );
  }
  return kept;
}

/** For each advertising channel, the nearest that was measured. */
function standInsMhz(rows: Measured[]): (number | undefined)[] {
  const measured = [...new Set(rows.map(({ channelMhz }) => channelMhz))].filter((mhz) => mhz !== undefined);
  return ADVERTISING_MHZ.map((wanted) =>
    measured.sort((a, b) => Math.abs(a - wanted) - Math.abs(b - wanted) || a - b).at(0),
  );
}

/** `path` only names the file in messages. Time starts at the earliest row. */
export function parseLinks(path: string, text: string, warn: Warn = warnOnStderr): LinkTable {
  const rows = readRows(path, text);
  if (rows.length === 0) throw new InputError(`${path} lists no links`);
  const untimed = rows.filter(({ atMs }) => Number.isNaN(atMs));
  if (untimed.length > 0 && untimed.length < rows.length)
    throw errorAt(path, untimed[0].line, '"datetime" is empty');
  for (const row of untimed) row.atMs = 0;
  rows.sort((a, b) => a.atMs - b.atMs);

  const table: LinkTable = { source: path, links: new Map() };
  const channelsMhz = standInsMhz(rows);
  for (const { line, from, to, pdr, rssiDbm, channelMhz, atMs } of withRepeatsCombined(path, rows, warn)) {
    const sample = { atMs: atMs - rows[0].atMs, pdr, rssiDbm };
    historyOf(table, from, to).forEach((samples, channel) => {
      if (channelMhz !== undefined && channelMhz !== channelsMhz[channel]) return;
      const before = samples.at(-1);
      if (before?.atMs !== sample.atMs) samples.push(sample);
      else if (before.pdr !== pdr) {
        const link = `the link from ${quoted(from)} to ${quoted(to)}`;
        throw errorAt(path, line, `${link} was already given, with a pdr of ${before.pdr}: keep one row`);
      }
    });
  }
  return table;
}

export function readLinks(path: string, warn: Warn = warnOnStderr): LinkTable {
  return parseLinks(path, readLinksText(path, warn), warn);
}
