// What the station tells the world after each epoch. All of it is plain JSON and free of keys.
import type { Messages } from '../../shared/ledger.js';
import type { SchemeName } from '../../shared/schemes/election.js';
import type { Role } from '../deployment/deployment.js';

export type StepKind =
  /** The node sent `value`: as the round's sender, or as a one-round witness that disagrees. */
  | 'result'
  /** A vote, or in the witness-based scheme a MAC that does or does not match. */
  | 'agree'
  | 'disagree'
  /** It heard too few sensors. */
  | 'abstain'
  /** It did not overhear the result, so the station repeats it. */
  | 'missed'
  /** No answer after all attempts. */
  | 'absent'
  /** No answer under `votes: silent`, which counts as agreement. */
  | 'assumed';

export interface Step {
  /** Whole milliseconds since the sensors' window closed. */
  atMs: number;
  /** Index into the deployment's fusion nodes. */
  node: number;
  kind: StepKind;
  /** In the measurement's unit, or a class number. */
  value?: number;
}

export type Outcome = 'accepted' | 'no-quorum' | 'deadline' | 'radio-down';

export interface Verdict {
  /**
   * Counts the site's shortest period, and is never reused within a zone. A restart skips a number, and so may a
   * change of the deployment.
   */
  epoch: number;
  /** The zone's name, on a site with `zones`. */
  zone?: string;
  /** The host's wall clock, which can jump: order by `epoch`. */
  unixMs: number;
  scheme: SchemeName;
  /** A `silent` verdict carries no guarantee, and must be marked wherever it is shown. */
  votes: 'explicit' | 'silent';
  /** Some nodes were told to misbehave, for an experiment. It must be marked wherever it is shown. */
  staged?: true;
  outcome: Outcome;
  /** Unless accepted: why not, and what to do, in plain words. */
  cause?: string;
  /** In the measurement's unit, or a class number. Null unless accepted. */
  value: number | null;
  /** The fusion node whose result was accepted. */
  sender: number | null;
  rounds: number;
  polls: number;
  /** Answers that the station had to ask for again. */
  retries: number;
  /** From the end of the sensors' window to the verdict. */
  latencyMs: number;
  steps: Step[];
  /** The station's own tally of this epoch's authentic frames, from honest and captured nodes alike. */
  heard: { overheadBits: number; airBits: number };
}

/** Sums of a board's own reports, across its reboots. */
export interface NodeTotals extends Messages {
  /** Frames that repeat an earlier answer. */
  retries: number;
  /** Results, votes and MACs; for a sensor, readings. */
  frames: number;
  airBits: number;
  /** The cost of keeping time and of the reports themselves, apart from the above. */
  syncFrames: number;
  syncAirBits: number;
  reportFrames: number;
  reportAirBits: number;
  /** What it passed on for others. Relays, and boards of settings format 2, count that among `frames`. */
  forwardedFrames?: number;
  forwardedAirBits?: number;
  listenMs: number;
  cpuMs: number;
  /** Failed or out-of-range measurements, and exceptions. */
  faults: number;
  /** Frames addressed to the board whose tag was wrong. */
  badTags: number;
}

export type Flag =
  /** It keeps sending results that the quorum rejects. */
  | 'forging'
  /** It keeps voting against results that the quorum accepts. */
  | 'obstructing'
  /** Its answers are often lost or missing. This is no sign of capture. */
  | 'hard-to-hear'
  /** It reported less than the station heard from it, or more than it can have sent. */
  | 'impossible-report'
  /** Someone sends frames in its name with wrong tags. */
  | 'impersonated'
  /** It was flashed from other settings, and is kept out until it is flashed again. */
  | 'needs-reflash'
  /** Its last report counted new faults. */
  | 'faulty'
  /** A board calls in its name, and never with its keys: it was flashed from another secret. */
  | 'wrong-keys'
  /** It calls the station far more often than an honest board can. */
  | 'flooding'
  /** It abstained because more frames came than it could check. This is no sign of its capture. */
  | 'flooded'
  /** A relay: routes through it lose frames, and routes around it do not. */
  | 'drops-frames'
  /** A sensor whose reading stays the same while the accepted value moves. */
  | 'stuck'
  /** A sensor that keeps far from the accepted value. */
  | 'far-off'
  /** Frames in its name come from a neighbouring network that has the same `networkId`. */
  | 'shared-network-id'
  | 'low-battery';

/** A sensor's own word, under its own tag. No witness vouches for it. */
export interface SensorReading {
  /** In the measurement's unit and with the offset added, also under a rule with classes. */
  value: number;
  /** The offset that was in force. */
  offset: number;
  epoch: number;
  unixMs: number;
}

export type Standing =
  /** This station has not heard it yet, or not for a long time. */
  | 'awaited'
  /** It has been heard, but has not yet shown that it has the latest settings. */
  | 'behind'
  | 'current';

export interface NodeStatus {
  name: string;
  role: Role;
  index: number;
  revoked: boolean;
  lastHeardUnixMs: number | null;
  rssiDbm: number | null;
  batteryPercent: number | null;
  /** The recent share of the station's questions that it answered, 0 to 1. */
  linkQuality: number | null;
  /** The recent share of its results and votes that went against the quorum, 0 to 1. */
  suspicion: number;
  flags: Flag[];
  reboots: number;
  totals: NodeTotals;
  /** The last epoch that `totals` covers. It changes when a report arrives. */
  reportedThroughEpoch: number | null;
  /** Its zone's name, on a site with `zones`. A relay has none. */
  zone?: string;
  standing?: Standing;
  /** 1 for a board that carries its settings itself, 2 or 3 for one that takes them from the station. Null until heard. */
  settingsFormat?: number | null;
  /** A sensor's latest, or null. */
  reading?: SensorReading | null;
  /** An estimate from its own counters and its cell's voltage. Null until known. */
  daysLeft?: number | null;
  /** Set while it is silent. `behind` names the silent relay that explains it. */
  offline?: { behind?: string } | null;
  /** Its cell's voltage under load, to the nearest 6 mV between 2.2 and 2.8 V. Null until it has reported. */
  volts?: number | null;
  /** How often its cell is known to have been changed. */
  newCells?: number;
}

/** One direction, as the receiver measured it. Null stands for the station. */
export interface MeasuredLink {
  from: string | null;
  to: string | null;
  /** The share of probes that arrived, 0 to 1. */
  pdr: number;
  rssiDbm: number;
}

/** What the planner expects of the routes in use. An estimate from the measured links. */
export interface SiteForecast {
  /** The share of epochs with a result, 0 to 1. */
  zones: { zone: string; share: number }[];
  /** On 220 mAh. */
  boards: { name: string; days: number }[];
  weakestLink?: { from: string | null; to: string | null; pdr: number };
  /** Where one more relay would help most. */
  relayAdvice?: string;
}

export interface SiteMap {
  forecast?: SiteForecast;
  links: MeasuredLink[];
  /** For each node that has a route: the boards that forward for it, from the node to the station. */
  routes: { node: string; via: string[] }[];
  /** Relays without which the measured links leave some zones too few fusion nodes. */
  soleRelays: { relay: string; zones: string[] }[];
}

/** Both ledgers as the fusion nodes report them, less the nodes that are revoked or under suspicion. */
export interface Ledgers {
  /** Epochs that the reports cover. In a verdict they run on across changes of settings. */
  epochs: number;
  overheadBitsPerEpoch: number;
  airBitsPerEpoch: number;
  syncAirBitsPerEpoch: number;
  reportAirBitsPerEpoch: number;
  forwardingAirBitsPerEpoch?: number;
}

export interface EpochReport {
  verdict: Verdict;
  /** The nodes of the verdict's zone: fusion nodes, then sensors. */
  nodes: NodeStatus[];
  /** On a site with relays, all of them. */
  relays?: NodeStatus[];
  /** Of the whole site. The same object until something changes. */
  map?: SiteMap;
  /** Null until the first reports are in. */
  ledgers: Ledgers | null;
}
