// All that holds for one session: the deployment, who is in it, and where everything lies in the period.
// Whatever changes any of it brings a new session, which every tag covers. So no vote can mix two plans.
import type { Random } from '../common/random.js';
import { type Deployment, zonesOf } from '../deployment/deployment.js';
import { type Conditions, shortestPeriodMsOf, siteShapeOf } from '../deployment/site-shape.js';
import { type Dossier, type Member, membersOf } from '../health/member.js';
import { periodMsOf } from '../keys/board-settings.js';
import { OLD_RELAYS_PER_CUE, type SiteLayout, planSite } from '../layout/layout.js';
import { MEMBERS_PER_CUE, type Roll, type ZoneLayout } from '../layout/zone-times.js';
import { Session } from './session.js';
import { waysOf } from './ways.js';

/** Those who are cued together: a zone, or the relays. */
export interface Group {
  networkId: number;
  session: Session;
  layout: Roll;
  /** In the order of their report slots. */
  members: Member[];
  /** Who is in each cue. */
  cues: Member[][];
}

export interface Zone extends Group {
  index: number;
  settings: Deployment;
  layout: ZoneLayout;
  fusion: Member[];
  sensors: Member[];
  epochStep: number;
}

export interface Plan {
  site: Deployment;
  layout: SiteLayout;
  periodMs: number;
  /** How early the station sends, for a frame to be on the air in time. */
  oneWayMs: number;
  members: Member[];
  zones: Zone[];
  relays: Group;
  isRelayed: boolean;
  /** Some board is out of the station's range, and the period is too short to reach it. */
  lacksRoomToForward: boolean;
  /** @deprecated Always empty: a board probes in one slot, counted from `layout.surveyAtMs`. */
  probesAtMs: number[][];
}

function chunks(members: Member[], size: number): Member[][] {
  return Array.from({ length: Math.ceil(members.length / size) }, (_, at) =>
    members.slice(at * size, (at + 1) * size),
  );
}

export function makePlan(
  site: Deployment,
  masterKey: Uint8Array,
  dossiers: Map<string, Dossier>,
  random: Random,
  given: Conditions = {},
): Plan {
  const members = membersOf(site, masterKey, dossiers);
  const { lacksRoomToForward, ...ways } = waysOf(site, members);
  const layout = planSite(siteShapeOf(site, { ...ways, ...given }));
  const periodMs = shortestPeriodMsOf(site);
  const session = new Session(random);
  const zones = zonesOf(site).map((settings, index): Zone => {
    const own = members.filter((member) => member.role !== 'relay' && (member.zone ?? 0) === index);
    const fusion = own.filter(({ role }) => role === 'fusion');
    const sensors = own.filter(({ role }) => role === 'sensor');
    return {
      index,
      settings,
      networkId: settings.networkId,
      session: index === 0 ? session : new Session(random, session.id),
      layout: layout.zones[index],
      members: own,
      fusion,
      sensors,
      // Sensors come first, as a fusion node of settings format 2 that passes on their cues is deaf after its own.
      cues: [...chunks(sensors, MEMBERS_PER_CUE), ...chunks(fusion, MEMBERS_PER_CUE)],
      epochStep: periodMsOf(settings) / periodMs,
    };
  });
  const relays = members.filter(({ role }) => role === 'relay');
  return {
    site,
    layout,
    periodMs,
    oneWayMs: (given.linkDelayMs ?? site.linkDelayMs) / 2,
    members,
    zones,
    relays: {
      networkId: site.networkId,
      session,
      layout: layout.relays,
      members: relays,
      cues: chunks(relays, OLD_RELAYS_PER_CUE),
    },
    isRelayed: relays.length > 0 || zones.some((zone) => zone.layout.shape.isRelayed),
    lacksRoomToForward,
    probesAtMs: [],
  };
}

/** Undefined for a relay. */
export function zoneIn(plan: Plan, member: Member): Zone | undefined {
  return member.role === 'relay' ? undefined : plan.zones[member.zone ?? 0];
}

export function groupIn(plan: Plan, member: Member): Group {
  return zoneIn(plan, member) ?? plan.relays;
}

export function hasTrees({ layout }: Zone): boolean {
  return layout.shape.way === 'trees';
}

/** The zone in whose first tree a board hangs when it has joined by a call. Undefined for one that the station cues. */
export function homeOf(plan: Plan, member: Member): Zone | undefined {
  const zone = zoneIn(plan, member);
  if (zone) return hasTrees(zone) ? zone : undefined;
  // Relays are spread over the zones, as one block has no time for all their first letters.
  const far = plan.zones.filter(hasTrees);
  return far[member.index % far.length] ?? plan.zones.find(({ index }) => plan.layout.trees.blocks[index]);
}
