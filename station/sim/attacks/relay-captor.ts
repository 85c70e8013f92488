// Whoever holds the captured relays. Each has its own keys and its own range, and no jammer: all that changes is what
// it sends. It always answers for itself, which keeps it in the trees. With the rest it keeps to one habit for a few
// epochs, and then draws another.
import { advertFor } from '../../../shared/advert.js';
import { FrameType } from '../../../shared/frames/types.js';
import { COPY_AT, PAYLOAD_AT, PAYLOAD_BYTES, SENDER_AT } from '../../../shared/mesh/slots.js';
import type { Cancel } from '../../common/clock.js';
import { type Random, seededRandom } from '../../common/random.js';
import { eventAt } from '../../lab/air/advertising-event.js';
import { type AdvertisingEvent, frameOf } from '../../lab/index.js';
import { copyPrintOf, isHop, listOf } from '../round-reader.js';
import type { VirtualNode } from '../virtual-node.js';
import { CapturedForwarder, type SentHop } from './captured-forwarder.js';
import { EVENT_MS } from './frame-kinds.js';
import type { Target } from './target.js';

/** What goes on the air in place of each copy of a frame that a relay should pass on, and how much later. */
export type Forwarding = (frame: Uint8Array, relay: VirtualNode) => [frame: Uint8Array, lateMs: number][];

const HABITS = [
  'drop',
  'drop',
  'drop',
  'thin',
  'delay',
  'reorder',
  'replay',
  'misdate',
  'alter',
  'blame',
] as const;
const HABIT_EPOCHS = 4;
const LATEST_MS = { delay: 1000, reorder: 150 };
const KEPT_FRAMES = 64;

/** The frame whose copies a relay is sending. One choice holds for them all, or the copies would make up for it. */
interface Sending {
  print: string;
  hop: SentHop | undefined;
  chance: number;
  /** What it sends instead, signed again. */
  changed?: Uint8Array;
}

interface Relay {
  node: VirtualNode;
  forwarder: CapturedForwarder;
  sending?: Sending;
}

export class RelayCaptor {
  /** An experiment may put its own in place of the habits. */
  forwarding: Forwarding = (frame, relay) => this.byHabit(frame, relay);
  private readonly relays: Map<string, Relay>;
  private readonly random: Random;
  private readonly withheld = new WeakSet<AdvertisingEvent>();
  private readonly substitutes = new WeakSet<AdvertisingEvent>();
  private readonly kept: Uint8Array[] = [];
  private readonly hooks: Cancel[];

  constructor(
    private readonly network: Target,
    relays: readonly VirtualNode[],
  ) {
    const { air } = network;
    this.relays = new Map(
      relays.map((node) => [node.board.name, { node, forwarder: new CapturedForwarder(network, node) }]),
    );
    this.random = seededRandom(air.seed, 'captured relays');
    this.hooks = [
      air.watch((event) => this.intercept(event)),
      air.drop(
        (event, receiver) =>
          this.withheld.has(event) || (receiver === event.sender && this.substitutes.has(event)),
      ),
    ];
  }

  /** The relays are honest again. */
  stop(): void {
    for (const cancel of this.hooks) cancel();
  }

  /** The epoch that began last. */
  private epoch(): number {
    return (this.network.station?.calendar.nextBefore(0, this.network.air.timeline.nowMs()) ?? 0) - 1;
  }

  private intercept(event: AdvertisingEvent): void {
    const relay = this.relays.get(event.sender);
    const frame = relay && !this.substitutes.has(event) && frameOf(event.advert);
    if (!frame) return;
    // A second copy of each probe makes a poor link look good to those who count them.
    if (frame[0] === FrameType.Beacon) return this.send(event, frame, 2 * EVENT_MS);
    if (!isHop(frame) && frame[0] !== FrameType.Invite) return;
    const print = copyPrintOf(frame);
    if (relay.sending?.print !== print) {
      const hop = isHop(frame) ? relay.forwarder.read(frame, this.network.rounds.round) : undefined;
      const changed = hop?.kind === 'own' ? hop.sign(relay.forwarder.boast(frame)) : undefined;
      relay.sending = { print, hop, chance: this.random(), changed };
    }
    const { hop, changed } = relay.sending;
    if (hop?.kind === 'own' && copyPrintOf(changed!) === print) return;
    this.withheld.add(event);
    if (hop?.kind === 'own') return this.send(event, changed!.with(COPY_AT, frame[COPY_AT]), 0);
    for (const [each, lateMs] of this.forwarding(frame, relay.node)) this.send(event, each, lateMs);
  }

  private send(inPlaceOf: AdvertisingEvent, frame: Uint8Array, lateMs: number): void {
    const { air } = this.network;
    const { timeline } = air;
    timeline.after(EVENT_MS + lateMs, () => {
      const substitute = eventAt(timeline.nowMs(), { ...inPlaceOf, advert: advertFor(frame) });
      this.substitutes.add(substitute);
      air.transmit(substitute);
    });
  }

  private draw(limit: number): number {
    return Math.floor(this.random() * limit);
  }

  private byHabit(frame: Uint8Array, { board }: VirtualNode): ReturnType<Forwarding> {
    const { kept } = this;
    const sending = this.relays.get(board.name)!.sending!;
    const { hop, chance } = sending;
    const spell = Math.floor(this.epoch() / HABIT_EPOCHS);
    const ofSpell = seededRandom(this.network.air.seed, `habit/${board.name}/${spell}`);
    const habit = HABITS[Math.floor(ofSpell() * HABITS.length)];
    kept[kept.length < KEPT_FRAMES ? kept.length : this.draw(KEPT_FRAMES)] = frame;
    if (habit === 'drop' || (habit === 'thin' && chance < 0.5)) return [];
    if (habit === 'delay') return [[frame, ofSpell() * LATEST_MS.delay]];
    if (habit === 'reorder') return [[frame, chance * LATEST_MS.reorder]];
    if (habit === 'misdate') return [[frame.with(COPY_AT, Math.floor(chance * 0x100)), 0]];
    if (hop && habit === 'alter') sending.changed ??= hop.sign(this.altered(frame));
    if (hop?.kind === 'answer' && habit === 'blame') sending.changed ??= hop.sign(this.falseGap(frame));
    if (habit === 'replay') {
      const old = kept[this.draw(kept.length)];
      // Half of the old frames come with a tag for this slot.
      if (hop && chance < 0.5 && isHop(old))
        sending.changed ??= hop.sign(old.with(SENDER_AT, frame[SENDER_AT]));
      else
        return [
          [old, 0],
          [frame, EVENT_MS],
        ];
    }
    return [[sending.changed?.with(COPY_AT, frame[COPY_AT]) ?? frame, 0]];
  }

  private altered(frame: Uint8Array): Uint8Array {
    const at = PAYLOAD_AT + this.draw(PAYLOAD_BYTES);
    return frame.with(at, frame[at] ^ (1 + this.draw(0xff)));
  }

  /** Word that some other board of the round did not answer, above the relay or behind it. */
  private falseGap(frame: Uint8Array): Uint8Array {
    const others = listOf(this.network.rounds.round!).filter(({ address }) => address !== frame[SENDER_AT]);
    const gap = frame.with(0, FrameType.HopGap).fill(0, PAYLOAD_AT);
    return gap.with(PAYLOAD_AT, others[this.draw(others.length)]?.address ?? 0);
  }
}
