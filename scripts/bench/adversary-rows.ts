// The `mixed` attack at length. Most networks are small, as those cost least to run and have the least to spare.
import { SCHEME_NAMES } from '../../shared/schemes/start-election.js';
import { type Deployment, defaultDeployment, zonesOf } from '../../station/deployment/deployment.js';
import { ACCUSATIONS } from '../../station/health/member.js';
import type { VirtualNetwork } from '../../station/sim/network.js';
import { type SimulationOptions, simulate } from '../../station/sim/simulate.js';
import { chainSite, randomSite } from '../../station/sim/sites.js';
import { type Row, whole } from './row.js';

const LEAST_RESULT_SHARE = 0.99;

interface Ground {
  name: string;
  /** Of all attacked epochs. */
  share: number;
  runs: number;
  optionsFor(seed: number): SimulationOptions;
}

export interface AttackedRun {
  ground: string;
  scheme: string;
  /** Only then does the product promise results: one hop, no loss and a direct scheme. */
  isClean: boolean;
  epochs: number;
  results: number;
  forged: number;
  /** Honest boards that ever had a flag that speaks of capture, with that flag. */
  accused: string[];
}

/** Seeds go through the three schemes, two orders, and air with and without loss. */
function variedBy(seed: number): Pick<Deployment, 'scheme' | 'order'> {
  return { scheme: SCHEME_NAMES[seed % 3], order: seed % 4 < 2 ? 'random' : 'reputation' };
}

function room(fusion: number, sensors: number, share: number, runs: number): Ground {
  // Idle time is much of what a small network costs to simulate.
  const deployment = { ...defaultDeployment(fusion, sensors), periodSeconds: 20 };
  return {
    ...{ name: `${fusion} + ${sensors} nodes`, share, runs },
    optionsFor: (seed) => ({ deployment: { ...deployment, ...variedBy(seed) }, loss: seed % 2 ? 0.1 : 0 }),
  };
}

const GROUNDS: Ground[] = [
  room(3, 4, 0.86, 48),
  room(5, 5, 0.09, 12),
  room(11, 16, 0.012, 6),
  {
    ...{ name: 'three hops, one captured relay', share: 0.03, runs: 6 },
    optionsFor: (seed) => ({
      ...chainSite(3, { ...variedBy(seed), relaysPerHop: 2, periodSeconds: 60 }),
      compromisedRelays: 1,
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

async function attack(ground: Ground, seed: number, allEpochs: number): Promise<AttackedRun> {
  const options = ground.optionsFor(seed);
  const zones = zonesOf(options.deployment);
  const accused = new Set<string>();
  let network: VirtualNetwork;
  const run = await simulate({
    ...options,
    seed,
    attack: 'mixed',
    epochs: Math.ceil(allEpochs / zones.length),
    onStart: (started) => (network = started),
    onEpoch: ({ nodes, relays = [] }) => {
      for (const { name, flags } of [...nodes, ...relays])
        for (const flag of flags)
          if (ACCUSATIONS.includes(flag) && !network.isCaptured(name)) accused.add(`${name}: ${flag}`);
    },
  });
  const { scheme } = zones[0];
  return {
    ...{ ground: ground.name, scheme, epochs: run.epochs, forged: run.forged, accused: [...accused] },
    isClean: !options.loss && !options.compromisedRelays && scheme !== 'witness',
    results: run.epochs - run.noResult,
  };
}

/** At least `epochs` in all. With `mostRuns`, each ground has no more seeds than that. */
export async function* attackedRuns(epochs: number, mostRuns = Infinity): AsyncGenerator<AttackedRun> {
  for (const ground of [...GROUNDS].reverse()) {
    const runs = Math.min(ground.runs, mostRuns);
    for (let seed = 1; seed <= runs; seed++) yield attack(ground, seed, (ground.share * epochs) / runs);
  }
}

function worstOf(runs: AttackedRun[]): { share: number; text: string } {
  const shareOf = ({ results, epochs }: AttackedRun): number => results / epochs;
  const worst = runs.reduce((one, other) => (shareOf(other) < shareOf(one) ? other : one));
  return {
    share: shareOf(worst),
    text: `${(100 * shareOf(worst)).toFixed(1)}% (${worst.ground}, ${worst.scheme})`,
  };
}

export async function adversaryRows(epochs: number): Promise<Row[]> {
  const runs: AttackedRun[] = [];
  for await (const run of attackedRuns(epochs)) {
    runs.push(run);
    const { ground, scheme, results, forged, accused } = run;
    console.error(
      `  ${ground}, ${scheme}: ${results} of ${run.epochs}, ${forged} forged ${accused.join(', ')}`,
    );
  }
  const sum = (countOf: (run: AttackedRun) => number): number =>
    runs.reduce((all, run) => all + countOf(run), 0);
  const [forged, accused] = [sum((run) => run.forged), sum((run) => run.accused.length)];
  const clean = worstOf(runs.filter(({ isClean }) => isClean));
  const isOnSite = ({ ground }: AttackedRun): boolean => ground.includes('relay');
  const others = [
    `with 10% loss ${worstOf(runs.filter((run) => !isOnSite(run) && run.scheme !== 'witness')).text}`,
    worstOf(runs.filter((run) => !isOnSite(run) && run.scheme === 'witness')).text,
    ...GROUNDS.filter(({ name }) => name.includes('relay')).map(
      ({ name }) => worstOf(runs.filter(({ ground }) => ground === name)).text,
    ),
  ];
  const method = 'simulated';
  return [
    {
      figure: `Forgeries in ${whole(sum((run) => run.epochs))} attacked epochs`,
      ...{ target: '0', method, ours: whole(forged), isMet: forged === 0 },
    },
    {
      figure: 'Honest boards accused in them',
      target: '0',
      method,
      ours: whole(accused),
      isMet: accused === 0,
    },
    {
      figure: 'Epochs with a result in the worst run: one hop, no loss, direct schemes',
      target: `≥ ${100 * LEAST_RESULT_SHARE}%`,
      ...{ method, ours: clean.text, baselines: others.join('; '), isMet: clean.share >= LEAST_RESULT_SHARE },
    },
  ];
}
