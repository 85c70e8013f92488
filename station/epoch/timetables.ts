// Writes one board's part of the plan, and cuts it into pages that only that board can read.
import { BURST_MS } from '../../shared/advert.js';
import { wrapBlock } from '../../shared/crypto/seal.js';
import { epochBinding, sign } from '../../shared/crypto/tags.js';
import { uint16 } from '../../shared/frames/bytes.js';
import { mapOfNodes } from '../../shared/frames/encode.js';
import { FrameType, PAGE_BYTES, PAGE_TAG_BYTES } from '../../shared/frames/types.js';
import { LONGEST_HOP_MS, type Roll } from '../../shared/layout.js';
import { MAX_READING_STEPS } from '../../shared/limits.js';
import { CUE_FLIGHT_MS } from '../../shared/node/cue.js';
import { groupOf } from '../../shared/schedule.js';
import { SCHEME_NAMES } from '../../shared/schemes/start-election.js';
import {
  type ForwardingTimes,
  type FusionTimes,
  RULE_KINDS,
  type Timetable,
  readForwardingTimes,
  readFusionTimes,
  readSensingTimes,
  readSensorTimes,
  readTimetable,
  writeSection,
} from '../../shared/timetable.js';
import { type Deployment, hasSilentVotes } from '../deployment/deployment.js';
import { forgeryStepOf, minSensorsOf, thresholdSteps, toleranceSteps } from '../deployment/steps.js';
import { peerNamesOf } from '../keys/board-settings.js';
import { hostCipher } from '../keys/cipher.js';
import { peerKeyOf } from '../keys/derive.js';
import { type Member } from './member.js';
import { type Plan, type Zone, groupIn, zoneIn } from './plan.js';

/** A forwarder wakes this much before a frame can come, and stays this much after. */
const DUTY_GUARD_MS = 25;

/** A forwarder reads its own cue among the others that it passes on, and so its clock lags. */
const ZONE_CUES_GUARD_MS = 45;

/** Behind forwarders more cues are lost, and a node that is lost is harder to find. */
const COASTED_EPOCHS = { direct: 2, relayed: 12 };

/** Up to this many sensors, a fusion node listens again for the sake of a single one. */
const FEW_SENSORS = 8;
const ENOUGH_SHARE = 0.7;

function commonPart(plan: Plan, member: Member): Timetable {
  const zone = zoneIn(plan, member);
  const { layout, cues, members } = groupIn(plan, member);
  const cueGroup = cues.findIndex((cue) => cue.includes(member));
  const cueAtMs = layout.cuesAtMs + cueGroup * layout.cueGapMs;
  const isRelayed = layout.frameGapMs > 0;
  // A relay waits for all the relays' cues, as it passes them on.
  const lastAwaitedMs = member.role === 'relay' ? layout.lastCueAtMs - layout.cueStepMs : cueAtMs;
  const linkDelayMs = Math.max(...plan.zones.map((each) => each.layout.shape.linkDelayMs));
  return {
    zone: zone?.index ?? 0,
    address: member.address,
    periodMs: plan.periodMs,
    epochStep: zone?.epochStep ?? 1,
    cueGroup,
    cueSlot: cues[cueGroup].indexOf(member),
    cueAtMs,
    cueStepMs: layout.cueStepMs,
    cueEndMs:
      lastAwaitedMs +
      CUE_FLIGHT_MS +
      BURST_MS +
      (isRelayed ? LONGEST_HOP_MS : (layout.cueCopies - 1) * layout.cueStepMs),
    secondCuesMs: isRelayed ? layout.cueStepMs : 0,
    longestLagMs: layout.lagMs,
    coastedEpochs: isRelayed ? COASTED_EPOCHS.relayed : COASTED_EPOCHS.direct,
    reportAtMs: layout.reportsAtMs + members.indexOf(member) * layout.reportSlotMs,
    frameGapMs: layout.frameGapMs,
    callsAtMs: plan.layout.callsAtMs,
    callSlotAtMs: member.number * plan.layout.callSlotMs,
    callListenMs: linkDelayMs + 5 * BURST_MS + layout.frameGapMs / 2,
    callRetryMs: layout.frameGapMs ? 3000 : 500,
    number: member.number,
    probesAtMs: plan.probesAtMs.map((pass) => pass[member.number]),
  };
}

/** In the order of `Duty`. */
function dutyOf(networkId: number, roll: Roll, zone?: Zone): number[] {
  const vote = zone?.layout;
  return [
    networkId,
    roll.cuesAtMs - (vote ? ZONE_CUES_GUARD_MS : DUTY_GUARD_MS),
    roll.lastCueAtMs - roll.cueStepMs + BURST_MS + DUTY_GUARD_MS,
    roll.reportsAtMs - DUTY_GUARD_MS,
    roll.reportsEndMs,
    ...(vote ? [vote.votingAtMs - DUTY_GUARD_MS, Math.max(...vote.checkAtMs), vote.votingEndMs] : [0, 0, 0]),
  ];
}

function forwardingPart(plan: Plan, zone: Zone | undefined): ForwardingTimes {
  const { layout, relays, zones } = plan;
  const dutyIn = (each: Zone): number[] => dutyOf(each.networkId, each.layout, each);
  const relayDuties = (): number[] => [...dutyOf(relays.networkId, relays.layout), ...zones.flatMap(dutyIn)];
  return {
    networkIds: [...new Set([relays.networkId, ...zones.map(({ networkId }) => networkId)])],
    boardCount: plan.members.length,
    surveyAtMs: layout.surveyAtMs,
    surveyEndMs: layout.surveyEndMs,
    searchAtMs: layout.callsAtMs - 2 * DUTY_GUARD_MS,
    quietMs: Math.max(...(zone ? [zone] : zones).map((each) => each.layout.quietMs)),
    duties: zone ? (zone.layout.shape.isRelayed ? dutyIn(zone) : []) : relayDuties(),
  };
}

function stagingOf(settings: Deployment, member: Member): number[] {
  const { rogues = [], pf = 0 } = settings.staging ?? {};
  if (!rogues.includes(member.entry.name)) return [];
  const accomplices = settings.fusion.flatMap(({ name }, node) => (rogues.includes(name) ? [node] : []));
  return [mapOfNodes(accomplices), Math.round(1000 * pf), forgeryStepOf(settings)];
}

function fusionPart({ settings, layout }: Zone, member: Member): FusionTimes {
  const { rule } = settings;
  const revokedSensors = settings.sensors.flatMap(({ revoked }, sensor) => (revoked ? [sensor] : []));
  const inService = settings.sensors.length - revokedSensors.length;
  const minSensors = minSensorsOf(settings);
  const enough = inService <= FEW_SENSORS ? inService : Math.ceil(ENOUGH_SHARE * inService);
  return {
    ...layout,
    staging: stagingOf(settings, member),
    revokedSensors,
    minSensors,
    alwaysHops: Number(layout.shape.isRelayed),
    // Across a building it is usual for some sensors to be out of a fusion node's range.
    enoughSensors: layout.shape.isRelayed ? minSensors : Math.max(minSensors, enough),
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

/** `flashedPeers` are those whose pair keys the board is known to have. */
export function timetableBytes(
  plan: Plan,
  masterKey: Uint8Array,
  member: Member,
  flashedPeers: readonly string[],
): Uint8Array {
  const zone = zoneIn(plan, member);
  const common = writeSection(readTimetable, commonPart(plan, member));
  const forwarding = (): number[] => writeSection(readForwardingTimes, forwardingPart(plan, zone));
  if (!zone) return Uint8Array.from([...new Uint8Array(PAGE_BYTES), ...common, ...forwarding()]);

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
    const own = [
      ...sensing(groupOf(member.index) * layout.groupStepMs - layout.earlyMs),
      ...writeSection(readFusionTimes, fusionPart(zone, member)),
    ];
    return Uint8Array.from([...zone.session.groupKey, ...common, ...forwarding(), ...own, ...newKeys]);
  }
  const scale = new Uint8Array(Float64Array.of(member.entry.offset, settings.measurement.resolution).buffer);
  const thresholds = (thresholdSteps(settings) ?? []).map((steps) => steps + MAX_READING_STEPS);
  const own = [
    ...sensing(member.index * layout.readingSlotMs),
    ...writeSection(readSensorTimes, { groupStepMs: layout.groupStepMs, thresholds }),
  ];
  return Uint8Array.from([...scale, ...common, ...own, ...newKeys]);
}

export function pageFrames(
  member: Member,
  session: number,
  keysPrint: number,
  bytes: Uint8Array,
): Uint8Array[] {
  const binding = epochBinding(session, keysPrint);
  return Array.from({ length: Math.ceil(bytes.length / PAGE_BYTES) }, (_, page) => {
    const block = new Uint8Array(PAGE_BYTES);
    block.set(bytes.subarray(page * PAGE_BYTES, (page + 1) * PAGE_BYTES));
    const wrapped = wrapBlock(hostCipher, member.wrappingKey, FrameType.Page, page, binding, block);
    const body = Uint8Array.of(
      FrameType.Page,
      member.settings.networkId,
      ...uint16(member.boardId),
      page,
      ...wrapped,
    );
    return sign(hostCipher, [member.stationKey], body, binding, PAGE_TAG_BYTES);
  });
}
