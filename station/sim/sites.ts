// Sites made in code, for tests, benchmarks and the demo.
import { MAX_HOPS, MAX_RELAYS, MAX_ZONES } from '../../shared/limits.js';
import { type Random, seededRandom } from '../common/random.js';
import { type Deployment, type NodeEntry, defaultDeployment } from '../deployment/deployment.js';
import { checkWhole } from '../deployment/setting-error.js';
import { type LinkRow, type LinkTable, linkTableOf } from '../links/link-table.js';
import { type Located, qualityBetween } from '../links/path-loss.js';

type Position = [number, number];
type Placed = NodeEntry & { at: Position };

/** A link that a route can rest on. */
export const GOOD_PDR = 0.9;
const STATION: Located = { name: 'station', at: [0, 0] };
/** Near the far end of what the path-loss model calls a good link, so that few hops can be skipped. */
const HOP_METRES = 36;
const ZONE_RADIUS_METRES = 6;
const RELAYS_PER_HOP = 2;
const MAX_CORRIDORS = Math.floor(MAX_RELAYS / RELAYS_PER_HOP / (MAX_HOPS - 1));
const PLACING_TRIES = 200;

function placed(name: string, [x, y]: Position): Placed {
  return { name, at: [Math.round(x * 10) / 10, Math.round(y * 10) / 10], offset: 0, revoked: false };
}

function zoneWith(name: string, fusion: NodeEntry[], sensors: NodeEntry[]): Deployment {
  return { ...defaultDeployment(fusion.length, 0), name, fusion, sensors };
}

function siteWith(name: string, zones: Deployment[], relays: NodeEntry[]): Deployment {
  return { ...defaultDeployment(0, 0), name, zones, relays, station: [{ at: [...STATION.at] }] };
}

function drawWhole(random: Random, least: number, most: number): number {
  return least + Math.floor(random() * (most - least + 1));
}

/** Lays relays along straight corridors from the station, and puts each board only where its links will do. */
class Surveyor {
  readonly relays: Placed[] = [];
  /** Those that forward, by their hops from the station over good links. */
  private readonly byHops: Located[][] = [[STATION]];
  /** For each corridor, what stands at each hop. */
  private readonly corridors: Located[][][];
  private readonly turn: number;

  constructor(
    private readonly seed: number,
    private readonly random: Random,
    corridorCount: number,
  ) {
    this.corridors = Array.from({ length: corridorCount }, () => [[STATION]]);
    this.turn = random();
  }

  zone(name: string, corridor: number, hops: number): Deployment {
    const upstream = this.stage(corridor, hops - 1);
    const fusion: Placed[] = [];
    for (let left = drawWhole(this.random, 3, 5); left > 0; left--) {
      fusion.push(
        this.place(() => `${name}-fusion-${fusion.length + 1}`, corridor, hops, [...upstream, ...fusion]),
      );
    }
    const sensors = Array.from({ length: drawWhole(this.random, 3, 6) }, (_, index) =>
      this.place(() => `${name}-sensor-${index + 1}`, corridor, hops, fusion),
    );
    return zoneWith(name, fusion, sensors);
  }

  private stage(corridor: number, hops: number): Located[] {
    const stages = this.corridors[corridor];
    for (let next = stages.length; next <= hops; next++) {
      stages[next] = Array.from({ length: RELAYS_PER_HOP }, () => {
        this.relays.push(this.place(() => this.drawRelayName(), corridor, next, stages[next - 1]));
        return this.relays.at(-1)!;
      });
      this.byHops[next] = [...(this.byHops[next] ?? []), ...stages[next]];
    }
    return stages[hops];
  }

  /** Shadowing follows a pair of names, so another name is another chance. */
  private drawRelayName(): string {
    const name = `relay-${drawWhole(this.random, 1, 99)}`;
    return this.relays.some((relay) => relay.name === name) ? this.drawRelayName() : name;
  }

  /** With a good link to each of `mustHear`, and none that would skip a hop. */
  private place(name: () => string, corridor: number, hops: number, mustHear: Located[]): Placed {
    const { random, seed } = this;
    const bearing = 2 * Math.PI * (this.turn + corridor / this.corridors.length);
    const nearer = this.byHops.slice(0, hops - 1).flat();
    const meanMetres = mustHear.reduce((sum, { at }) => sum + Math.hypot(...at), 0) / mustHear.length;
    for (let tries = 0; ; tries++) {
      const spreadMetres = ZONE_RADIUS_METRES + (HOP_METRES * tries) / PLACING_TRIES;
      const centreMetres = Math.min(hops * HOP_METRES, meanMetres + HOP_METRES);
      const near = (axis: number): number => centreMetres * axis + spreadMetres * (2 * random() - 1);
      const board = placed(name(), [near(Math.cos(bearing)), near(Math.sin(bearing))]);
      const isGood = (other: Located): boolean => qualityBetween(board, other, seed).pdr >= GOOD_PDR;
      // Past that many tries, a short cut is better than no site.
      if (mustHear.every(isGood) && (tries > PLACING_TRIES || !nearer.some(isGood))) return board;
      if (tries > 10 * PLACING_TRIES) return placed(name(), [...mustHear[0].at]);
    }
  }
}

/**
 * Zones of 3 to 5 fusion nodes and 3 to 6 sensors, with two relays at every hop. The first zone is laid `hops`
 * away, and none further. Shadowing follows the seed, so simulate the site with the seed that made it.
 */
export function randomSite(seed: number, options: { zones: number; hops?: number }): Deployment {
  const random = seededRandom(seed, 'site');
  const { zones: zoneCount, hops = drawWhole(random, 2, MAX_HOPS) } = options;
  checkWhole(['zones'], zoneCount, 1, MAX_ZONES);
  checkWhole(['hops'], hops, 1, MAX_HOPS);
  const corridorCount = Math.min(MAX_CORRIDORS, Math.ceil(Math.sqrt(zoneCount)));
  const surveyor = new Surveyor(seed, random, corridorCount);
  const zones = Array.from({ length: zoneCount }, (_, index) =>
    surveyor.zone(
      `zone-${index + 1}`,
      index % corridorCount,
      index === 0 ? hops : drawWhole(random, 1, hops),
    ),
  );
  return siteWith(`site-${seed}`, zones, surveyor.relays);
}

export type ChainSettings = Partial<Omit<Deployment, 'fusion' | 'sensors' | 'zones' | 'relays'>> & {
  /** How many. Default 3. */
  fusion?: number;
  /** How many. Default 4. */
  sensors?: number;
  /** Of every link. Default 1. */
  pdr?: number;
  /** Default 1, so that there is no other route. */
  relaysPerHop?: number;
};

/** One zone whose fusion nodes are exactly `hops` from the station. Its sensors hear only the zone. */
export function chainSite(
  hops: number,
  settings: ChainSettings = {},
): { deployment: Deployment; links: LinkTable } {
  checkWhole(['hops'], hops, 1, MAX_HOPS);
  const { fusion = 3, sensors = 4, pdr = 1, relaysPerHop = 1, ...overrides } = settings;
  const relays = Array.from({ length: (hops - 1) * relaysPerHop }, (_, index) => ({
    name: `relay-${index + 1}`,
    offset: 0,
    revoked: false,
  }));
  const deployment: Deployment = {
    ...defaultDeployment(fusion, sensors),
    name: 'chain',
    ...overrides,
    ...(hops > 1 && { relays }),
  };
  const relayStages = Array.from({ length: hops - 1 }, (_, hop) =>
    relays.slice(hop * relaysPerHop, (hop + 1) * relaysPerHop),
  );
  const stages: { name: string }[][] = [[STATION], ...relayStages, deployment.fusion, deployment.sensors];
  const rows = stages.flatMap((stage, index) => {
    const inRange = stages.slice(Math.max(0, index - 1), index + 2).flat();
    return stage.flatMap((from) =>
      inRange.filter((to) => to !== from).map((to): LinkRow => ({ from: from.name, to: to.name, pdr })),
    );
  });
  return { deployment, links: linkTableOf(`a chain of ${hops} hops`, rows) };
}

function room(name: string, [x, y]: Position, sensorCount: number): Deployment {
  const ring = (role: string, count: number, radiusMetres: number): Placed[] =>
    Array.from({ length: count }, (_, index) => {
      const angle = (2 * Math.PI * (index + 0.5)) / count;
      return placed(`${name}-${role}-${index + 1}`, [
        x + radiusMetres * Math.cos(angle),
        y + radiusMetres * Math.sin(angle),
      ]);
    });
  return zoneWith(name, ring('fusion', 3, 3.5), ring('sensor', sensorCount, 9));
}

/** A school with the station in its office, two wings, and a greenhouse at the end of the garden. */
export function demoSite(): Deployment {
  const zones = [
    room('office', [0, 16], 3),
    room('library', [-64, 4], 4),
    room('workshop', [62, 22], 4),
    room('greenhouse', [92, -36], 5),
  ];
  const relays: NodeEntry[] = [
    { ...placed('west-stairs', [-24, -2]), power: 'mains' },
    placed('west-hall', [-28, 8]),
    placed('study', [-46, 2]),
    { ...placed('east-stairs', [24, -4]), power: 'mains' },
    placed('east-hall', [28, 8]),
    placed('canteen', [48, 10]),
    placed('back-door', [48, -10]),
    placed('garden-wall', [72, -20]),
    placed('shed', [74, -32]),
  ];
  return siteWith('school', zones, relays);
}
