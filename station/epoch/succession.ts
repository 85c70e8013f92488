// When one plan gives way to the next: after an edit, or when the station has learned that it needs other timetables.
import { type Deployment, allNodes } from '../deployment/deployment.js';
import { shortestPeriodMsOf } from '../deployment/site-shape.js';
import { admitted, dossierKey, isOldBoard } from '../health/member.js';
import { epochsToHandOver, handOver } from '../mesh/handover.js';
import { type Calendar, msUntilNextEpoch } from '../plan/calendar.js';
import { isLinkSlow, isOutdated, revokedBy } from '../plan/changes.js';
import type { Plan } from '../plan/plan.js';
import type { Radio } from '../radio/radio.js';
import type { Lasting, Term } from './term.js';

/** After a change of period, boards have this long beyond their call slots to get the new timetable. */
const CALLING_MS = 2000;

/** Handing out timetables is itself what slows a link most, so one slow spell must not bring new ones. */
const SLOW_EPOCHS_TO_REPLAN = 3;

/** Into the epoch: when all who were told to call have the new timetable. */
export function calledByMs({ layout, members }: Plan): number {
  return layout.callsAtMs + members.length * layout.callSlotMs + CALLING_MS;
}

export class Succession {
  /** An edit that is not yet in force. */
  deployment: Deployment | undefined;
  /** The plan that takes over at `epoch`. With `isPutOff` that is the one under way, whose votes wait for it. */
  coming: { term: Term; deployment?: Deployment; epoch: number; isPutOff: boolean } | undefined;
  private slowEpochs = 0;

  constructor(
    private readonly lasting: Lasting,
    private readonly radio: Radio,
    private readonly termFor: (site: Deployment) => Term,
  ) {}

  /**
   * Until they have new timetables, fusion nodes count a revoked sensor and use a group key that a revoked fusion node
   * knows. So the votes wait for those, and later epochs keep the new place. Boards that need forwarders or are of
   * settings format 1 could not follow in time, and there a revoked sensor's zone goes without a result instead.
   */
  mustPutOffEpoch(plan: Plan): boolean {
    if (!this.deployment || plan.isRelayed || admitted(plan.members).some(isOldBoard)) return false;
    return revokedBy(this.deployment, plan).length > 0;
  }

  /** Boards in trees are sent their next timetables beforehand, which on a large site takes some epochs. */
  beginEpoch(current: Term, epoch: number): void {
    const { plan, mesh } = current;
    const { deployment } = this;
    this.slowEpochs = isLinkSlow(plan, this.radio) ? this.slowEpochs + 1 : 0;
    if (!this.coming && (deployment || isOutdated(plan) || this.slowEpochs >= SLOW_EPOCHS_TO_REPLAN)) {
      const isPutOff = this.mustPutOffEpoch(plan);
      const term = this.termFor(deployment ?? plan.site);
      this.coming = { term, deployment, isPutOff, epoch: epoch + (isPutOff ? 0 : epochsToHandOver(mesh)) };
      handOver(mesh, term.mesh, this.coming.epoch);
    }
    if (deployment) shutOut(current, deployment);
  }

  /** When `epoch`, which comes next, starts under a new plan for `site`. */
  firstStartMs(site: Deployment, plan: Plan, calendar: Calendar, epoch: number): number {
    const { coming, lasting } = this;
    const nowMs = lasting.clock.nowMs();
    const lastStartMs = calendar.startMs(coming?.isPutOff ? epoch : epoch - 1);
    const readyAtMs = coming ? lastStartMs + calledByMs(plan) : nowMs + CALLING_MS;
    if (coming?.isPutOff) return readyAtMs;
    // Boards behind forwarders look for the new plan at the old one's time.
    if (shortestPeriodMsOf(site) === plan.periodMs || (coming && plan.isRelayed))
      return calendar.startMs(epoch);
    const waitMs = Math.max(0, readyAtMs - nowMs);
    return nowMs + waitMs + msUntilNextEpoch(site, lasting.unixMs() + waitMs);
  }
}

/** Those whom `next` revokes or leaves out count no more, though the plan still has their places. */
function shutOut({ plan, distrusted }: Term, next: Deployment): void {
  const revoked = revokedBy(next, plan);
  const entries = new Map(allNodes(next).map((node) => [dossierKey(node), node.entry]));
  distrusted.push(...revoked);
  for (const member of admitted(plan.members)) {
    const entry = entries.get(member.key);
    if (entry && !entry.revoked) continue;
    member.isRemoved = !entry && !revoked.includes(member);
    member.entry = { ...member.entry, revoked: true };
  }
}
