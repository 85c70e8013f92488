// A trial as CSV or JSON Lines. Columns are a promise: new ones go at the end.
import { type CsvCell, csvLine } from '../common/csv.js';
import type { NodeTotals, StepKind } from '../epoch/outcome.js';
import { scanEvents } from './events.js';
import { readNodeSamples } from './node-samples.js';
import type { TrialReader } from './reader.js';
import { scanReadings } from './readings.js';
import type { EpochRange, EpochRow, EventRecord, NodeSample, ReadingRecord, VerdictRecord } from './rows.js';
import { COUNTER_COLUMNS } from './schema.js';

export const EXPORT_FORMATS = ['csv', 'jsonl'] as const;
export const EXPORT_TABLES = ['epochs', 'nodes', 'readings', 'events', 'links'] as const;

export interface ExportRequest {
  format: (typeof EXPORT_FORMATS)[number];
  table: Exclude<(typeof EXPORT_TABLES)[number], 'links'>;
  range: EpochRange;
}

type Columns<Item> = Record<string, (item: Item) => CsvCell>;

const stepsOfKind = (kind: StepKind) => (verdict: VerdictRecord) =>
  verdict.steps.filter((step) => step.kind === kind).length;

const EPOCH_COLUMNS: Columns<VerdictRecord> = {
  epoch: (verdict) => verdict.epoch,
  time: (verdict) => verdict.time,
  network: (verdict) => verdict.network,
  simulated: (verdict) => verdict.simulated,
  scheme: (verdict) => verdict.scheme,
  votes: (verdict) => verdict.votes,
  outcome: (verdict) => verdict.outcome,
  value: (verdict) => verdict.value,
  unit: (verdict) => verdict.unit,
  sender: (verdict) => verdict.senderName,
  rounds: (verdict) => verdict.rounds,
  polls: (verdict) => verdict.polls,
  retries: (verdict) => verdict.retries,
  latency_ms: (verdict) => verdict.latencyMs,
  results: stepsOfKind('result'),
  agreed: stepsOfKind('agree'),
  disagreed: stepsOfKind('disagree'),
  abstained: stepsOfKind('abstain'),
  missed: stepsOfKind('missed'),
  absent: stepsOfKind('absent'),
  assumed: stepsOfKind('assumed'),
  link_quality: (verdict) => verdict.linkQuality,
  heard_overhead_bits: (verdict) => verdict.heard.overheadBits,
  heard_air_bits: (verdict) => verdict.heard.airBits,
  boards_overhead_bits_per_epoch: (verdict) => verdict.ledgers?.overheadBitsPerEpoch,
  boards_air_bits_per_epoch: (verdict) => verdict.ledgers?.airBitsPerEpoch,
  zone: (verdict) => verdict.zone,
  cause: (verdict) => verdict.cause,
  staged: (verdict) => verdict.staged === true,
  boards_forwarding_air_bits_per_epoch: (verdict) => verdict.ledgers?.forwardingAirBitsPerEpoch,
};

const NODE_COLUMNS: Columns<NodeSample> = {
  epoch: (node) => node.epoch,
  time: (node) => node.time,
  simulated: (node) => node.simulated,
  name: (node) => node.name,
  role: (node) => node.role,
  revoked: (node) => node.revoked,
  last_heard: (node) => (node.lastHeardUnixMs === null ? null : new Date(node.lastHeardUnixMs).toISOString()),
  rssi_dbm: (node) => node.rssiDbm,
  battery_percent: (node) => node.batteryPercent,
  link_quality: (node) => node.linkQuality,
  suspicion: (node) => node.suspicion,
  flags: (node) => node.flags.join(' '),
  reboots: (node) => node.reboots,
  reported_through_epoch: (node) => node.reportedThroughEpoch,
  ...Object.fromEntries(
    Object.entries(COUNTER_COLUMNS).map(([counter, column]) => [
      column,
      (node: NodeSample) => node.totals[counter as keyof NodeTotals],
    ]),
  ),
  zone: (node) => node.zone,
  days_left: (node) => node.daysLeft,
  unvouched_reading: (node) => node.reading?.value,
  reading_epoch: (node) => node.reading?.epoch,
  volts: (node) => node.volts,
  new_cells: (node) => node.newCells,
  offline: (node) => (node.offline === undefined ? null : node.offline !== null),
  offline_behind: (node) => node.offline?.behind,
  forwarded_frames: (node) => node.totals.forwardedFrames,
  forwarded_air_bits: (node) => node.totals.forwardedAirBits,
};

const READING_COLUMNS: Columns<ReadingRecord> = {
  epoch: (reading) => reading.epoch,
  time: (reading) => reading.time,
  simulated: (reading) => reading.simulated,
  zone: (reading) => reading.zone,
  name: (reading) => reading.name,
  unvouched_reading: (reading) => reading.value,
  offset: (reading) => reading.offset,
  unit: (reading) => reading.unit,
};

const EVENT_COLUMNS: Columns<EventRecord> = {
  epoch: (event) => event.epoch,
  time: (event) => event.time,
  kind: (event) => event.kind,
  zone: (event) => event.zone,
  name: (event) => event.name,
  text: (event) => event.text,
  flag: (event) => event.flag,
  alert: (event) => event.alert,
  simulated: (event) => event.simulated,
};

/** The export, piece by piece, in flat memory. */
export function exportTrial(
  reader: TrialReader,
  { format, table, range }: ExportRequest,
): AsyncGenerator<string> {
  async function* lines<Item, Slice>(
    columns: Columns<Item>,
    slices: AsyncIterable<Slice>,
    itemsOf: (slice: Slice) => Item[],
  ): AsyncGenerator<string> {
    const isCsv = format === 'csv';
    const cells = Object.values(columns);
    const lineOf = (item: Item): string =>
      isCsv ? csvLine(cells.map((cell) => cell(item))) : `${JSON.stringify(item)}\n`;
    if (isCsv) yield csvLine(Object.keys(columns));
    for await (const slice of slices) yield itemsOf(slice).map(lineOf).join('');
  }
  const spanOf = (rows: EpochRow[]): EpochRange => ({ from: rows[0].epoch, to: rows.at(-1)!.epoch });
  switch (table) {
    case 'epochs':
      return lines(EPOCH_COLUMNS, reader.scan(range), (rows) => rows.map((row) => reader.toRecord(row)));
    case 'nodes':
      return lines(NODE_COLUMNS, reader.scan(range), (rows) => readNodeSamples(reader, spanOf(rows)));
    case 'events':
      return lines(EVENT_COLUMNS, scanEvents(reader, { range, zone: reader.zoneName }), (events) => events);
    case 'readings':
      return lines(READING_COLUMNS, scanReadings(reader, range), (slice) =>
        slice.map(({ record }) => record),
      );
  }
}
