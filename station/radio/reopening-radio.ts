import { MAX_FRAME_BYTES } from '../../shared/advert.js';
import type { Cancel } from '../common/clock.js';
import { messageOf } from '../common/errors.js';
import { DEFAULT_BURST_MS } from '../deployment/deployment.js';
import { USUAL_BRIDGE_TIMING } from './bridge/bridge-connection.js';
import type { Connect, Connection, ConnectionContext, RadioTiming } from './connection.js';
import type { HeardFrame, Radio } from './radio.js';

const FIRST_WAIT_MS = 500;
const LONGEST_WAIT_MS = 30_000;
/** A radio that fails sooner than this after opening has not earned a quick retry. */
const STEADY_MS = 60_000;

export type RadioOptions = Pick<
  ConnectionContext,
  'clock' | 'log' | 'unwantedType' | 'expendableType' | 'networkId'
>;

/** A radio that is opened again, with back-off, whenever it is lost. */
export class ReopeningRadio implements Radio {
  private listener: (heard: HeardFrame) => void = () => undefined;
  private connection: Connection | undefined;
  private readonly closing = new AbortController();
  /** An opening or a closing, which must end before the next begins. Never rejects. */
  private work: Promise<unknown> = Promise.resolve();
  private cancelRetry: Cancel = () => undefined;
  private waitMs = FIRST_WAIT_MS;
  private toldCause = '';
  private burstMs = DEFAULT_BURST_MS;

  constructor(
    private readonly name: string,
    private readonly connect: Connect,
    private options: RadioOptions,
    /** What holds while the radio is down: at first a guess, and later the last measurement. */
    private lastTiming: RadioTiming = USUAL_BRIDGE_TIMING,
  ) {}

  /** One attempt. After a failure, call `retryAfter` to keep trying. */
  open(): Promise<void> {
    const opening = this.work.then(() => this.openNow());
    this.work = opening.catch(() => undefined);
    return opening;
  }

  retryAfter(cause: string): void {
    if (this.closing.signal.aborted) return;
    // A radio that is gone for a week must not fill the log.
    if (cause !== this.toldCause) this.options.log(`radio ${this.name} is down: ${cause}. Trying again`);
    this.toldCause = cause;
    this.cancelRetry = this.options.clock.after(this.waitMs, () => {
      this.open().catch((error) => this.retryAfter(messageOf(error)));
    });
    this.waitMs = Math.min(2 * this.waitMs, LONGEST_WAIT_MS);
  }

  send(frame: Uint8Array): void {
    if (frame.length <= MAX_FRAME_BYTES) this.connection?.send(frame);
  }

  listen(listener: (heard: HeardFrame) => void): void {
    this.listener = listener;
  }

  isUp(): boolean {
    return this.connection !== undefined;
  }

  roundTripMs(): number {
    return this.timing().roundTripMs;
  }

  frameMs(): number {
    return this.timing().frameMs + this.burstMs - DEFAULT_BURST_MS;
  }

  setBurstMs(burstMs: number): void {
    this.burstMs = burstMs;
  }

  /** What answered and how quickly, while the radio is up. */
  describe(): string | undefined {
    return this.connection && `${this.connection.description}, round trip ${this.roundTripMs()} ms`;
  }

  /** Drops the network filter. A radio takes its filter as it opens, so one that is up opens again. */
  hearAllNetworks(): void {
    this.options = { ...this.options, networkId: undefined };
    void this.work.then(() => {
      if (!this.connection) return;
      void this.dropConnection();
      this.open().catch((error) => this.retryAfter(messageOf(error)));
    });
  }

  async close(): Promise<void> {
    this.closing.abort();
    this.cancelRetry();
    await this.work;
    await this.dropConnection();
  }

  private async openNow(): Promise<void> {
    const { clock, log } = this.options;
    const { signal } = this.closing;
    if (signal.aborted) return;
    const startedAtMs = clock.nowMs();
    const connection = await this.connect({
      ...this.options,
      signal,
      burstMs: () => this.burstMs,
      onHeard: (heard) => signal.aborted || this.listener(heard),
      onLost: (cause) => {
        if (clock.nowMs() - startedAtMs >= STEADY_MS) this.waitMs = FIRST_WAIT_MS;
        void this.dropConnection();
        this.retryAfter(cause);
      },
    });
    this.connection = connection;
    this.toldCause = '';
    log(`radio ${this.name} is up: ${this.describe()}`);
  }

  private timing(): RadioTiming {
    return this.connection?.timing() ?? this.lastTiming;
  }

  private dropConnection(): Promise<unknown> {
    const { connection } = this;
    this.lastTiming = this.timing();
    this.connection = undefined;
    this.work = this.work.then(() => connection?.close());
    return this.work;
  }
}
