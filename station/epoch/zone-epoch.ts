// One vote of a zone that the station cues itself, from the first turn to the rest that ends it.
import { BURST_MS } from '../../shared/advert.js';
import { FrameType } from '../../shared/frames/types.js';
import type { Order } from '../../shared/polling/polling.js';
import type { Cancel } from '../common/clock.js';
import { hasSilentVotes } from '../deployment/deployment.js';
import { keepsFailing, noteAnswer } from '../health/evidence.js';
import type { Member } from '../health/member.js';
import { OLD_HOP_MS } from '../layout/paces.js';
import { answerWaitMs } from '../layout/zone-times.js';
import { type VoteSetting, sendRests } from './orders.js';
import type { Verdict } from './outcome.js';
import type { ZoneProgramme } from './programme.js';
import type { Term } from './term.js';
import { type Stage, canVote, concludeVote } from './verdict.js';
import { type Turns, Vote, type VoteChannel, type VoteResult } from './vote.js';

/** By level of caution. A node that misses them all listens until the air falls quiet. */
const REST_COPIES = [3, 3, 5, 7];

export class ZoneEpoch implements VoteChannel {
  /** Set while it is under way. */
  vote: Vote | undefined;
  private readonly setting: VoteSetting;
  /** Since the last order. */
  private readonly answered = new Set<number>();
  private lastAnswerAtMs = -Infinity;
  private lastResult: Uint8Array | undefined;
  private cancelDeadline: Cancel = () => undefined;

  constructor(
    readonly programme: ZoneProgramme,
    private readonly stage: Stage,
    private readonly term: Term,
  ) {
    const { zone, voters } = programme;
    this.setting = {
      zone,
      voters,
      downlink: stage.downlink,
      binding: zone.session.binding(stage.epoch),
      groupKey: zone.session.groupKey,
    };
  }

  /** Into the epoch. A node's clock may be ahead of the station's, the more so if its cue was sent too early. */
  get opensAtMs(): number {
    const { layout } = this.programme.zone;
    return layout.votingAtMs - (layout.shape.released ? 0 : layout.guardMs + this.stage.oneWayMs);
  }

  open(onEnd: (verdict: Verdict) => void): void {
    const { stage, programme } = this;
    const vote = new Vote(this.setting, stage.clock, this, (result) => {
      this.abandon();
      this.rest();
      if (stage.isRadioUp()) this.bookAskings(result);
      if (stage.isRadioUp() && !programme.zone.layout.shape.isRelayed) this.measureLinks(result);
      onEnd(
        concludeVote(
          programme.zone,
          result,
          stage,
          programme.forwarders.filter(({ role }) => role === 'relay'),
        ),
      );
    });
    this.vote = vote;
    this.allowFrames();
    const endMs = stage.startMs + programme.zone.layout.votingEndMs;
    this.cancelDeadline = stage.clock.after(endMs - stage.clock.nowMs(), () => vote.end());
    if (canVote(programme.zone, stage)) vote.start(programme.speakers.length > 0 ? this.turns() : undefined);
    else vote.end();
  }

  ask(order: Order, frame: Uint8Array, close: () => void): Cancel {
    const { downlink, clock } = this.stage;
    const { shape, frameGapMs } = this.programme.zone.layout;
    // Forwarders are as deaf after passing an answer on as its sender is.
    if (frameGapMs) downlink.holdUntil(this.lastAnswerAtMs + OLD_HOP_MS);
    else if (order.nodes.some((node) => this.answered.has(node)))
      downlink.awaitTurnaround(this.lastAnswerAtMs);
    this.answered.clear();
    // Those who had no turn slept through the result.
    if (order.type === FrameType.Poll) downlink.sendAsIs(this.lastResult!);
    const cancel = clock.after(downlink.backlogMs() + answerWaitMs(shape, order.replySlots), close);
    downlink.sendAsIs(frame, frameGapMs);
    return cancel;
  }

  noteBadTag({ dossier }: Member): void {
    dossier.evidence.badTags++;
  }

  noteAnswer(node: number): void {
    this.answered.add(node);
    this.lastAnswerAtMs = this.stage.clock.nowMs();
  }

  noteResult(frame: Uint8Array, isFirstTurn: boolean): void {
    const { settings, layout } = this.programme.zone;
    // The station's airtime is free, and a second chance to overhear spares most "missed" replies.
    if (isFirstTurn && settings.scheme !== 'witness' && !layout.frameGapMs)
      this.stage.downlink.sendAsIs(frame);
    this.lastResult = frame;
  }

  abandon(): void {
    this.cancelDeadline();
    this.vote?.abandon();
    this.vote = undefined;
  }

  /** As soon as the nodes are awake to hear it. */
  rest(): void {
    const { news, forwarders } = this.programme;
    this.stage.downlink.holdUntil(this.checkAtMs());
    sendRests(this.setting, forwarders, REST_COPIES[news.caution]);
  }

  /** What the nodes' next reports may hold. */
  private allowFrames(): void {
    const { zone, news, speakers } = this.programme;
    const { layout, settings, fusion } = zone;
    const framesPerResult = settings.scheme === 'witness' ? fusion.length : 1;
    speakers.forEach(({ dossier: { account } }, at) => {
      const frames =
        at === 0 ? layout.resultCopies[news.caution] * framesPerResult : layout.voteCopies[news.caution];
      if (account.witnessed.orderedFrames !== null) account.witnessed.orderedFrames += frames;
    });
  }

  private checkAtMs(): number {
    const { zone, news } = this.programme;
    return this.stage.startMs + zone.layout.checkAtMs[news.caution] - this.stage.oneWayMs;
  }

  private turns(): Turns {
    const { zone, news, speakers } = this.programme;
    const { layout } = zone;
    const arrivalMs =
      this.stage.startMs + this.stage.oneWayMs + Math.max(0, layout.lagMs - OLD_HOP_MS) + layout.guardMs;
    // A one-round witness listens right up to its turn, and only then turns its radio round.
    const votesAtMs = layout.votesAtMs[news.caution] + (zone.settings.scheme === 'one-round' ? BURST_MS : 0);
    const turnAtMs = (at: number): number =>
      at === 0 ? layout.resultAtMs[news.caution] : votesAtMs + (at - 1) * layout.turnMs;
    return {
      dueAtMs: new Map(
        speakers.map(({ index }, at) => [index, arrivalMs + turnAtMs(at) + layout.shape.burstMs - 1]),
      ),
      closeAtMs: Math.max(
        this.checkAtMs(),
        arrivalMs + layout.turnsEndMs[news.caution] - layout.frameGapMs / 2,
      ),
    };
  }

  private measureLinks({ askings }: VoteResult): void {
    const { zone, speakers } = this.programme;
    const linkUse = this.term.linkUses[zone.index];
    // Where a witness may rightly say nothing, only its frames that arrive would be counted.
    const mustSpeak =
      zone.settings.scheme === 'one-round' || hasSilentVotes(zone.settings) ? speakers.slice(0, 1) : speakers;
    for (const { node, wasHeard, isTurn } of askings)
      if (isTurn && mustSpeak.includes(zone.fusion[node]))
        linkUse.note(zone.fusion[node], 1, Number(wasHeard));
    for (const member of zone.members)
      linkUse.note(member, ...this.term.reports.pagesIn(member, this.stage.epoch));
    linkUse.endEpoch();
  }

  private bookAskings({ askings }: VoteResult): void {
    for (const { index, dossier, presence } of this.programme.voters.values()) {
      const own = askings.filter(({ node }) => node === index);
      if (own.length === 0) continue;
      // A node that is dead or dawdles says nothing about the air.
      if (own[0].isTurn && presence.isWelcomed && !keepsFailing(dossier.evidence))
        this.term.programmer.cautionOf(this.programme.zone).note(own[0].wasHeard);
      for (const { wasHeard } of own) noteAnswer(dossier.evidence, wasHeard);
      dossier.evidence.absences = own[0].wasHeard ? 0 : dossier.evidence.absences + 1;
      // A baseline witness answers with a MAC for the chosen node, which proves nothing here and yet is no silence.
      presence.isAskedToVote =
        this.programme.zone.settings.scheme !== 'witness' || !own.some(({ wasHeard }) => wasHeard);
    }
  }
}
