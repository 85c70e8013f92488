// Runs one zone's polling machine against the clock and the radio: first the turns, and then whatever they left open.
import { airBits } from '../../shared/advert.js';
import { uint32 } from '../../shared/frames/bytes.js';
import type { Frame } from '../../shared/frames/decode-frame.js';
import { mapOfNodes } from '../../shared/frames/encode.js';
import { CANVASS_ROUND, FrameType, HEADER_BYTES } from '../../shared/frames/types.js';
import type { Zone } from '../plan/plan.js';
import type { Order, Polling, Turn } from '../../shared/polling/polling.js';
import { startPolling } from '../../shared/polling/start-polling.js';
import type { Proposal } from '../../shared/schemes/election.js';
import type { Cancel, Clock } from '../common/clock.js';
import { hasSilentVotes } from '../deployment/deployment.js';
import { toleranceSteps } from '../deployment/steps.js';
import type { Member } from '../health/member.js';
import { orderFrame } from './orders.js';
import { type Question, ReplyChecker, type VoteKeys } from './reply-checker.js';

/** Of one witness, while the result that they judge has not come. */
const MAX_EARLY_FRAMES = 4;

export interface TimedTurn extends Turn {
  atMs: number;
}

export interface Excuse {
  isFlooded: boolean;
  heardSensors: number[];
}

/** A turn or an order, and whether its node answered. */
export interface Asking {
  node: number;
  wasHeard: boolean;
  isTurn: boolean;
}

export interface VoteResult {
  accepted: Proposal | null;
  isComplete: boolean;
  turns: TimedTurn[];
  rounds: number;
  polls: number;
  retries: number;
  heardMacs: number;
  heardAirBits: number;
  excuses: Map<number, Excuse>;
  askings: Asking[];
}

/** On the station's clock. */
export interface Turns {
  /** By node, the sender first: when the first copy of its answer should have come. */
  dueAtMs: Map<number, number>;
  /** When the last copy should have, and the earliest that an order finds the nodes awake. */
  closeAtMs: number;
}

/** How a vote's orders reach the nodes. */
export interface VoteChannel {
  /** `close` is to be called once no more answers can come. */
  ask(order: Order, frame: Uint8Array, close: () => void): Cancel;
  noteBadTag(voter: Member): void;
  noteAnswer?(node: number): void;
  /** For a round's result, and whether it is the first of the turns. */
  noteResult?(frame: Uint8Array, isFirstTurn: boolean): void;
}

export class Vote {
  private readonly polling: Polling;
  private readonly checker: ReplyChecker;
  private readonly turns: TimedTurn[] = [];
  private readonly excuses = new Map<number, Excuse>();
  private readonly askings: Asking[] = [];
  private order: Order | null = null;
  /** Set while the turns last. */
  private planned: Turns | undefined;
  private early: [Member, Frame, Uint8Array][] = [];
  /** Since the last order: who has answered, and when it first did. */
  private readonly answered = new Map<number, number>();
  private readonly heardMacs = new Set<string>();
  private heardAirBits = 0;
  private isOver = false;
  private cancelTimeout: Cancel = () => undefined;

  /** The voters' map is in polling order. */
  constructor(
    private readonly setting: VoteKeys & { zone: Zone },
    private readonly clock: Clock,
    private readonly channel: VoteChannel,
    private readonly onEnd: (result: VoteResult) => void,
  ) {
    const { settings, layout } = setting.zone;
    const rules = {
      scheme: settings.scheme,
      threshold: settings.threshold,
      tolerance: toleranceSteps(settings),
      silenceAgrees: hasSilentVotes(settings),
      macBits: settings.prices.macBits,
      attemptsFor: (node: number) => (setting.voters.get(node)!.presence.isWelcomed ? settings.attempts : 1),
      repeatsResults: layout.shape.isRelayed,
      canvasses: true,
    };
    this.checker = new ReplyChecker(setting, settings.scheme, (voter) => channel.noteBadTag(voter));
    this.polling = startPolling(rules, [...setting.voters.keys()], (turn) =>
      this.turns.push({ ...turn, atMs: clock.nowMs() }),
    );
  }

  /** Without turns, every answer is asked for. */
  start(planned?: Turns): void {
    if (!planned || this.isDecided()) return this.sendNextOrder();
    this.planned = planned;
    this.polling.expectTurns(planned.dueAtMs.size - 1);
    this.cancelTimeout = this.clock.after(planned.closeAtMs - this.clock.nowMs(), () => this.closeOrder());
  }

  /** True if the frame was an authentic reply of `voter`. */
  hear(voter: Member, frame: Frame, bytes: Uint8Array): boolean {
    const { polling, setting } = this;
    if (this.isOver || !setting.voters.has(voter.index)) return false;
    const question = this.questionFor(voter.index);
    if (!question && setting.zone.settings.scheme !== 'witness') return this.keepEarly(voter, frame, bytes);
    const reply = question && this.checker.authenticReply(question, voter, frame, bytes);
    if (frame.type === FrameType.Excuse && reply) this.noteExcuse(voter.index, bytes);
    if (reply) polling.hear(voter.index, reply);
    else if (!this.hearMacs(voter, frame, bytes)) return false;
    if (reply?.kind !== 'missed' || !this.planned) this.noteAnswer(voter.index);
    this.heardAirBits += airBits(1, bytes.length);
    if (reply?.kind === 'result' && !question!.isVote) this.takeResult(voter, bytes);
    // The other witnesses sleep until the turns are over.
    if (!this.isOver && (this.planned ? this.isDecided() : !polling.isWaiting())) this.closeOrder();
    return reply !== undefined;
  }

  /** Ends the vote with whatever it has reached. */
  end(): void {
    this.abandon();
    const { election, retries } = this.polling;
    const need = election.need();
    const { turns, heardAirBits, excuses, askings } = this;
    this.onEnd({
      accepted: need.kind === 'verdict' ? need.accepted : null,
      isComplete: need.kind === 'verdict',
      ...{ turns, rounds: election.rounds, polls: election.polls, retries },
      ...{ heardMacs: this.heardMacs.size, heardAirBits, excuses, askings },
    });
  }

  abandon(): void {
    this.cancelTimeout();
    this.isOver = true;
  }

  private isDecided(): boolean {
    return this.polling.election.need().kind === 'verdict';
  }

  private get firstSender(): number {
    return this.setting.voters.keys().next().value!;
  }

  /** Undefined unless the election could use this node's own answer now. */
  private questionFor(node: number): Question | undefined {
    const { election } = this.polling;
    const need = election.need();
    const isReserve = election.reserves().includes(node);
    if (need.kind === 'result' && election.isCanvassing)
      return need.node === node || isReserve ? { round: CANVASS_ROUND, isVote: false } : undefined;
    if (need.kind === 'result') return need.node === node ? { round: node, isVote: false } : undefined;
    // Witnesses of the witness-based scheme never speak to the station.
    if (need.kind === 'verdict' || this.setting.zone.settings.scheme === 'witness') return undefined;
    return need.nodes.includes(node) || isReserve ? { round: need.proposal.sender, isVote: true } : undefined;
  }

  /** A witness may have overheard a result that the station did not. Its vote can be checked once that comes. */
  private keepEarly(voter: Member, frame: Frame, bytes: Uint8Array): false {
    if (!this.planned?.dueAtMs.has(voter.index) || this.checker.sealedResults.size > 0) return false;
    if (this.early.filter(([other]) => other === voter).length < MAX_EARLY_FRAMES)
      this.early.push([voter, frame, bytes]);
    if (frame.type !== FrameType.Missed) this.noteAnswer(voter.index);
    const question = { round: this.firstSender, isVote: false };
    if (frame.type === FrameType.Excuse && this.checker.authenticReply(question, voter, frame, bytes))
      this.noteExcuse(voter.index, bytes);
    return false;
  }

  private takeResult(sender: Member, bytes: Uint8Array): void {
    this.channel.noteResult?.(bytes, !!this.planned && this.turns.length === 1);
    const early = this.early.splice(0);
    if (sender.index === this.firstSender) for (const heard of early) this.hear(...heard);
  }

  private noteAnswer(node: number): void {
    this.channel.noteAnswer?.(node);
    if (!this.answered.has(node)) this.answered.set(node, this.clock.nowMs());
  }

  private noteExcuse(node: number, bytes: Uint8Array): void {
    const heardSensors = this.setting.zone.sensors
      .map(({ index }) => index)
      .filter((sensor) => (bytes[HEADER_BYTES + 1 + (sensor >> 3)] >> (sensor & 7)) & 1);
    this.excuses.set(node, { isFlooded: bytes[HEADER_BYTES] % 2 === 1, heardSensors });
  }

  private hearMacs(voter: Member, frame: Frame, bytes: Uint8Array): boolean {
    const { order, planned } = this;
    const { settings } = this.setting.zone;
    if (settings.scheme !== 'witness') return false;
    const chosen = order?.round ?? this.firstSender;
    const isAsked = planned
      ? voter.index !== chosen
      : order?.type === FrameType.Endorse && order.nodes.includes(voter.index);
    const isExcused =
      isAsked &&
      frame.type === FrameType.Excuse &&
      this.checker.authenticReply({ round: chosen, isVote: false }, voter, frame, bytes);
    if (isExcused) this.noteExcuse(voter.index, bytes);
    // Either way there is no use in asking again.
    if (isExcused || (frame.type === FrameType.Mac && isAsked)) {
      this.polling.hear(voter.index, { kind: 'endorsed' });
      return true;
    }
    if (frame.type !== FrameType.MacBundle || voter.index !== chosen) return false;
    const macs = this.checker.macsIn(frame, bytes, settings.prices.macBits, toleranceSteps(settings));
    for (const [witness, mac] of macs) {
      this.heardMacs.add(`${chosen}/${witness}`);
      this.polling.hear(witness, mac);
    }
    return macs.length > 0;
  }

  private sendNextOrder(): void {
    const order = this.polling.nextOrder();
    if (!order) return this.end();
    const { voters } = this.setting;
    this.order = order;
    for (const node of order.nodes) {
      const { witnessed } = voters.get(node)!.dossier.account;
      if (witnessed.orderedFrames !== null)
        witnessed.orderedFrames += order.type === FrameType.Relay ? order.replySlots : 1;
    }
    this.answered.clear();
    const frame = orderFrame(this.setting, order, this.extraBytesOf(order));
    this.cancelTimeout = this.channel.ask(order, frame, () => this.closeOrder());
  }

  private extraBytesOf(order: Order): number[] {
    if (order.type === FrameType.Repeat) return [...this.checker.sealedResults.get(order.round)!];
    return order.type === FrameType.Relay ? uint32(mapOfNodes(order.wanted)) : [];
  }

  private closeOrder(): void {
    this.cancelTimeout();
    this.askings.push(...(this.planned ? this.askingsOfTurns(this.planned) : this.askingsOf(this.order!)));
    this.planned = undefined;
    this.polling.closeOrder();
    this.sendNextOrder();
  }

  /** Nobody is blamed whose turn was still to come, or who had cause to stay silent. */
  private askingsOfTurns({ dueAtMs }: Turns): Asking[] {
    const { settings } = this.setting.zone;
    const results = this.turns.filter(({ kind }) => kind === 'result').length;
    const wasAlone = hasSilentVotes(settings) || (settings.scheme !== 'witness' && results !== 1);
    return [...dueAtMs].flatMap(([node, atMs]): Asking[] => {
      const heardAtMs = this.answered.get(node);
      const isExcused =
        heardAtMs === undefined && (atMs > this.clock.nowMs() || (wasAlone && node !== this.firstSender));
      if (isExcused) return [];
      // A later copy shows that the node is there, and also that the air is bad.
      const wasLate = heardAtMs !== undefined && heardAtMs > atMs;
      return [
        { node, wasHeard: heardAtMs !== undefined && !wasLate, isTurn: true },
        ...(wasLate ? [{ node, wasHeard: true, isTurn: false }] : []),
      ];
    });
  }

  private askingsOf({ nodes, type }: Order): Asking[] {
    const isCutShort = !this.polling.isWaiting();
    const maySayNothing =
      isCutShort || (hasSilentVotes(this.setting.zone.settings) && type !== FrameType.Request);
    return nodes
      .map((node) => ({ node, wasHeard: this.answered.has(node), isTurn: false }))
      .filter(({ wasHeard }) => wasHeard || !maySayNothing);
  }
}
