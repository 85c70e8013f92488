// One board's samples over time. A board is followed by its name, as an edit can change its place in a list.
import { allNodes, zoneOf } from '../deployment/deployment.js';
import { findNode } from '../deployment/find-node.js';
import type { TrialReader } from './reader.js';
import type { BoardHistory, EpochRange, HistoryPoint } from './rows.js';

const samplesIn = (scope: string): string => `
  SELECT epoch, unix_ms AS unixMs, reading_steps AS reading, millivolts / 1000.0 AS volts,
    battery_percent AS batteryPercent, rssi_dbm AS rssiDbm, offline
  FROM epochs CROSS JOIN node_samples USING (epoch, zone)
  WHERE ${scope} AND epoch BETWEEN ? AND ? AND settings_id = ? AND role = ? AND node = ? ORDER BY epoch`;

/** Evenly, but keeping the ends and both sides of every silence. */
function thinned(points: HistoryPoint[], most: number): HistoryPoint[] {
  const stride = Math.ceil(points.length / most);
  const isEdge = (place: number): boolean =>
    [-1, 1].some((side) => points[place + side]?.offline !== points[place].offline);
  return points.filter((_, place) => place % stride === 0 || isEdge(place));
}

export async function readHistory(
  site: TrialReader,
  typedName: string,
  range: EpochRange,
  maxPoints: number,
): Promise<BoardHistory> {
  const present = findNode('the trial', allNodes(site.site()), typedName);
  const { name } = present.entry;
  const settings = zoneOf(site.site(), present);
  const { unit } = settings.measurement;
  // A relay is sampled with the verdict of any zone.
  const reader = present.zone === undefined ? site : site.zone(settings.name);
  const points: HistoryPoint[] = [];
  for await (const rows of reader.scan(range)) {
    for (const settingsId of new Set(rows.map((row) => row.settingsId))) {
      const then = reader.deployment(settingsId);
      const node = allNodes(then).find(({ entry }) => entry.name === name);
      if (!node) continue;
      const { measurement } = then;
      const values = [rows[0].epoch, rows.at(-1)!.epoch, settingsId, node.role, node.index];
      for (const row of reader.query<HistoryPoint>(samplesIn(reader.scope), ...values)) {
        const hasReading = row.reading !== null && measurement.unit === unit;
        const reading = hasReading ? Number((row.reading! * measurement.resolution).toPrecision(12)) : null;
        // The station repeats a silent board's last figures, which are not of this time.
        const stale = row.offline && { reading: null, volts: null, batteryPercent: null, rssiDbm: null };
        points.push({ ...row, reading, offline: Boolean(row.offline), ...stale });
      }
    }
  }
  return { name, unit, vouched: false, points: thinned(points, maxPoints) };
}
