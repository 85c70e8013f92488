import type { Deployment, NodeEntry } from '../deployment/deployment.js';
import type { Flag, NodeTotals } from '../epoch/outcome.js';
import type { TrialReader } from './reader.js';
import type { EpochRange, NodeSample } from './rows.js';
import { COUNTER_COLUMNS } from './schema.js';
import { epochSecondsOf, zoneNamed } from './zones.js';

const TOTALS_AS_JSON = Object.entries(COUNTER_COLUMNS).map(([name, column]) => `'${name}', n.${column}`);

const SAMPLES = `
  SELECT epoch, zone AS zoneId, unix_ms AS unixMs, settings_id AS settingsId, role, node AS "index", revoked,
    last_heard_unix_ms AS lastHeardUnixMs, rssi_dbm AS rssiDbm, battery_percent AS batteryPercent,
    link_permille / 1000.0 AS linkQuality, suspicion_permille / 1000.0 AS suspicion, flags, reboots,
    reported_through_epoch AS reportedThroughEpoch, json_object(${TOTALS_AS_JSON.join()}) AS totals,
    days_left AS daysLeft, reading_steps AS steps, reading_offset AS "offset",
    reading_age_epochs AS ageEpochs, forwarded_frames AS forwardedFrames, forwarded_air_bits AS forwardedAirBits,
    millivolts / 1000.0 AS volts, new_cells AS cellChanges, offline AS isOffline, offline_behind AS behind,
    (SELECT unix_ms FROM epochs AS own WHERE own.zone = n.zone AND own.epoch = n.epoch - reading_age_epochs) AS readUnixMs
  FROM node_samples AS n CROSS JOIN epochs USING (epoch, zone)`;

interface SampleRow extends Omit<NodeSample, 'time' | 'simulated' | 'name' | 'revoked' | 'flags' | 'totals'> {
  zoneId: number;
  unixMs: number;
  settingsId: number;
  revoked: number;
  flags: string;
  totals: string;
  steps: number | null;
  offset: number | null;
  ageEpochs: number;
  /** A reading is dated by the verdict of its epoch, if the station stored one. */
  readUnixMs: number | null;
  /** These are null in samples of an earlier release. */
  forwardedFrames: number | null;
  forwardedAirBits: number | null;
  cellChanges: number | null;
  isOffline: number | null;
  behind: string | null;
}

export interface SampleInContext {
  sample: NodeSample;
  entry: NodeEntry;
  /** The settings of its zone, or for a relay of the zone with whose verdict it was stored. */
  deployment: Deployment;
}

export function readSamplesInContext(reader: TrialReader, range: EpochRange): SampleInContext[] {
  const sql = `${SAMPLES} WHERE ${reader.scope} AND epoch BETWEEN ? AND ? ORDER BY epoch, zone, role, node`;
  return reader.query<SampleRow>(sql, range.from, range.to).map((stored) => {
    const { epoch, zoneId, unixMs, settingsId, steps, offset, ageEpochs, readUnixMs, ...rest } = stored;
    const { forwardedFrames, forwardedAirBits, cellChanges, isOffline, behind, ...row } = rest;
    const zone = reader.store.zoneName(zoneId);
    const site = reader.site(settingsId);
    const deployment = zoneNamed(site, zone)!;
    const entry = { fusion: deployment.fusion, sensor: deployment.sensors, relay: site.relays! }[row.role][
      row.index
    ];
    const sample: NodeSample = {
      epoch,
      time: new Date(unixMs).toISOString(),
      simulated: reader.simulated,
      name: entry.name,
      ...row,
      revoked: row.revoked !== 0,
      flags: row.flags.split(' ').filter(Boolean) as Flag[],
      totals: JSON.parse(row.totals) as NodeTotals,
    };
    if (zone !== undefined && row.role !== 'relay') sample.zone = zone;
    if (forwardedFrames !== null) sample.totals.forwardedFrames = forwardedFrames;
    if (forwardedAirBits !== null) sample.totals.forwardedAirBits = forwardedAirBits;
    if (cellChanges !== null) sample.newCells = cellChanges;
    if (isOffline !== null) sample.offline = isOffline ? { ...(behind !== null && { behind }) } : null;
    if (steps !== null) {
      sample.reading = {
        value: Number((steps * deployment.measurement.resolution).toPrecision(12)),
        offset: offset ?? entry.offset,
        epoch: epoch - ageEpochs,
        unixMs: readUnixMs ?? unixMs - ageEpochs * 1000 * epochSecondsOf(site),
        vouched: false,
      };
    }
    return { sample, entry, deployment };
  });
}

/** The nodes' stored states and counters, oldest first. */
export function readNodeSamples(reader: TrialReader, range: EpochRange): NodeSample[] {
  return readSamplesInContext(reader, range).map(({ sample }) => sample);
}

/** The last sample, up to `epoch`, of each node of one zone. */
export function nodesAt(reader: TrialReader, epoch: number): NodeSample[] {
  const { fusion, sensors } = reader.deploymentAt(epoch);
  const lastFullSample = `
    SELECT epoch FROM node_samples WHERE ${reader.scope} AND role <> 'relay' AND epoch <= ?
    GROUP BY epoch HAVING count(*) = ? ORDER BY epoch DESC LIMIT 1`;
  const from = reader.store.single<number>(lastFullSample, epoch, fusion.length + sensors.length);
  const samples = readNodeSamples(reader, { from: from ?? 0, to: epoch }).filter(
    ({ role }) => role !== 'relay',
  );
  return [...new Map(samples.map((node) => [`${node.role} ${node.index}`, node])).values()];
}
