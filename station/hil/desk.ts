// The production station's parts for one session, around a calendar that the bench may move.
import { secureRandom } from '../common/random.js';
import { type Deployment, type NodeRef, mapEntries, zoneOf } from '../deployment/deployment.js';
import { siteShapeOf } from '../deployment/site-shape.js';
import { planSite } from '../layout/layout.js';
import { Calendar } from '../plan/calendar.js';
import { type Member, dossierKey, newDossier } from '../health/member.js';
import { type Group, type Plan, type Zone, groupIn, makePlan, zoneIn } from '../plan/plan.js';
import { Reports } from '../health/reports.js';
import type { Link } from './medium.js';

/** Not 1, so that there is an earlier epoch to replay. */
const FIRST_EPOCH = 1000;

/** In a tree the board's zone senses so rarely that no epoch of the bench has a vote. */
const EPOCH_STEP_IN_A_TREE = 1_000_000;

export class MovableCalendar extends Calendar {
  private current: Calendar;
  private pinnedEpoch: number | undefined;

  constructor({ layout }: Zone, periodMs: number) {
    super(layout, periodMs, FIRST_EPOCH, 0);
    this.current = new Calendar(layout, periodMs, FIRST_EPOCH, 0);
  }

  /** A pinned epoch counts as the next even when it is all but over. */
  move(epoch: number, startMs: number, isPinned = false): void {
    this.current = new Calendar(this.schedule, this.periodMs, epoch, startMs);
    this.pinnedEpoch = isPinned ? epoch : undefined;
  }

  override startMs(epoch: number): number {
    return this.current.startMs(epoch);
  }

  override nextBefore(intoEpochMs: number, atMs: number, step?: number): number {
    return this.pinnedEpoch ?? this.current.nextBefore(intoEpochMs, atMs, step);
  }
}

export interface Desk {
  plan: Plan;
  member: Member;
  group: Group;
  /** The board's, or for a relay the first. */
  zone: Zone;
  /** The board works in the epochs that are a multiple of this. */
  epochStep: number;
  firstEpoch: number;
  calendar: MovableCalendar;
  reports: Reports;
}

export interface DeskOptions {
  site: Deployment;
  masterKey: Uint8Array;
  node: NodeRef;
  link: Link;
  settingsFormat: number | undefined;
  /** Otherwise the station cues the board itself, wherever it is to be mounted. */
  isInTree: boolean;
}

/** A few sensors must do, as one radio cannot play them all in their window. A report is always due. */
function forTheBench(site: Deployment): Deployment {
  return { ...site, minSensors: 1, reportEveryEpochs: 0, zones: site.zones?.map(forTheBench) };
}

/**
 * No call brings an epoch of a tree forward, so the board gets its zone alone, and a period that just holds a session.
 * `stretch` keeps a change of period.
 */
export function withShortEpochs(site: Deployment, node: NodeRef, stretch: number): Deployment {
  const zone = zoneOf(site, { zone: node.zone ?? 0 });
  const alone = (periodSeconds: number): Deployment => ({
    ...site,
    periodSeconds,
    zones: site.zones && [{ ...zone, periodSeconds }],
  });
  const { activeMs } = planSite(siteShapeOf(alone(zone.periodSeconds), { wayOf: () => 'trees' }));
  return alone(Math.ceil((stretch * activeMs) / 1000));
}

export function openDesk({ site, masterKey, node, link, settingsFormat, isInTree }: DeskOptions): Desk {
  const admitting = mapEntries(site, (entry) =>
    entry.name === node.entry.name ? { ...entry, revoked: false } : entry,
  );
  const dossiers = new Map([[dossierKey(node), { ...newDossier(), settingsFormat: settingsFormat ?? null }]]);
  const plan = makePlan(forTheBench(admitting), masterKey, dossiers, secureRandom, {
    ...link,
    wayOf: () => (isInTree ? 'trees' : 'direct'),
  });
  const member = plan.members.find(({ key }) => key === dossierKey(node))!;
  const zone = zoneIn(plan, member) ?? plan.zones[0];
  const calendar = new MovableCalendar(zone, plan.periodMs);
  const desk = {
    plan,
    member,
    group: groupIn(plan, member),
    zone,
    epochStep: zoneIn(plan, member)?.epochStep ?? 1,
    firstEpoch: FIRST_EPOCH * zone.epochStep,
    calendar,
    reports: Object.assign(new Reports(plan, masterKey, Date.now), { calendar }),
  };
  if (isInTree) zone.epochStep = EPOCH_STEP_IN_A_TREE;
  return desk;
}
