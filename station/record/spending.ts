// What each board spent in a stretch of a trial, from the differences of its sampled totals.
//
// A sample counts only if its report ends within the stretch, or just before it. So nothing that was spent under other
// settings gets in, and a stretch without two such reports has no figure.
import { generationOf, type NodeEntry, type Role } from '../deployment/deployment.js';
import type { Flag, NodeStatus, NodeTotals } from '../epoch/outcome.js';
import type { TrialReader } from './reader.js';
import type { EpochRange } from './rows.js';
import { COUNTER_COLUMNS } from './schema.js';
import { epochSecondsOf } from './zones.js';

/** A few milliseconds' work. */
const SLICE_EPOCHS = 600;

/** Beyond `reportEveryEpochs`, a report may be this late in reaching a sample. */
const SAMPLING_LAG_EPOCHS = 24;

const COLUMNS = { ...COUNTER_COLUMNS, forwardedAirBits: 'forwarded_air_bits' };
const COUNTERS = Object.keys(COLUMNS) as (keyof typeof COLUMNS)[];

const SAMPLES = `
  SELECT epoch, settings_id, node, reported_through_epoch, reboots, flags, last_heard_unix_ms,
    ${Object.values(COLUMNS).map((column) => `n.${column}`)}
  FROM node_samples AS n CROSS JOIN epochs USING (epoch, zone)`;

type Sample = Pick<NodeStatus, 'reportedThroughEpoch' | 'reboots' | 'flags' | 'lastHeardUnixMs' | 'totals'>;
type SampleCells = [
  number,
  number,
  number,
  number | null,
  number,
  string,
  number | null,
  ...(number | null)[],
];

export interface Spending {
  /** The runs of epochs that lie between two reports of one boot. */
  spans: EpochRange[];
  /** Within those. Forwarding is absent unless the board counted it apart. */
  spent: Partial<NodeTotals>;
  /** All that it had at any time in the stretch. */
  flags: Set<Flag>;
  lastHeardUnixMs: number | null;
}

class Meter implements Spending {
  readonly spans: EpochRange[] = [];
  readonly spent: Partial<NodeTotals> = {};
  readonly flags = new Set<Flag>();
  lastHeardUnixMs: number | null = null;
  private last: Sample | undefined;
  private generation: number | undefined;

  /** `ends` are the first and the last epoch at which a report may end. */
  constructor(private readonly ends: EpochRange) {}

  take(sample: Sample, isWithin: boolean, generation = this.generation): void {
    // A board that took over the name afterwards has counters of its own.
    if (generation !== this.generation && !isWithin) return;
    if (generation !== this.generation) this.last = undefined;
    this.generation = generation;
    const { last, ends, spans, spent } = this;
    if (isWithin) for (const flag of sample.flags) this.flags.add(flag);
    this.lastHeardUnixMs = sample.lastHeardUnixMs;
    const through = sample.reportedThroughEpoch;
    if (
      through === null ||
      through < ends.from ||
      through > ends.to ||
      through === last?.reportedThroughEpoch
    )
      return;
    this.last = sample;
    // What a board did between its last report and a reboot is lost.
    if (last?.reboots !== sample.reboots || sample.totals.frames < last.totals.frames) return;
    const from = last.reportedThroughEpoch! + 1;
    if (spans.at(-1)?.to === from - 1) spans.at(-1)!.to = through;
    else spans.push({ from, to: through });
    for (const name of COUNTERS) {
      const [before, after] = [last.totals[name], sample.totals[name]];
      if (before !== undefined && after !== undefined) spent[name] = (spent[name] ?? 0) + after - before;
    }
  }
}

function sampleOf([
  ,
  ,
  ,
  reportedThroughEpoch,
  reboots,
  flags,
  lastHeardUnixMs,
  ...counts
]: SampleCells): Sample {
  const totals = {} as NodeTotals;
  COUNTERS.forEach((name, at) => counts[at] !== null && (totals[name] = counts[at]));
  return {
    reportedThroughEpoch,
    reboots,
    lastHeardUnixMs,
    totals,
    flags: flags ? (flags.split(' ') as Flag[]) : [],
  };
}

/** Epoch numbers skip, so a report that ends in a gap beside the range still covers nothing outside it. */
function endsFor(reader: TrialReader, { from, to }: EpochRange): EpochRange {
  const epochs = `FROM epochs WHERE ${reader.scope}`;
  const before = reader.store.single<number>(`SELECT max(epoch) ${epochs} AND epoch < ?`, from);
  const after = reader.store.single<number>(`SELECT min(epoch) ${epochs} AND epoch > ?`, to);
  return { from: before ?? 0, to: after === null ? to : after - 1 };
}

/** By name. For fusion nodes and sensors `reader` is a zone's, and for relays the site's. */
export async function readSpending(
  reader: TrialReader,
  range: EpochRange,
  role: Role,
): Promise<Map<string, Spending>> {
  const ends = endsFor(reader, range);
  const meters = new Map<string, Meter>();
  const meterOf = (name: string): Meter => meters.get(name) ?? meters.set(name, new Meter(ends)).get(name)!;
  const entryOf = (settingsId: number, node: number): NodeEntry => {
    const { fusion, sensors } = reader.deployment(settingsId);
    return { fusion, sensor: sensors, relay: reader.site(settingsId).relays! }[role][node];
  };
  const { reportEveryEpochs, periodSeconds } = reader.deploymentAt(range.to);
  const stride = Math.max(1, Math.round(periodSeconds / epochSecondsOf(reader.site())));
  const lastEpoch = reader.lastEpoch() ?? -1;
  const lastSampled = Math.min(lastEpoch, ends.to + stride * (reportEveryEpochs + SAMPLING_LAG_EPOCHS));
  const sql = `${SAMPLES} WHERE ${reader.scope} AND role = ? AND epoch BETWEEN ? AND ? ORDER BY epoch`;
  for (let from = range.from; from <= lastSampled; from += SLICE_EPOCHS) {
    if (from > range.from) await reader.store.awaitTurn();
    const rows = reader.store.cells(
      sql,
      role,
      from,
      Math.min(lastSampled, from + SLICE_EPOCHS - 1),
    ) as SampleCells[];
    for (const row of rows) {
      const [epoch, settingsId, node] = row;
      const entry = entryOf(settingsId, node);
      meterOf(entry.name).take(sampleOf(row), epoch <= range.to, generationOf(entry));
    }
  }
  // The latest reports are in no sample yet.
  if (lastEpoch <= range.to)
    for (const node of reader.nodes()) if (node.role === role) meterOf(node.name).take(node, true);
  return meters;
}

/** The verdicts that a board's reports cover. */
export function epochsCovered(reader: TrialReader, { spans }: Spending): number {
  const sql = `SELECT count(DISTINCT epoch) FROM epochs WHERE ${reader.scope} AND epoch BETWEEN ? AND ?`;
  return spans.reduce((sum, { from, to }) => sum + reader.store.single<number>(sql, from, to)!, 0);
}
