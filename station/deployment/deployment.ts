// A validated deployment, with every default filled in.
import type { Prices } from '../../shared/ledger.js';
import type { NetworkShape } from '../../shared/schedule.js';
import type { SchemeName } from '../../shared/schemes/election.js';
import type { Quantity } from '../../shared/settings.js';

export type Role = 'fusion' | 'sensor' | 'relay';

/** Tolerance and thresholds are in the measurement's unit. L classes take L − 1 rising thresholds. */
export type Rule =
  | { kind: 'median'; tolerance: number }
  | { kind: 'plurality'; thresholds: number[] }
  | { kind: 'k-of-n'; thresholds: number[]; k: number };

/** Where a board or one of the station's radios stands. */
export interface Spot {
  /** Its name or number in a links file. */
  place?: string;
  /** In metres. */
  at?: [number, number];
}

export interface NodeEntry extends Spot {
  /** Any text. The node's keys derive from it, and its place in the list is its number on the air. */
  name: string;
  /** Rises when another board takes over the name, and gives that board other keys. Unset, it is 1. */
  generation?: number;
  /** A fusion node that is flashed to play a captured one, when an experiment tells it to. */
  rogue?: boolean;
  /** A relay's supply. Unset, it is a cell. */
  power?: 'cell' | 'mains';
  /** What its battery really gives. Unset, it is a CR2032. */
  capacityMah?: number;
  /** A Bluetooth address as `aa:bb:cc:dd:ee:ff`, when the node must be one particular board. */
  address?: string;
  /** Where to flash it: a serial device or `tcp://HOST:PORT`. */
  port?: string;
  /** Added to a sensor's readings, in the measurement's unit. */
  offset: number;
  revoked: boolean;
}

/** The user's own way to a reading. */
export interface SensorScript {
  /** From the deployment's folder. */
  file: string;
  /** The body of a function of `done`. `loadDeployment` reads it from the file. */
  source: string;
  timeLimitMs: number;
}

export interface Measurement {
  quantity: Quantity | 'script';
  script?: SensorScript;
  /** For `analog`, such as `D28`. */
  pin?: string;
  unit: string;
  /** The size of one step of a reading, in `unit`. */
  resolution: number;
}

/** A site of one zone, or one zone of a larger site, or with `zones` the whole of that site. */
export interface Deployment {
  name: string;
  /** 0 to 255. It spares boards the work of checking a neighbour's frames; keys keep networks apart. */
  networkId: number;
  scheme: SchemeName;
  threshold: number;
  votes: 'explicit' | 'silent';
  order: 'random' | 'reputation';
  periodSeconds: number;
  attempts: number;
  linkDelayMs: number;
  /** How long every radio of the site advertises one frame. Read it with `burstMsOf`. */
  burstMs?: number;
  reportEveryEpochs: number;
  measurement: Measurement;
  rule: Rule;
  /** A fusion node that heard fewer sensors abstains. Unset, it is a majority of those not revoked. */
  minSensors?: number;
  prices: Prices;
  fusion: NodeEntry[];
  sensors: NodeEntry[];
  /** @internal Set by an experiment and never stored: the fusion nodes that are to misbehave now, and the paper's Pf. */
  staging?: { rogues: string[]; pf: number };
  /** Each with all of its settings filled in. The site's own are then only defaults, and it lists no nodes itself. */
  zones?: Deployment[];
  relays?: NodeEntry[];
  /** One for each radio. */
  station?: Spot[];
}

export interface NodeRef {
  role: Role;
  /** Among those of its role in its zone. */
  index: number;
  entry: NodeEntry;
  /** Its place in `zones`. Unset for a relay, and on a site without `zones`. */
  zone?: number;
}

export function zonesOf(site: Deployment): Deployment[] {
  return site.zones ?? [site];
}

/** The settings that apply to `node`. A relay has the site's. */
export function zoneOf(site: Deployment, node: Pick<NodeRef, 'zone'>): Deployment {
  return node.zone === undefined ? site : (site.zones?.[node.zone] ?? site);
}

/** Zone by zone, fusion nodes before sensors; then the relays. */
export function allNodes(deployment: Deployment): NodeRef[] {
  return [
    ...(deployment.zones ?? []).flatMap((each, zone) => allNodes(each).map((node) => ({ ...node, zone }))),
    ...deployment.fusion.map((entry, index): NodeRef => ({ role: 'fusion', index, entry })),
    ...deployment.sensors.map((entry, index): NodeRef => ({ role: 'sensor', index, entry })),
    ...(deployment.relays ?? []).map((entry, index): NodeRef => ({ role: 'relay', index, entry })),
  ];
}

/** A copy with each node's entry, in every zone and among the relays, passed through `change`. */
export function mapEntries(site: Deployment, change: (entry: NodeEntry) => NodeEntry): Deployment {
  return {
    ...site,
    fusion: site.fusion.map(change),
    sensors: site.sensors.map(change),
    ...(site.zones && { zones: site.zones.map((zone) => mapEntries(zone, change)) }),
    ...(site.relays && { relays: site.relays.map(change) }),
  };
}

/** Time for a first advert that begins up to 13 ms after the start. */
export const DEFAULT_BURST_MS = 15;
export const MAX_BURST_MS = 40;

/** Of a site, or of one of its zones. */
export function burstMsOf({ burstMs = DEFAULT_BURST_MS }: Pick<Deployment, 'burstMs'>): number {
  return burstMs;
}

export function generationOf({ generation = 1 }: Pick<NodeEntry, 'generation'>): number {
  return generation;
}

export function shapeOf(deployment: Deployment): NetworkShape {
  const { fusion, sensors, attempts, linkDelayMs } = deployment;
  return { fusionCount: fusion.length, sensorCount: sensors.length, attempts, linkDelayMs };
}

function numberedNodes(role: Role, count: number): NodeEntry[] {
  return Array.from({ length: count }, (_, index) => ({
    name: `${role}-${index + 1}`,
    offset: 0,
    revoked: false,
  }));
}

export function defaultDeployment(fusionCount: number, sensorCount: number): Deployment {
  return {
    name: 'motevote',
    networkId: 1,
    scheme: 'variant',
    threshold: Math.floor(fusionCount / 2),
    votes: 'explicit',
    order: 'random',
    periodSeconds: 300,
    attempts: 6,
    linkDelayMs: 20,
    reportEveryEpochs: 12,
    measurement: { quantity: 'temperature', unit: '°C', resolution: 0.01 },
    rule: { kind: 'median', tolerance: 0.5 },
    prices: { agreeBits: 0, disagreeBits: 1, resultBits: 48, macBits: 32 },
    fusion: numberedNodes('fusion', fusionCount),
    sensors: numberedNodes('sensor', sensorCount),
  };
}

/** The witness-based scheme has no votes that could be silent. */
export function hasSilentVotes(deployment: Deployment): boolean {
  return deployment.votes === 'silent' && deployment.scheme !== 'witness';
}
