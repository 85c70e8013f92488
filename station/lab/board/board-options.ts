import type { Quantity } from '../../../shared/settings.js';
import type { Random } from '../../common/random.js';
import type { ChipEngine } from '../chip/chip-engine.js';
import type { EngineName } from '../engines/choose-engine.js';
import type { Engine } from '../engines/engine.js';
import type { Cell } from './cell.js';
import type { Drift } from './drift.js';
import type { HandlerReport, Sense } from './hardware.js';
import type { I2cBus } from './i2c-bus.js';
import type { ModelName, PuckVersion } from './models.js';
import type { TimingProfile } from './timing-profile.js';

export interface BoardOptions {
  /** Unique on its air. With the seed it fixes the board's address, drift and random numbers. */
  name: string;
  /** Default `PUCKJS`. */
  model?: ModelName;
  /** Default 2.1. */
  puckVersion?: PuckVersion;
  /** Default `node`. */
  engine?: EngineName | Engine | ChipEngine;
  /** Default: the air's. */
  seed?: number;
  /** What Storage holds at first. */
  files?: ReadonlyMap<string, Uint8Array>;
  drift?: Drift;
  /** The board reboots when its receiver pulls this below 1.7 V. Default: one that never sags. */
  cell?: Cell;
  sense?: Sense;
  /** Stand-ins for the devices on `I2C1`. The chip engine has none. */
  i2c?: I2cBus;
  /** Behind `E.hwRand` and `Math.random`. Default: seeded. */
  random?: Random;
  /** The bundle's name, such as `fusion`. It picks the table of CPU costs. */
  role?: string;
  timings?: TimingProfile;
  /** Told of every exception that leaves a handler, even one that the firmware's own listener takes. */
  onUncaught?: (message: string) => void;
  /** Told of each handler as it ends, for profiling. */
  onHandler?: (report: HandlerReport) => void;
}

/** What a board senses by default: a desk in a quiet room. */
export const RESTING: Record<Quantity, number> = {
  temperature: 21.5,
  light: 0.3,
  magnetometer: 480,
  accelerometer: 8192,
  analog: 0.5,
};
