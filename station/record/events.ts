// The table of events: writing a row, and reading them back.
import type { Database } from 'better-sqlite3';
import type { TrialEvent } from '../events/event.js';
import type { TrialReader } from './reader.js';
import type { EpochRange, EventRecord } from './rows.js';

const SLICE_EVENTS = 1000;

const EVENTS = 'SELECT id, epoch, unix_ms AS unixMs, kind, zone, name, flag, text, alert FROM events';

export interface EventFilter {
  range?: EpochRange;
  /** With those that are about no one zone, such as a restart or a relay. */
  zone?: string;
  name?: string;
  /** Only those stored after the event of this id. */
  afterId?: number;
  onlyAlerts?: boolean;
}

/** Returns its id. */
export function insertEvent(db: Database, event: TrialEvent): number {
  const { epoch, unixMs, kind, zone = null, name = null, flag = null, text, alert = false } = event;
  const insert = db.prepare('INSERT INTO events VALUES (NULL, ?, ?, ?, ?, ?, ?, ?, ?)');
  return Number(
    insert.run(epoch, Math.round(unixMs), kind, zone, name, flag, text, Number(alert)).lastInsertRowid,
  );
}

/** It is 0 before the first. */
export function lastEventId(reader: TrialReader): number {
  return reader.store.single<number>('SELECT max(id) FROM events') ?? 0;
}

/** The first or the last `limit` events that pass, starting from that end. */
export function readEvents(
  reader: TrialReader,
  { range, zone, name, afterId, onlyAlerts }: EventFilter,
  limit: number,
  order: 'oldest' | 'newest' = 'oldest',
): EventRecord[] {
  const conditions = Object.entries({
    'id > ?': afterId ?? 0,
    'epoch >= ?': range?.from,
    'epoch <= ?': range?.to,
    'ifnull(zone = ?, true)': zone,
    'name = ?': name,
    'alert = ?': onlyAlerts ? 1 : undefined,
  }).filter(([, value]) => value !== undefined);
  const where = conditions.map(([condition]) => condition).join(' AND ');
  const sql = `${EVENTS} WHERE ${where} ORDER BY id ${order === 'newest' ? 'DESC' : 'ASC'} LIMIT ?`;
  return reader.query<EventRecord>(sql, ...conditions.map(([, value]) => value), limit).map((row) => ({
    ...(Object.fromEntries(Object.entries(row).filter(([, cell]) => cell !== null)) as EventRecord),
    alert: Boolean(row.alert),
    time: new Date(row.unixMs).toISOString(),
    simulated: reader.simulated,
  }));
}

/** Oldest first, in slices. */
export async function* scanEvents(reader: TrialReader, filter: EventFilter): AsyncGenerator<EventRecord[]> {
  for (let afterId = 0; ; await reader.store.awaitTurn()) {
    const events = readEvents(reader, { ...filter, afterId }, SLICE_EVENTS);
    if (events.length === 0) return;
    yield events;
    afterId = events.at(-1)!.id;
  }
}
