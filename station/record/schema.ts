// The trial database's format. docs/api.md describes it for people who query it themselves.
import type { Database } from 'better-sqlite3';
import { InputError } from '../common/errors.js';
import type { NodeTotals } from '../epoch/outcome.js';

export const SCHEMA_VERSION = 3;

/** "mote" in ASCII, so that another program's database is never taken for ours. */
const APPLICATION_ID = 0x6d6f7465;

export const COUNTER_COLUMNS: Record<Exclude<keyof NodeTotals, `forwarded${string}`>, string> = {
  results: 'results',
  agrees: 'agrees',
  disagrees: 'disagrees',
  macs: 'macs',
  retries: 'retries',
  frames: 'frames',
  airBits: 'air_bits',
  syncFrames: 'sync_frames',
  syncAirBits: 'sync_air_bits',
  reportFrames: 'report_frames',
  reportAirBits: 'report_air_bits',
  listenMs: 'listen_ms',
  cpuMs: 'cpu_ms',
  faults: 'faults',
  badTags: 'bad_tags',
};

/** The names in the table `state` that both sides of the record use. */
export const STATE = {
  nodes: (zoneId: number): string => (zoneId === 0 ? 'nodes' : `nodes/${zoneId}`),
  relays: 'relays',
  map: 'map',
};

// As of version 2. Zone 0 is the only zone of a site without `zones`. New columns go at the end, as people query these tables.
export const TABLES = {
  trial: 'CREATE TABLE trial (id TEXT NOT NULL, simulated INTEGER NOT NULL)',
  state: 'CREATE TABLE state (name TEXT PRIMARY KEY, value TEXT NOT NULL)',
  settings: 'CREATE TABLE settings (id INTEGER PRIMARY KEY, first_epoch INTEGER, deployment TEXT NOT NULL)',
  zones: 'CREATE TABLE zones (id INTEGER PRIMARY KEY, name TEXT NOT NULL UNIQUE)',
  causes: 'CREATE TABLE causes (id INTEGER PRIMARY KEY, text TEXT NOT NULL UNIQUE)',
  epochs: `CREATE TABLE epochs (
    epoch INTEGER NOT NULL, unix_ms INTEGER NOT NULL, settings_id INTEGER NOT NULL,
    scheme TEXT NOT NULL, votes TEXT NOT NULL, outcome TEXT NOT NULL, value REAL, sender INTEGER,
    rounds INTEGER NOT NULL, polls INTEGER NOT NULL, retries INTEGER NOT NULL, latency_ms REAL NOT NULL,
    overhead_bits REAL NOT NULL, air_bits REAL NOT NULL, link_quality REAL,
    id INTEGER PRIMARY KEY, zone INTEGER NOT NULL, cause_id INTEGER, UNIQUE (zone, epoch)
  ); CREATE INDEX epochs_in_order ON epochs (epoch)`,
  // Steps have a table of their own, so that a scan of a year's verdicts reads few pages.
  ballots: `CREATE TABLE ballots (
    epoch INTEGER NOT NULL, steps TEXT NOT NULL, id INTEGER PRIMARY KEY, zone INTEGER NOT NULL
  )`,
  ledgers: `CREATE TABLE ledgers (
    epoch INTEGER NOT NULL, epochs INTEGER NOT NULL, overhead_bits REAL NOT NULL, air_bits REAL NOT NULL,
    sync_air_bits REAL NOT NULL, report_air_bits REAL NOT NULL, zone INTEGER NOT NULL, PRIMARY KEY (zone, epoch)
  ) WITHOUT ROWID`,
  node_samples: `CREATE TABLE node_samples (
    epoch INTEGER NOT NULL, role TEXT NOT NULL, node INTEGER NOT NULL, revoked INTEGER NOT NULL,
    last_heard_unix_ms INTEGER, rssi_dbm INTEGER, battery_percent INTEGER, link_permille INTEGER,
    suspicion_permille INTEGER NOT NULL, flags TEXT NOT NULL, reboots INTEGER NOT NULL,
    reported_through_epoch INTEGER,
    ${Object.values(COUNTER_COLUMNS).join(' INTEGER, ')} INTEGER,
    zone INTEGER NOT NULL, days_left INTEGER,
    reading_steps INTEGER, reading_offset REAL, reading_age_epochs INTEGER,
    PRIMARY KEY (epoch, zone, role, node)
  ) WITHOUT ROWID`,
  frames: `CREATE TABLE frames (
    id INTEGER PRIMARY KEY, epoch INTEGER NOT NULL, unix_ms INTEGER NOT NULL, sent INTEGER NOT NULL,
    rssi_dbm INTEGER, frame BLOB NOT NULL
  )`,
};

/** Only additions, so a year's record is migrated in an instant and needs no room for a copy. */
export const VERSION_3: { columns: Record<string, Record<string, string>>; events: string } = {
  columns: {
    epochs: { staged: 'INTEGER' },
    ledgers: { forwarding_air_bits: 'REAL' },
    node_samples: {
      forwarded_frames: 'INTEGER',
      forwarded_air_bits: 'INTEGER',
      millivolts: 'INTEGER',
      new_cells: 'INTEGER',
      offline: 'INTEGER',
      offline_behind: 'TEXT',
    },
  },
  events: `CREATE TABLE events (
    id INTEGER PRIMARY KEY, epoch INTEGER NOT NULL, unix_ms INTEGER NOT NULL, kind TEXT NOT NULL,
    zone TEXT, name TEXT, flag TEXT, text TEXT NOT NULL, alert INTEGER NOT NULL
  )`,
};

export function addVersion3(db: Database): void {
  for (const [table, columns] of Object.entries(VERSION_3.columns))
    for (const [column, type] of Object.entries(columns))
      db.exec(`ALTER TABLE ${table} ADD COLUMN ${column} ${type}`);
  db.exec(VERSION_3.events);
  db.pragma('user_version = 3');
}

export function versionOf(db: Database): number {
  return db.pragma('user_version', { simple: true }) as number;
}

/** False for a blank database. Anything else that this release cannot read is refused. */
export function holdsTrial(db: Database, path: string): boolean {
  if (db.pragma('application_id', { simple: true }) !== APPLICATION_ID) {
    if (db.prepare('SELECT 1 FROM sqlite_schema').get() === undefined) return false;
    throw new InputError(`${path} is another program's database, not a motevote trial`);
  }
  const version = versionOf(db);
  if (version > SCHEMA_VERSION) {
    throw new InputError(
      `${path} has format version ${version}, and this release reads up to ${SCHEMA_VERSION}: upgrade motevote`,
    );
  }
  return true;
}

export function createSchema(db: Database, trialId: string, simulated: boolean): void {
  db.transaction(() => {
    for (const table of Object.values(TABLES)) db.exec(table);
    db.prepare('INSERT INTO trial VALUES (?, ?)').run(trialId, Number(simulated));
    db.pragma(`application_id = ${APPLICATION_ID}`);
    addVersion3(db);
  })();
}
