// Sends frames as timed bursts, and scans between them.
//
// The SoftDevice does not cut a scan window short for an advert, and a burst would be over before the window is.
// So the scanner is off for as long as there is anything to send.
import { ADVERT_HEADER_BYTES, COMPANY_ID } from '../shared/advert.js';
import { COPY_AT } from '../shared/mesh/slots.js';

/** The first event may begin as late as 13 ms after the start, and takes under 2. */
const ADVERTISING_MS = 15;

/** Espruino's own default. The receiver changes channel after each. */
export const SCAN_WINDOW_MS = 100;

/** In place of a timer, while a burst is being started. */
const STARTING = -1;

// Non-connectable advertising cannot go below 100 ms. Both flags are sticky, so both are always given.
const ADVERTISING: AdvertisingOptions = { interval: 100, connectable: false, scannable: false };

export interface Radio {
  /** Whole adverts. The first is on the air. */
  outbox: Uint8Array[];
  /** One advertising event: now, or after the frames that are waiting. */
  send(frame: Uint8Array): void;
  /** As `Host.repeat`. */
  repeat(frame: Uint8Array, copies: number, stepMs: number, increment: number): void;
  setListening(isOn: boolean): void;
  /** How long the advertiser runs for one frame. */
  burstMs: number;
  /** For the next time that the receiver goes on. */
  scanning: ScanOptions;
  /** Forgets every frame. The one on the air stays there for `isAdvertisingOn`, as a connection would end with it. */
  stopSending(isAdvertisingOn?: boolean): void;
}

/** What `advertFor` makes, in a third of the time. */
function advertOf(frame: Uint8Array): Uint8Array {
  return E.toUint8Array([frame.length + 3, 0xff, COMPANY_ID & 0xff, COMPANY_ID >> 8], frame);
}

/** `onScan` is told each time that the receiver goes on or off. */
export function createRadio(
  onAdvert: (device: ScannedDevice) => void,
  onScan?: (isOn: boolean) => void,
): Radio {
  const outbox: Uint8Array[] = [];
  const manufacturerData: Record<number, object> = {};
  manufacturerData[COMPANY_ID] = {};
  const scanning = { window: SCAN_WINDOW_MS, interval: SCAN_WINDOW_MS, filters: [{ manufacturerData }] };
  let burstTimer = 0;
  let isListening = false;
  let isScanning = false;

  function setListening(isOn: boolean): void {
    isListening = isOn;
    if (isScanning === (isOn && !burstTimer)) return;
    isScanning = !isScanning;
    if (isScanning) NRF.setScan(onAdvert, scanning);
    else NRF.setScan();
    if (onScan) onScan(isScanning);
  }

  function startBurst(): void {
    NRF.setAdvertising(outbox[0], ADVERTISING);
    NRF.wake();
    burstTimer = setTimeout(endBurst, radio.burstMs);
  }

  function endBurst(): void {
    NRF.sleep();
    outbox.shift();
    burstTimer = 0;
    if (outbox[0]) startBurst();
    else if (isListening) setListening(true);
  }

  const radio: Radio = {
    burstMs: ADVERTISING_MS,
    send: (frame) => {
      if (outbox.push(advertOf(frame)) > 1) return;
      burstTimer = STARTING;
      if (isScanning) setListening(true);
      startBurst();
    },
    // Each new advert restarts the advertiser, so a copy takes one timer and one call.
    repeat: (frame, copies, stepMs, increment) => {
      const advert = advertOf(frame);
      if (burstTimer > 0) clearTimeout(burstTimer);
      outbox.splice(0, outbox.length, advert);
      NRF.setAdvertising(advert, ADVERTISING);
      NRF.wake();
      burstTimer = setInterval(() => {
        advert[ADVERT_HEADER_BYTES + COPY_AT] += increment;
        if (--copies) return NRF.setAdvertising(advert, ADVERTISING);
        clearTimeout(burstTimer);
        endBurst();
      }, stepMs);
    },
    setListening,
    scanning,
    outbox,
    stopSending: (isAdvertisingOn) => {
      if (burstTimer > 0) clearTimeout(burstTimer);
      burstTimer = 0;
      if (!isAdvertisingOn) NRF.sleep();
      outbox.splice(0, outbox.length);
      setListening(isListening);
    },
  };
  return radio;
}
