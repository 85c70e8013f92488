// Keeps boards of settings format 2 at work behind forwarders, by one fixed route for each zone. They pass frames on in
// the spans that their cues name, and stay awake for calls when told to. Nothing here adapts to the links.
import { SETTINGS_FORMAT } from '../../shared/settings.js';
import { type Member, admitted, formatOf } from '../health/member.js';
import type { LinkMap } from '../plan/links.js';
import type { Plan, Zone } from '../plan/plan.js';
import { cheapestTree } from '../plan/planner.js';
import type { Part } from '../epoch/cues.js';

/** In a cue, for 16 s and for 64 s of listening after the votes. A lost board calls once a minute. */
const WAKE_CODES = { short: 3, long: 5 };
const EPOCHS_OF_JOINING = 6;

/** A relay has no turn. There it is told that somebody reports in a zone that it serves. */
const ZONES_REPORT = 1;

const isOld = (member: Member): boolean => formatOf(member) !== SETTINGS_FORMAT;

export class OldForwarders {
  private readonly routes = new Map<Zone, Member[]>();
  /** Since all were last there. */
  private epochsWithMissing = 0;

  constructor(
    private readonly plan: Plan,
    links: LinkMap,
  ) {
    for (const zone of plan.zones.filter(({ layout }) => layout.shape.way === 'old-forwarders')) {
      const all = admitted([...zone.fusion, ...plan.relays.members]).filter(isOld);
      const tree = cheapestTree(plan, links, all, admitted(zone.members));
      // Without links on record, everybody forwards. The farthest come first, as one that rests passes on no more.
      const route = admitted(zone.members).every((member) => tree.has(member))
        ? all.filter((member) => tree.get(member)?.forwards)
        : all;
      const rankOf = (member: Member): number => tree.get(member)?.parentRank ?? 0;
      this.routes.set(
        zone,
        route.sort((one, other) => rankOf(other) - rankOf(one)),
      );
    }
  }

  get isInUse(): boolean {
    return this.routes.size > 0 || this.relays.length > 0;
  }

  get relays(): Member[] {
    return admitted(this.plan.relays.members).filter((relay) => formatOf(relay) === 2);
  }

  routeOf(zone: Zone): Member[] {
    return this.routes.get(zone) ?? [];
  }

  /** Once in each epoch: how long forwarders stay awake for calls. It grows ever rarer while a board stays away. */
  wakeCode(isPlanEnding: boolean): number {
    const epochs = (this.epochsWithMissing = this.missing().length > 0 ? this.epochsWithMissing + 1 : 0);
    if (!this.isInUse) return 0;
    if (epochs > EPOCHS_OF_JOINING && Number.isInteger(Math.log2(epochs))) return WAKE_CODES.long;
    return isPlanEnding || (epochs > 0 && epochs <= EPOCHS_OF_JOINING) ? WAKE_CODES.short : 0;
  }

  /** For a forwarder's welcome: how long it stays awake for those behind it. */
  wakeSeconds(): number {
    return this.isInUse && this.missing().length > 0 ? 2 << WAKE_CODES.short : 0;
  }

  /** Adds the forwarders' duties to an epoch's cues. */
  assign(zone: Zone, parts: Map<Member, Part>, wakeCode: number, hasReports: boolean): void {
    const fusion = wakeCode > 0 && this.routes.has(zone) ? admitted(zone.fusion).filter(isOld) : [];
    for (const forwarder of new Set([...this.routeOf(zone), ...fusion])) {
      const part = parts.get(forwarder) ?? {};
      Object.assign(part, { forwards: true, zones: (part.zones ?? 0) | (1 << zone.index) });
      if (forwarder.role === 'relay' && hasReports) part.turn = ZONES_REPORT;
    }
  }

  private missing(): Member[] {
    const far = this.plan.zones.filter(({ layout }) => layout.shape.isRelayed);
    return admitted([...far, this.plan.relays].flatMap(({ members }) => members)).filter(
      (member) => isOld(member) && (!member.presence.isConfirmed || member.dossier.evidence.silences >= 4),
    );
  }
}
