// Takes each frame that the station hears to whoever deals with it, for as long as one plan lasts.
import type { Frame } from '../../shared/frames/decode-frame.js';
import { decodeCall } from '../../shared/frames/decode.js';
import { FrameType } from '../../shared/frames/types.js';
import { noteStrangeCue } from '../health/evidence.js';
import { type Member, admitted, isCurrent, noteProof } from '../health/member.js';
import type { Reports } from '../health/reports.js';
import { Hellos } from '../legacy/hellos.js';
import type { OldForwarders } from '../legacy/forwarders.js';
import type { Mesh, Surroundings } from '../mesh/mesh.js';
import type { Calendar } from '../plan/calendar.js';
import { type Plan, type Zone, hasTrees, homeOf } from '../plan/plan.js';
import type { HeardFrame } from '../radio/radio.js';
import { Calls } from './calls.js';
import { isStationsOwn } from './downlink.js';
import type { SiteEpoch } from './site-epoch.js';

const REPORT_PAGES = new Set([FrameType.Tally, FrameType.Health, FrameType.Sample]);

/** For the rests that follow a vote. */
const RESTING_MS = 200;

export interface Parts extends Surroundings {
  reports: Reports;
  mesh: Mesh;
  old: OldForwarders;
  unixMs(): number;
  /** The epoch that is under way, or was last. */
  siteEpoch(): SiteEpoch | undefined;
  /** How long from now the trees need no frame. */
  meshQuietForMs(): number;
}

export class Dispatch {
  private readonly calls: Calls;
  private readonly hellos: Hellos[];
  private readonly byAddress = new Map<number, Member[]>();

  constructor(
    private readonly plan: Plan,
    private readonly calendar: Calendar,
    private readonly parts: Parts,
  ) {
    const { masterKey, downlink, reports, mesh, old } = parts;
    this.hellos = plan.zones.map((zone) => new Hellos(zone, calendar, downlink, reports));
    this.calls = new Calls(plan, masterKey, calendar, downlink, parts.peerLists, {
      hasTime: (forMs, isUrgent) => this.hasTime(forMs, isUrgent),
      searchSeconds: () => old.wakeSeconds(),
      wantsCallFrom: (member) => mesh.wantsCallFrom(member),
      takesCallAt: (rssiDbm) => mesh.takesCallAt(rssiDbm),
      admit: (member, rssiDbm) => mesh.admitCaller(member, rssiDbm),
    });
    for (const member of admitted(plan.members))
      this.byAddress.set(member.address, [...this.named(member.address), member]);
  }

  setVoting(zone: Zone, isVoting: boolean): void {
    this.hellos[zone.index].setVoting(isVoting);
  }

  /** The board of settings format 1 whose sync request this is. */
  greeter({ frame: bytes, atMs }: HeardFrame, isAnyoneAtWork: boolean): Member | undefined {
    const named = this.named(bytes[2]).filter(
      (member) => member.role !== 'relay' && member.settings.networkId === bytes[1],
    );
    const member = named.find((each) =>
      this.hellos[each.zone ?? 0].recognises(each, bytes, atMs, isAnyoneAtWork),
    );
    // On a larger site an address is not enough to say whom a stranger takes itself for.
    if (!member && named.length === 1 && !named[0].dossier.needsReflash)
      named[0].dossier.evidence.strangeCalls++;
    return member;
  }

  answerHello(member: Member, heard: HeardFrame): void {
    if (this.hellos[member.zone ?? 0].answer(member, heard.frame, heard.atMs)) this.noteProof(member, heard);
  }

  /** The board whose call this is. */
  caller({ frame }: HeardFrame, isAnyoneAtWork: boolean): Member | undefined {
    return this.calls.recognise(frame, isAnyoneAtWork);
  }

  answerCall(caller: Member, heard: HeardFrame): void {
    if (!this.calls.hear(caller, heard)) return;
    caller.dossier.lastHeardUnixMs = Math.round(this.parts.unixMs());
    caller.dossier.evidence.strangeCalls = 0;
    caller.presence.mayHaveRebooted ||= decodeCall(heard.frame)!.stamp === 0;
    // An older board can show in no other way that its route is back.
    if (!isCurrent(caller) && homeOf(this.plan, caller) && caller.role === 'fusion')
      caller.dossier.evidence.silences = 0;
    if (heard.frame.at(-1) === 0) caller.dossier.rssiDbm = heard.rssiDbm;
  }

  /** For votes, reports and readings. */
  hear(frame: Frame, heard: HeardFrame): void {
    const { frame: bytes, atMs } = heard;
    const { reports } = this.parts;
    if (isStationsOwn(frame.type) && !this.parts.downlink.hasSent(bytes))
      for (const { settings, dossier } of this.plan.members)
        if (settings.networkId === frame.networkId) noteStrangeCue(dossier.evidence);
    const siteEpoch = this.parts.siteEpoch();
    const zoneEpoch = siteEpoch?.zoneAt(atMs);
    const zone = zoneEpoch?.programme.zone;
    if (frame.type === FrameType.Reading) {
      const isNew = zone && reports.overhear(zone, siteEpoch!.programme.epoch, frame, bytes);
      return isNew ? this.noteProof(zone.sensors[frame.fields.sensor!], heard) : undefined;
    }
    const named = this.named(frame.fields.address ?? -1);
    // A board of settings format 1 may report before its epoch begins.
    const member = named.length === 1 ? named[0] : named.find((each) => each.zone === (zone?.index ?? 0));
    if (!member) return;
    const isAuthentic = REPORT_PAGES.has(frame.type)
      ? !zoneEpoch?.vote && reports.hear(member, frame, bytes, atMs)
      : zone?.fusion.includes(member) && zoneEpoch!.vote?.hear(member, frame, bytes);
    if (isAuthentic) this.noteProof(member, heard);
  }

  private named(address: number): Member[] {
    return admitted(this.byAddress.get(address) ?? []);
  }

  private noteProof(member: Member, { rssiDbm }: HeardFrame): void {
    noteProof(member, this.parts.unixMs());
    // Behind a forwarder its signal would be that of whoever passed it on.
    if (!member.dossier.forwardedCalls) member.dossier.rssiDbm = rssiDbm;
  }

  private hasTime(forMs: number, isUrgent: boolean): boolean {
    const { plan, calendar, parts } = this;
    if (parts.meshQuietForMs() < forMs + plan.oneWayMs) return false;
    if (parts.siteEpoch()?.zones.some(({ vote }) => vote) && !(isUrgent && this.isStartingUp())) return false;
    const nowMs = parts.clock.nowMs() + plan.oneWayMs;
    const isClear = (fromMs: number, untilMs: number, step: number): boolean =>
      calendar.startMs(calendar.nextBefore(untilMs, nowMs, step)) + fromMs > nowMs + forMs;
    const hasJoined = (members: Member[]): boolean => members.some(({ presence }) => presence.isWelcomed);
    const relays = plan.relays.layout;
    if (
      hasJoined(parts.old.relays) &&
      !isClear(relays.cuesAtMs, isUrgent ? relays.lastCueAtMs : relays.reportsEndMs, 1)
    )
      return false;
    return plan.zones.every((zone) => {
      const { layout, members, epochStep } = zone;
      const endMs = Math.max(...layout.checkAtMs) + RESTING_MS;
      if (hasTrees(zone)) return isClear(layout.cuesAtMs, layout.cuesAtMs, 1);
      if (!isUrgent) return !hasJoined(members) || isClear(layout.cuesAtMs, endMs, epochStep);
      return (
        this.isStartingUp() ||
        (isClear(layout.cuesAtMs, layout.lastCueAtMs, epochStep) &&
          isClear(layout.windowEndMs, endMs, epochStep))
      );
    });
  }

  /** No vote can succeed yet, so none is worth keeping quiet for. */
  private isStartingUp(): boolean {
    return this.plan.zones.every(
      ({ fusion, settings }) =>
        fusion.filter(({ presence }) => presence.isWelcomed).length <= settings.threshold,
    );
  }
}
