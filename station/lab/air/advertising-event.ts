import { ADVERTISING_CHANNELS, LINK_LAYER_BYTES } from '../../../shared/advert.js';

export const MAX_ADVERT_BYTES = 31;
export const FIRST_CHANNEL = 37;
/** Bluetooth's random delay before each event. */
export const MAX_ADVERTISING_DELAY_MS = 10;

/** 1 Mbit/s. */
export const MS_PER_BYTE = 0.008;
/** Retuning between an event's packets. A connectable advertiser also listens there for a request. */
const GAP_MS = { nonConnectable: 0.2, connectable: 0.5 };

export const LONGEST_EVENT_MS: number =
  ADVERTISING_CHANNELS * ((LINK_LAYER_BYTES + MAX_ADVERT_BYTES) * MS_PER_BYTE + GAP_MS.connectable);

export interface Advertisement {
  sender: string;
  /** As `c3:5a:…`, most significant byte first. */
  address: string;
  /** The advertising data. Never change it: others hold the same array. */
  advert: Uint8Array;
  connectable: boolean;
  /** From a device that is no part of the lab. */
  foreign: boolean;
}

/** One advert sent once on each advertising channel. */
export interface AdvertisingEvent extends Advertisement {
  /** When the packets on channels 37, 38 and 39 begin. */
  packetsAtMs: number[];
  /** Of one packet. */
  airtimeMs: number;
  endMs: number;
}

export function eventAt(startMs: number, from: Advertisement): AdvertisingEvent {
  const { sender, address, advert, connectable, foreign } = from;
  const airtimeMs = (LINK_LAYER_BYTES + advert.length) * MS_PER_BYTE;
  const stepMs = airtimeMs + (connectable ? GAP_MS.connectable : GAP_MS.nonConnectable);
  const packetsAtMs = [startMs, startMs + stepMs, startMs + 2 * stepMs];
  const endMs = packetsAtMs[2] + airtimeMs;
  return { sender, address, advert, connectable, foreign, packetsAtMs, airtimeMs, endMs };
}
