import { InputError, messageOf } from '../../common/errors.js';
import { seededRandom } from '../../common/random.js';
import type { Air } from '../air/air.js';
import { Antenna } from '../air/antenna.js';
import type { ChipEngine } from '../chip/chip-engine.js';
import { ChipMachine } from '../chip/chip-machine.js';
import { type Link, type Peer, type PortName, Ports } from '../console/ports.js';
import { chargeMah, COIN_CELL_MAH, type Usage } from '../../common/energy.js';
import { bytesOf, textOf } from '../engines/bytes.js';
import { engineNamed } from '../engines/choose-engine.js';
import type { Engine, MemoryUse } from '../engines/engine.js';
import { Stopwatch } from '../stopwatch.js';
import { type BoardOptions, RESTING } from './board-options.js';
import { idealCell, Supply } from './cell.js';
import { Cpu } from './cpu.js';
import { temperatureDrift } from './drift.js';
import type { Hardware, PoweredBoard } from './hardware.js';
import { Machine } from './machine.js';
import { type ModelName, MODELS } from './models.js';
import { BUTTON, Pins } from './pins.js';
import { FlashStorage } from './storage.js';
import { costsFor } from './timing-profile.js';
import { Watchdog } from './watchdog.js';

function storageWith({ name, files }: BoardOptions, totalBytes: number): FlashStorage {
  try {
    return new FlashStorage(totalBytes, files);
  } catch (error) {
    throw new InputError(
      `cannot put the files of ${name} in its ${totalBytes} bytes of Storage: ${messageOf(error)}`,
    );
  }
}

function booter(engine: Engine | ChipEngine, model: ModelName): (hardware: Hardware) => PoweredBoard {
  if (typeof engine === 'function') return (hardware) => new Machine(hardware, engine);
  const firmware = engine.firmwareFor(model);
  return (hardware) => new ChipMachine(hardware, firmware);
}

/** An Espruino board on the virtual air. It starts without power, and runs only while its timeline does. */
export class VirtualBoard {
  readonly name: string;
  readonly address: string;
  readonly storage: FlashStorage;
  private readonly hardware: Hardware;
  private readonly powered: Stopwatch;
  private readonly boot: (hardware: Hardware) => PoweredBoard;
  private machine: PoweredBoard | undefined;

  constructor(
    readonly air: Air,
    options: BoardOptions,
  ) {
    const { name, model: modelName = 'PUCKJS', engine = 'node', seed = air.seed } = options;
    const { timeline } = air;
    const model = MODELS[modelName];
    const cpu = new Cpu(timeline);
    const antenna = new Antenna(air, name, true, seed);
    const cell = options.cell ?? idealCell(() => 1 - chargeMah(this.usage()) / COIN_CELL_MAH);
    this.name = name;
    this.boot = booter(typeof engine === 'string' ? engineNamed(engine) : engine, modelName);
    this.storage = storageWith(options, model.storageBytes);
    this.powered = new Stopwatch(timeline);
    this.hardware = {
      timeline,
      role: options.role,
      modelName,
      model,
      cpu,
      puckVersion: options.puckVersion ?? 2.1,
      costs: costsFor(options.role, options.timings),
      antenna,
      supply: new Supply(cell, cpu, antenna, () => this.powerCycle()),
      storage: this.storage,
      pins: new Pins(timeline, model.leds),
      ports: new Ports(
        model.hasUsb,
        (port, isUp) => port === 'Bluetooth' && this.machine?.setConnected(isUp),
      ),
      watchdog: new Watchdog(timeline, cpu, () => {
        this.hardware.tally.watchdogResets++;
        this.powerCycle();
      }),
      drift: options.drift ?? temperatureDrift(seededRandom(seed, `drift/${name}`)),
      random: options.random ?? seededRandom(seed, `random/${name}`),
      sense: options.sense ?? ((quantity) => RESTING[quantity]),
      i2c: options.i2c,
      tally: { queueOverflows: 0, uncaughtExceptions: 0, watchdogResets: 0, boots: 0 },
      reportUncaught: (message) => options.onUncaught?.(message),
      onHandler: options.onHandler,
      reboot: () => this.powerCycle(),
    };
    this.address = this.hardware.antenna.address;
  }

  isOn(): boolean {
    return this.machine !== undefined;
  }

  /** With the button held down, the board skips its saved code. */
  powerOn(): void {
    if (this.machine) return;
    this.powered.set(true);
    this.machine = this.boot(this.hardware);
  }

  /** Pulls the battery, even in the middle of a handler. Only Storage survives. */
  powerOff(): void {
    const { machine } = this;
    const { cpu, antenna, supply, watchdog, pins, ports } = this.hardware;
    this.machine = undefined;
    machine?.stop();
    cpu.stop();
    watchdog.stop();
    antenna.stopAdvertising();
    antenna.stopScan();
    supply.setScanning(false);
    pins.darken();
    ports.hangUp('Bluetooth');
    this.powered.set(false);
  }

  powerCycle(): void {
    this.powerOff();
    this.powerOn();
  }

  /** Code that is running carries on until the next boot. */
  wipeStorage(): void {
    this.storage.eraseAll();
  }

  setButton(isDown: boolean): void {
    this.hardware.pins.setLevel(BUTTON, isDown);
    this.machine?.onButton(isDown);
  }

  pressButton(holdMs = 100): void {
    this.setButton(true);
    this.air.timeline.after(holdMs, () => this.setButton(false));
  }

  /** Whether each is lit, from LED1 on. */
  leds(): boolean[] {
    return this.hardware.pins.litLeds();
  }

  /**
   * Plugs a peer into a port, by default the one that the console starts on. Undefined when the port is
   * taken or absent, or for Bluetooth when the board is not connectable.
   */
  connect(peer: Peer, port: PortName = this.hardware.ports.wired): Link | undefined {
    const { ports, timeline } = this.hardware;
    if (!ports.names.includes(port) || ports.isConnected(port)) return undefined;
    if (port === 'Bluetooth' && !this.machine?.acceptsConnection()) return undefined;
    ports.attach(port, peer);
    const whileLinked = (action: () => void): void =>
      timeline.inject(() => ports.peerOn(port) === peer && action());
    return {
      write: (data) => {
        const text = textOf(bytesOf(data));
        whileLinked(() => this.machine?.receive(port, text));
      },
      close: () => whileLinked(() => ports.hangUp(port)),
    };
  }

  usage(): Usage {
    const { antenna, cpu, pins, tally } = this.hardware;
    return {
      poweredMs: this.powered.totalMs(),
      scanMs: antenna.scanMs(),
      cpuMs: cpu.busyMs(),
      advertisingEvents: antenna.advertisingEvents,
      connectableEvents: antenna.connectableEvents,
      ledMs: pins.ledMs(),
      buttonWatchMs: pins.buttonWatch.totalMs(),
      flashWrites: this.storage.writes,
      ...tally,
    };
  }

  /** The longest that its receiver has been on at a stretch. A gap under 100 ms counts as on. */
  longestListenMs(): number {
    return this.hardware.antenna.longestListenMs();
  }

  /** The value of an expression that calls no hardware, as text and at no cost. Undefined while no program runs. */
  peek(source: string): string | undefined {
    return this.machine?.peek(source);
  }

  /** What `peek` would cost the program in its present state. Only the chip can tell. */
  instructionsFor(source: string): number | undefined {
    return this.machine?.instructionsFor?.(source);
  }

  /** Since the last boot. The node engine cannot tell, nor can a board that is off. */
  memory(): MemoryUse | undefined {
    return this.machine?.memory();
  }

  /** Ends the interpreter's process, if it has one, and every link. */
  close(): void {
    this.powerOff();
    for (const port of this.hardware.ports.names) this.hardware.ports.hangUp(port);
  }
}
