// One epoch's vote, in which the bench may put any question to the board. Orders are signed, and replies checked, by
// the station's own code.
import { type FusedResult, openResult } from '../../shared/crypto/seal.js';
import { uint32 } from '../../shared/frames/bytes.js';
import { mapOfNodes } from '../../shared/frames/encode.js';
import { FrameType } from '../../shared/frames/types.js';
import { MAX_ATTEMPTS } from '../../shared/limits.js';
import type { Reply } from '../../shared/polling/polling.js';
import type { Clock } from '../common/clock.js';
import type { Deployment } from '../deployment/deployment.js';
import { toleranceSteps } from '../deployment/steps.js';
import type { Downlink } from '../epoch/downlink.js';
import type { Member } from '../health/member.js';
import { type Question, ReplyChecker, type VoteKeys } from '../epoch/reply-checker.js';
import { hostCipher } from '../keys/cipher.js';
import { Silence } from './checks.js';
import { Exchanges, type Timed } from './exchanges.js';
import { orderFor, restFor, voteKeysOf } from './orders.js';
import type { Peers, Reading } from './peers.js';
import { fused } from './sensor-window.js';
import type { TestStation } from './test-station.js';
import type { Heard, Visit } from './visit.js';

/** Their MACs fit one bundle. */
const RELAYED_WITNESSES = 3;

type Vouches = (value: number) => boolean;

export interface Forgery extends Partial<VoteKeys> {
  /** @deprecated Only its `networkId` counts, which the order then bears. */
  deployment?: Deployment;
  /** @deprecated An order does not depend on the time. */
  clock?: Clock;
  /** @deprecated The order is also sent through it. Use `exchanges.send`. */
  downlink?: Downlink;
}

export class OpenVote {
  /** The other fusion nodes. */
  readonly peers: Member[];
  readonly exchanges: Exchanges;
  /** How long after the first order was due the board began to listen. Known over the cable only. */
  lateMs = 0;
  private readonly keys: VoteKeys;
  private readonly settings: Deployment;
  private readonly self: Member;
  private readonly attempts = new Map<string, number>();
  private senders = 0;
  private ownResult: number | undefined;

  constructor(
    private readonly station: TestStation,
    private readonly neighbours: Peers,
    readonly visit: Visit,
    /** What the sensors sent. */
    readonly readings: Reading[],
  ) {
    this.self = station.member;
    this.peers = visit.zone.fusion.filter((voter) => voter !== this.self);
    this.exchanges = new Exchanges(station, visit);
    this.keys = voteKeysOf(visit);
    this.settings = visit.zone.settings;
  }

  /** An order to the board that it has not had before. `forgery` signs it with other keys or for another epoch. */
  order(type: FrameType, round: number, extra: number[] = [], forgery: Forgery = {}): Uint8Array {
    const count = this.attempts.get(`${type}/${round}`) ?? 0;
    this.attempts.set(`${type}/${round}`, count + 1);
    const fields = { type, round, attempt: count % MAX_ATTEMPTS, nodes: [this.self.index] };
    const { zone } = this.visit;
    const networkId = forgery.deployment?.networkId ?? zone.networkId;
    const frame = orderFor(
      { ...this.visit, zone: { ...zone, networkId } },
      { ...this.keys, ...forgery },
      fields,
      extra,
    );
    forgery.downlink?.sendAsIs(frame, zone.layout.frameGapMs);
    return frame;
  }

  /** What lets the board sleep. `forgery` is as for an order. */
  rest({ voters = this.keys.voters, ...forgery }: Partial<VoteKeys> = {}): Uint8Array {
    const { stationKey } = voters.get(this.self.index)!;
    return restFor(this.visit, { ...this.keys, ...forgery }, { ...this.self, stationKey });
  }

  /** The order with which this scheme asks the board for its result. */
  resultOrder(forgery: Forgery = {}): Uint8Array {
    const { index } = this.self;
    if (this.settings.scheme !== 'witness') return this.order(FrameType.Request, index, [], forgery);
    return this.order(FrameType.Relay, index, uint32(mapOfNodes([index])), forgery);
  }

  /** Peers take turns, as each sends one result in an epoch. */
  nextSender(): Member {
    return this.peers[this.senders++ % this.peers.length];
  }

  /** Null if the board abstains. */
  async askResult(order: () => Uint8Array = () => this.resultOrder()): Promise<FusedResult | null> {
    return this.exchanges.ask(() => [order()], this.resultReader());
  }

  /** For a board whose cue made it the sender. */
  resultInTurn(): Promise<Timed<FusedResult | null>> {
    return this.exchanges.expectUnasked(this.resultReader());
  }

  /** For a board whose cue made it a witness of that result. */
  voteInTurn(sender: Member, value: number): Promise<Timed<Reply>> {
    return this.exchanges.expectUnasked(this.voteReader(sender, value));
  }

  macInTurn(): Promise<Timed<Vouches>> {
    return this.exchanges.expectUnasked((heard) => this.ownMacIn(heard));
  }

  /** What the board made of the readings. Over the air only the board knows which of them it heard. */
  async ownValue(): Promise<number> {
    if (this.station.medium.isLossless) return fused(this.settings, this.readings);
    if (this.ownResult === undefined && !(await this.askResult())) throw this.deafness();
    return this.ownResult!;
  }

  /** For a board that abstains. The vote is of no further use. */
  deafness(): Silence {
    this.exchanges.abandon();
    return new Silence(`it abstained although ${this.readings.length} sensors sent their readings`);
  }

  /** Asks the board to judge a peer's result, which it has overheard, has not overheard, or finds in the order. */
  async askVote(
    value: number,
    way: 'overheard' | 'unheard' | 'repeated',
    sender: Member = this.nextSender(),
  ): Promise<Reply> {
    const { sealed, frame } = this.neighbours.result(this.visit, sender, value);
    const frames = (): Uint8Array[] =>
      way === 'repeated'
        ? [this.order(FrameType.Repeat, sender.index, sealed)]
        : [...(way === 'overheard' ? [frame] : []), this.order(FrameType.Poll, sender.index)];
    return this.exchanges.ask(frames, this.voteReader(sender, value));
  }

  /** Asks the board for its MAC, as a witness of the witness-based scheme. */
  async askMac(): Promise<Vouches> {
    const chosen = this.nextSender().index;
    return this.exchanges.ask(
      () => [this.order(FrameType.Endorse, chosen)],
      (heard) => this.ownMacIn(heard),
    );
  }

  /** Has a few peers endorse `value`, and asks the board to pass their MACs on. */
  async askRelay(value: number): Promise<{ sent: number; relayed: Vouches[] }> {
    const witnesses = this.peers.slice(0, RELAYED_WITNESSES);
    const wanted = uint32(mapOfNodes(witnesses.map(({ index }) => index)));
    const macs = await this.exchanges.ask(
      () => [
        ...witnesses.map((witness) => this.neighbours.macFrame(this.visit, witness, value)),
        this.order(FrameType.Relay, this.self.index, wanted),
      ],
      (heard) => (heard.type === FrameType.MacBundle ? this.macsIn(heard) : undefined),
    );
    return { sent: witnesses.length, relayed: macs.map(([, vouches]) => vouches) };
  }

  release(): void {
    this.exchanges.send([this.rest()]);
    this.exchanges.abandon();
  }

  /** One for each question, as a checker stops listening after wrong tags. */
  private newChecker(): ReplyChecker {
    return new ReplyChecker(this.keys, this.settings.scheme);
  }

  private replyReader(checker: ReplyChecker, question: Question): (heard: Heard) => Reply | undefined {
    return (heard) => checker.authenticReply(question, this.self, heard, heard.bytes);
  }

  private resultReader(): (heard: Heard) => FusedResult | null | undefined {
    const { groupKey, binding } = this.keys;
    const node = this.self.index;
    const checker = this.newChecker();
    const readReply = this.replyReader(checker, { round: node, isVote: false });
    return (heard) => {
      const reply = readReply(heard);
      if (reply?.kind !== 'result') return reply && null;
      const result = openResult(hostCipher, groupKey, binding, node, checker.sealedResults.get(node)!);
      this.ownResult = result.value;
      return result;
    };
  }

  private voteReader(sender: Member, value: number): (heard: Heard) => Reply | undefined {
    const checker = this.newChecker();
    const { sealed } = this.neighbours.result(this.visit, sender, value);
    checker.sealedResults.set(sender.index, Uint8Array.from(sealed));
    return this.replyReader(checker, { round: sender.index, isVote: true });
  }

  private ownMacIn(heard: Heard): Vouches | undefined {
    if (heard.type !== FrameType.Mac) return undefined;
    return this.macsIn({ ...heard, fields: { witnesses: mapOfNodes([this.self.index]) } })?.[0][1];
  }

  private macsIn(heard: Heard): [number, Vouches][] | undefined {
    const { macBits } = this.settings.prices;
    const macs = this.newChecker().macsIn(heard, heard.bytes, macBits, toleranceSteps(this.settings));
    if (macs.length === 0) return undefined;
    return macs.map(([node, mac]) => [node, (value) => mac.kind === 'mac' && mac.vouchesFor(value)]);
  }
}
