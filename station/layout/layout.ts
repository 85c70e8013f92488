// Where everything lies in a site's period, in milliseconds from its start. Only the station works this out.
//
//   zones that the station cues itself | their calls | a block for each zone's trees | survey
import { MAX_HOPS } from '../../shared/limits.js';
import { PAYLOAD_BYTES, PROBE_REST_MS, SLOW_SLOTS, slotMsFor, stepMsFor } from '../../shared/mesh/slots.js';
import { PACES } from './paces.js';
import {
  MARGIN_MS,
  MEMBERS_PER_CUE,
  type Roll,
  type ZoneLayout,
  type ZoneShape,
  planRoll,
  planZone,
} from './zone-times.js';

export const OLD_RELAYS_PER_CUE = 3;

/** Over this long a clock that has yet to learn its rate is 0.4 s out, and a cell must not listen for over 2. */
const LONGEST_BEAT_MS = 600_000;
const MOST_BEATS = 255;

/** A block with less has no room for an invitation and the welcome that follows it. */
const LEAST_BLOCK_MS = 14_000;

/** From this on a block leaves room for every relay of a route to be without native AES, and otherwise for one. */
const AMPLE_BLOCK_MS = 40_000;

/** A vote that fails in the first tree goes on in the second no later than this. */
const LONGEST_FIRST_SESSION_MS = 30_000;

/** Of a beat, at its end, for sensors to measure before the next. */
const SENSING_SHARE = 0.02;

export interface SiteShape {
  zones: ZoneShape[];
  relayCount: number;
  /** Some relays are of settings format 2, and need their own cues. */
  hasOldRelays: boolean;
  periodMs: number;
  /** How long a frame holds the station's radio. */
  frameMs: number;
}

/** When the sessions of a zone's two trees begin, and by when all is over. From the start of a beat. */
export interface Block {
  treesAtMs: [number, number];
  endMs: number;
}

export interface TreeLayout {
  beatMs: number;
  beats: number;
  stepMs: number;
  slotMs: number;
  deepestRank: number;
  /** By zone. One that the station cues itself has a block only for invitations, and only if there is room. */
  blocks: (Block | undefined)[];
}

export interface SiteLayout {
  relays: Roll;
  zones: ZoneLayout[];
  /** Equal when the period has no room for a survey. */
  surveyAtMs: number;
  surveyEndMs: number;
  callsAtMs: number;
  callSlotMs: number;
  /** The shortest period that holds the site. */
  activeMs: number;
  /** @internal */
  trees: TreeLayout;
}

const sizeOf = ({ fusionCount, sensorCount }: ZoneShape): number => fusionCount + sensorCount;
const isInTrees = ({ way }: ZoneShape): boolean => way === 'trees';

/** The zones that have cues, one after the other. */
function planCued(
  site: SiteShape,
  share: number,
): { relays: Roll; zones: Map<ZoneShape, ZoneLayout>; endMs: number } {
  const old = PACES['old-forwarders'];
  const relayCount = site.hasOldRelays ? site.relayCount : 0;
  const cues = Math.ceil(relayCount / OLD_RELAYS_PER_CUE);
  const relays = planRoll(old.frameGapMs, relayCount, cues, old, site.frameMs, site.zones[0].burstMs);
  let endMs = relayCount > 0 ? relays.reportsEndMs + MARGIN_MS : PACES[site.zones[0].way].frameGapMs;
  const zones = new Map<ZoneShape, ZoneLayout>();
  for (const shape of site.zones.filter((zone) => !isInTrees(zone))) {
    const zoneCues =
      Math.ceil(shape.fusionCount / MEMBERS_PER_CUE) + Math.ceil(shape.sensorCount / MEMBERS_PER_CUE);
    const roll = planRoll(endMs, sizeOf(shape), zoneCues, PACES[shape.way], site.frameMs, shape.burstMs);
    zones.set(shape, planZone(shape, roll, share));
    endMs = zones.get(shape)!.activeMs;
  }
  return { relays, zones, endMs };
}

/** The readings follow the cue's way down the first tree. */
function planInTrees(
  shape: ZoneShape,
  { treesAtMs, endMs }: Block,
  trees: TreeLayout,
  share: number,
): ZoneLayout {
  const speakers = shape.scheme === 'witness' ? shape.fusionCount : shape.threshold + 1;
  const cueFrames = Math.ceil((2 * (MAX_HOPS + 1.5 * speakers)) / PAYLOAD_BYTES);
  const [cuesAtMs] = treesAtMs;
  const reportsEndMs = cuesAtMs + (trees.deepestRank + 2 * cueFrames - 1) * trees.slotMs;
  const roll = {
    ...planRoll(cuesAtMs, 0, 0, PACES.trees, 0, shape.burstMs),
    reportsAtMs: reportsEndMs,
    reportsEndMs,
  };
  return { ...planZone(shape, roll, share), votingEndMs: endMs, activeMs: endMs };
}

/** Where the period is short, votes get less time, there are fewer passes, and calls overlap the end of the last vote. */
export function planSite(site: SiteShape): SiteLayout {
  const { periodMs, relayCount } = site;
  const beats = Math.min(Math.ceil(periodMs / LONGEST_BEAT_MS), MOST_BEATS);
  const beatMs = Math.floor(periodMs / beats);
  const stepMs = stepMsFor(site.zones[0].burstMs);
  const slotMs = slotMsFor(stepMs);
  const far = site.zones.filter(isInTrees);
  const cued = site.zones.filter((zone) => !isInTrees(zone));
  const boards = site.zones.reduce((sum, zone) => sum + sizeOf(zone), relayCount);
  const hasOldForwarders = site.hasOldRelays || cued.some(({ way }) => way === 'old-forwarders');
  const idealSlotMs = hasOldForwarders
    ? 11 * PACES['old-forwarders'].frameGapMs
    : 9 * Math.max(site.zones[0].burstMs + 7, site.frameMs);
  const surveyMs = (1 + relayCount + Math.max(0, ...far.map(sizeOf))) * (slotMs + PROBE_REST_MS) + MARGIN_MS;
  const treesMs = far.length && far.length * LEAST_BLOCK_MS + surveyMs + SENSING_SHARE * beatMs;
  const neededMs = treesMs + (hasOldForwarders ? 10 * idealSlotMs : 0);
  let plan = planCued(site, 1);
  for (let tenths = 9; tenths >= 0 && plan.endMs + neededMs > (far.length ? beatMs : periodMs); tenths--)
    plan = planCued(site, tenths / 10);
  const { relays, endMs } = plan;
  const last = [...plan.zones.values()].at(-1);
  // A single zone's period is held to the released formula, which may leave less than this layout would like.
  if (last && endMs > periodMs)
    last.votingEndMs = Math.max(periodMs - MARGIN_MS, last.votingAtMs + MARGIN_MS);

  const callsEndMs = far.length ? Math.min(beatMs - treesMs, beatMs / 2) : periodMs - MARGIN_MS;
  const earliestCallMs = hasOldForwarders || !last ? endMs : Math.min(endMs, last.checkAtMs[0] + MARGIN_MS);
  const callsAtMs = Math.floor(Math.max(earliestCallMs, Math.min(endMs, callsEndMs - boards * idealSlotMs)));
  const hasCalls = cued.length > 0 || site.hasOldRelays;
  const callSlotMs = hasCalls
    ? Math.max(0, Math.floor(Math.min(idealSlotMs, (callsEndMs - callsAtMs) / boards)))
    : 0;

  const blocksAtMs = Math.max(endMs, callsAtMs + boards * callSlotMs);
  const surveyEndMs = Math.floor((1 - SENSING_SHARE) * beatMs);
  const surveyAtMs = surveyEndMs - (far.length && surveyMs);
  const hasRoomForAll = (surveyAtMs - blocksAtMs) / site.zones.length >= LEAST_BLOCK_MS;
  const owners = site.zones.filter(({ way }) => way === 'trees' || (way === 'direct' && hasRoomForAll));
  const blockMs = Math.floor((surveyAtMs - blocksAtMs) / owners.length);
  const blocks = site.zones.map((shape): Block | undefined => {
    const atMs = blocksAtMs + owners.indexOf(shape) * blockMs;
    const secondAtMs = atMs + Math.min(Math.floor(blockMs / 2), LONGEST_FIRST_SESSION_MS);
    return owners.includes(shape)
      ? { treesAtMs: [atMs, secondAtMs], endMs: atMs + blockMs - MARGIN_MS }
      : undefined;
  });
  const slowRelays = Math.min(relayCount, blockMs >= AMPLE_BLOCK_MS ? MAX_HOPS - 1 : 1);
  const depth =
    Math.min(MAX_HOPS, relayCount + Math.max(...site.zones.map(({ fusionCount }) => fusionCount))) + 1;
  const trees = { beatMs, beats, stepMs, slotMs, deepestRank: depth + slowRelays * (SLOW_SLOTS - 1), blocks };
  const share = Number(blockMs >= LEAST_BLOCK_MS);
  return {
    relays,
    zones: site.zones.map(
      (shape, at) => plan.zones.get(shape) ?? planInTrees(shape, blocks[at]!, trees, share),
    ),
    ...{ surveyAtMs, surveyEndMs, callsAtMs, callSlotMs, trees },
    activeMs: Math.ceil(
      (planCued(site, 0).endMs + neededMs - (treesMs && SENSING_SHARE * beatMs)) /
        (1 - (treesMs && SENSING_SHARE)),
    ),
  };
}
