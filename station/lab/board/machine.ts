import { CODE_FILE } from '../../../shared/settings.js';
import { Console } from '../console/console.js';
import type { PortName } from '../console/ports.js';
import { type Engine, FlashString, type MemoryUse } from '../engines/engine.js';
import { guestSpecFor } from './api/guest-spec.js';
import { BluetoothStack } from './bluetooth-stack.js';
import { DriftingClock } from './drift.js';
import type { Hardware, PoweredBoard } from './hardware.js';
import { BUTTON } from './pins.js';
import { Runtime, type RuntimeHost } from './runtime.js';

/** The most that one `data` event carries. */
const SERIAL_EVENT_BYTES = 128;

/** A board from power-on, or a reboot, until the next. `reset()` and `load()` replace only its runtime. */
export class Machine implements PoweredBoard, RuntimeHost {
  readonly clock: DriftingClock;
  readonly bluetooth: BluetoothStack;
  readonly console: Console;
  /** Undefined until the boot has begun. */
  runtime: Runtime | undefined;
  /** Received and not yet handled. */
  private readonly input: { port: PortName; text: string }[] = [];

  constructor(
    readonly hardware: Hardware,
    readonly engine: Engine,
  ) {
    const { antenna, cpu, timeline, model, pins, ports } = hardware;
    this.clock = new DriftingClock(hardware.drift, timeline.nowMs());
    const name = `${model.title} ${antenna.address.slice(-5).replace(':', '')}`;
    this.bluetooth = new BluetoothStack(antenna, cpu, name);
    this.console = new Console(ports.wired, (port, text) => this.transmit(port, text));
    hardware.tally.boots++;
    const isRecovering = pins.level(BUTTON);
    cpu.onceThere(() => cpu.submit(() => this.startRuntime(!isRecovering)));
  }

  /** Call it inside a job of the CPU. */
  startRuntime(loadsCode: boolean): void {
    const { storage, pins, cpu } = this.hardware;
    this.runtime?.stop();
    pins.releaseOutputs();
    cpu.onceThere(() => pins.darken());
    this.bluetooth.forgetAdvert();
    const code = loadsCode ? storage.read(CODE_FILE) : undefined;
    this.console.restart(!code);
    const runtime = new Runtime(this, (starting) => this.engine(guestSpecFor(starting)));
    this.runtime = runtime;
    runtime.handleNow('boot', () => code && runtime.guest.run(new FlashString(CODE_FILE, code)));
  }

  transmit(port: PortName, text: string): void {
    const { cpu, ports } = this.hardware;
    if (ports.isConnected(port)) cpu.onceThere(() => ports.send(port, text));
  }

  receive(port: PortName, text: string): void {
    if (!this.runtime) return;
    if (this.input.push({ port, text }) === 1) this.hardware.cpu.submit(() => this.handleInput());
  }

  acceptsConnection(): boolean {
    return this.bluetooth.acceptsConnection();
  }

  onButton(isDown: boolean): void {
    this.runtime?.onPinChange?.(BUTTON, isDown);
  }

  peek(source: string): string | undefined {
    return this.runtime && String(this.runtime.guest.evaluate(source));
  }

  memory(): MemoryUse | undefined {
    return this.runtime?.guest.memory();
  }

  stop(): void {
    this.runtime?.stop();
  }

  setConnected(isConnected: boolean): void {
    this.bluetooth.isConnected = isConnected;
    this.hardware.cpu.submit(() => {
      if (!this.console.isForced) this.console.moveTo(isConnected ? 'Bluetooth' : this.hardware.ports.wired);
      this.runtime?.handleNow('event', () => this.bluetooth.refresh());
      this.runtime?.emit('event', `NRF.${isConnected ? 'connect' : 'disconnect'}`, []);
    });
  }

  /** One line at a time, because a line may move the console or restart the interpreter. */
  private handleInput(): void {
    const { input } = this;
    const runtime = this.runtime as Runtime;
    const [first] = input;
    if (first.port === this.console.port) {
      runtime.handleNow('console', () => {
        const { line, rest } = this.console.type(first.text);
        first.text = rest;
        if (line !== undefined) this.console.execute(line, (source) => runtime.guest.evaluate(source));
      });
    } else {
      runtime.emit('serial', `${first.port}.data`, [first.text.slice(0, SERIAL_EVENT_BYTES)]);
      first.text = first.text.slice(SERIAL_EVENT_BYTES);
    }
    if (first.text === '') input.shift();
    if (input.length > 0) this.hardware.cpu.submit(() => this.handleInput());
  }
}
