import type { Quantity } from '../../../shared/settings.js';
import type { Random } from '../../common/random.js';
import type { Antenna } from '../air/antenna.js';
import type { PortName, Ports } from '../console/ports.js';
import type { Usage } from '../../common/energy.js';
import type { MemoryUse } from '../engines/engine.js';
import type { Timeline } from '../timeline.js';
import type { Supply } from './cell.js';
import type { Cpu } from './cpu.js';
import type { CostTable, HandlerKind } from './default-timings.js';
import type { Drift } from './drift.js';
import type { I2cBus } from './i2c-bus.js';
import type { BoardModel, ModelName, PuckVersion } from './models.js';
import type { Pins } from './pins.js';
import type { FlashStorage } from './storage.js';
import type { Watchdog } from './watchdog.js';

/** What the board's call for that quantity returns; for a vector, its z axis. It may throw or be NaN. */
export type Sense = (quantity: Quantity, atMs: number) => number;

/** One piece of work, from what started it until the next or until the board slept. */
export interface HandlerReport {
  trigger: HandlerKind;
  /** The advertising data, for a `scan`. */
  advert?: Uint8Array;
  startMs: number;
  durationMs: number;
  /** Only on the chip. */
  instructions?: number;
}

/** What runs on the hardware from power-on, or a reboot, until the next. */
export interface PoweredBoard {
  receive(port: PortName, text: string): void;
  acceptsConnection(): boolean;
  /** A central has connected or left. */
  setConnected(isConnected: boolean): void;
  onButton(isDown: boolean): void;
  peek(source: string): string | undefined;
  instructionsFor?(source: string): number | undefined;
  memory(): MemoryUse | undefined;
  stop(): void;
}

/** The parts of a board that outlast a loss of power. */
export interface Hardware {
  timeline: Timeline;
  role: string | undefined;
  modelName: ModelName;
  model: BoardModel;
  puckVersion: PuckVersion;
  costs: CostTable;
  cpu: Cpu;
  antenna: Antenna;
  storage: FlashStorage;
  pins: Pins;
  ports: Ports;
  watchdog: Watchdog;
  supply: Supply;
  drift: Drift;
  random: Random;
  sense: Sense;
  i2c: I2cBus | undefined;
  tally: Pick<Usage, 'queueOverflows' | 'uncaughtExceptions' | 'watchdogResets' | 'boots'>;
  reportUncaught(message: string): void;
  onHandler: ((report: HandlerReport) => void) | undefined;
  reboot(): void;
}
