import type { Database, Statement } from 'better-sqlite3';
import type { Deployment } from '../deployment/deployment.js';
import type { LoggedFrame } from '../epoch/journal.js';
import type { EpochReport, NodeStatus, NodeTotals, Verdict } from '../epoch/outcome.js';
import { COUNTER_COLUMNS } from './schema.js';
import { packSteps } from './steps.js';
import { epochSecondsOf } from './zones.js';

/** Counters are cumulative, so sampling them loses nothing; a row each epoch would fill a gigabyte a year. */
const SAMPLE_EVERY_EPOCHS = 12;

const COUNTERS = Object.keys(COUNTER_COLUMNS) as (keyof NodeTotals)[];

const rounded = (value: number | null, scale = 1): number | null =>
  value === null ? null : Math.round(value * scale);

function meanLinkQuality(nodes: readonly NodeStatus[]): number | null {
  const shares = nodes.flatMap((node) =>
    node.role === 'fusion' && !node.revoked && node.linkQuality !== null ? [node.linkQuality] : [],
  );
  if (shares.length === 0) return null;
  return Number((shares.reduce((sum, share) => sum + share) / shares.length).toFixed(3));
}

/** Where a report belongs. `deployment` is its zone's. */
export interface Placement {
  site: Deployment;
  deployment: Deployment;
  zoneId: number;
  settingsId: number;
}

/** A node is sampled whenever this changes. Zones count their own epochs, and relays the site's. */
function sampleMark(node: NodeStatus, epoch: number, { site, deployment, settingsId }: Placement): string {
  const stride = node.role === 'relay' ? 1 : Math.round(deployment.periodSeconds / epochSecondsOf(site));
  const every = Math.min(SAMPLE_EVERY_EPOCHS, node.reading ? deployment.reportEveryEpochs : Infinity);
  const { revoked, reboots, offline, flags } = node;
  return [settingsId, Math.floor(epoch / (every * stride)), revoked, reboots, !offline, ...flags].join();
}

/** Small whole numbers, and no offset unless it differs from the settings', as a year holds a million of them. */
function readingCells({ reading, index }: NodeStatus, verdict: Verdict, zone: Deployment): unknown[] {
  if (!reading) return [null, null, null];
  return [
    Math.round(reading.value / zone.measurement.resolution),
    reading.offset === zone.sensors[index].offset ? null : reading.offset,
    verdict.epoch - reading.epoch,
  ];
}

/** Turns one epoch into rows. The caller holds the transaction. */
export class EpochWriter {
  private readonly statements = new Map<string, Statement>();
  private readonly dropFrames: Statement;
  private readonly findCause: Statement;
  /** What this run stored last, for each node and each zone's ledgers. */
  private readonly marks = new Map<string, string>();

  constructor(
    private readonly db: Database,
    private readonly frameLimit: number,
  ) {
    this.dropFrames = db.prepare('DELETE FROM frames WHERE id <= (SELECT max(id) FROM frames) - ?');
    this.findCause = db.prepare('SELECT id FROM causes WHERE text = ?').pluck();
  }

  write(report: EpochReport, placement: Placement): void {
    const { verdict, nodes, relays = [], ledgers } = report;
    this.writeVerdict(verdict, placement, meanLinkQuality(nodes));
    for (const node of [...nodes, ...relays]) {
      if (this.isNews(`node ${node.name}`, sampleMark(node, verdict.epoch, placement)))
        this.writeNode(verdict, node, placement);
    }
    if (ledgers && this.isNews(`ledgers ${placement.zoneId}`, JSON.stringify(ledgers))) {
      this.insert('ledgers', [
        verdict.epoch,
        ledgers.epochs,
        ledgers.overheadBitsPerEpoch,
        ledgers.airBitsPerEpoch,
        ledgers.syncAirBitsPerEpoch,
        ledgers.reportAirBitsPerEpoch,
        placement.zoneId,
        ledgers.forwardingAirBitsPerEpoch ?? null,
      ]);
    }
  }

  writeFrames(epoch: number, frames: readonly LoggedFrame[]): void {
    for (const { unixMs, direction, rssiDbm, frame } of frames) {
      this.insert('frames', [
        null,
        epoch,
        rounded(unixMs),
        Number(direction === 'sent'),
        rounded(rssiDbm),
        frame,
      ]);
    }
    this.dropFrames.run(this.frameLimit);
  }

  private isNews(subject: string, mark: string): boolean {
    const isNew = this.marks.get(subject) !== mark;
    this.marks.set(subject, mark);
    return isNew;
  }

  private writeVerdict(
    verdict: Verdict,
    { settingsId, zoneId }: Placement,
    linkQuality: number | null,
  ): void {
    const { cause } = verdict;
    const causeId = cause ? (this.findCause.get(cause) ?? this.insert('causes', [null, cause])) : null;
    const id = this.insert('epochs', [
      verdict.epoch,
      rounded(verdict.unixMs),
      settingsId,
      verdict.scheme,
      verdict.votes,
      verdict.outcome,
      verdict.value,
      verdict.sender,
      verdict.rounds,
      verdict.polls,
      verdict.retries,
      verdict.latencyMs,
      verdict.heard.overheadBits,
      verdict.heard.airBits,
      linkQuality,
      null,
      zoneId,
      causeId,
      verdict.staged ? 1 : null,
    ]);
    this.insert('ballots', [verdict.epoch, packSteps(verdict.steps), id, zoneId]);
  }

  private writeNode(verdict: Verdict, node: NodeStatus, { zoneId, deployment }: Placement): void {
    this.insert('node_samples', [
      verdict.epoch,
      node.role,
      node.index,
      Number(node.revoked),
      rounded(node.lastHeardUnixMs),
      rounded(node.rssiDbm),
      rounded(node.batteryPercent),
      rounded(node.linkQuality, 1000),
      rounded(node.suspicion, 1000),
      node.flags.join(' '),
      node.reboots,
      node.reportedThroughEpoch,
      ...COUNTERS.map((counter) => node.totals[counter]),
      zoneId,
      rounded(node.daysLeft ?? null),
      ...readingCells(node, verdict, deployment),
      node.totals.forwardedFrames ?? null,
      node.totals.forwardedAirBits ?? null,
      rounded(node.volts ?? null, 1000),
      node.newCells ?? null,
      node.offline === undefined ? null : Number(node.offline !== null),
      node.offline?.behind ?? null,
    ]);
  }

  private insert(table: string, values: unknown[]): number {
    let statement = this.statements.get(table);
    if (!statement) {
      statement = this.db.prepare(`INSERT INTO ${table} VALUES (${values.map(() => '?').join()})`);
      this.statements.set(table, statement);
    }
    return Number(statement.run(values).lastInsertRowid);
  }
}
