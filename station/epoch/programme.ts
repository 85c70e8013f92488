// Decides what each epoch's cues ask of the boards that the station cues itself: turns, reports and calls.
import { FIRST_WITNESS_TURN, SENDER_TURN } from '../../shared/frames/types.js';
import type { Random } from '../common/random.js';
import { hasSilentVotes } from '../deployment/deployment.js';
import { type Member, admitted, isOldBoard } from '../health/member.js';
import type { Reports } from '../health/reports.js';
import type { OldForwarders } from '../legacy/forwarders.js';
import { type Group, type Plan, type Zone, hasTrees } from '../plan/plan.js';
import { Caution } from './caution.js';
import type { News, Part } from './cues.js';
import { drawVoters } from './polling-order.js';

/** A node whose reports have not come in time for this many rounds must prove that its clock is right. */
const MISSED_REPORTS_TO_CALL = 4;

export interface ZoneProgramme {
  zone: Zone;
  news: News;
  /** In polling order. */
  voters: Map<number, Member>;
  /** Those who have a turn, the sender first. */
  speakers: Member[];
  /** Of settings format 2, the farthest first. */
  forwarders: Member[];
}

export interface Programme {
  epoch: number;
  parts: Map<Member, Part>;
  relayNews: News;
  zones: ZoneProgramme[];
  holdsVotes: boolean;
}

export interface Occasion {
  epoch: number;
  /** Everybody is to call for a new plan afterwards. */
  isLast: boolean;
  holdsVotes: boolean;
  /** Their fusion nodes are to invite a missing board. */
  scouted: Zone[];
  isServiceDue(member: Member): boolean;
}

/** Lasts for one plan. */
export class Programmer {
  /** `cautions` are by zone name, and outlast the plan. */
  constructor(
    private readonly plan: Plan,
    private readonly reports: Reports,
    private readonly old: OldForwarders,
    private readonly cautions: Map<string, Caution>,
    private readonly random: Random,
  ) {}

  cautionOf({ settings }: Zone): Caution {
    if (!this.cautions.has(settings.name)) this.cautions.set(settings.name, new Caution());
    return this.cautions.get(settings.name)!;
  }

  next({ epoch, isLast, holdsVotes, scouted, isServiceDue }: Occasion): Programme {
    const { plan, old } = this;
    const active = plan.zones.filter((zone) => !hasTrees(zone) && epoch % zone.epochStep === 0);
    const parts = new Map<Member, Part>();
    for (const member of admitted([...old.relays, ...active.flatMap(({ members }) => members)])) {
      member.presence.isAskedToReport = isOldBoard(member);
      const mustCall = isLast || this.isOverdue(member);
      if (!isOldBoard(member)) parts.set(member, { mustCall, service: isServiceDue(member) });
    }
    const searchCode = old.wakeCode(isLast);
    const zones = active.map((zone) => {
      const isOld = zone.layout.shape.way === 'old-forwarders';
      const programme = this.forZone(
        zone,
        parts,
        holdsVotes,
        isOld ? searchCode : Number(scouted.includes(zone)),
      );
      old.assign(zone, parts, searchCode, programme.news.hasReports);
      return programme;
    });
    const hasReports = this.choosePages(plan.relays, parts, []);
    this.askForReports(epoch, [plan.relays, ...active], parts);
    const caution = Math.max(0, ...zones.map((zone) => zone.news.caution));
    const relayNews = { caution, searchCode, sender: 0, hasReports };
    return { epoch, parts, relayNews, zones, holdsVotes };
  }

  private forZone(
    zone: Zone,
    parts: Map<Member, Part>,
    holdsVotes: boolean,
    searchCode: number,
  ): ZoneProgramme {
    const { layout, settings } = zone;
    const caution = this.cautionOf(zone).level;
    // A board of settings format 1 that has only just been heard keeps other times, until the next plan.
    const inStep = zone.fusion.filter((member) => layout.shape.released || !isOldBoard(member));
    const voters = drawVoters(inStep, settings.order, this.random);
    const hasTurns = !layout.shape.released && holdsVotes;
    const speakers = hasTurns ? [...voters.values()].slice(0, 1 + layout.witnessTurns[caution]) : [];
    speakers.forEach(
      (speaker, at) => (parts.get(speaker)!.turn = at === 0 ? SENDER_TURN : FIRST_WITNESS_TURN + at - 1),
    );
    const sender = speakers[0]?.index ?? 0;
    // A spare witness speaks after the vote is over, and the baseline's witnesses never speak to the station.
    const witnesses = settings.scheme === 'witness' || hasSilentVotes(settings) ? 0 : layout.witnessTurns[0];
    const hasReports = this.choosePages(zone, parts, speakers.slice(0, 1 + witnesses));
    const news = { searchCode, hasReports, caution, sender };
    return { zone, news, voters, speakers, forwarders: this.old.routeOf(zone) };
  }

  /** True if anybody is to report. */
  private choosePages({ members }: Group, parts: Map<Member, Part>, speakers: Member[]): boolean {
    const cued = members.filter((member) => parts.has(member));
    for (const member of cued)
      parts.get(member)!.pages = this.reports.pagesFrom(member, speakers.includes(member));
    return cued.some((member) => parts.get(member)!.pages!.length > 0);
  }

  /** Somebody who delays its cues by a little more each time could otherwise move its clock without end. */
  private isOverdue({ presence, settings }: Member): boolean {
    return presence.unheardEpochs >= MISSED_REPORTS_TO_CALL * Math.max(settings.reportEveryEpochs, 3);
  }

  private askForReports(epoch: number, groups: Group[], parts: Map<Member, Part>): void {
    for (const cue of groups.flatMap(({ cues }) => cues)) {
      const reporters = cue.filter((member) => parts.get(member)?.pages?.length);
      const pages = reporters.flatMap((member) => parts.get(member)!.pages!);
      for (const member of reporters) {
        member.presence.isAskedToReport = true;
        this.reports.ask(member, epoch, pages);
      }
    }
  }
}
