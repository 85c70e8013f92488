// Charge as time in each state times that state's current. The currents are those that Espruino
// publishes for the Puck.js, but for the LED, which is an estimate.

/** All that a virtual board has done since it was made. Every field only grows. */
export interface Usage {
  poweredMs: number;
  scanMs: number;
  cpuMs: number;
  /** Connectable ones included. */
  advertisingEvents: number;
  connectableEvents: number;
  /** Summed over the LEDs. */
  ledMs: number;
  buttonWatchMs: number;
  flashWrites: number;
  /** Adverts dropped because the event queue was full. */
  queueOverflows: number;
  uncaughtExceptions: number;
  watchdogResets: number;
  boots: number;
}

/** @internal */
export const NO_USAGE: Usage = {
  poweredMs: 0,
  scanMs: 0,
  cpuMs: 0,
  advertisingEvents: 0,
  connectableEvents: 0,
  ledMs: 0,
  buttonWatchMs: 0,
  flashWrites: 0,
  queueOverflows: 0,
  uncaughtExceptions: 0,
  watchdogResets: 0,
  boots: 0,
};

/** A CR2032's rating, which holds at a steady 0.2 mA. */
export const COIN_CELL_MAH = 220;

/** What to expect of it under a radio's pulses: the middle of the 50 to 100% that TI measured, by brand, at 15 mA. */
export const USABLE_COIN_CELL_MAH: number = 0.75 * COIN_CELL_MAH;

export const CURRENT_UA = { idle: 3, buttonWatched: 12, cpu: 4000, scanning: 12_000, led: 2000 } as const;

/** The published advertising currents are averages at this interval. */
const ADVERTISING_REFERENCE = { intervalMs: 375, nonConnectableUa: 22, connectableUa: 40 } as const;

const UA_MS_PER_MAH = 1000 * 3_600_000;
const MS_PER_DAY = 86_400_000;

export type ChargeCause = 'idle' | 'scanning' | 'cpu' | 'advertising' | 'led' | 'buttonWatch';

export function chargeByCauseMah(usage: Usage): Record<ChargeCause, number> {
  const { intervalMs, nonConnectableUa, connectableUa } = ADVERTISING_REFERENCE;
  const mah = (currentUa: number, durationMs: number): number => (currentUa * durationMs) / UA_MS_PER_MAH;
  const plainEvents = usage.advertisingEvents - usage.connectableEvents;
  return {
    idle: mah(CURRENT_UA.idle, usage.poweredMs),
    scanning: mah(CURRENT_UA.scanning, usage.scanMs),
    cpu: mah(CURRENT_UA.cpu, usage.cpuMs),
    advertising:
      mah(nonConnectableUa - CURRENT_UA.idle, plainEvents * intervalMs) +
      mah(connectableUa - CURRENT_UA.idle, usage.connectableEvents * intervalMs),
    led: mah(CURRENT_UA.led, usage.ledMs),
    buttonWatch: mah(CURRENT_UA.buttonWatched - CURRENT_UA.idle, usage.buttonWatchMs),
  };
}

export function chargeMah(usage: Usage): number {
  return Object.values(chargeByCauseMah(usage)).reduce((sum, part) => sum + part);
}

/** How long a cell lasts at this rate of use. NaN for a board that was never powered. */
export function batteryDays(usage: Usage, capacityMah = COIN_CELL_MAH): number {
  return ((capacityMah / chargeMah(usage)) * usage.poweredMs) / MS_PER_DAY;
}

/** What happened between two readings, for instance to leave out the cost of joining. */
export function usageBetween(earlier: Usage, later: Usage): Usage {
  const difference = { ...later };
  for (const field of Object.keys(later) as (keyof Usage)[]) difference[field] -= earlier[field];
  return difference;
}
