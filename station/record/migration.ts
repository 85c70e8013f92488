// Older formats. A reader sees one through views, and so changes nothing; a station that carries on with it rewrites it.
import type { Database } from 'better-sqlite3';
import { addVersion3, SCHEMA_VERSION, TABLES, VERSION_3, versionOf } from './schema.js';

/**
 * Version 1 had one zone, and kept no causes or readings. These are the columns that version 2 adds to each table.
 * A verdict's id is its epoch, so an MQTT cursor stays right.
 */
const VERSION_2_COLUMNS: Record<string, string> = {
  epochs: 'epoch AS id, 0 AS zone, NULL AS cause_id',
  ballots: 'epoch AS id, 0 AS zone',
  ledgers: '0 AS zone',
  node_samples:
    '0 AS zone, NULL AS days_left, NULL AS reading_steps, NULL AS reading_offset, NULL AS reading_age_epochs',
};

const VERSION_2_TABLES = [TABLES.zones, TABLES.causes];

/** For this connection only: a temporary name hides the file's table of that name. */
export function viewAsCurrent(db: Database): void {
  const version = versionOf(db);
  if (version === SCHEMA_VERSION) return;
  db.pragma('temp_store = MEMORY');
  for (const [table, since1] of Object.entries(VERSION_2_COLUMNS)) {
    const since2 = Object.keys(VERSION_3.columns[table] ?? {}).map((column) => `NULL AS ${column}`);
    const columns = ['*', ...(version === 1 ? [since1] : []), ...since2];
    db.exec(`CREATE TEMP VIEW ${table} AS SELECT ${columns.join()} FROM main.${table}`);
  }
  for (const table of [...(version === 1 ? VERSION_2_TABLES : []), VERSION_3.events])
    db.exec(table.replace('TABLE', 'TEMP TABLE'));
}

function addVersion2(db: Database): void {
  for (const [table, added] of Object.entries(VERSION_2_COLUMNS)) {
    db.exec(`ALTER TABLE ${table} RENAME TO old_table`);
    db.exec(TABLES[table as keyof typeof TABLES]);
    db.exec(`INSERT INTO ${table} SELECT *, ${added} FROM old_table; DROP TABLE old_table`);
  }
  for (const table of VERSION_2_TABLES) db.exec(table);
}

/** All or nothing: after a kill or on a full disk, the file is still of its old version. */
export function migrate(db: Database): void {
  if (versionOf(db) === SCHEMA_VERSION) return;
  db.transaction(() => {
    if (versionOf(db) === 1) addVersion2(db);
    addVersion3(db);
  }).immediate();
}
