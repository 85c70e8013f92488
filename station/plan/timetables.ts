// Writes one board's part of the plan.
import { readUint32, uint32 } from '../../shared/frames/bytes.js';
import { mapOfNodes } from '../../shared/frames/encode.js';
import { PAGE_BYTES } from '../../shared/frames/types.js';
import { MAX_READING_STEPS } from '../../shared/limits.js';
import { treeKeyOf } from '../../shared/mesh/letters.js';
import { FLIGHT_MS, STATION_ADDRESS } from '../../shared/mesh/slots.js';
import { groupOf } from '../../shared/schedule.js';
import { SCHEME_NAMES } from '../../shared/schemes/start-election.js';
import {
  type FusionTimes,
  RULE_KINDS,
  type SensorTimes,
  type Timetable,
  readFusionTimes,
  readSensingTimes,
  readSensorTimes,
  readTimetable,
  writeSection,
} from '../../shared/timetable.js';
import { type Deployment, burstMsOf, hasSilentVotes } from '../deployment/deployment.js';
import { forgeryStepOf, minSensorsOf, thresholdSteps, toleranceSteps } from '../deployment/steps.js';
import type { Member } from '../health/member.js';
import { peerNamesOf } from '../keys/board-settings.js';
import { hostCipher } from '../keys/cipher.js';
import { peerKeyOf, stationWrappingKeyOf } from '../keys/derive.js';
import { PACES } from '../layout/paces.js';
import { FEW_SENSORS, readingCopiesOf } from '../layout/zone-times.js';
import { allowanceUa } from './charge.js';
import type { End } from './links.js';
import { type Plan, type Zone, groupIn, homeOf, zoneIn } from './plan.js';
import { type Places, type Tree, setPlaces } from './tree.js';

/** Of many sensors. With fewer a fusion node listens again. */
const ENOUGH_SHARE = 0.7;

/** What `parent` shares with its children in that tree. */
export function treeKeyFor(plan: Plan, masterKey: Uint8Array, parent: End, tree: number): Uint8Array {
  const wrappingKey = parent?.wrappingKey ?? stationWrappingKeyOf(masterKey);
  return treeKeyOf(hostCipher, wrappingKey, uint32(plan.relays.session.id), tree);
}

/** As `Timetable.places`. `trees` are those in which the board's load is reckoned. */
export function placeNumbers(
  plan: Plan,
  masterKey: Uint8Array,
  member: Member,
  places: Places,
  trees: readonly Tree[],
): number[] {
  const numbers = [...places]
    .sort(([one], [other]) => one - other)
    .flatMap(([tree, { parent, parentRank, forwards }]) => {
      const key = treeKeyFor(plan, masterKey, parent, tree);
      const atMs = plan.layout.trees.blocks[tree >> 1]!.treesAtMs[tree & 1];
      const words = [0, 4].map((at) => readUint32(key.slice(at, at + 4).reverse(), 0));
      return [tree, atMs, parent?.address ?? STATION_ADDRESS, parentRank, Number(forwards), ...words];
    });
  return [allowanceUa(plan, trees, member), ...numbers];
}

/** Next to the station, for a board that joins by a call. Of those that it cues, only fusion nodes ever invite. */
export function firstPlacesOf(plan: Plan, member: Member): Places {
  const zone = homeOf(plan, member) ?? (member.role === 'fusion' ? zoneIn(plan, member) : undefined);
  const hasBlock = zone && plan.layout.trees.blocks[zone.index];
  return new Map(hasBlock ? [[2 * zone.index, { parent: null, parentRank: 0, forwards: false }]] : []);
}

export function firstPlaceNumbers(plan: Plan, masterKey: Uint8Array, member: Member): number[] {
  const places = firstPlacesOf(plan, member);
  const trees = plan.zones.flatMap((): Tree[] => [new Map(), new Map()]);
  if (homeOf(plan, member)) setPlaces(trees, member, places);
  return placeNumbers(plan, masterKey, member, places, trees);
}

/** The station and the relays probe first, and then all zones at once. */
export function probeSlotOf(plan: Plan, member: Member): number {
  const relayCount = plan.relays.members.length;
  return (
    1 + (member.role === 'relay' ? member.index : relayCount + groupIn(plan, member).members.indexOf(member))
  );
}

export function heardProbesOf(plan: Plan, member: Member): number {
  const own = member.role === 'fusion' ? groupIn(plan, member).members.length : 0;
  return member.role === 'sensor' ? 0 : 1 + plan.relays.members.length + own;
}

export function commonPart(plan: Plan, member: Member, places: number[]): Timetable {
  const zone = zoneIn(plan, member);
  const { layout, cues, members } = groupIn(plan, member);
  const { trees, callsAtMs, callSlotMs, surveyAtMs } = plan.layout;
  const cueGroup = cues.findIndex((cue) => cue.includes(member));
  const cueAtMs = layout.cuesAtMs + cueGroup * layout.cueGapMs;
  const linkDelayMs = Math.max(...plan.zones.map((each) => each.layout.shape.linkDelayMs));
  const burstMs = burstMsOf(plan.site);
  const cued = {
    cueGroup,
    cueSlot: cues[cueGroup].indexOf(member),
    cueAtMs,
    cueStepMs: layout.cueStepMs,
    cueEndMs: cueAtMs + FLIGHT_MS + burstMs - 1 + (layout.cueCopies - 1) * layout.cueStepMs,
    reportAtMs: layout.reportsAtMs + members.indexOf(member) * layout.reportSlotMs,
    callsAtMs,
    callSlotAtMs: member.number * callSlotMs,
  };
  const inTrees = {
    beatMs: trees.beatMs,
    surveyAtMs,
    probeSlot: probeSlotOf(plan, member),
    heardProbes: heardProbesOf(plan, member),
  };
  // Each byte of it may have to cross six hops, so what the board has no use for is 0.
  const unused = Object.keys(homeOf(plan, member) ? cued : inTrees).map((name) => [name, 0]);
  return {
    zone: zone?.index ?? 0,
    address: member.address,
    periodMs: plan.periodMs,
    epochStep: zone?.epochStep ?? 1,
    callListenMs: linkDelayMs + 5 * (burstMs - 1) + layout.frameGapMs / 2,
    ...{ burstMs, places },
    ...{ ...cued, ...inTrees, ...Object.fromEntries(unused) },
  };
}

function stagingOf(settings: Deployment, member: Member): number[] {
  const { rogues = [], pf = 0 } = settings.staging ?? {};
  if (!rogues.includes(member.entry.name)) return [];
  const accomplices = settings.fusion.flatMap(({ name }, node) => (rogues.includes(name) ? [node] : []));
  return [mapOfNodes(accomplices), Math.round(1000 * pf), forgeryStepOf(settings)];
}

export function fusionPart({ settings, layout }: Zone, member: Member): FusionTimes {
  const { rule } = settings;
  const { isPatchy } = PACES[layout.shape.way];
  const revokedSensors = settings.sensors.flatMap(({ revoked }, sensor) => (revoked ? [sensor] : []));
  const inService = settings.sensors.length - revokedSensors.length;
  const minSensors = minSensorsOf(settings);
  const enough = inService <= FEW_SENSORS ? inService : Math.ceil(ENOUGH_SHARE * inService);
  return {
    ...layout,
    staging: stagingOf(settings, member),
    revokedSensors,
    minSensors,
    alwaysHops: Number(isPatchy),
    enoughSensors: isPatchy ? minSensors : Math.max(minSensors, enough),
    rule: RULE_KINDS.indexOf(rule.kind),
    quorum: rule.kind === 'k-of-n' ? rule.k : 0,
    tolerance: toleranceSteps(settings),
    scheme: SCHEME_NAMES.indexOf(settings.scheme),
    silent: Number(hasSilentVotes(settings)),
    macBits: settings.prices.macBits,
  };
}

/** Pairs of a place and a count, as `SensingTimes.keyRuns` has them. */
function keyRunsOf(peers: readonly string[], flashed: readonly string[]): number[] {
  const runs: [number, number][] = [];
  for (const place of peers.map((name) => flashed.indexOf(name) + 1)) {
    const last = runs.at(-1);
    if (last && (place === 0 ? last[0] === 0 : last[0] > 0 && last[0] + last[1] === place)) last[1]++;
    else runs.push([place, 1]);
  }
  return runs.flat();
}

/** The sections that differ from one settings format to another. */
export interface Sections {
  common: number[];
  fusion(zone: Zone): number[];
  sensor(times: SensorTimes): number[];
}

export function sectionsOf(plan: Plan, member: Member, places: number[]): Sections {
  return {
    common: writeSection(readTimetable, commonPart(plan, member, places)),
    fusion: (zone) => writeSection(readFusionTimes, fusionPart(zone, member)),
    sensor: (times) => writeSection(readSensorTimes, times),
  };
}

/** `flashedPeers` are those whose pair keys the board is known to have. */
export function timetableBytes(
  plan: Plan,
  masterKey: Uint8Array,
  member: Member,
  flashedPeers: readonly string[],
  { common, fusion, sensor }: Sections,
): number[] {
  const zone = zoneIn(plan, member);
  if (!zone) return [...new Uint8Array(PAGE_BYTES), ...common];
  const { layout, settings } = zone;
  const peers = peerNamesOf(plan.site, member);
  const newKeys = peers
    .filter((name) => !flashedPeers.includes(name))
    .flatMap((name) => [...peerKeyOf(masterKey, member, name)]);
  const sensing = (offsetMs: number): number[] =>
    writeSection(readSensingTimes, {
      ...layout,
      lastPassAtMs: layout.lastPassAtMs + offsetMs,
      keyRuns: keyRunsOf(peers, flashedPeers),
    });
  if (member.role === 'fusion') {
    const own = [...sensing(groupOf(member.index) * layout.groupStepMs - layout.earlyMs), ...fusion(zone)];
    return [...zone.session.groupKey, ...common, ...own, ...newKeys];
  }
  const scale = new Uint8Array(Float64Array.of(member.entry.offset, settings.measurement.resolution).buffer);
  const thresholds = (thresholdSteps(settings) ?? []).map((steps) => steps + MAX_READING_STEPS);
  const own = [
    ...sensing(member.index * layout.readingSlotMs),
    ...sensor({ groupStepMs: layout.groupStepMs, thresholds, copies: readingCopiesOf(layout.shape) }),
  ];
  return [...scale, ...common, ...own, ...newKeys];
}
