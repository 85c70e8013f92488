// Whoever holds the captured relays. Each has its own keys and its own range, and no jammer: all that changes is what
// it sends. It keeps to one habit for a few epochs, and then draws another.
import { advertFor } from '../../../shared/advert.js';
import { FrameType } from '../../../shared/frames/types.js';
import { COPY_AT } from '../../../shared/mesh/slots.js';
import type { Cancel } from '../../common/clock.js';
import { type Random, seededRandom } from '../../common/random.js';
import { eventAt } from '../../lab/air/advertising-event.js';
import { type AdvertisingEvent, frameOf } from '../../lab/index.js';
import type { VirtualNetwork } from '../network.js';
import type { VirtualNode } from '../virtual-node.js';
import { EVENT_MS } from './adversary.js';

/** What goes on the air in place of a frame that a relay should pass on, and how much later. */
export type Forwarding = (frame: Uint8Array, relay: VirtualNode) => [frame: Uint8Array, lateMs: number][];

const HABITS = ['drop', 'drop', 'drop', 'thin', 'delay', 'reorder', 'replay', 'misdate'] as const;
const HABIT_EPOCHS = 4;
const LATEST_MS = { delay: 1000, reorder: 150 };
const KEPT_FRAMES = 64;

export class RelayCaptor {
  /** An experiment may put its own in place of the habits. */
  forwarding: Forwarding = (frame, relay) => this.byHabit(frame, relay);
  private readonly relays: Map<string, VirtualNode>;
  private readonly random: Random;
  private readonly withheld = new WeakSet<AdvertisingEvent>();
  private readonly substitutes = new WeakSet<AdvertisingEvent>();
  private readonly kept: Uint8Array[] = [];
  private readonly hooks: Cancel[];

  constructor(
    private readonly network: VirtualNetwork,
    relays: readonly VirtualNode[],
  ) {
    const { air } = network;
    this.relays = new Map(relays.map((node) => [node.board.name, node]));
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
    return (this.network.station?.calendar.nextBefore(0, this.network.timeline.nowMs()) ?? 0) - 1;
  }

  private intercept(event: AdvertisingEvent): void {
    const relay = this.relays.get(event.sender);
    const frame = relay && !this.substitutes.has(event) && frameOf(event.advert);
    if (frame && frame[0] >= FrameType.Hop && frame[0] <= FrameType.Invite)
      this.replace(event, this.forwarding(frame, relay));
  }

  private replace(event: AdvertisingEvent, frames: ReturnType<Forwarding>): void {
    const { air, timeline } = this.network;
    this.withheld.add(event);
    for (const [frame, lateMs] of frames) {
      timeline.after(EVENT_MS + lateMs, () => {
        const substitute = eventAt(timeline.nowMs(), { ...event, advert: advertFor(frame) });
        this.substitutes.add(substitute);
        air.transmit(substitute);
      });
    }
  }

  private byHabit(frame: Uint8Array, relay: VirtualNode): ReturnType<Forwarding> {
    const { random, kept } = this;
    const spell = Math.floor(this.epoch() / HABIT_EPOCHS);
    const ofSpell = seededRandom(this.network.air.seed, `habit/${relay.board.name}/${spell}`);
    const habit = HABITS[Math.floor(ofSpell() * HABITS.length)];
    const draw = (limit: number): number => Math.floor(random() * limit);
    kept[kept.length < KEPT_FRAMES ? kept.length : draw(KEPT_FRAMES)] = frame;
    if (habit === 'drop' || (habit === 'thin' && random() < 0.5)) return [];
    if (habit === 'delay') return [[frame, ofSpell() * LATEST_MS.delay]];
    if (habit === 'reorder') return [[frame, draw(LATEST_MS.reorder)]];
    if (habit === 'misdate') return [[frame.with(COPY_AT, draw(0x100)), 0]];
    if (habit !== 'replay') return [[frame, 0]];
    return [
      [kept[draw(kept.length)], 0],
      [frame, EVENT_MS],
    ];
  }
}
