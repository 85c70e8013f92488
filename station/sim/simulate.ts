import { setImmediate } from 'node:timers/promises';
import { InputError } from '../common/errors.js';
import { checkQuorum, quorumWarnings } from '../common/quorum.js';
import { type Deployment, type Role, hasSilentVotes, zonesOf } from '../deployment/deployment.js';
import { deploymentWarnings, shortestPeriodSeconds, validateDeployment } from '../deployment/validate.js';
import type { Journal } from '../epoch/journal.js';
import type { EpochReport, Flag, SiteForecast } from '../epoch/outcome.js';
import type { Station } from '../epoch/station.js';
import type { Usage } from '../lab/index.js';
import type { Trace } from '../trace/trace.js';
import { Campaign } from './attacks/campaign.js';
import { ATTACKS } from './attacks/catalogue.js';
import { type AttackOptions, type AttackSummary, checkAttack, withAttackDefaults } from './attacks/plan.js';
import { remembering } from './attacks/restarts.js';
import { capturedIn } from './rogues.js';
import { type Headroom, leastHeadroom } from './headroom.js';
import { livesSince } from './lives.js';
import { type Judgement, VIRTUAL_START_UNIX_MS, VirtualNetwork } from './network.js';
import { type Score, Scoreboard } from './scoreboard.js';
import { sequelTo } from './sequel.js';
import type { VirtualNode } from './virtual-node.js';

export const DEFAULT_EPOCHS = 100;

/** Epochs without a vote, after the last one, in which the boards' final reports may still arrive. */
const MAX_CLOSING_EPOCHS = 30;

export interface SimulationOptions extends AttackOptions {
  /** By default all of the trace, or 100. */
  epochs?: number;
  /** One row for each epoch. Sensor n reads column n. */
  trace?: Trace;
  journal?: Journal;
  /** Ends the run after the epoch that is under way. */
  signal?: AbortSignal;
  /** Called before the first epoch, to watch or disturb the network. */
  onStart?(network: VirtualNetwork, station: Station): void;
  onEpoch?(report: EpochReport, judgement: Judgement): void;
}

export interface ZoneScore extends Pick<Score, 'epochs' | Judgement | 'results' | 'latencyMs'> {
  name: string;
  /** Of the farthest fusion node's route at the end. Null if none has one. */
  hops: number | null;
  /** Why its last epoch had no result, if it had none. */
  cause?: string;
}

/** The counts are the sums over the zones. */
export interface Simulation extends Score {
  zones: ZoneScore[];
  /** The worst honest node of each role that runs on a cell, on 220 mAh. Null if the role has none. */
  batteryDays: Record<Role, number | null>;
  /** What that node did during the epochs. */
  worstUsage: Record<Role, Usage | null>;
  /** The shortest life of each role on what a cell really gives: 165 mAh, or a node's own `capacityMah`. */
  expectedDays?: Record<Role, number | null>;
  /**
   * The longest that an honest board on a cell kept its receiver on, joining included. A gap under 100 ms counts
   * as on. `simulate` always gives it.
   */
  longestListenMs?: number;
  /** For a site with trees: what the station's planner expects from the links that it measured. */
  forecast?: SiteForecast;
  /** Only on the chip engine: the least that any board of each role had to spare. */
  headroom?: Record<string, Headroom>;
  shortestPeriodSeconds: number;
  votes: Deployment['votes'];
  attack: AttackSummary | null;
  /** The captured nodes' and lying sensors' names, and the nodes that the station flags at the end. */
  captured: string[];
  lyingSensors: string[];
  flagged: { name: string; flags: Flag[] }[];
  /** Encrypted frames whose keystream had met another plaintext before. Anything but 0 is a fault. */
  nonceReuses: number;
  warnings: string[];
}

export function epochsOf({ epochs, trace }: SimulationOptions): number {
  return epochs ?? trace?.epochCount ?? DEFAULT_EPOCHS;
}

/** Throws if the settings are impossible, and otherwise says what they no longer promise. */
export function checkSimulation(options: SimulationOptions): string[] {
  const attackWarnings = checkAttack(options, epochsOf(options));
  const { deployment, compromised, trace } = withAttackDefaults(options);
  validateDeployment(deployment);
  const zones = zonesOf(deployment);
  const quorums = zones.map((zone) => ({
    fusion: zone.fusion.length,
    threshold: zone.threshold,
    compromised: capturedIn(zone, compromised),
  }));
  quorums.forEach(checkQuorum);
  const sensorCount = zones.reduce((sum, { sensors }) => sum + sensors.length, 0);
  if (trace && trace.sensorNames.length < sensorCount) {
    const { length } = trace.sensorNames;
    throw new InputError(
      `${sensorCount} sensors are too many: the trace has ${length}, so use 1 to ${length}`,
    );
  }
  if (trace && trace.epochCount < epochsOf(options)) {
    const count = trace.epochCount;
    throw new InputError(
      `${epochsOf(options)} epochs are too many: the trace has ${count}, so use 1 to ${count}`,
    );
  }
  return [...attackWarnings, ...new Set(quorums.flatMap(quorumWarnings)), ...deploymentWarnings(deployment)];
}

function longestListenMs(network: VirtualNetwork): number {
  const onCells = (['fusion', 'sensor', 'relay'] as const)
    .flatMap((role) => network.honest(role))
    .filter(({ ref }) => ref.entry.power !== 'mains');
  return Math.round(Math.max(0, ...onCells.map(({ board }) => board.longestListenMs())));
}

/** Returns the names of the honest fusion nodes whose last report never came. */
function collectLastReports(network: VirtualNetwork, station: Station): string[] {
  const missing = (): string[] =>
    station
      .unreported()
      .filter(
        (member) =>
          member.role === 'fusion' &&
          !member.entry.revoked &&
          !network.capturedByZone[member.zone ?? 0].includes(member.index),
      )
      .map((member) => member.entry.name);
  for (let epoch = 0; epoch < MAX_CLOSING_EPOCHS && missing().length > 0; epoch++) {
    network.timeline.runUntil(station.nextVerdictByMs());
  }
  return missing();
}

function zoneScores(
  network: VirtualNetwork,
  station: Station,
  boards: Scoreboard[],
  causes: (string | undefined)[],
): ZoneScore[] {
  const { routes } = station.map();
  return zonesOf(network.deployment).map(({ name, fusion }, zone) => {
    const { epochs, correct, forged, noResult, results, latencyMs } = boards[zone].score([]);
    const lengths = routes
      .filter(({ node }) => fusion.some((entry) => entry.name === node))
      .map(({ via }) => via.length + 1);
    const hops = lengths.length > 0 ? Math.max(...lengths) : null;
    return {
      name,
      hops,
      epochs,
      correct,
      forged,
      noResult,
      results,
      latencyMs,
      ...(causes[zone] && { cause: causes[zone] }),
    };
  });
}

/** Runs the built firmware and the station on virtual boards, in virtual time. */
export async function simulate(given: SimulationOptions): Promise<Simulation> {
  const warnings = checkSimulation(given);
  const options = withAttackDefaults(given);
  const { deployment, journal, trace, attack } = options;
  let row: (number | null)[] = [];
  const rows = trace?.rows()[Symbol.asyncIterator]();
  const network = new VirtualNetwork(trace ? { ...options, world: (sensor) => row[sensor] ?? NaN } : options);
  try {
    const { timeline } = network;
    const scoreboard = new Scoreboard(network);
    const zones = zonesOf(deployment);
    const zoneBoards = zones.map(() => new Scoreboard(network));
    const causes: (string | undefined)[] = [];
    const campaign = attack && new Campaign(network, attack, options.attackEpochs);
    let epoch = 0;
    const onEpoch = (report: EpochReport): void => {
      const judgement = network.judge(report.verdict);
      epoch = report.verdict.epoch + 1;
      const zone = network.zoneIndexOf(report.verdict);
      for (const board of [scoreboard, zoneBoards[zone]]) board.add(report.verdict, judgement);
      causes[zone] = report.verdict.cause;
      campaign?.noteEpoch(judgement, zone);
      options.onEpoch?.(report, judgement);
    };
    const sequel = journal && sequelTo(journal, deployment);
    const unixMs = (): number => VIRTUAL_START_UNIX_MS + (sequel?.elapsedMs ?? 0) + timeline.nowMs();
    const memory = attack && ATTACKS[attack].restartEpochs ? remembering(sequel?.journal) : sequel?.journal;
    let station = network.startStation({ journal: memory, unixMs, onEpoch });
    epoch = station.calendar.nextBefore(0, timeline.nowMs());
    options.onStart?.(network, station);

    // Energy counts whole periods and leaves out joining. Each row is in place before any sensor can wake for it.
    let atStart: Map<VirtualNode, Usage> | undefined;
    do {
      if (campaign?.wantsRestart()) {
        const firstEpochInMs = station.calendar.startMs(epoch) - timeline.nowMs();
        station.stop();
        station = network.startStation({ journal: memory, unixMs, onEpoch, firstEpochInMs });
      }
      if (rows) row = (await rows.next()).value as (number | null)[];
      if (!atStart) timeline.runUntil(station.calendar.startMs(epoch));
      atStart ??= new Map(network.nodes.map((node) => [node, node.board.usage()]));
      // A stalled host may be late with a verdict.
      timeline.runUntil(Math.max(station.nextVerdictByMs(), timeline.nowMs()) + 1);
      await setImmediate();
    } while (
      Math.max(...zoneBoards.map(({ results }) => results.length)) < epochsOf(options) &&
      !options.signal?.aborted
    );
    station.closeBooks();
    timeline.runUntil(station.calendar.startMs(epoch));
    campaign?.stop();
    const scores = zoneScores(network, station, zoneBoards, causes);
    const lives = livesSince(network, atStart);
    const { forecast } = station.map();

    const unreported = collectLastReports(network, station);
    if (unreported.length > 0) warnings.push(`the ledgers lack the last report of ${unreported.join(', ')}`);
    const nodes = station.nodes();
    const headroom = leastHeadroom(network.nodes);
    return {
      ...scoreboard.score(nodes),
      zones: scores,
      ...lives,
      longestListenMs: longestListenMs(network),
      ...(forecast && { forecast }),
      ...(headroom && { headroom }),
      shortestPeriodSeconds: shortestPeriodSeconds(deployment),
      votes: zones.some(hasSilentVotes) ? 'silent' : 'explicit',
      attack: campaign?.summary(nodes) ?? null,
      captured: [
        ...zones.flatMap(({ fusion }, zone) => network.capturedByZone[zone].map((node) => fusion[node].name)),
        ...network.capturedRelays.map((relay) => deployment.relays![relay].name),
      ],
      lyingSensors: zones.flatMap(({ sensors }, zone) =>
        network.liarsByZone[zone].map((sensor) => sensors[sensor].name),
      ),
      flagged: nodes.filter((node) => node.flags.length > 0).map(({ name, flags }) => ({ name, flags })),
      nonceReuses: network.nonceAudit.reuses,
      warnings,
    };
  } finally {
    network.close();
    await rows?.return?.();
  }
}
