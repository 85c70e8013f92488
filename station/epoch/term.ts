// The station's parts that last for as long as one plan does.
import { SETTINGS_FORMAT } from '../../shared/settings.js';
import { LinkUse } from '../health/link-use.js';
import { type Member, isOldBoard, noteFormat, noteProof, statusOf } from '../health/member.js';
import { offlineOf } from './offline.js';
import { Reports } from '../health/reports.js';
import { OldForwarders } from '../legacy/forwarders.js';
import { Mesh, type Surroundings } from '../mesh/mesh.js';
import type { Plan } from '../plan/plan.js';
import type { Caution } from './caution.js';
import type { NodeStatus } from './outcome.js';
import { Programmer } from './programme.js';

export interface Lasting extends Omit<Surroundings, 'onProof'> {
  /** By zone name. */
  cautions: Map<string, Caution>;
  unixMs(): number;
}

export class Term {
  readonly reports: Reports;
  readonly old: OldForwarders;
  readonly mesh: Mesh;
  readonly programmer: Programmer;
  /** By zone. */
  readonly linkUses: LinkUse[];
  /** Those whom the next plan revokes. The boards learn of that only with its timetables. */
  readonly distrusted: Member[] = [];
  readonly onProof: (member: Member) => void;

  constructor(
    readonly plan: Plan,
    lasting: Lasting,
  ) {
    this.onProof = (member) => {
      // Only today's firmware answers in a tree, and a board that joins there has made no call.
      noteFormat(member, SETTINGS_FORMAT, true);
      noteProof(member, lasting.unixMs());
    };
    this.reports = new Reports(plan, lasting.masterKey, lasting.unixMs);
    this.linkUses = plan.zones.map(() => new LinkUse(lasting.links));
    this.old = new OldForwarders(plan, lasting.links);
    this.mesh = new Mesh(plan, this.reports, { ...lasting, onProof: this.onProof });
    this.programmer = new Programmer(plan, this.reports, this.old, lasting.cautions, lasting.random);
  }

  /** Whether any board has a timetable of this plan. */
  get hasCuedBoards(): boolean {
    return this.plan.members.some((member) => member.presence.isWelcomed && !isOldBoard(member));
  }

  statusesOf(members: readonly Member[]): NodeStatus[] {
    return members.map((member) => {
      const blocking = member.dossier.evidence.silences ? this.mesh.silentRelayBefore(member) : undefined;
      return statusOf(member, offlineOf(this.plan, member, blocking));
    });
  }

  /** Whether any board has shown that it works under this plan. */
  get isAnyoneAtWork(): boolean {
    return this.plan.members.some(({ presence }) => presence.isConfirmed);
  }
}
