// The writing side of a trial's record: the station's journal, in SQLite.
import Database from 'better-sqlite3';
import { randomUUID } from 'node:crypto';
import { mkdirSync } from 'node:fs';
import { dirname, resolve } from 'node:path';
import { InputError, JobError } from '../common/errors.js';
import { allNodes, type Deployment } from '../deployment/deployment.js';
import { withRevocations } from '../deployment/revocations.js';
import type { Journal, LoggedFrame, StationMemory } from '../epoch/journal.js';
import type { EpochReport, SiteMap } from '../epoch/outcome.js';
import type { TrialEvent } from '../events/event.js';
import { chronicle } from './chronicle.js';
import { EpochWriter } from './epoch-writer.js';
import { insertEvent } from './events.js';
import { lockTrial } from './lock.js';
import { migrate } from './migration.js';
import { TrialReader } from './reader.js';
import { createSchema, holdsTrial, STATE } from './schema.js';
import { errorCode, withStorageErrors } from './storage-errors.js';
import { Store } from './store.js';
import { zoneNamed } from './zones.js';

/** About a week of 5-minute epochs with 11 fusion nodes and 16 sensors, in 20 MB. */
export const DEFAULT_FRAME_LIMIT = 400_000;

export interface TrialOptions {
  /** The verdicts come from virtual boards. A database holds one kind or the other, never both. */
  simulated?: boolean;
  /** Wait for the disk at each commit (the default). Without it, commits survive a kill but not a power cut. */
  fsync?: boolean;
  /** How many of the latest raw frames to keep. */
  frameLimit?: number;
}

export class Trial implements Journal {
  readonly reader: TrialReader;
  /** Verdicts with a higher id are of this run. */
  readonly openedAfterId: number;
  private readonly writer: EpochWriter;
  private settingsId = 0;
  private isFirstOfRun = true;
  private storedMap: SiteMap | undefined;

  constructor(
    private readonly db: Database.Database,
    private readonly label: string,
    frameLimit: number,
    private readonly unlock: () => void,
  ) {
    this.reader = new TrialReader(new Store(db, label));
    this.openedAfterId = this.reader.lastVerdictId();
    this.writer = new EpochWriter(db, frameLimit);
  }

  recall(): StationMemory | null {
    return this.reader.state('station');
  }

  remember(memory: StationMemory): void {
    this.saveState('station', memory);
  }

  commit(report: EpochReport, memory: StationMemory, frames: readonly LoggedFrame[]): void {
    const { verdict, nodes, relays, map } = report;
    const { epoch } = verdict;
    this.followRevocations([...nodes, ...(relays ?? [])]);
    const site = this.reader.site();
    const deployment = zoneNamed(site, verdict.zone);
    if (!deployment) throw new JobError(`the settings in ${this.label} lack the zone of epoch ${epoch}`);
    const zoneId = this.reader.store.zoneId(verdict.zone)!;
    this.transact(() => {
      const lastEpoch = this.reader.zone(verdict.zone).lastEpoch();
      if (lastEpoch !== null && epoch <= lastEpoch) {
        throw new JobError(
          `${this.label} already runs to epoch ${lastEpoch}, so epoch ${epoch} cannot be stored`,
        );
      }
      // What an experiment stages is no news. Whatever else happens meanwhile is found after it.
      if (!verdict.staged) chronicle(this, report, this.settingsId, this.isFirstOfRun);
      this.writer.write(report, { site, deployment, zoneId, settingsId: this.settingsId });
      this.writer.writeFrames(epoch, frames);
      this.db
        .prepare(
          'UPDATE settings SET first_epoch = :epoch WHERE id = :id AND ifnull(first_epoch > :epoch, true)',
        )
        .run({ epoch, id: this.settingsId });
      this.saveState(STATE.nodes(zoneId), JSON.stringify(nodes));
      if (relays) this.saveState(STATE.relays, JSON.stringify(relays));
      if (map && map !== this.storedMap) this.saveState(STATE.map, JSON.stringify(map));
      this.remember(memory);
    });
    this.storedMap = map;
    this.isFirstOfRun &&= verdict.staged === true;
  }

  adopt(deployment: Deployment): void {
    // An experiment's staging is no setting: each verdict carries its own mark.
    const text = JSON.stringify(deployment, (key, value: unknown) => (key === 'staging' ? undefined : value));
    this.transact(() => {
      const latest = this.db.prepare('SELECT id, deployment FROM settings ORDER BY id DESC').get() as
        { id: number; deployment: string } | undefined;
      this.settingsId =
        latest?.deployment === text
          ? latest.id
          : Number(this.db.prepare('INSERT INTO settings (deployment) VALUES (?)').run(text).lastInsertRowid);
      for (const { name } of deployment.zones ?? [])
        this.db.prepare('INSERT OR IGNORE INTO zones (name) VALUES (?)').run(name);
    });
  }

  addEvent(event: TrialEvent): void {
    this.transact(() => insertEvent(this.db, event));
  }

  /** Keeps a small named value, such as how far a broker has been served. `reader.state` reads it. */
  saveState(name: string, value: string): void {
    this.transact(() => this.db.prepare('INSERT OR REPLACE INTO state VALUES (?, ?)').run(name, value));
  }

  close(): void {
    if (!this.db.open) return;
    try {
      // Leaves one self-contained file, which can be copied alone and read from a read-only medium.
      this.db.pragma('busy_timeout = 0');
      this.db.pragma('journal_mode = DELETE');
    } catch (error) {
      // With a reader attached or the disk full, the write-ahead log stays, and the next opening applies it.
      if (!errorCode(error).startsWith('SQLITE_')) throw error;
    } finally {
      this.db.close();
      this.unlock();
    }
  }

  /** A report is the last word on which side of a revocation its epoch lies. */
  private followRevocations(nodes: EpochReport['nodes']): void {
    const site = this.reader.site();
    const isRevoked = new Map(allNodes(site).map(({ entry }) => [entry.name, entry.revoked]));
    if (nodes.some(({ name, revoked }) => isRevoked.get(name) === !revoked))
      this.adopt(withRevocations(site, nodes));
  }

  private transact(work: () => void): void {
    withStorageErrors(this.label, () =>
      this.db.inTransaction ? work() : this.db.transaction(work).immediate(),
    );
  }
}

function refuseMixing(label: string, holdsSimulated: boolean): never {
  const [held, offered] = holdsSimulated ? ['a simulated', 'real'] : ['a real', 'simulated'];
  throw new InputError(
    `${label} holds ${held} trial and cannot take ${offered} verdicts: choose another --db`,
  );
}

/** Creates a trial's database or carries on with it. With a null path the record is gone once it is closed. */
export function openTrial(path: string | null, deployment: Deployment, options: TrialOptions = {}): Trial {
  const { simulated = false, fsync = true, frameLimit = DEFAULT_FRAME_LIMIT } = options;
  const label = path ?? 'the temporary record';
  return withStorageErrors(label, () => {
    if (path !== null) mkdirSync(dirname(path), { recursive: true });
    const db = new Database(path === null ? '' : resolve(path));
    let unlock = (): void => {};
    try {
      // Someone else's file is refused before anything is written in it or beside it.
      holdsTrial(db, label);
      if (path !== null) unlock = lockTrial(path);
      if (!holdsTrial(db, label)) createSchema(db, randomUUID(), simulated);
      const holdsSimulated = new Store(db, label).simulated;
      if (holdsSimulated !== simulated) refuseMixing(label, holdsSimulated);
      migrate(db);
      db.pragma('journal_mode = WAL');
      db.pragma(`synchronous = ${fsync ? 'FULL' : 'OFF'}`);
      const trial = new Trial(db, label, frameLimit, unlock);
      trial.adopt(deployment);
      return trial;
    } catch (error) {
      db.close();
      unlock();
      throw error;
    }
  });
}
