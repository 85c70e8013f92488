import { ADVERTISING_CHANNELS } from '../../../shared/advert.js';
import type { Cancel } from '../../common/clock.js';
import { type Random, seededRandom } from '../../common/random.js';
import type { LinkQuality } from '../../links/link-table.js';
import { drawAddress } from './advert-data.js';
import {
  type Advertisement,
  type AdvertisingEvent,
  eventAt,
  MAX_ADVERTISING_DELAY_MS,
} from './advertising-event.js';
import type { Air, AirLink, Receiver } from './air.js';
import { NO_LISTENING, withScan } from './listening-spans.js';
import { Fading } from './loss.js';

const RSSI_SPREAD_DB = 6;
const IN_RANGE: LinkQuality = { pdr: 1 };

export interface Scan {
  windowMs: number;
  intervalMs: number;
  hear(event: AdvertisingEvent, rssiDbm: number): void;
}

export const CONTINUOUS_SCAN = { windowMs: 100, intervalMs: 100 } as const;

/** One device's link layer: an advertiser and a scanner that share a radio. */
export class Antenna implements Receiver {
  readonly address: string;
  advertisingEvents = 0;
  connectableEvents = 0;

  private readonly random: Random;
  private readonly fading: Fading;
  private readonly meanRssiDbm = new Map<string, number>();
  private readonly linksFrom = new Map<string, AirLink>();
  private cancelNextEvent: Cancel | undefined;
  private lastSent: AdvertisingEvent | undefined;
  private lastOffered: AdvertisingEvent | undefined;
  private lastOfferedIsLost = false;
  private scan: Scan | undefined;
  private scanStartMs = 0;
  private earlierScansMs = 0;
  private earlierSpans = NO_LISTENING;

  constructor(
    private readonly air: Air,
    readonly name: string,
    readonly needsForeignTraffic: boolean,
    seed = air.seed,
  ) {
    this.address = drawAddress(seededRandom(seed, `address/${name}`));
    this.random = seededRandom(seed, `advertising/${name}`);
    this.fading = new Fading(seededRandom(seed, `loss/${name}`));
  }

  /** Starts afresh, at `fromMs` or now. Every event, the first included, waits for a random advertising delay. */
  advertise(advert: Uint8Array, intervalMs = Infinity, connectable = false, fromMs = 0): void {
    this.stopAdvertising();
    const { timeline } = this.air;
    const { name: sender, address } = this;
    const advertisement: Advertisement = { sender, address, advert, connectable, foreign: false };
    const planFrom = (atMs: number, spreadMs: number): void => {
      this.cancelNextEvent = timeline.at(atMs + this.random() * spreadMs, send);
    };
    const send = (): void => {
      if (intervalMs < Infinity) planFrom(timeline.nowMs() + intervalMs, MAX_ADVERTISING_DELAY_MS);
      this.advertisingEvents++;
      if (connectable) this.connectableEvents++;
      this.lastSent = eventAt(timeline.nowMs(), advertisement);
      this.air.transmit(this.lastSent);
    };
    const startMs = Math.max(timeline.nowMs(), fromMs, this.lastSent?.endMs ?? 0);
    planFrom(startMs + this.air.advertiserStartUpMs, this.air.firstAdvertSpreadMs);
  }

  /** An event that has begun is finished. */
  stopAdvertising(): void {
    this.cancelNextEvent?.();
    this.cancelNextEvent = undefined;
  }

  /** Begins on channel 37 and moves to the next channel each interval. */
  startScan(scan: Scan): void {
    this.stopScan();
    this.scan = scan;
    this.scanStartMs = this.air.timeline.nowMs();
    this.air.tuneIn(this);
  }

  stopScan(): void {
    if (!this.scan) return;
    this.earlierScansMs = this.scanMs();
    this.earlierSpans = withScan(this.earlierSpans, this.scan, this.scanStartMs, this.air.timeline.nowMs());
    this.scan = undefined;
    this.air.tuneOut(this);
  }

  /** When the latest scan window to have begun closes. In the past if none is open. */
  scanWindowEndMs(): number {
    if (!this.scan) return 0;
    const { windowMs, intervalMs } = this.scan;
    const nowMs = this.air.timeline.nowMs();
    return nowMs - ((nowMs - this.scanStartMs) % intervalMs) + windowMs;
  }

  isBetweenWindowsAt(atMs: number): boolean {
    const { scan } = this;
    return scan !== undefined && (atMs - this.scanStartMs) % scan.intervalMs > scan.windowMs;
  }

  /** The longest that the receiver has been on at a stretch. A gap under 100 ms counts as on. */
  longestListenMs(): number {
    const { scan, earlierSpans, scanStartMs, air } = this;
    return (scan ? withScan(earlierSpans, scan, scanStartMs, air.timeline.nowMs()) : earlierSpans).longestMs;
  }

  /** Time with the receiver on, over all scans. */
  scanMs(): number {
    if (!this.scan) return this.earlierScansMs;
    const { windowMs, intervalMs } = this.scan;
    const elapsedMs = this.air.timeline.nowMs() - this.scanStartMs;
    const windows = Math.floor(elapsedMs / intervalMs);
    return this.earlierScansMs + windows * windowMs + Math.min(elapsedMs - windows * intervalMs, windowMs);
  }

  offer(event: AdvertisingEvent, packet: number, rivals: readonly AdvertisingEvent[]): void {
    const { scan, lastSent, air } = this;
    if (!scan) return;
    const startMs = event.packetsAtMs[packet];
    const intoScanMs = startMs - this.scanStartMs;
    const window = Math.floor(intoScanMs / scan.intervalMs);
    if (intoScanMs < air.scannerStartUpMs || window % ADVERTISING_CHANNELS !== packet) return;
    if (intoScanMs + event.airtimeMs > window * scan.intervalMs + scan.windowMs) return;
    if (lastSent && lastSent.endMs > startMs) return;
    const { pdr, rssiDbm } = this.qualityOf(event, packet);
    if (pdr === 0) return;
    for (const rival of rivals) if (this.qualityOf(rival, packet).pdr > 0) return;
    if (pdr < 1 && this.random() >= pdr) return;
    // A scanner that changes channel in mid-event meets it twice, with the same luck.
    if (event !== this.lastOffered) {
      this.lastOffered = event;
      this.lastOfferedIsLost =
        this.fading.loses(startMs, air.loss, air.burst) || air.isDropped(event, this.name);
    }
    if (this.lastOfferedIsLost) return;
    const meanDbm = rssiDbm ?? this.usualRssiDbm(event.sender);
    scan.hear(event, Math.round(meanDbm + (this.random() - 0.5) * RSSI_SPREAD_DB));
  }

  private qualityOf({ sender, packetsAtMs }: AdvertisingEvent, packet: number): LinkQuality {
    const { links } = this.air;
    if (!links) return IN_RANGE;
    let link = this.linksFrom.get(sender);
    if (!link) this.linksFrom.set(sender, (link = links(sender, this.name) ?? (() => IN_RANGE)));
    return link(packet, packetsAtMs[packet]);
  }

  private usualRssiDbm(sender: string): number {
    let meanDbm = this.meanRssiDbm.get(sender);
    if (meanDbm === undefined)
      this.meanRssiDbm.set(sender, (meanDbm = this.air.meanRssiDbm(sender, this.name)));
    return meanDbm;
  }
}
