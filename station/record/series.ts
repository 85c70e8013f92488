// The accepted value over time, thinned for a chart without hiding a spike or a gap.
import type { TrialReader } from './reader.js';
import { type EpochRange, type EpochRow, resultUnit, type Series, type SeriesPoint } from './rows.js';

/** How many whole periods lie between two neighbouring verdicts. */
function periodsAway(reader: TrialReader, before: EpochRow, row: EpochRow): number {
  const periodOf = ({ settingsId }: EpochRow): number => reader.deployment(settingsId).periodSeconds;
  // The step from one period to another may take as long as either.
  const periodMs = 1000 * Math.max(periodOf(before), periodOf(row));
  const elapsedMs = row.unixMs - row.latencyMs - (before.unixMs - before.latencyMs);
  return Math.max(0, Math.round(elapsedMs / periodMs) - 1);
}

interface Bucket {
  rows: EpochRow[];
  away: number;
  followsOutage: boolean;
}

function pointOf({ rows, away, followsOutage }: Bucket): SeriesPoint {
  const values = rows.flatMap((row) => row.value ?? []).sort((one, other) => one - other);
  const staged = rows.filter((row) => row.staged).length;
  return {
    epoch: rows[0].epoch,
    unixMs: rows[0].unixMs,
    epochs: rows.length,
    value: values[(values.length - 1) >> 1] ?? null,
    min: values[0] ?? null,
    max: values.at(-1) ?? null,
    noResult: rows.length - values.length,
    silent: rows.filter((row) => row.votes === 'silent').length,
    ...(staged > 0 && { staged }),
    away,
    followsOutage,
  };
}

/** About `maxPoints` points. Epochs in another unit than the last one's share no axis with it, and are left out. */
export async function readSeries(reader: TrialReader, range: EpochRange, maxPoints: number): Promise<Series> {
  const unit = reader.verdicts(range, 1, 'newest')[0]?.unit ?? resultUnit(reader.deployment());
  const epochsPerPoint = Math.ceil(reader.count(range) / maxPoints);
  const points: SeriesPoint[] = [];
  let bucket: Bucket | null = null;
  for await (const rows of reader.scan(range)) {
    for (const row of rows) {
      if (resultUnit(reader.deployment(row.settingsId)) !== unit) continue;
      const away: number = bucket ? periodsAway(reader, bucket.rows.at(-1)!, row) : 0;
      const followsOutage: boolean = away >= epochsPerPoint;
      if (!bucket || followsOutage || bucket.rows.length === epochsPerPoint) {
        if (bucket) points.push(pointOf(bucket));
        bucket = { rows: [], away: 0, followsOutage };
      }
      bucket.rows.push(row);
      bucket.away += away;
    }
  }
  if (bucket) points.push(pointOf(bucket));
  return { unit, points };
}
