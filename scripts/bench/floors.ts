// What physics leaves to any protocol: perfect clocks, no loss, no processor time and no header of its own.
import { ADVERT_HEADER_BYTES, airBits, LINK_LAYER_BYTES } from '../../shared/advert.js';
import { RESULT_BYTES, SHORT_TAG_BYTES } from '../../shared/frames/types.js';
import { NO_USAGE } from '../../station/common/energy.js';
import type { Deployment, Role } from '../../station/deployment/deployment.js';
import { MS_PER_BYTE } from '../../station/lab/air/advertising-event.js';
import { batteryDays, type Usage } from '../../station/lab/index.js';

/** 24 bits. */
export const READING_BYTES = 3;

function packetMs(payloadBytes: number): number {
  return (LINK_LAYER_BYTES + ADVERT_HEADER_BYTES + payloadBytes + SHORT_TAG_BYTES) * MS_PER_BYTE;
}

/** Each node sends one advert an epoch, and a fusion node hears one packet from each sensor and one result. */
export function floorDays({ sensors, periodSeconds }: Deployment, role: Role): number {
  const usage: Usage = {
    ...NO_USAGE,
    poweredMs: periodSeconds * 1000,
    scanMs: role === 'fusion' ? sensors.length * packetMs(READING_BYTES) + packetMs(RESULT_BYTES) : 0,
    advertisingEvents: 1,
  };
  return batteryDays(usage);
}

/** One result and T votes, each with a 32-bit tag. */
export function floorAirBits({ threshold }: Deployment): number {
  return airBits(1 + threshold, RESULT_BYTES + (1 + threshold) * SHORT_TAG_BYTES);
}

/** One result and `votes` votes, back to back on one channel. */
export function floorLatencyMs(votes: number): number {
  return packetMs(RESULT_BYTES) + votes * packetMs(0);
}
