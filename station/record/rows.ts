// What a trial's record gives back. Plain JSON, shared with the page.
import type { Interval } from '../charts/numbers.js';
import type { Deployment } from '../deployment/deployment.js';
import type { Ledgers, NodeStatus, Outcome, SensorReading, Step, Verdict } from '../epoch/outcome.js';
import type { TrialEvent } from '../events/event.js';

/** Both ends are included. */
export interface EpochRange {
  from: number;
  to: number;
}

/** A verdict without its steps: cheap enough to scan by the hundred thousand. */
export interface EpochRow extends Omit<Verdict, 'steps' | 'heard' | 'zone' | 'cause'> {
  id: number;
  zoneId: number;
  causeId: number | null;
  settingsId: number;
  overheadBits: number;
  airBits: number;
  /** The mean over the fusion nodes in service. */
  linkQuality: number | null;
}

export interface NamedStep extends Step {
  name: string;
}

/** A verdict as it is exported, served and published: with the names and the unit of its own time. */
export interface VerdictRecord extends Omit<Verdict, 'steps'> {
  time: string;
  network: string;
  simulated: boolean;
  unit: string;
  senderName: string | null;
  steps: NamedStep[];
  linkQuality: number | null;
  /** The boards' running means up to this epoch, across changes of settings. A summary's `boards` has one stretch. */
  ledgers: Ledgers | null;
}

/** Wherever a single sensor's reading leaves the station, it says that no witness stands behind it. */
export type MarkedReading = SensorReading & { vouched: false };

export interface NodeRecord extends NodeStatus {
  reading?: MarkedReading | null;
}

export function nodeRecord(node: NodeStatus): NodeRecord {
  return { ...node, reading: node.reading && { ...node.reading, vouched: false } };
}

export interface ReadingRecord extends MarkedReading {
  time: string;
  simulated: boolean;
  zone?: string;
  name: string;
  unit: string;
}

export interface NodeSample extends NodeRecord {
  epoch: number;
  time: string;
  simulated: boolean;
}

export interface EventRecord extends TrialEvent {
  /** Rises in the order in which events were stored. */
  id: number;
  time: string;
  simulated: boolean;
  alert: boolean;
}

export interface StoredSettings {
  id: number;
  /** Null while no epoch has run under them. */
  firstEpoch: number | null;
  deployment: Deployment;
}

/** Results are class numbers, which have no unit, under every rule but the median. */
export function resultUnit(deployment: Deployment): string {
  return deployment.rule.kind === 'median' ? deployment.measurement.unit : 'class';
}

/** One epoch, or a run of them where the range holds more epochs than points. */
export interface SeriesPoint {
  epoch: number;
  unixMs: number;
  epochs: number;
  /** The median of the accepted values. Null when there was none. */
  value: number | null;
  min: number | null;
  max: number | null;
  /** Epochs that accepted nothing. */
  noResult: number;
  /** Epochs whose votes were silent. */
  silent: number;
  /** Epochs that an experiment staged, if any. */
  staged?: number;
  /** Periods for which the station stored nothing, just before the point or within it. */
  away: number;
  /** The station was away just before this point for longer than a point lasts. */
  followsOutage: boolean;
}

export interface Series {
  unit: string;
  points: SeriesPoint[];
}

/** A silent board has no figures. */
export interface HistoryPoint {
  epoch: number;
  unixMs: number;
  reading: number | null;
  volts: number | null;
  batteryPercent: number | null;
  rssiDbm: number | null;
  offline: boolean;
}

export interface BoardHistory {
  name: string;
  /** Of the readings, for which no witness vouches. */
  unit: string;
  vouched: false;
  points: HistoryPoint[];
}

/** What an epoch costs on average. */
export interface Cost {
  overheadBits: number;
  airBits: number;
  rounds: number;
  polls: number;
}

export interface Summary {
  range: EpochRange;
  epochs: number;
  outcomes: Record<Outcome, number>;
  silentEpochs: number;
  /** The commonest causes of epochs without a result, the most frequent first. */
  causes: { cause: string; epochs: number }[];
  /** The station's own tally, over the epochs in which its radio was up. */
  heard: (Cost & { retries: number }) | null;
  /** The 95% intervals of those means, and of the delay in the same epochs. Null for fewer than two. */
  intervals?: Record<keyof Cost | 'retries' | 'latencyMs', Interval> | null;
  /** Epochs that an experiment staged, if any. */
  stagedEpochs?: number;
  /** Of the accepted epochs. */
  latencyMs: { p50: number; p95: number; max: number } | null;
}

/** The honest fusion nodes' counters, from reports within one range. `epochs` is how many of its epochs they cover. */
export interface BoardCosts extends Omit<Ledgers, 'airBitsPerEpoch'> {
  /** Of votes alone. Null where older firmware counted forwarding among them, and then only the sum is known. */
  airBitsPerEpoch: number | null;
  votingAndForwardingAirBitsPerEpoch?: number;
}

/** A network's measured cost beside the theory's. */
export interface Comparison {
  /** What the predictions take for granted. `fusion` leaves out revoked nodes. */
  assumed: { fusion: number; threshold: number; compromised: number; pf: number; macBits: number };
  /** Null where the range holds too few reports. */
  boards: BoardCosts | null;
  /** For a link without loss. Null when too few nodes are left for a quorum. */
  predicted: { scheme: Cost; witness: Cost } | null;
}
