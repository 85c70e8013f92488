// The one adapter over Espruino's API for sensors, fusion nodes and relays: time, radio and Storage.
import type { Cipher } from '../shared/crypto/cmac.js';
import { EMPTY_VOLTS, VOLTS_PER_PERCENT } from '../shared/frames/types.js';
import { createCounters } from '../shared/node/counters.js';
import { type Host, type Listener, Signal } from '../shared/node/host.js';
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

export function hasNativeAes(): boolean {
  return typeof AES !== 'undefined' && !!AES.encrypt;
}

/** The result needs an unbroken run of memory, and without one there is none. */
const nativeCipher: Cipher = (message, key, iv) =>
  new Uint8Array(AES.encrypt(message, key, { iv }) || (E.defrag(), AES.encrypt(message, key, { iv })));

// A board looks for a built-in only after every name of ours.
const seconds = getTime;

const counters = createCounters();
let listener: Listener | undefined;
let alarm = 0;
let due: () => void;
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
    if (listener) listener(new Uint8Array(device.manufacturerData || (0 as never)), device.rssi);
  } catch (error) {
    crash(error);
  }
  counters.cpuMs += (seconds() - startSeconds) * 1000;
}

const radio = createRadio(onAdvert, (isOn) => {
  if (isOn) listeningSinceSeconds = seconds();
  else counters.listenMs += Math.min((seconds() - listeningSinceSeconds) * 1000, mostListeningMs);
});

/** Timing is taken only as the receiver goes on. */
function timeScan(windowMs: number | undefined, hops: boolean | undefined): void {
  radio.setListening(false);
  mostListeningMs = windowMs && !hops ? windowMs : Infinity;
  radio.scanning.window = windowMs || SCAN_WINDOW_MS;
  radio.scanning.interval = windowMs && !hops ? LONGEST_SCAN_INTERVAL_MS : radio.scanning.window;
}

function listen(next?: Listener, windowMs?: number, hops?: boolean): void {
  if (next && (windowMs || SCAN_WINDOW_MS) !== radio.scanning.interval) timeScan(windowMs, hops);
  radio.setListening(!!(listener = next));
}

function fire(): void {
  const startSeconds = seconds();
  alarm = 0;
  try {
    if (!isSuspended) due();
  } catch (error) {
    crash(error);
  }
  counters.cpuMs += (seconds() - startSeconds) * 1000;
}

function batteryPercent(): number {
  radio.setListening(true);
  const volts = NRF.getBattery();
  radio.setListening(!!listener);
  return Math.max(0, Math.min((volts - EMPTY_VOLTS) / VOLTS_PER_PERCENT, 100)) | 0;
}

/** Ends all of the node's work until the next boot. */
export function suspend(): void {
  isSuspended = true;
  listener = undefined;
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
  return isSuspended || (!!alarm && !isStuck);
}

/** Without arguments it uses native AES. */
export function createHost(cipher?: Cipher, blockMs?: number): Host {
  return {
    setAlarm: (atMs, action) => {
      if (alarm) clearTimeout(alarm);
      due = action;
      // A delay that is past counts as the shortest.
      alarm = setTimeout(fire, atMs - seconds() * 1000);
    },
    listen,
    nowMs: () => seconds() * 1000,
    send: radio.send,
    repeat: radio.repeat,
    counters,
    cipher: cipher || nativeCipher,
    blockMs: blockMs || NATIVE_BLOCK_MS,
    settings,
    keyFile,
    randomWord: () => E.hwRand(),
    batteryPercent,
    setBurstMs: (burstMs) => (radio.burstMs = burstMs),
    hasOverflowed: () => E.getErrorFlags().includes('FIFO_FULL'),
    show,
    enterService: () => global.mvService(),
  };
}
