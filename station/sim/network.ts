// A whole deployment on virtual boards. Each board holds the very files that the flasher would give it.
import { withinTolerance } from '../../shared/agreement.js';
import { readUint32 } from '../../shared/frames/bytes.js';
import type { Claims } from '../../shared/settings.js';
import { type Random, drawBytes, seededRandom } from '../common/random.js';
import {
  type Deployment,
  type NodeRef,
  allNodes,
  burstMsOf,
  zoneOf,
  zonesOf,
} from '../deployment/deployment.js';
import { toleranceSteps } from '../deployment/steps.js';
import { dossierKey } from '../health/member.js';
import type { Verdict } from '../epoch/outcome.js';
import { Station, type StationOptions } from '../epoch/station.js';
import { type FirmwareVariant, boardFiles } from '../keys/provision.js';
import {
  Air,
  type AirOptions,
  type BoardOptions,
  LabRadio,
  type LinkModel,
  type ModelName,
  Timeline,
  frameOf,
} from '../lab/index.js';
import type { LinkTable } from '../links/link-table.js';
import { mergeRadios } from '../radio/merged-radio.js';
import { RelayCaptor } from './attacks/relay-captor.js';
import { capturedIn, chooseCaptured, rogueFirmware } from './rogues.js';
import { isOutsideReadings, stepsOfResult } from './honest-range.js';
import { NonceAudit } from './nonce-audit.js';
import { linksFor } from './range.js';
import { RoundReader } from './round-reader.js';
import { StallingHost } from './stalling-host.js';
import { VirtualNode } from './virtual-node.js';
import { API_STEPS_PER_UNIT, STAND_IN_SCRIPT, type World, dailyWave, misreading } from './world.js';

/** Time for boards that are switched on together to find the station. */
const WARM_UP_MS = 30_000;
const WARM_UP_MS_PER_BOARD = 700;

/** The wall clock at the start of a virtual timeline, so that a seed gives the same record on any day. */
export const VIRTUAL_START_UNIX_MS: number = Date.UTC(2026, 0, 1);

export interface NetworkOptions
  extends Partial<Omit<AirOptions, 'links'>>, Pick<BoardOptions, 'engine' | 'timings'> {
  deployment: Deployment;
  /** By default it comes from the seed: a simulation has no need of the real secret. */
  masterKey?: Uint8Array;
  /** Shares a room with whatever else is on this air, whose own options then apply. */
  air?: Air;
  /** For the air and the boards' own random numbers, where they must differ from run to run. Default `seed`. */
  airSeed?: number;
  /** Who hears whom. Without it positions decide, and without those everybody hears everybody. */
  links?: LinkTable;
  /** How many fusion nodes of each zone run the rogue bundle, or each zone's own T. The seed picks them. */
  compromised?: number | 'threshold';
  pf?: number;
  claims?: Claims;
  /** How many relays drop, delay, replay and reorder frames, and lie about their links. The seed picks them. */
  compromisedRelays?: number;
  /** How many sensors of each zone send a false reading under their own keys. The seed picks them. */
  lyingSensors?: number;
  /** @internal Only so many of the first zones have captured nodes and lying sensors. Default all. */
  capturedZones?: number;
  /** On a site, sensors are numbered on from zone to zone. */
  world?: World;
  /** Which board the sensors are. Default `PUCKJS`. */
  sensorModel?: ModelName;
  /** How long each write to the station's journal blocks its host: timers and heard frames wait. Default 0. */
  hostStallMs?: number;
  /** Changes one node's board or firmware, or with null leaves the node out. */
  customise?(node: NodeRef): (Partial<BoardOptions> & FirmwareVariant) | null | undefined;
}

export type Judgement = 'correct' | 'forged' | 'noResult';

export class VirtualNetwork {
  deployment: Deployment;
  readonly masterKey: Uint8Array;
  readonly air: Air;
  readonly timeline: Timeline;
  /** For each zone, the numbers of its captured fusion nodes and of its lying sensors. */
  readonly capturedByZone: number[][];
  readonly liarsByZone: number[][];
  /** Those of the first zone. */
  readonly captured: number[];
  readonly liars: number[];
  readonly capturedRelays: number[];
  readonly relayCaptor: RelayCaptor | undefined;
  readonly links: LinkTable | undefined;
  /** The one that was started last. */
  station: Station | undefined;
  /** Powered from the start. */
  nodes: VirtualNode[];
  readonly nonceAudit: NonceAudit = new NonceAudit(() => this.nodes);
  /** @internal */
  readonly rounds: RoundReader = new RoundReader();
  /** As the air's hooks see it. */
  readonly stationName: string;
  private readonly stationRandom: Random;
  /** One for each of its radios. */
  readonly stationNames: string[];
  private labRadios: LabRadio[] | undefined;
  private linkModel: LinkModel | undefined;
  /** By dossier key. A board keeps its name when its place in a list changes. */
  private readonly namesOnAir = new Map<string, string>();

  constructor(private readonly options: NetworkOptions) {
    const { deployment, seed = 1 } = options;
    this.deployment = deployment;
    this.links = options.links;
    this.masterKey = options.masterKey ?? drawBytes(seededRandom(seed, `secret/${deployment.name}`), 32);
    this.stationName = `${deployment.name}/station`;
    const radioCount = deployment.station?.length ?? 1;
    this.stationNames = Array.from(
      { length: radioCount },
      (_, at) => this.stationName + (at === 0 ? '' : `-${at + 1}`),
    );
    this.linkModel = this.linksOf(deployment);
    const links: LinkModel | undefined =
      this.linkModel && ((sender, receiver) => this.linkModel?.(sender, receiver));
    this.air = options.air ?? new Air(new Timeline(), { ...options, seed: options.airSeed ?? seed, links });
    this.timeline = this.air.timeline;
    const zones = zonesOf(deployment);
    const stream = (name: string, zone: number): string => (zone === 0 ? name : `${name}/${zone}`);
    const isSpared = (zone: number): boolean => zone >= (options.capturedZones ?? Infinity);
    this.capturedByZone = zones.map((settings, zone) =>
      chooseCaptured(
        settings.fusion,
        isSpared(zone) ? 0 : (capturedIn(settings, options.compromised) ?? 0),
        seed,
        stream('captured', zone),
      ),
    );
    this.liarsByZone = zones.map(({ sensors }, zone) =>
      chooseCaptured(sensors, isSpared(zone) ? 0 : (options.lyingSensors ?? 0), seed, stream('liars', zone)),
    );
    this.capturedRelays = chooseCaptured(
      deployment.relays ?? [],
      options.compromisedRelays ?? 0,
      seed,
      'captured/relays',
    );
    [this.captured, this.liars] = [this.capturedByZone[0], this.liarsByZone[0]];
    this.stationRandom = seededRandom(seed, this.stationName);
    this.nodes = allNodes(deployment).flatMap((ref) => this.buildNode(ref, options));
    this.auditNonces();
    const rogueRelays = this.nodes.filter(({ ref, isHonest }) => ref.role === 'relay' && !isHonest);
    this.relayCaptor = rogueRelays.length > 0 ? new RelayCaptor(this, rogueRelays) : undefined;
    try {
      for (const node of this.nodes) node.board.powerOn();
    } catch (error) {
      this.close();
      throw error;
    }
  }

  /** The station's antennas. They are made on first use, as a network may be served by a bridge board instead. */
  get radios(): LabRadio[] {
    const roundTripMs = this.deployment.linkDelayMs;
    return (this.labRadios ??= this.stationNames.map(
      (name) => new LabRadio(this.air, { name, roundTripMs, burstMs: burstMsOf(this.deployment) }),
    ));
  }

  get radio(): LabRadio {
    return this.radios[0];
  }

  /** Starts the production station on virtual time. Call it again, after `stop()`, for a restart. */
  startStation(options: Partial<StationOptions> = {}): Station {
    const { hostStallMs } = this.options;
    const radio = options.radio ?? (this.stationNames.length > 1 ? mergeRadios(this.radios) : this.radio);
    const host = hostStallMs ? new StallingHost(this.timeline, hostStallMs) : undefined;
    const station = new Station({
      deployment: this.deployment,
      masterKey: this.masterKey,
      radio,
      clock: this.timeline,
      random: this.stationRandom,
      unixMs: () => VIRTUAL_START_UNIX_MS + this.timeline.nowMs(),
      firstEpochInMs: Math.max(WARM_UP_MS, WARM_UP_MS_PER_BOARD * this.nodes.length),
      ...options,
      ...(host && { clock: host, radio: host.radio(radio), journal: host.journal(options.journal) }),
    });
    this.station = station;
    station.start();
    return station;
  }

  /**
   * Does what a user does after such an edit: switches on the boards that `next` adds, which are honest, and takes
   * away those that it no longer lists. Throws, with nothing changed, if a board has no place. Returns the new ones.
   */
  refit(next: Deployment): VirtualNode[] {
    this.linkModel = this.linksOf(next);
    this.deployment = next;
    const listed = new Map(allNodes(next).map((ref) => [dossierKey(ref), ref]));
    const staying = this.nodes.filter(({ ref }) => listed.delete(dossierKey(ref)));
    for (const node of this.nodes) if (!staying.includes(node)) node.board.close();
    const added = [...listed.values()].flatMap((ref) => this.buildNode(ref, this.options, true));
    for (const node of added) node.board.powerOn();
    this.nodes = [...staying, ...added];
    return added;
  }

  /** Of one zone, or without `zone` of the whole site. */
  honest(role: NodeRef['role'], zone?: number): VirtualNode[] {
    return this.nodes.filter(
      ({ isHonest, ref }) =>
        isHonest &&
        ref.role === role &&
        !ref.entry.revoked &&
        (zone === undefined || zone === (ref.zone ?? 0)),
    );
  }

  /** A fusion node, a relay or a lying sensor. */
  isCaptured(name: string): boolean {
    return this.nodes.some(({ ref, isHonest }) => !isHonest && ref.entry.name === name);
  }

  zoneIndexOf({ zone }: Pick<Verdict, 'zone'>): number {
    return Math.max(0, this.deployment.zones?.findIndex(({ name }) => name === zone) ?? 0);
  }

  /** Forged means accepted, yet within the tolerance of no honest node's result. Ask before the next epoch. */
  judge(verdict: Verdict): Judgement {
    if (verdict.value === null) return 'noResult';
    const zone = this.zoneIndexOf(verdict);
    const settings = zonesOf(this.deployment)[zone];
    const steps = stepsOfResult(settings, verdict.value);
    const isHonestResult = this.honest('fusion', zone).some((node) => {
      const fused = node.lastFused();
      if (!fused || fused.value === null || readUint32(fused.binding, 4) !== verdict.epoch >>> 0)
        return false;
      return withinTolerance(fused.value, steps, toleranceSteps(settings));
    });
    return isHonestResult ? 'correct' : 'forged';
  }

  /** Accepted, and further than the tolerance outside what the honest sensors read. Ask before the next epoch. */
  isOutOfRange(verdict: Verdict): boolean {
    const zone = this.zoneIndexOf(verdict);
    const settings = zonesOf(this.deployment)[zone];
    return (
      verdict.value !== null &&
      isOutsideReadings(settings, this.honest('sensor', zone), verdict.value, this.timeline.nowMs())
    );
  }

  close(): void {
    for (const node of this.nodes) node.board.close();
  }

  private linksOf(site: Deployment): LinkModel | undefined {
    const { links, seed = 1 } = this.options;
    return linksFor(site, links, seed, (ref) => this.nameOnAir(site, ref), this.stationNames);
  }

  private nameOnAir(site: Deployment, ref: NodeRef): string {
    const { namesOnAir } = this;
    const known = namesOnAir.get(dossierKey(ref));
    if (known) return known;
    const zone = ref.zone === undefined ? '' : `${zoneOf(site, ref).name}/`;
    const usual = `${site.name}/${zone}${ref.role}-${ref.index + 1}`;
    const name = [...namesOnAir.values()].includes(usual) ? `${usual}/${namesOnAir.size}` : usual;
    namesOnAir.set(dossierKey(ref), name);
    return name;
  }

  private worldOf(zone: number): World {
    const { world, seed = 1 } = this.options;
    const zones = zonesOf(this.deployment);
    const first = zones.slice(0, zone).reduce((sum, { sensors }) => sum + sensors.length, 0);
    return world ? (sensor, atMs) => world(first + sensor, atMs) : dailyWave(zones[zone], seed + zone);
  }

  private buildNode(ref: NodeRef, options: NetworkOptions, isNew = false): VirtualNode[] {
    const { deployment } = this;
    const settings = zoneOf(deployment, ref);
    const world = this.worldOf(ref.zone ?? 0);
    const custom = options.customise?.(ref);
    if (custom === null) return [];
    const captured = this.capturedByZone[ref.zone ?? 0];
    const dishonest = {
      sensor: this.liarsByZone[ref.zone ?? 0],
      fusion: captured,
      relay: this.capturedRelays,
    };
    const isHonest = isNew || !dishonest[ref.role].includes(ref.index);
    const read = (atMs: number): number =>
      isHonest ? world(ref.index, atMs) : misreading(settings, world(ref.index, atMs));
    const firmware = {
      script: STAND_IN_SCRIPT,
      ...(!isHonest &&
        ref.role === 'fusion' &&
        rogueFirmware(settings, captured, options.pf ?? 0, options.claims)),
      ...custom,
    };
    const board: BoardOptions = {
      name: this.nameOnAir(deployment, ref),
      role: ref.role,
      model: ref.role === 'sensor' ? options.sensorModel : undefined,
      engine: options.engine,
      timings: options.timings,
      files: boardFiles(deployment, this.masterKey, ref, firmware),
      sense: (quantity, atMs) => read(atMs) * (API_STEPS_PER_UNIT[quantity] ?? 1),
      ...custom,
    };
    return [new VirtualNode(this.air, ref, isHonest, board)];
  }

  private auditNonces(): void {
    const honestByName = new Map(this.honest('fusion').map((node) => [node.board.name, node]));
    const names = new Set([this.stationName, ...this.nodes.map(({ board }) => board.name)]);
    this.air.watch(({ sender, advert }) => {
      const frame = names.has(sender) ? frameOf(advert) : undefined;
      const node = honestByName.get(sender);
      if (!frame) return;
      if (sender !== this.stationName) return this.nonceAudit.checkNodeFrame(node, frame);
      this.nonceAudit.checkStationFrame(frame);
      const round = this.station && this.rounds.read(this.station, frame, this.timeline.nowMs());
      if (round) this.nonceAudit.checkLetters(round.notes, round.binding);
    });
  }
}
