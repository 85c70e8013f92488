// The `mixed` attack at length. Most networks are small, as those cost least to run and have the least to spare.
import { SCHEME_NAMES } from '../../shared/schemes/start-election.js';
import {
  type Deployment,
  type Role,
  defaultDeployment,
  zonesOf,
} from '../../station/deployment/deployment.js';
import { chargeMah } from '../../station/common/energy.js';
import { ACCUSATIONS } from '../../station/health/member.js';
import type { VirtualNetwork } from '../../station/sim/network.js';
import { type Simulation, type SimulationOptions, simulate } from '../../station/sim/simulate.js';
import { chainSite, randomSite } from '../../station/sim/sites.js';

const WEEK_MS = 7 * 86_400_000;
const ROLES: Role[] = ['fusion', 'sensor', 'relay'];

/** Boards need so many epochs to find a station that has just started, attacked or not. Those are not scored. */
const REJOINING_EPOCHS = { room: 1, site: 4 };

/** Energy counts from here, and the usual energy over so many more. */
const ENERGY_EPOCHS = { from: 24, usual: 200 };

interface Ground {
  name: string;
  /** Of all attacked epochs. */
  share: number;
  runs: number;
  optionsFor(seed: number): SimulationOptions;
}

export interface AttackedZone {
  /** The product promises results with a direct scheme, an honest route and no added loss. */
  isPromised: boolean;
  /** No board of it is captured, and none that its routes ever took. */
  isBystander: boolean;
  epochs: number;
  results: number;
}

export interface AttackedRun {
  ground: string;
  scheme: string;
  epochs: number;
  zones: AttackedZone[];
  forged: number;
  /** Honest boards that ever had a flag that speaks of capture, with that flag. */
  accused: string[];
  /** For a run of a week or more: the hungriest honest board of a role, against the same with no attack. */
  timesUsualEnergy?: number;
}

/** Seeds go through the three schemes, two orders, and air with and without loss. */
function variedBy(seed: number): Pick<Deployment, 'scheme' | 'order'> {
  return { scheme: SCHEME_NAMES[seed % 3], order: seed % 4 < 2 ? 'random' : 'reputation' };
}

/** Idle time is much of what a small network costs to simulate, so the period is short unless energy is at stake. */
function room(fusion: number, sensors: number, share: number, runs: number, periodSeconds = 20): Ground {
  const deployment = { ...defaultDeployment(fusion, sensors), periodSeconds };
  return {
    ...{ name: `${fusion} + ${sensors} nodes, ${periodSeconds} s`, share, runs },
    optionsFor: (seed) => ({ deployment: { ...deployment, ...variedBy(seed) }, loss: seed % 2 ? 0.1 : 0 }),
  };
}

const GROUNDS: Ground[] = [
  room(3, 4, 0.66, 36),
  room(5, 5, 0.09, 12),
  room(11, 16, 0.012, 6),
  room(3, 4, 0.063, 3, 300),
  {
    ...{ name: 'three hops, one captured relay', share: 0.084, runs: 4 },
    optionsFor: (seed) => ({ ...chainSite(3, { ...variedBy(seed), relaysPerHop: 2 }), compromisedRelays: 1 }),
  },
  {
    ...{ name: 'two zones, captures in one, one captured relay', share: 0.084, runs: 2 },
    optionsFor: (seed) => ({
      deployment: randomSite(seed, { zones: 2, hops: 2 }),
      ...{ capturedZones: 1, compromisedRelays: 1 },
    }),
  },
  {
    ...{ name: 'two zones, every relay captured', share: 0.008, runs: 4 },
    optionsFor: (seed) => {
      const deployment = randomSite(seed, { zones: 2, hops: 2 });
      return { deployment, compromisedRelays: deployment.relays!.length };
    },
  },
];

/** Runs it, and by role finds the most that an honest board spent in a millisecond. */
async function metered(options: SimulationOptions): Promise<{ run: Simulation; mostMahPerMs: number[] }> {
  let network: VirtualNetwork;
  const readings: { atMs: number; mah: number[][] }[] = [];
  const run = await simulate({
    ...options,
    onStart: (started, station) => {
      network = started;
      options.onStart?.(started, station);
    },
    onEpoch: (report, judgement) => {
      options.onEpoch?.(report, judgement);
      if (report.verdict.epoch !== ENERGY_EPOCHS.from && report.verdict.epoch !== options.epochs) return;
      const mah = ROLES.map((role) => network.honest(role).map(({ board }) => chargeMah(board.usage())));
      readings.push({ atMs: network.timeline.nowMs(), mah });
    },
  });
  const [first, last] = [readings[0], readings.at(-1)!];
  const mostOf = (role: number): number =>
    Math.max(0, ...last.mah[role].map((mah, at) => mah - first.mah[role][at])) / (last.atMs - first.atMs);
  return { run, mostMahPerMs: first ? [...ROLES.keys()].map(mostOf) : [] };
}

async function timesUsual(
  mostMahPerMs: number[],
  { deployment, links, loss, seed }: SimulationOptions,
): Promise<number> {
  const usual = await metered({
    deployment,
    links,
    loss,
    seed,
    epochs: ENERGY_EPOCHS.from + ENERGY_EPOCHS.usual,
  });
  return Math.max(...mostMahPerMs.map((most, role) => most && most / usual.mostMahPerMs[role]));
}

async function attack(ground: Ground, seed: number, allEpochs: number): Promise<AttackedRun> {
  const options = { ...ground.optionsFor(seed), seed };
  const { relays: relayEntries = [], periodSeconds } = options.deployment;
  const settings = zonesOf(options.deployment);
  const epochs = Math.ceil(allEpochs / settings.length);
  const zones = settings.map(({ scheme }, zone) => ({
    isPromised: scheme !== 'witness' && !options.loss && (options.compromisedRelays ?? 0) <= 1,
    isBystander: zone >= (options.capturedZones ?? Infinity),
    ...{ epochs: 0, results: 0 },
  }));
  const accused = new Set<string>();
  let network: VirtualNetwork;
  let life: { station: unknown; scoredFromEpoch: number } | undefined;
  const { run, mostMahPerMs } = await metered({
    ...{ ...options, epochs },
    attack: 'mixed',
    onStart: (started) => (network = started),
    onEpoch: ({ verdict, nodes, relays = [], map }) => {
      for (const { name, flags } of [...nodes, ...relays])
        for (const flag of flags)
          if (ACCUSATIONS.includes(flag) && !network.isCaptured(name)) accused.add(`${name}: ${flag}`);
      // In a room the boards join before the first epoch.
      const rejoiningEpochs =
        relayEntries.length > 0 ? REJOINING_EPOCHS.site : life ? REJOINING_EPOCHS.room : 0;
      if (!life || life.station !== network.station)
        life = { station: network.station, scoredFromEpoch: verdict.epoch + rejoiningEpochs };
      const zone = zones[network.zoneIndexOf(verdict)];
      const routes = map?.routes.filter(({ node }) => nodes.some(({ name }) => name === node)) ?? [];
      if (routes.some(({ via }) => via.some((name) => network.isCaptured(name)))) zone.isBystander = false;
      if (verdict.epoch < life.scoredFromEpoch) return;
      zone.epochs++;
      if (verdict.value !== null) zone.results++;
    },
  });
  const lastsAWeek = (epochs - ENERGY_EPOCHS.from) * periodSeconds * 1000 >= WEEK_MS;
  return {
    ...{ ground: ground.name, scheme: settings[0].scheme, epochs: run.epochs, zones },
    ...{ forged: run.forged, accused: [...accused] },
    timesUsualEnergy: lastsAWeek ? await timesUsual(mostMahPerMs, options) : undefined,
  };
}

/** At least `epochs` in all. A room, or a site, has no more seeds than `mostRuns` says. */
export async function* attackedRuns(
  epochs: number,
  mostRuns = { room: Infinity, site: Infinity },
): AsyncGenerator<AttackedRun> {
  for (const ground of [...GROUNDS].reverse()) {
    const runs = Math.min(
      ground.runs,
      ground.optionsFor(1).deployment.relays ? mostRuns.site : mostRuns.room,
    );
    for (let seed = 1; seed <= runs; seed++) yield attack(ground, seed, (ground.share * epochs) / runs);
  }
}
