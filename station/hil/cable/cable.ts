// The board's radio and timers, kept on the host. Time stands still while the cable is busy and leaps over sleep, so
// neither a slow cable, a loaded host nor a long period changes what the board meets. No frame is ever lost.
import { BURST_MS } from '../../../shared/advert.js';
import { FrameType } from '../../../shared/frames/types.js';
import { COPIES } from '../../../shared/mesh/slots.js';
import type { Cancel } from '../../common/clock.js';
import { quoted } from '../../common/user-text.js';
import { frameOf, Timeline } from '../../lab/index.js';
import type { HeardFrame } from '../../radio/radio.js';
import { type Link, type Medium, throwIfInterrupted } from '../medium.js';
import type { BorrowedBoard } from './borrowed-board.js';
import { type Handler, handlerOf } from './handler.js';
import { COPY_CHARS, type ShimEvent, STEPS_PER_MS, type Ticks } from './shim.js';

/** The longest advertising delay, and the packets. A shorter burst may send nothing, so here it sends nothing. */
const SURE_BURST_MS = 11;
const FLIGHT_MS = SURE_BURST_MS / 2;
const FRAMES_PER_LINE = 8;
const RSSI_DBM = -60;

export class Cable implements Medium {
  readonly clock = new Timeline();
  readonly isLossless = true;
  /** Every handler so far, but for those in which memory was sampled. */
  readonly handlers: Handler[] = [];
  isListening = false;
  isAdvertising = false;
  /** From the last order to the start of the board's answer. */
  lastReplyMs: number | undefined;

  private listener: (heard: HeardFrame) => void = () => undefined;
  private readonly timers = new Map<number, { atMs: number; cancel: Cancel }>();
  /** Readings call for no answer, so they wait here for a shared line. */
  private waitingFrames: ShimEvent[] = [];
  private due: (ShimEvent[] | Ticks)[] = [];
  /** Whether the receiver is on, within a scan whose window is shorter than its interval. */
  private isInWindow: () => boolean = () => true;
  private advert = '';
  private cancelBurst: Cancel = () => undefined;
  private freeAtMs = 0;
  private askedAtMs = 0;
  private isSamplingMemory = false;

  constructor(
    readonly board: BorrowedBoard,
    private readonly signal?: AbortSignal,
  ) {}

  /** Starts the stored code afresh. */
  async boot(): Promise<void> {
    for (const { cancel } of this.timers.values()) cancel();
    this.timers.clear();
    this.cancelBurst();
    // What the old code had under way ends before the new one starts.
    this.clock.runFor(1000);
    [this.waitingFrames, this.due] = [[], []];
    this.isListening = this.isAdvertising = this.isSamplingMemory = false;
    const atMs = this.nowMs();
    this.follow(handlerOf('boot', atMs, await this.board.start(atMs)));
  }

  async setMemorySampling(isOn: boolean): Promise<void> {
    this.isSamplingMemory = isOn;
    await this.board.setMemorySampling(isOn);
  }

  link(): Link {
    return { linkDelayMs: 0 };
  }

  /** Sensors send all at once. Every other frame waits for the one before it. */
  send(frame: Uint8Array): void {
    let startMs = this.clock.nowMs();
    if (frame[0] !== FrameType.Reading) {
      startMs = Math.max(startMs, this.freeAtMs);
      this.freeAtMs = startMs + BURST_MS;
    }
    this.clock.at(startMs + FLIGHT_MS, () => this.isListening && this.isInWindow() && this.deliver(frame));
  }

  listen(listener: (heard: HeardFrame) => void): void {
    this.listener = listener;
  }

  async until(isDone: () => boolean, deadlineMs: number): Promise<boolean> {
    const { clock } = this;
    for (;;) {
      throwIfInterrupted(this.signal);
      for (let due; (due = this.due.shift());)
        await (Array.isArray(due) ? this.runOnBoard(due) : this.runTicks(due));
      if (isDone()) return true;
      if (clock.nowMs() >= deadlineMs) return false;
      clock.runUntil(Math.min(clock.nextAtMs(), deadlineMs));
    }
  }

  /** Rounded, which keeps the lines short. */
  private nowMs(): number {
    return Math.ceil(this.clock.nowMs() * 100) / 100;
  }

  private deliver(frame: Uint8Array): void {
    this.waitingFrames.push([this.nowMs(), Buffer.from(frame).toString('base64')]);
    if (frame[0] === FrameType.Reading) return;
    [this.askedAtMs, this.lastReplyMs] = [this.clock.nowMs(), undefined];
    this.releaseFrames();
  }

  private releaseFrames(): void {
    while (this.waitingFrames.length > 0) this.due.push(this.waitingFrames.splice(0, FRAMES_PER_LINE));
  }

  private async runOnBoard(events: ShimEvent[]): Promise<void> {
    const reports = await this.board.run(events);
    events.forEach(([atMs, subject], at) =>
      this.follow(handlerOf(typeof subject === 'string' ? 'scan' : 'timer', atMs, reports[at])),
    );
  }

  /** A frame's copies share a line, as far as nothing else can come between them. */
  private async runTicks(ticks: Ticks): Promise<void> {
    const { atMs, timer, stepMs } = ticks;
    const nextAtMs = Math.min(...[...this.timers.values()].map((other) => other.atMs));
    const room = this.isListening || this.due.length > 0 ? 1 : Math.ceil((nextAtMs - atMs) / stepMs);
    const count = Math.max(1, Math.min(room, COPIES));
    const reports = await this.board.runTicks(ticks, count);
    if (reports.length === count) this.setTimer(timer, atMs + count * stepMs, stepMs);
    reports.forEach((report, at) => this.follow(handlerOf('timer', atMs + at * stepMs, report)));
  }

  private follow(handler: Handler): void {
    if (!this.isSamplingMemory) this.handlers.push(handler);
    for (const call of handler.calls) {
      const { name, atMs, argument } = call;
      if (name === 'threw') throw new Error(`the firmware threw ${quoted(String(argument))}`);
      if (name === 'E.reboot') throw new Error('the firmware rebooted the board');
      if (name === 'setTimeout' || name === 'setInterval') {
        const [timer, delay] = argument as [number, number];
        this.setTimer(
          timer,
          atMs + delay / STEPS_PER_MS,
          name === 'setInterval' ? delay / STEPS_PER_MS : undefined,
        );
      } else if (name === 'clearTimeout') this.clearTimer(argument as number);
      else this.clock.at(atMs, () => this.operateRadio(call));
    }
  }

  /** With `stepMs` it is an interval. */
  private setTimer(timer: number, atMs: number, stepMs?: number): void {
    const fire = (): void => {
      this.timers.delete(timer);
      this.releaseFrames();
      this.due.push(stepMs ? { atMs: this.nowMs(), timer, stepMs } : [[this.nowMs(), timer]]);
    };
    this.timers.set(timer, { atMs, cancel: this.clock.at(atMs, fire) });
  }

  private clearTimer(timer: number): void {
    this.timers.get(timer)?.cancel();
    this.timers.delete(timer);
  }

  private setAdvert(noted: string): void {
    const { from, to } = COPY_CHARS;
    const isCopy = noted.length === to - from;
    this.advert = isCopy ? this.advert.slice(0, from) + noted + this.advert.slice(to) : noted;
  }

  private scan(timing: number | number[]): void {
    const [windowMs, intervalMs] = Array.isArray(timing) ? timing : [Infinity, Infinity];
    const startMs = this.clock.nowMs();
    this.isListening = Boolean(timing);
    this.isInWindow = () => (this.clock.nowMs() - startMs) % intervalMs < windowMs;
  }

  private operateRadio({ name, argument }: Handler['calls'][number]): void {
    const wasAdvertising = this.isAdvertising;
    if (name === 'NRF.setScan') this.scan(argument as number | number[]);
    if (name === 'NRF.setAdvertising') this.setAdvert(String(argument));
    if (name === 'NRF.wake' || name === 'NRF.sleep') this.isAdvertising = name === 'NRF.wake';
    if (name !== 'NRF.setAdvertising' && this.isAdvertising === wasAdvertising) return;
    this.cancelBurst();
    const frame = this.isAdvertising && frameOf(new Uint8Array(Buffer.from(this.advert, 'base64')));
    if (!frame) return;
    const startMs = this.clock.nowMs();
    this.lastReplyMs ??= startMs - this.askedAtMs;
    this.cancelBurst = this.clock.after(SURE_BURST_MS, () =>
      this.listener({ frame, rssiDbm: RSSI_DBM, atMs: startMs + FLIGHT_MS }),
    );
  }
}
