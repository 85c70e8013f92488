// The reading side of a trial's record. It takes no lasting lock, so it can read beside a running station.
import Database from 'better-sqlite3';
import { statSync } from 'node:fs';
import { resolve } from 'node:path';
import { InputError } from '../common/errors.js';
import { quoted, suggestion } from '../common/user-text.js';
import { allNodes, type Deployment } from '../deployment/deployment.js';
import type { Ledgers, NodeStatus, SiteMap } from '../epoch/outcome.js';
import { EPOCH_ROWS, epochRowOf } from './epoch-rows.js';
import { viewAsCurrent } from './migration.js';
import {
  type EpochRange,
  type EpochRow,
  resultUnit,
  type StoredSettings,
  type VerdictRecord,
} from './rows.js';
import { holdsTrial, STATE } from './schema.js';
import { unpackSteps } from './steps.js';
import { withStorageErrors } from './storage-errors.js';
import { Store } from './store.js';
import { type ZoneName, zoneNamed, zoneNamesOf } from './zones.js';

/** A few milliseconds' work. The station shares the thread, and must answer its boards on time. */
const SLICE_VERDICTS = 1000;

const LEDGERS_AT = `
  SELECT epochs, overhead_bits AS overheadBitsPerEpoch, air_bits AS airBitsPerEpoch,
    sync_air_bits AS syncAirBitsPerEpoch, report_air_bits AS reportAirBitsPerEpoch,
    forwarding_air_bits AS forwardingAirBitsPerEpoch
  FROM ledgers WHERE zone = ? AND epoch <= ? ORDER BY epoch DESC LIMIT 1`;

/** Reads the whole site, or through `zone()` one zone of it. Means and charts make sense only for one zone. */
export class TrialReader {
  /** Epoch numbers are unique within one id and zone. */
  readonly id: string;
  readonly simulated: boolean;
  /** An SQL condition for the rows that this reader covers. */
  readonly scope: string;

  constructor(
    readonly store: Store,
    private readonly only?: { id: number; name: ZoneName },
  ) {
    this.id = store.id;
    this.simulated = store.simulated;
    this.scope = only ? `zone = ${only.id}` : 'true';
  }

  /** Undefined for the whole site. */
  get zoneName(): ZoneName {
    return this.only?.name;
  }

  /** Every zone that the trial has had: the present ones first. */
  zoneNames(): ZoneName[] {
    const ids = this.store.cells('SELECT id FROM settings ORDER BY id DESC') as [number][];
    return [...new Set(ids.flatMap(([id]) => zoneNamesOf(this.site(id))))];
  }

  zone(name: ZoneName): TrialReader {
    const id = this.store.zoneId(name);
    if (id !== null) return new TrialReader(this.store, { id, name });
    const known = this.zoneNames().flatMap((other) => other ?? []);
    throw new InputError(`the trial has no zone ${quoted(name!)}.${suggestion(name!, known)}`);
  }

  query<Row>(sql: string, ...values: unknown[]): Row[] {
    return this.store.query<Row>(sql, ...values);
  }

  state(name: string): string | null {
    return this.store.single<string>('SELECT value FROM state WHERE name = ?', name);
  }

  lastEpoch(): number | null {
    return this.store.single<number>(`SELECT max(epoch) FROM epochs WHERE ${this.scope}`);
  }

  /** Every epoch stored so far. It is empty, with `from` past `to`, in a new trial. */
  wholeRange(): EpochRange {
    return {
      from: this.store.single<number>(`SELECT min(epoch) FROM epochs WHERE ${this.scope}`) ?? 0,
      to: this.lastEpoch() ?? -1,
    };
  }

  /** The epochs that follow the last one from before `unixMs`. */
  rangeSince(unixMs: number): EpochRange {
    const whole = this.wholeRange();
    const sql = `SELECT epoch FROM epochs WHERE ${this.scope} AND unix_ms < ? ORDER BY epoch DESC LIMIT 1`;
    const before = this.store.single<number>(sql, unixMs);
    return before === null ? whole : { from: before + 1, to: whole.to };
  }

  count({ from, to }: EpochRange): number {
    const sql = `SELECT count(*) FROM epochs WHERE ${this.scope} AND epoch BETWEEN ? AND ?`;
    return this.store.single<number>(sql, from, to)!;
  }

  /** Oldest first. For a zone, those that have it. */
  settings(): StoredSettings[] {
    const firstUnder = `
      SELECT epoch, settings_id FROM epochs
      WHERE ${this.scope} AND epoch >= ? AND settings_id >= ? ORDER BY epoch LIMIT 1`;
    const rows = this.store.cells('SELECT id, first_epoch FROM settings ORDER BY id') as [number, unknown][];
    return rows.flatMap(([id, siteFirstEpoch]) => {
      const deployment = this.partOf(this.site(id));
      if (!deployment) return [];
      const [first] = this.store.cells(firstUnder, siteFirstEpoch, id) as [number, number][];
      return { id, firstEpoch: first?.[1] === id ? first[0] : null, deployment };
    });
  }

  /** The whole site's settings of that id, or the latest. */
  site(settingsId?: number): Deployment {
    return this.store.site(settingsId);
  }

  /** The same for what this reader covers. A zone that is gone keeps its last settings. */
  deployment(settingsId?: number): Deployment {
    return this.partOf(this.site(settingsId)) ?? this.settings().at(-1)?.deployment ?? this.site();
  }

  deploymentAt(epoch: number): Deployment {
    return this.deployment(this.epochRows({ from: 0, to: epoch }, 1, 'newest')[0]?.settingsId);
  }

  /** As of each zone's latest verdict, less those that the deployment has since dropped. */
  nodes(): NodeStatus[] {
    const site = this.site();
    const ofZone = (name: ZoneName): NodeStatus[] =>
      this.storedNodes(STATE.nodes(this.store.zoneId(name)!), zoneNamed(site, name));
    return this.only ? ofZone(this.only.name) : [...zoneNamesOf(site).flatMap(ofZone), ...this.relays()];
  }

  relays(): NodeStatus[] {
    return this.storedNodes(STATE.relays, this.site());
  }

  /** The latest. */
  map(): SiteMap | null {
    return JSON.parse(this.state(STATE.map) ?? 'null') as SiteMap | null;
  }

  ledgersAt(epoch: number, zoneId = this.only?.id ?? 0): Ledgers | null {
    const [ledgers] = this.query<Ledgers>(LEDGERS_AT, zoneId, epoch);
    if (ledgers?.forwardingAirBitsPerEpoch === null) delete ledgers.forwardingAirBitsPerEpoch;
    return ledgers ?? null;
  }

  /** The first or the last `limit` verdicts of a range, starting from that end. */
  verdicts(range: EpochRange, limit: number, order: 'oldest' | 'newest'): VerdictRecord[] {
    return this.epochRows(range, limit, order).map((row) => this.toRecord(row));
  }

  latestVerdict(): VerdictRecord | null {
    return this.verdicts(this.wholeRange(), 1, 'newest')[0] ?? null;
  }

  /** Ids rise in the order in which verdicts were stored, across zones. It is -1 before the first. */
  lastVerdictId(): number {
    const sql = this.only
      ? `SELECT id FROM epochs WHERE ${this.scope} ORDER BY epoch DESC LIMIT 1`
      : 'SELECT max(id) FROM epochs';
    return this.store.single<number>(sql) ?? -1;
  }

  storedAfter(id: number, limit: number): EpochRow[] {
    const sql = `${EPOCH_ROWS} WHERE ${this.scope} AND id > ? ORDER BY id LIMIT ?`;
    return this.store.cells(sql, id, limit).map(epochRowOf);
  }

  /** A range in slices of whole epochs, with a turn of the event loop between them. */
  async *scan(range: EpochRange): AsyncGenerator<EpochRow[]> {
    for (let from = range.from; ; await this.store.awaitTurn()) {
      const rows = this.epochRows({ from, to: range.to }, SLICE_VERDICTS, 'oldest');
      if (rows.length === 0) return;
      const last = rows.at(-1)!.epoch;
      const mayBeCut = rows.length === SLICE_VERDICTS;
      yield mayBeCut ? rows.filter((row) => row.epoch < last) : rows;
      from = mayBeCut ? last : last + 1;
    }
  }

  toRecord(row: EpochRow): VerdictRecord {
    const { store } = this;
    const { id, zoneId, causeId, settingsId, overheadBits, airBits, epoch, ...verdict } = row;
    const zone = store.zoneName(zoneId);
    const site = this.site(settingsId);
    const deployment = zoneNamed(site, zone)!;
    const steps = unpackSteps(store.single<string>('SELECT steps FROM ballots WHERE id = ?', id)!);
    return {
      epoch,
      time: new Date(row.unixMs).toISOString(),
      network: site.name,
      ...(zone !== undefined && { zone }),
      simulated: this.simulated,
      ...verdict,
      ...(causeId !== null && { cause: store.cause(causeId) }),
      unit: resultUnit(deployment),
      senderName: row.sender === null ? null : deployment.fusion[row.sender].name,
      heard: { overheadBits, airBits },
      ledgers: this.ledgersAt(epoch, zoneId),
      steps: steps.map((step) => ({ ...step, name: deployment.fusion[step.node].name })),
    };
  }

  private storedNodes(stateName: string, part: Deployment | undefined): NodeStatus[] {
    const names = new Set(part && allNodes(part).map(({ role, entry }) => `${role} ${entry.name}`));
    const stored = JSON.parse(this.state(stateName) ?? '[]') as NodeStatus[];
    return stored.filter(({ role, name }) => names.has(`${role} ${name}`));
  }

  private partOf(site: Deployment): Deployment | undefined {
    return this.only ? zoneNamed(site, this.only.name) : site;
  }

  private epochRows({ from, to }: EpochRange, limit: number, order: 'oldest' | 'newest'): EpochRow[] {
    const way = order === 'newest' ? 'DESC' : 'ASC';
    const sql = `${EPOCH_ROWS} WHERE ${this.scope} AND epoch BETWEEN ? AND ? ORDER BY epoch ${way}, id ${way} LIMIT ?`;
    return this.store.cells(sql, from, to, limit).map(epochRowOf);
  }
}

/** Opens an existing trial for `use`, and closes it afterwards. */
export async function readTrial<T>(path: string, use: (reader: TrialReader) => T | Promise<T>): Promise<T> {
  if (!withStorageErrors(path, () => statSync(path, { throwIfNoEntry: false }))?.isFile()) {
    throw new InputError(`there is no trial database at ${path}`);
  }
  // Not opened read-only: after a kill, SQLite may first have to undo a write that was cut short.
  const db = withStorageErrors(path, () => new Database(resolve(path), { fileMustExist: true }));
  try {
    withStorageErrors(path, () => {
      if (!holdsTrial(db, path)) throw new InputError(`${path} holds no trial yet`);
      viewAsCurrent(db);
      db.pragma('query_only = ON');
    });
    return await use(new TrialReader(new Store(db, path)));
  } finally {
    db.close();
  }
}
