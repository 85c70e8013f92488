import { advertFor, MAX_FRAME_BYTES } from '../../../shared/advert.js';
import { DEFAULT_BURST_MS } from '../../deployment/deployment.js';
import type { HeardFrame, Radio } from '../../radio/radio.js';
import { frameOf } from './advert-data.js';
import type { AdvertisingEvent } from './advertising-event.js';
import type { Air } from './air.js';
import { Antenna, CONTINUOUS_SCAN } from './antenna.js';

/** What a bridge's own code adds to each burst. It is deaf for both. */
const BRIDGE_WORK_MS = 3;

export interface LabRadioOptions {
  /** As the air's hooks see it. Default `station`; two radios on one air need two names. */
  name?: string;
  /** From the station to its antenna and back. Default 20. */
  roundTripMs?: number;
  /** How long it advertises each frame. One whose event has not begun by then is lost. Default 15. */
  burstMs?: number;
}

/** A station's antenna on the virtual air, with the limits of a bridge board. It starts switched on. */
export class LabRadio implements Radio {
  private readonly antenna: Antenna;
  private readonly oneWayMs: number;
  private burstMs: number;
  private listener: ((heard: HeardFrame) => void) | undefined;
  private isOn = false;
  /** Frames on the link or in the queue belong to one spell of being on, and end with it. */
  private spell = 0;
  private freeAtMs = 0;
  /** Those that have begun and still keep the scanner off. */
  private bursts = 0;

  constructor(
    private readonly air: Air,
    { name = 'station', roundTripMs = 20, burstMs = DEFAULT_BURST_MS }: LabRadioOptions = {},
  ) {
    this.antenna = new Antenna(air, name, false);
    this.oneWayMs = roundTripMs / 2;
    this.burstMs = burstMs;
    this.switchOn();
  }

  send(frame: Uint8Array): void {
    if (!this.isOn) return;
    if (frame.length > MAX_FRAME_BYTES)
      throw new RangeError(`a frame of ${frame.length} bytes fits no advert`);
    const advert = advertFor(frame);
    const atMs = Math.max(this.air.timeline.nowMs() + this.oneWayMs, this.freeAtMs);
    this.freeAtMs = atMs + this.frameMs();
    this.ifStillOnAt(atMs, () => {
      this.bursts++;
      this.antenna.stopScan();
      this.antenna.advertise(advert);
    });
    this.ifStillOnAt(atMs + this.burstMs, () => this.antenna.stopAdvertising());
    this.ifStillOnAt(this.freeAtMs, () => --this.bursts === 0 && this.startScan());
  }

  listen(listener: (heard: HeardFrame) => void): void {
    this.listener = listener;
  }

  roundTripMs(): number {
    return 2 * this.oneWayMs;
  }

  frameMs(): number {
    return this.burstMs + BRIDGE_WORK_MS;
  }

  setBurstMs(burstMs: number): void {
    this.burstMs = burstMs;
  }

  isUp(): boolean {
    return this.isOn;
  }

  switchOn(): void {
    if (this.isOn) return;
    this.isOn = true;
    this.startScan();
  }

  switchOff(): void {
    this.isOn = false;
    this.spell++;
    this.freeAtMs = this.bursts = 0;
    this.antenna.stopAdvertising();
    this.antenna.stopScan();
  }

  private startScan(): void {
    this.antenna.startScan({ ...CONTINUOUS_SCAN, hear: (event, rssiDbm) => this.hear(event, rssiDbm) });
  }

  private hear(event: AdvertisingEvent, rssiDbm: number): void {
    const frame = frameOf(event.advert);
    const atMs = this.air.timeline.nowMs();
    if (frame) this.ifStillOnAt(atMs + this.oneWayMs, () => this.listener?.({ frame, rssiDbm, atMs }));
  }

  private ifStillOnAt(atMs: number, action: () => void): void {
    const { spell } = this;
    this.air.timeline.at(atMs, () => spell === this.spell && action());
  }
}
