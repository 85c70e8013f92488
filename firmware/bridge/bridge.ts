// The station's antenna: it relays frames between a cable and the air, and holds no keys or settings.
//
// It boots silent, with its console on the cable, so it can be flashed like a blank board. A station borrows
// the port by calling `mvBridge`, and keeps it for as long as it keeps talking.
import { MAX_FRAME_BYTES } from '../../shared/advert.js';
import {
  encodeLine,
  LEASE_MS,
  lineReader,
  LINK_VERSION,
  type LinkMessage,
  MessageKind,
  NO_FILTER,
} from '../../shared/bridge-link.js';
import { HEADER_BYTES } from '../../shared/frames/types.js';
import { createRadio } from '../radio.js';
import { type Cable, takeCable } from './cable.js';

const WATCHDOG_SECONDS = 30;
const MAX_FAULT_CHARS = 80;

/** About half a second. Whatever waited longer would be too late to matter. */
const MAX_QUEUED_FRAMES = 32;

let cable: Cable | undefined;
let leaseTimer = 0;
let unwantedType = NO_FILTER;
let networkId = NO_FILTER;
let droppedFrames = 0;

const crc32 = (text: string): number => E.CRC32(text);

function tell(kind: MessageKind, fields: (string | number)[]): void {
  if (cable) cable.write(encodeLine(crc32, kind, fields));
}

function nowMs(): number {
  return Math.floor(getTime() * 1000 + 0.5);
}

function onAdvert(device: ScannedDevice): void {
  // A malformed advert can pass the filter with no data.
  if (!device.manufacturerData) return;
  const atMs = nowMs();
  const frame = new Uint8Array(device.manufacturerData);
  // Stock Espruino boards advertise our company ID with no data.
  if (!cable || frame.length < HEADER_BYTES || frame[0] === unwantedType) return;
  if (networkId !== NO_FILTER && frame[1] !== networkId) return;
  if (cable.isCongested(atMs)) droppedFrames++;
  else tell(MessageKind.Heard, [atMs, device.rssi, btoa(frame)]);
}

// The link is too uneven for the station to time the bursts.
const radio = createRadio(onAdvert);
const usualBurstMs = radio.burstMs;

function transmit(frame: Uint8Array): void {
  if (frame.length > MAX_FRAME_BYTES || radio.outbox.length > MAX_QUEUED_FRAMES) droppedFrames++;
  else radio.send(frame);
}

function detach(): void {
  if (!cable) return;
  cable.giveBack();
  cable = undefined;
  if (leaseTimer) clearTimeout(leaseTimer);
  leaseTimer = 0;
  radio.setListening(false);
  radio.stopSending();
}

function renewLease(): void {
  if (leaseTimer) clearTimeout(leaseTimer);
  leaseTimer = setTimeout(() => {
    leaseTimer = 0;
    detach();
  }, LEASE_MS);
}

/** Every ping carries the filter and the burst's length, so a lost one does no harm. */
function onPing(fields: string[]): void {
  tell(MessageKind.Pong, [fields[0], nowMs(), droppedFrames, fields[3] || usualBurstMs]);
  renewLease();
  unwantedType = +fields[1];
  networkId = +fields[2];
  radio.burstMs = +fields[3] || usualBurstMs;
  radio.setListening(true);
}

function onMessage(message: LinkMessage): void {
  if (!cable || message.version !== LINK_VERSION) return;
  if (message.kind === MessageKind.Ping) onPing(message.fields);
  else if (message.kind === MessageKind.Detach) detach();
  else if (message.kind === MessageKind.Send) transmit(E.toUint8Array(atob(message.fields[0])));
}

function attach(baud: number): void {
  detach();
  droppedFrames = 0;
  cable = takeCable(baud, lineReader(crc32, onMessage));
  renewLease();
  tell(MessageKind.Ready, [cable.baud, cable.portName, process.env.BOARD]);
}

export function startBridge(): void {
  // Nobody may reach the console by radio.
  NRF.sleep();
  E.enableWatchdog(WATCHDOG_SECONDS, true);
  global.mvBridge = attach;
  process.on('uncaughtException', (error) => {
    if (!cable) return print('Uncaught ' + error);
    tell(MessageKind.Fault, [btoa(('' + error).slice(0, MAX_FAULT_CHARS))]);
    // The exception may have broken the chain of bursts.
    radio.stopSending();
  });
}
