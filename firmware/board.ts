// The one adapter over Espruino's API for sensors, fusion nodes and relays: time, radio and Storage.
import type { Cipher } from '../shared/crypto/cmac.js';
import { EMPTY_VOLTS, PERCENT_PER_VOLT } from '../shared/frames/types.js';
import { createCounters } from '../shared/node/counters.js';
import { type Host, type Lane, type Listener, Signal } from '../shared/node/host.js';
import { type BoardSettings, KEYS_FILE, SETTINGS_FILE } from '../shared/settings.js';
import { show } from './leds.js';
import { SCAN_WINDOW_MS, createRadio } from './radio.js';

/** Long enough that a fault at every boot does not drain the cell. */
const REBOOT_AFTER_MS = 30000;

const NATIVE_BLOCK_MS = 6;
const LONGEST_SCAN_INTERVAL_MS = 10240;

// Through `global`, or the bundler would look for a package of that name.
const storage = global.require('Storage');

export const settings = storage.readJSON(SETTINGS_FILE, true) as BoardSettings;

/** A view of the file in flash: a hundred pair keys would not fit in RAM. */
export const keyFile = new Uint8Array(E.toArrayBuffer(storage.read(KEYS_FILE) || ' '));

export const hasNativeAes = typeof AES !== 'undefined' && !!AES.encrypt;
const nativeCipher: Cipher = (message, key, iv) => new Uint8Array(AES.encrypt(message, key, { iv }));

// A board looks for a built-in only after every name of ours.
const seconds = getTime;

const counters = createCounters();
let ownListener: Listener | undefined;
let forwardingListener: Listener | undefined;
/** The node's own, and a forwarder's. */
const alarms = [0, 0];
let isSuspended = false;
let rebootTimer = 0;
let listeningSinceSeconds = 0;
/** Finite while the receiver is to go off by itself. */
let mostListeningMs = Infinity;
let frameAtLastCheck: Uint8Array | undefined;

/** An exception breaks the chain of alarms. It is thrown on, to be seen. */
function crash(error: unknown): never {
  suspend();
  radio.stopSending();
  show(Signal.Fault);
  rebootTimer = setTimeout(() => E.reboot(), REBOOT_AFTER_MS);
  throw error;
}

function onAdvert(device: ScannedDevice): void {
  const startSeconds = seconds();
  try {
    // A malformed advert can pass the filter with no data.
    const frame = new Uint8Array(device.manufacturerData || (0 as never));
    if (forwardingListener) forwardingListener(frame, 0);
    if (ownListener) ownListener(frame, device.rssi);
  } catch (error) {
    crash(error);
  }
  counters.cpuMs += (seconds() - startSeconds) * 1000;
}

const radio = createRadio(onAdvert, (isOn) => {
  if (isOn) listeningSinceSeconds = seconds();
  else counters.listenMs += Math.min((seconds() - listeningSinceSeconds) * 1000, mostListeningMs);
});

/** Timing is taken only as the receiver goes on. A forwarder must not be left deaf, so it keeps the usual. */
function timeScan(windowMs: number | undefined, hops: boolean | undefined): void {
  if (forwardingListener && windowMs) return;
  radio.setListening(false);
  mostListeningMs = windowMs && !hops ? windowMs : Infinity;
  radio.scanning.window = windowMs || SCAN_WINDOW_MS;
  radio.scanning.interval = windowMs && !hops ? LONGEST_SCAN_INTERVAL_MS : radio.scanning.window;
}

function lane(index: number): Lane {
  let due: () => void;
  const fire = (): void => {
    const startSeconds = seconds();
    alarms[index] = 0;
    try {
      if (!isSuspended) due();
    } catch (error) {
      crash(error);
    }
    counters.cpuMs += (seconds() - startSeconds) * 1000;
  };
  return {
    setAlarm: (atMs, action) => {
      if (alarms[index]) clearTimeout(alarms[index]);
      due = action;
      // A delay that is past counts as the shortest.
      alarms[index] = setTimeout(fire, atMs - seconds() * 1000);
    },
    listen: (listener, windowMs, hops) => {
      if (listener && (windowMs || radio.scanning.interval !== SCAN_WINDOW_MS)) timeScan(windowMs, hops);
      if (index) forwardingListener = listener;
      else ownListener = listener;
      radio.setListening(!!(ownListener || forwardingListener));
    },
  };
}

/** Ends all of the node's work until the next boot. */
export function suspend(): void {
  isSuspended = true;
  ownListener = forwardingListener = undefined;
  radio.setListening(false);
  radio.stopSending(true);
  if (rebootTimer) clearTimeout(rebootTimer);
  rebootTimer = 0;
}

/**
 * For the watchdog, seconds apart. Between handlers a node always waits for an alarm, and no frame waits for long.
 * Running out of memory breaks either chain, and throws nothing.
 */
export function isWorking(): boolean {
  const frame = radio.outbox[0];
  const isStuck = frame && frame === frameAtLastCheck;
  frameAtLastCheck = frame;
  return isSuspended || (!!alarms[0] && !isStuck);
}

/** Without arguments it uses native AES. */
export function createHost(cipher?: Cipher, blockMs?: number): Host {
  const own = lane(0);
  return {
    setAlarm: own.setAlarm,
    listen: own.listen,
    nowMs: () => seconds() * 1000,
    send: radio.send,
    counters,
    cipher: cipher || nativeCipher,
    blockMs: blockMs || NATIVE_BLOCK_MS,
    settings,
    keyFile,
    randomWord: () => E.hwRand(),
    crc32: (bytes) => E.CRC32(bytes),
    batteryPercent: () => Math.max(0, Math.min((NRF.getBattery() - EMPTY_VOLTS) * PERCENT_PER_VOLT, 100)) | 0,
    hasOverflowed: () => E.getErrorFlags().includes('FIFO_FULL'),
    show,
    newLane: () => lane(1),
  };
}
