// One connection to a record, and what never changes once it is stored: settings, zones' names and causes.
import type { Database, Statement } from 'better-sqlite3';
import { setImmediate } from 'node:timers/promises';
import { InputError } from '../common/errors.js';
import type { Deployment } from '../deployment/deployment.js';
import { withStorageErrors } from './storage-errors.js';
import type { ZoneName } from './zones.js';

export class Store {
  /** Drawn when the database was made. */
  readonly id: string;
  readonly simulated: boolean;
  /** Long work waits for this between its slices. A live station makes it wait until no frame is due. */
  awaitTurn: () => Promise<void> = () => setImmediate();
  private readonly statements = new Map<string, Statement>();
  private readonly sites = new Map<number, Deployment>();

  constructor(
    private readonly db: Database,
    readonly label: string,
  ) {
    const [trial] = this.query<{ id: string; simulated: number }>('SELECT id, simulated FROM trial');
    this.id = trial.id;
    this.simulated = trial.simulated !== 0;
  }

  query<Row>(sql: string, ...values: unknown[]): Row[] {
    return withStorageErrors(this.label, () => this.prepared(sql).all(values) as Row[]);
  }

  cells(sql: string, ...values: unknown[]): unknown[][] {
    return withStorageErrors(this.label, () => this.prepared(sql).raw().all(values) as unknown[][]);
  }

  single<Value>(sql: string, ...values: unknown[]): Value | null {
    return (this.cells(sql, ...values)[0]?.[0] as Value | undefined) ?? null;
  }

  /** The settings of that id, or the latest. */
  site(settingsId = this.single<number>('SELECT max(id) FROM settings')!): Deployment {
    if (!this.sites.has(settingsId)) {
      const text = this.single<string>('SELECT deployment FROM settings WHERE id = ?', settingsId);
      if (text === null) throw new InputError(`${this.label} holds no trial yet`);
      this.sites.set(settingsId, JSON.parse(text) as Deployment);
    }
    return this.sites.get(settingsId)!;
  }

  zoneId(name: ZoneName): number | null {
    return name === undefined ? 0 : this.single<number>('SELECT id FROM zones WHERE name = ?', name);
  }

  zoneName(id: number): ZoneName {
    return id === 0 ? undefined : this.single<string>('SELECT name FROM zones WHERE id = ?', id)!;
  }

  cause(id: number): string {
    return this.single<string>('SELECT text FROM causes WHERE id = ?', id)!;
  }

  private prepared(sql: string): Statement {
    if (!this.statements.has(sql)) this.statements.set(sql, this.db.prepare(sql));
    return this.statements.get(sql)!;
  }
}
