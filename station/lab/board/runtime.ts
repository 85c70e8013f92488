import type { Cancel } from '../../common/clock.js';
import type { Console } from '../console/console.js';
import type { PortName } from '../console/ports.js';
import { type Guest, Halt, type HostCall, type HostCalls, Uncaught } from '../engines/engine.js';
import type { BluetoothStack } from './bluetooth-stack.js';
import { type CostMeter, CountingMeter, FlatMeter } from './cost-meter.js';
import type { HandlerKind } from './default-timings.js';
import type { DriftingClock } from './drift.js';
import type { Hardware } from './hardware.js';

export interface Timer {
  callback: unknown;
  args: unknown[];
  /** On the board's clock. */
  dueMs: number;
  intervalMs: number | undefined;
  cancel: Cancel | undefined;
  /** Queues its handler. */
  ring(): void;
}

/** What the interpreter runs on, which outlasts `reset()` and `load()`. */
export interface RuntimeHost {
  readonly hardware: Hardware;
  readonly clock: DriftingClock;
  readonly bluetooth: BluetoothStack;
  readonly console: Console;
  transmit(port: PortName, text: string): void;
  startRuntime(loadsCode: boolean): void;
}

/** One life of the interpreter on a board: it runs handlers, charges for them, and reports what they throw. */
export class Runtime {
  readonly hardware: Hardware;
  readonly guest: Guest;
  readonly meter: CostMeter;
  /** By owner and event, as in `NRF.connect`. */
  readonly listeners = new Map<string, unknown[]>();
  /** Set by `reset()` and `load()`, which wait for the end of their handler. */
  restart: { loadsCode: boolean } | undefined;
  /** The pin watches, told of each change of level. */
  onPinChange: ((pin: string, isHigh: boolean) => void) | undefined;
  /** Each costs time whenever the board wakes. */
  readonly timers = new Map<unknown, Timer>();
  private readonly cleanUps: (() => void)[] = [];
  private isHalted = false;

  constructor(
    readonly machine: RuntimeHost,
    startGuest: (runtime: Runtime) => Guest,
  ) {
    this.hardware = machine.hardware;
    this.guest = startGuest(this);
    const { costs, model } = this.hardware;
    const { counter } = this.guest;
    this.meter =
      counter && !costs.isFlat ? new CountingMeter(costs, model, counter) : new FlatMeter(costs, model);
  }

  /** The board's own time, as far as the running handler has got. */
  localMs(): number {
    return this.machine.clock.localMs(this.hardware.cpu.cursorMs);
  }

  /** Charges for a call, before it takes effect. */
  charge(costMs: number): void {
    const { cpu, watchdog } = this.hardware;
    if (this.isHalted) throw new Halt();
    cpu.spend(costMs);
    if (watchdog.isOverdue()) this.halt();
  }

  costOf(path: string): number {
    const { calls } = this.hardware.costs;
    return calls[path] ?? calls.other;
  }

  charged(calls: HostCalls): HostCalls {
    const entries = Object.entries(calls).map(([path, call]) => {
      let price: number | undefined;
      const chargedCall: HostCall = (...args) => {
        this.charge(this.meter.call((price ??= this.meter.priceOfCall(path))));
        return call(...args);
      };
      return [path, chargedCall];
    });
    return Object.fromEntries(entries);
  }

  /** Never returns to the guest. Should it catch the exception, its every later call throws again. */
  halt(): never {
    this.freeze();
    throw new Halt();
  }

  /** Runs `job` once the CPU is free, unless the interpreter has been restarted by then. */
  queue(job: () => void): void {
    this.hardware.cpu.submit(() => this.isHalted || job());
  }

  /** Call it inside a job of the CPU. */
  handleNow(kind: HandlerKind, body: () => void, advert?: Uint8Array): void {
    const { cpu, watchdog, onHandler } = this.hardware;
    const { arrivedMs, cursorMs: startMs } = cpu;
    if (this.isHalted) return;
    watchdog.handlerBegins();
    cpu.spend(
      this.meter.begin({
        kind,
        arrivedMs,
        startMs,
        pendingTimers: this.timers.size,
        advertBytes: advert?.length ?? 0,
      }),
    );
    const uncaught = this.attempt(body);
    if (uncaught) this.report(uncaught);
    if (this.isHalted) return;
    cpu.spend(this.meter.end(this.timers.size));
    onHandler?.({ trigger: kind, advert, startMs, durationMs: cpu.cursorMs - startMs });
    if (this.restart) this.machine.startRuntime(this.restart.loadsCode);
    else this.machine.console.becomeIdle();
  }

  /** Call it inside a job of the CPU. */
  emit(kind: HandlerKind, event: string, args: unknown[]): void {
    if (this.listeners.has(event)) this.handleNow(kind, () => this.tellListeners(event, args));
  }

  onStop(cleanUp: () => void): void {
    this.cleanUps.push(cleanUp);
  }

  stop(): void {
    this.isHalted = true;
    for (const cleanUp of this.cleanUps) cleanUp();
    this.guest.stop();
  }

  private tellListeners(event: string, args: unknown[]): void {
    for (const listener of this.listeners.get(event) ?? []) {
      if (this.listeners.get(event)?.includes(listener)) this.guest.call(listener, args);
    }
  }

  private freeze(): void {
    if (!this.isHalted) this.hardware.cpu.hang();
    this.isHalted = true;
  }

  private attempt(body: () => void): Uncaught | undefined {
    try {
      body();
    } catch (error) {
      if (error instanceof Halt) this.freeze();
      else if (!(error instanceof Uncaught)) throw error;
      else if (!this.isHalted) return error;
    }
    return undefined;
  }

  private report(uncaught: Uncaught): void {
    const event = 'process.uncaughtException';
    this.hardware.tally.uncaughtExceptions++;
    this.hardware.reportUncaught(uncaught.message);
    const unheard = this.listeners.has(event)
      ? this.attempt(() => this.tellListeners(event, [uncaught]))
      : uncaught;
    if (unheard) this.machine.console.print(`Uncaught ${unheard.message}\n`);
  }
}
