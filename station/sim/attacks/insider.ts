// What an attacker works out from the captured boards' key files and from the air: the session, the group key, who is
// to speak and the true value. With them it can say anything that a captured node can.
import type { MacKey } from '../../../shared/crypto/cmac.js';
import { keysPrintIn, stationKeyIn, wrappingKeyIn } from '../../../shared/crypto/key-file.js';
import { openResult, sealResult, wrapBlock } from '../../../shared/crypto/seal.js';
import { epochBinding, replyBinding, sign } from '../../../shared/crypto/tags.js';
import type { Bytes } from '../../../shared/frames/bytes.js';
import { encodeBody, nodesOfMap } from '../../../shared/frames/encode.js';
import {
  CUE_HEAD_BYTES,
  CUE_PART_BYTES,
  CuePart,
  FrameType,
  HEADER_BYTES,
  KEY_BYTES,
  LONG_TAG_BYTES,
  NAMED_BYTES,
  SHORT_TAG_BYTES,
} from '../../../shared/frames/types.js';
import { fuse } from '../../../shared/fusion-rules.js';
import { Head, RoundNews } from '../../../shared/mesh/slots.js';
import { MEMBERS_PER_CUE, type ZoneLayout } from '../../layout/zone-times.js';
import { drawBytes } from '../../common/random.js';
import { hostCipher } from '../../keys/cipher.js';
import { forgeryStepOf } from '../../deployment/steps.js';
import { type HeardRound, listOf } from '../round-reader.js';
import { Adversary, type Overheard } from './adversary.js';
import { isOrder } from './frame-kinds.js';
import type { Scene } from './scene.js';

/** An order, or turns, which are answered as the order that they save. */
export interface Question {
  type: FrameType;
  round: number;
  /** -1 in the turns. */
  attempt: number;
  nodes: number[];
  /** For a relay order. */
  wanted: number[];
}

export type OverheardOrder = Overheard & Question;

export class Insider extends Adversary {
  /** Epochs that it has seen begin. Attacks take turns with tactics that would get in each other's way. */
  epochsSeen = 0;
  session = 0;
  binding: number[] = epochBinding(0, 0);
  caution = 0;
  question: Question | undefined;
  /** This epoch's results as they were on the air, by sender. */
  readonly sealedResults = new Map<number, Uint8Array>();
  /** Zeros until a captured node has been sent it. */
  groupKey: Uint8Array = new Uint8Array(KEY_BYTES);
  private epoch: number | undefined;
  /** In the last welcome, which the pages that follow are bound to. */
  private pageCount = 0;
  /** Those whose cue gave them a turn. */
  private readonly speakers = new Set<number>();
  private readonly readings = new Map<number, number>();
  private readonly epochListeners: ((startMs: number) => void)[] = [];
  private readonly questionListeners: ((question: Question) => void)[] = [];

  constructor(scene: Scene) {
    super(scene);
    this.onFrame((frame) => this.learn(frame));
    this.onRound((round) => this.learnRound(round));
  }

  get layout(): ZoneLayout {
    return this.scene.times().layout.zones[this.scene.zone];
  }

  get isInTrees(): boolean {
    return this.layout.shape.way === 'trees';
  }

  /** At the zone's first cue. */
  onEpoch(listener: (startMs: number) => void): void {
    this.epochListeners.push(listener);
  }

  onQuestion(listener: (question: Question) => void): void {
    this.questionListeners.push(listener);
  }

  onOrder(listener: (order: OverheardOrder) => void): void {
    this.onFrame(
      (frame) =>
        isOrder(frame.type) && frame.type !== FrameType.Release && listener({ ...frame, ...this.question! }),
    );
  }

  /** At that time of the epoch that is under way. */
  at(intoEpochMs: number, action: () => void): void {
    this.after(intoEpochMs - this.intoEpochMs(), action);
  }

  intoEpochMs(): number {
    return this.nowMs() - this.scene.times().calendar.startMs(this.epochNow());
  }

  /** When a group of fusion nodes may listen for readings in this epoch: the start of each pass. */
  passesAtMs(group: number): number[] {
    const { passes, lastPassAtMs, passStepMs, groupStepMs, earlyMs } = this.layout;
    const lastAtMs = lastPassAtMs + group * groupStepMs - earlyMs;
    return Array.from({ length: passes[this.caution] }, (_, back) => lastAtMs - back * passStepMs).reverse();
  }

  isCaptured(node: number): boolean {
    return this.scene.loot.fusion.has(node);
  }

  /** The node's own key if it is captured, else the next best thing: another captured node's, or a guess. */
  stationKeyFor(node: number): MacKey {
    const { fusion } = this.scene.loot;
    const file = fusion.get(node) ?? fusion.get(this.capturedNodes[0]);
    return stationKeyIn(file ?? drawBytes(this.random, 2 * KEY_BYTES));
  }

  /** Readings are sent in the clear. */
  trueValue(): number {
    const { rule } = this.deployment;
    if (this.readings.size === 0) return 0;
    return fuse(Int32Array.from(this.readings.values()), rule.kind, rule.kind === 'k-of-n' ? rule.k : 0);
  }

  falseValue(): number {
    return this.trueValue() + 2 * forgeryStepOf(this.deployment);
  }

  seal(sender: number, value: number): number[] {
    const result = { value, sensorsHeard: this.readings.size };
    return sealResult(hostCipher, this.groupKey, this.binding, sender, result);
  }

  /** What that node has claimed in this epoch. */
  claimOf(sender: number): number | undefined {
    const sealed = this.sealedResults.get(sender);
    return sealed && openResult(hostCipher, this.groupKey, this.binding, sender, sealed).value;
  }

  body(type: FrameType, subject: number, payload: Bytes): Uint8Array {
    return encodeBody(type, this.deployment.networkId, subject, payload);
  }

  /** A reply in the name of `node`. It is authentic only if that node is captured. */
  reply(type: FrameType, node: number, round: number, payload: Bytes = [], judged?: Bytes): Uint8Array {
    const binding = replyBinding(this.binding, round, judged);
    const body = this.body(type, node, payload);
    return sign(hostCipher, [this.stationKeyFor(node)], body, binding, LONG_TAG_BYTES);
  }

  /** The frame with its last bytes drawn at random. */
  withGuessedTag(frame: Uint8Array, tagBytes: number): Uint8Array {
    const guess = frame.slice();
    guess.set(drawBytes(this.random, tagBytes), frame.length - tagBytes);
    return guess;
  }

  private learn(frame: Overheard): void {
    const { type, bytes, fields } = frame;
    if (type === FrameType.Welcome) {
      this.session = fields.session!;
      this.pageCount = fields.pageCount!;
    } else if (type === FrameType.Page && fields.page === 0) this.learnGroupKey(frame);
    else if (type === FrameType.Cue) this.learnCue(frame);
    else if (type === FrameType.Reading) this.readings.set(fields.sensor!, fields.value!);
    // A tree carries the result of a turn a second time.
    else if (type === FrameType.Result && !(frame.isCarried && this.question?.attempt === -1))
      this.learnResult(bytes[2], bytes.subarray(HEADER_BYTES, frame.bodyBytes));
    else if (isOrder(type) && type !== FrameType.Release) {
      const [nodes, wanted] = [fields.addressees!, fields.wanted ?? 0].map(nodesOfMap);
      this.ask({ type, round: fields.round!, attempt: fields.attempt!, nodes, wanted });
    }
  }

  private learnGroupKey({ bytes, fields }: Overheard): void {
    const { devices, loot, zone } = this.scene;
    const owner = [...devices.values()].find(
      (device) => device.boardId === fields.boardId && device.party === 'captured' && device.zone === zone,
    );
    const file = owner && loot.fusion.get(owner.address!);
    if (!file) return;
    const binding = [...epochBinding(this.session, keysPrintIn(file)), this.pageCount];
    const wrapped = bytes.subarray(NAMED_BYTES + 1);
    this.groupKey = wrapBlock(hostCipher, wrappingKeyIn(file), FrameType.Page, 0, binding, wrapped);
  }

  /** The first round of the zone's first tree is its cue. */
  private learnRound(round: HeardRound): void {
    if (!this.isInTrees || round.beat > 0 || round.tree % 2 === 1 || this.epoch === this.epochNow()) return;
    const { id, groupKey } = this.scene.sessionInTrees();
    this.session = id;
    this.groupKey = groupKey ?? this.groupKey;
    this.beginEpoch(0, round.message[Head.News] & RoundNews.Sender);
    for (const { address, frames } of listOf(round)) if (frames > 0) this.speakers.add(address);
  }

  private learnCue({ bytes, fields }: Overheard): void {
    if (this.epoch !== this.epochNow()) this.beginEpoch(fields.caution!, fields.sender!);
    // The sensors' cues come first.
    const cue = fields.group! - Math.ceil(this.deployment.sensors.length / MEMBERS_PER_CUE);
    const turnBits = CuePart.Turn;
    for (let slot = 0; slot < MEMBERS_PER_CUE && cue >= 0; slot++) {
      const node = cue * MEMBERS_PER_CUE + slot;
      const part = bytes[CUE_HEAD_BYTES + slot * (CUE_PART_BYTES + SHORT_TAG_BYTES)];
      if (node < this.deployment.fusion.length && part & turnBits) this.speakers.add(node);
    }
  }

  private beginEpoch(caution: number, sender: number): void {
    const { layout, speakers } = this;
    this.epochsSeen++;
    this.epoch = this.epochNow();
    this.binding = epochBinding(this.session, this.epoch);
    this.caution = caution;
    this.question = undefined;
    this.sealedResults.clear();
    speakers.clear();
    const isBaseline = this.deployment.scheme === 'witness';
    // A board's clock may be early.
    const beforeTurn = (turnsAtMs: number[], action: () => void): void =>
      this.at(turnsAtMs[caution] - layout.guardMs / 2, () => speakers.has(sender) && action());
    if (isBaseline) beforeTurn(layout.votesAtMs, () => this.askInTurns(FrameType.Endorse, sender));
    beforeTurn(layout.resultAtMs, () =>
      this.askInTurns(isBaseline ? FrameType.Relay : FrameType.Request, sender),
    );
    for (const listener of this.epochListeners) listener(this.nowMs() - this.intoEpochMs());
  }

  private learnResult(sender: number, sealed: Uint8Array): void {
    const { question } = this;
    this.sealedResults.set(sender, sealed);
    if (question?.type !== FrameType.Request || question.attempt >= 0) return;
    const { votesAtMs, guardMs } = this.layout;
    this.at(
      votesAtMs[this.caution] - guardMs,
      () => this.question === question && this.askInTurns(FrameType.Poll, question.round),
    );
  }

  private askInTurns(type: FrameType, round: number): void {
    const speakers = [...this.speakers];
    const isForSender = type === FrameType.Request || type === FrameType.Relay;
    const nodes = speakers.filter((node) => (node === round) === isForSender);
    this.ask({ type, round, attempt: -1, nodes, wanted: type === FrameType.Relay ? speakers : [] });
  }

  private ask(question: Question): void {
    this.question = question;
    for (const listener of this.questionListeners) listener(question);
  }
}
