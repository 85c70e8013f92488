import { ADVERTISING_CHANNELS } from '../../../shared/advert.js';
import type { Cancel } from '../../common/clock.js';
import { seededRandom } from '../../common/random.js';
import type { LinkQuality } from '../../links/link-table.js';
import type { Timeline } from '../timeline.js';
import { type AdvertisingEvent, LONGEST_EVENT_MS, MAX_ADVERTISING_DELAY_MS } from './advertising-event.js';
import { ForeignTraffic } from './foreign-traffic.js';
import type { BurstLoss } from './loss.js';

/** One direction between two devices. `channel` is 0 to 2, for 37 to 39. */
export type AirLink = (channel: number, atMs: number) => LinkQuality;

/** Asked once for each pair of names. Undefined for a device that it does not know, which is in range of all. */
export type LinkModel = (sender: string, receiver: string) => AirLink | undefined;

export interface AirOptions {
  seed: number;
  /** Who hears whom. Without it, everybody hears everybody. */
  links?: LinkModel;
  /** Chance that a receiver misses an advertising event, on top of what its link loses. */
  loss?: number;
  burst?: BurstLoss;
  foreignAdvertsPerSecond?: number;
  /** Comes before an advertiser's first random delay of up to 10 ms. Default 0; Nordic gives 3 for later SoftDevices. */
  advertiserStartUpMs?: number;
  /** The least and the most from starting to advertise until the first event. It replaces `advertiserStartUpMs`. */
  firstAdvertMs?: readonly [number, number];
  /** How long a receiver is on before it hears anything. Default 0. */
  scannerStartUpMs?: number;
  /** The mean signal, where `links` gives none. By default each pair of devices draws one from -85 to -55 dBm. */
  rssiDbm?: (sender: string, receiver: string) => number;
}

/** True to keep this event from the receiver of that name. */
export type DropRule = (event: AdvertisingEvent, receiver: string) => boolean;

export interface Receiver {
  /** Foreign adverts are drawn all the time that such a receiver listens. */
  readonly needsForeignTraffic: boolean;
  /** Called at the end of a packet. `packet` is 0 to 2, and `rivals` overlapped it on its channel. */
  offer(event: AdvertisingEvent, packet: number, rivals: readonly AdvertisingEvent[]): void;
}

const FOREIGN_STEP_MS = 20;
const NO_RIVALS: readonly AdvertisingEvent[] = [];

function register<T>(set: Set<T>, member: T): Cancel {
  set.add(member);
  return () => set.delete(member);
}

/** The three advertising channels of one site. */
export class Air {
  readonly seed: number;
  readonly advertiserStartUpMs: number;
  /** @internal The width of the first event's random delay. */
  readonly firstAdvertSpreadMs: number;
  /** @internal */
  readonly scannerStartUpMs: number;
  readonly links: LinkModel | undefined;
  /** These three may be changed at any time. */
  loss: number;
  burst: BurstLoss | undefined;
  foreignAdvertsPerSecond: number;
  readonly meanRssiDbm: (sender: string, receiver: string) => number;

  private readonly watchers = new Set<(event: AdvertisingEvent) => void>();
  private readonly dropRules = new Set<DropRule>();
  private readonly foreign: ForeignTraffic;
  /** Replaced, never changed, so that a receiver may leave in the middle of a delivery. */
  private receivers: Receiver[] = [];
  private readonly recent: AdvertisingEvent[] = [];
  private isDrawingForeign = false;

  constructor(
    readonly timeline: Timeline,
    options: AirOptions,
  ) {
    this.seed = options.seed;
    const { firstAdvertMs } = options;
    this.advertiserStartUpMs = firstAdvertMs?.[0] ?? options.advertiserStartUpMs ?? 0;
    this.firstAdvertSpreadMs = firstAdvertMs ? firstAdvertMs[1] - firstAdvertMs[0] : MAX_ADVERTISING_DELAY_MS;
    this.scannerStartUpMs = options.scannerStartUpMs ?? 0;
    this.links = options.links;
    this.loss = options.loss ?? 0;
    this.burst = options.burst;
    this.foreignAdvertsPerSecond = options.foreignAdvertsPerSecond ?? 0;
    this.foreign = new ForeignTraffic(seededRandom(this.seed, 'foreign'));
    this.meanRssiDbm =
      options.rssiDbm ?? ((...ends) => -85 + 30 * seededRandom(this.seed, `link/${ends.sort().join('/')}`)());
  }

  /** Sees every advertising event of the lab's own devices as it begins, heard or not. */
  watch(watcher: (event: AdvertisingEvent) => void): Cancel {
    return register(this.watchers, watcher);
  }

  /** Jams: drops chosen events for chosen receivers, until cancelled. */
  drop(rule: DropRule): Cancel {
    return register(this.dropRules, rule);
  }

  isDropped(event: AdvertisingEvent, receiver: string): boolean {
    if (this.dropRules.size === 0) return false;
    return [...this.dropRules].some((rule) => rule(event, receiver));
  }

  tuneIn(receiver: Receiver): void {
    this.receivers = [...this.receivers, receiver];
    if (!this.isDrawingForeign) this.drawForeignWhileNeeded();
  }

  tuneOut(receiver: Receiver): void {
    this.receivers = this.receivers.filter((other) => other !== receiver);
  }

  /** Puts an event that begins now on the air. */
  transmit(event: AdvertisingEvent): void {
    this.drawForeign(event.packetsAtMs[0] - LONGEST_EVENT_MS, event.endMs);
    this.carry(event);
    for (const watcher of this.watchers) watcher(event);
  }

  private readonly carry = (event: AdvertisingEvent): void => {
    const { recent, timeline } = this;
    while (recent.length > 0 && recent[0].endMs < timeline.nowMs() - LONGEST_EVENT_MS) recent.shift();
    recent.push(event);
    for (let packet = 0; packet < ADVERTISING_CHANNELS; packet++) {
      const endMs = event.packetsAtMs[packet] + event.airtimeMs;
      if (endMs >= timeline.nowMs()) timeline.at(endMs, () => this.deliver(event, packet));
    }
  };

  /** Packets that overlap on a channel destroy each other for whoever hears both: there is no capture effect. */
  private deliver(event: AdvertisingEvent, packet: number): void {
    const startMs = event.packetsAtMs[packet];
    let rivals = NO_RIVALS;
    for (const other of this.recent) {
      const leadMs = startMs - other.packetsAtMs[packet];
      if (other === event || leadMs >= other.airtimeMs || -leadMs >= event.airtimeMs) continue;
      if (!this.links) return;
      rivals = [...rivals, other];
    }
    for (const receiver of this.receivers) receiver.offer(event, packet, rivals);
  }

  private drawForeign(fromMs: number, untilMs: number): void {
    const perSecond = this.foreignAdvertsPerSecond;
    if (perSecond > 0) this.foreign.cover(fromMs, untilMs, perSecond, this.carry);
  }

  private readonly drawForeignWhileNeeded = (): void => {
    this.isDrawingForeign =
      this.foreignAdvertsPerSecond > 0 && this.receivers.some((receiver) => receiver.needsForeignTraffic);
    if (!this.isDrawingForeign) return;
    const nowMs = this.timeline.nowMs();
    this.drawForeign(nowMs - LONGEST_EVENT_MS, nowMs + FOREIGN_STEP_MS);
    this.timeline.after(FOREIGN_STEP_MS, this.drawForeignWhileNeeded);
  };
}
