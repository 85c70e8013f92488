// An attacker's radio in one zone. It is in range of every device, sends with no advertising delay, and can keep any
// frame from any receiver. Orders and replies that cross a tree reach it as if they had been sent in the open.
import { TURNAROUND_MS, advertFor } from '../../../shared/advert.js';
import { readUint16 } from '../../../shared/frames/bytes.js';
import { type Frame, decodeFrame } from '../../../shared/frames/decode-frame.js';
import { FrameType } from '../../../shared/frames/types.js';
import { COPY_AT } from '../../../shared/mesh/slots.js';
import type { Cancel } from '../../common/clock.js';
import { type Random, seededRandom } from '../../common/random.js';
import type { Deployment } from '../../deployment/deployment.js';
import { eventAt } from '../../lab/air/advertising-event.js';
import { type AdvertisingEvent, frameOf } from '../../lab/index.js';
import { type HeardRound, copyPrintOf, isHop, slotTimeOf } from '../round-reader.js';
import { answerWith, ordersIn, replyIn } from './carried.js';
import { EVENT_MS, isReply, isReport } from './frame-kinds.js';
import type { Device, Party, Scene } from './scene.js';

export interface Overheard extends Frame {
  bytes: Uint8Array;
  from: Party;
  sender: Device;
  /** It is inside a hop's frame. */
  isCarried?: boolean;
  /** Keeps the frame, with all its copies, from those receivers, by default from all. */
  jam(...receivers: Party[]): void;
}

/** The frame that a device is sending. */
interface Sending {
  print: string;
  keptFrom: Party[];
  /** Goes on the air with each copy. */
  substitute?: Uint8Array;
}

const EVERYONE: Party[] = ['station', 'honest', 'captured', 'relay'];
const SENDER = { sender: 'attacker', address: 'c0:00:00:00:00:00', connectable: false, foreign: false };

/** More than a cue is ever early, and less than the gap between two zones. */
const EARLY_MS = 50;

export class Adversary {
  framesSent = 0;
  framesJammed = 0;
  readonly random: Random;
  readonly deployment: Deployment;
  /** The fusion nodes that are not captured, and those that are. */
  readonly honestNodes: number[];
  readonly capturedNodes: number[];
  private readonly listeners: ((frame: Overheard) => void)[] = [];
  private readonly siteListeners: ((frame: Overheard) => void)[] = [];
  private readonly roundListeners: ((round: HeardRound) => void)[] = [];
  private readonly keptFrom = new WeakMap<AdvertisingEvent, Party[]>();
  private readonly sending = new Map<Device, Sending>();
  private round: HeardRound | undefined;
  /** By node, the reply that it last sent the station in this round. In a tree that must wait for the node's slot. */
  private readonly replies = new Map<number, Uint8Array>();
  private readonly hooks: Cancel[];
  private isActive = true;
  private freeAtMs = 0;
  /** When the station, or the board with that ID, is next able to hear. */
  private readonly listensAtMs = new Map<'station' | number, number>();

  constructor(readonly scene: Scene) {
    const { air, deployment, devices, loot, zone } = scene;
    this.deployment = deployment;
    this.random = seededRandom(air.seed, `adversary/${zone}`);
    this.capturedNodes = [...loot.fusion.keys()];
    this.honestNodes = [...deployment.fusion.keys()].filter((node) => !loot.fusion.has(node));
    this.hooks = [
      air.watch((event) => this.overhear(event)),
      air.drop(
        (event, name) => this.keptFrom.get(event)?.includes(devices.get(name)?.party as Party) ?? false,
      ),
    ];
  }

  nowMs(): number {
    return this.scene.air.timeline.nowMs();
  }

  /** The epoch that began last. */
  epochNow(): number {
    return this.scene.times().calendar.nextBefore(0, this.nowMs() + EARLY_MS) - 1;
  }

  pick<Choice>(choices: readonly Choice[]): Choice {
    return choices[Math.floor(this.random() * choices.length)];
  }

  /** Every frame of the zone as its sender begins to send it, in time to jam it. A tree's copies count as one. */
  onFrame(listener: (frame: Overheard) => void): void {
    this.listeners.push(listener);
  }

  /** The same for the whole site, and without what hop frames carry. */
  onSiteFrame(listener: (frame: Overheard) => void): void {
    this.siteListeners.push(listener);
  }

  /** Every round of the zone's trees, as its message ends. */
  onRound(listener: (round: HeardRound) => void): void {
    this.roundListeners.push(listener);
  }

  after(delayMs: number, action: () => void): void {
    this.scene.air.timeline.after(Math.max(0, delayMs), () => this.isActive && action());
  }

  /** After the frame that is on the air now and its own earlier ones. It can be aimed at some receivers. */
  send(frame: Uint8Array, to: Party[] = EVERYONE): void {
    if (isReply(frame[0]) && to.includes('station')) this.replies.set(frame[2], frame);
    const waitMs = this.targetListensAtMs(frame, to) - this.nowMs();
    if (waitMs > 0) return this.after(waitMs, () => this.send(frame, to));
    this.freeAtMs = Math.max(this.freeAtMs, this.nowMs()) + EVENT_MS;
    this.after(this.freeAtMs - this.nowMs(), () => {
      const event = eventAt(this.nowMs(), { ...SENDER, advert: advertFor(frame) });
      this.keptFrom.set(
        event,
        EVERYONE.filter((party) => !to.includes(party)),
      );
      this.framesSent++;
      this.scene.air.transmit(event);
    });
  }

  stop(): void {
    this.isActive = false;
    for (const cancel of this.hooks) cancel();
  }

  /** A radio is deaf while it sends, and a frame that its target cannot hear would test nothing. */
  private targetListensAtMs(frame: Uint8Array, to: Party[]): number {
    const type = frame[0];
    if (type === FrameType.Welcome) return this.listensAtMs.get(readUint16(frame, 2)) ?? 0;
    const isForStation = type === FrameType.Call || isReply(type) || isReport(type);
    return isForStation && to.includes('station') ? (this.listensAtMs.get('station') ?? 0) : 0;
  }

  /** The station speaks to a board by its ID, or to whichever zone's time it is. */
  private zoneOf(sender: Device, { fields }: Frame, bytes: Uint8Array): number {
    const station = this.scene.times();
    const { calendar, layout } = station;
    if (layout.zones.length === 1) return 0;
    if (isHop(bytes)) return slotTimeOf(station, bytes, this.nowMs()).tree >> 1;
    if (sender.zone !== undefined) return sender.zone;
    if (fields.boardId !== undefined)
      return [...this.scene.devices.values()].find(({ boardId }) => boardId === fields.boardId)?.zone ?? 0;
    const intoEpochMs = this.nowMs() + EARLY_MS - calendar.startMs(this.epochNow());
    const begun = layout.zones.map(({ cuesAtMs }) => (cuesAtMs <= intoEpochMs ? cuesAtMs : -1));
    return begun.indexOf(Math.max(...begun));
  }

  private overhear(event: AdvertisingEvent): void {
    const sender = this.scene.devices.get(event.sender);
    const bytes = sender && frameOf(event.advert);
    const frame = bytes && decodeFrame(bytes);
    if (!sender || !bytes || !frame) return;
    if (sender.party === 'station' || frame.type === FrameType.Call)
      this.listensAtMs.set(sender.boardId ?? 'station', this.nowMs() + TURNAROUND_MS);
    const print = frame.type >= FrameType.Hop ? copyPrintOf(bytes) : '';
    if (!print || this.sending.get(sender)?.print !== print) {
      this.sending.set(sender, { print, keptFrom: [] });
      this.announce(sender, frame, bytes);
    }
    const { keptFrom, substitute } = this.sending.get(sender)!;
    if (keptFrom.length > 0) this.framesJammed++;
    this.keptFrom.set(event, keptFrom);
    if (substitute) this.send(substitute.with(COPY_AT, bytes[COPY_AT]));
  }

  private announce(sender: Device, frame: Frame, bytes: Uint8Array): void {
    const { scene } = this;
    const sending = this.sending.get(sender)!;
    const jam = (...receivers: Party[]): void =>
      void sending.keptFrom.push(...(receivers.length > 0 ? receivers : EVERYONE));
    const heard = { ...frame, bytes, from: sender.party, sender, jam };
    const tell = (each: Overheard): void => this.listeners.forEach((listener) => listener(each));
    for (const listener of this.siteListeners) listener(heard);
    if (this.zoneOf(sender, frame, bytes) !== scene.zone) return;
    if (isHop(bytes) && sender.captive) scene.treeKeys.learn(sender.captive, bytes);
    tell(heard);
    if (!isHop(bytes)) return;

    const round = scene.round();
    if (sender.party === 'station' && round && round !== this.round && round.tree >> 1 === scene.zone) {
      this.round = round;
      this.replies.clear();
      for (const listener of this.roundListeners) listener(round);
      for (const order of ordersIn(round)) tell({ ...heard, ...order, isCarried: true, jam: () => jam() });
    }
    const reply = replyIn(bytes, sender.address);
    if (!reply) return;
    // To keep a reply from the station is to keep it from the first hop.
    const jamReply = (...receivers: Party[]): void =>
      receivers.length === 0 || receivers.includes('station') ? jam() : undefined;
    tell({ ...heard, ...reply, isCarried: true, jam: jamReply });
    const other = sending.keptFrom.length > 0 ? this.replies.get(sender.address!) : undefined;
    sending.substitute = other && scene.treeKeys.signerOf(bytes)?.sign(answerWith(bytes, other));
  }
}
