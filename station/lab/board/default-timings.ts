// Flat prices for CPU time on a 64 MHz nRF52, in ms. They are estimates: each stands for the native work and for the
// JavaScript that usually surrounds it. The node engine counts that JavaScript instead, unless a profile has prices.

/** What started a handler. `filtered` is an advert that the native scan filter turned away. */
export const HANDLER_KINDS = [
  'boot',
  'timer',
  'scan',
  'filtered',
  'watch',
  'serial',
  'console',
  'event',
] as const;
export type HandlerKind = (typeof HANDLER_KINDS)[number];

/** What a program must supply to make a table of its own. */
export interface PlainCostTable {
  msPerInstruction?: number;
  /** Charged as a handler begins. */
  handlers: Record<HandlerKind, number>;
  /** Charged before a call takes effect. `other` prices every call that is not named. */
  calls: Record<string, number>;
  isFlat?: boolean;
  /** @deprecated Always undefined, as for any program whose paths were not priced: instructions are counted. */
  steps?: Record<string, Record<string, Record<string, number | undefined> | undefined> | undefined>;
}

export interface CostTable extends PlainCostTable {
  /** For counted instructions. */
  msPerInstruction: number;
  /** Whether `handlers` and `calls` apply even where instructions could be counted. The chip always counts. */
  isFlat: boolean;
}

export interface CostOverrides {
  handlers?: Partial<Record<HandlerKind, number>>;
  calls?: Record<string, number>;
}

export const CYCLES_PER_MS = 64_000;
/** What the timings that Espruino publishes for its compiler imply. Without flash wait states it would be 1.72. */
export const CYCLES_PER_INSTRUCTION = 2.4;

export const DEFAULT_COSTS: CostTable = {
  msPerInstruction: CYCLES_PER_INSTRUCTION / CYCLES_PER_MS,
  isFlat: false,
  handlers: {
    boot: 150,
    timer: 1,
    scan: 2,
    filtered: 1.7,
    watch: 0.5,
    serial: 0.5,
    console: 1,
    event: 0.5,
  },
  calls: {
    other: 0.3,
    getTime: 0.2,
    setTimeout: 0.3,
    'AES.encrypt': 2.5,
    'AES.decrypt': 2.5,
    // A cipher written in JavaScript makes no calls, but for one E.kickWatchdog() a block.
    // On a model without native AES that call is priced at this too.
    portableAesBlock: 100,
    'NRF.setAdvertising': 0.6,
    'NRF.setScan': 0.4,
    'Storage.read': 0.3,
    'Storage.readJSON': 3,
    'Storage.write': 10,
    // Also charged when a write has to compact: ten pages at 85 ms each.
    'Storage.compact': 850,
    'Storage.eraseAll': 850,
    // A Puck.js v2 waits 50 ms for its thermometer, and 20 ms for its accelerometer.
    'E.getTemperature': 51,
    'E.getBattery': 0.5,
    analogRead: 0.5,
    'Puck.light': 5,
    'Puck.mag': 10,
    'Puck.accel': 25,
  },
};
