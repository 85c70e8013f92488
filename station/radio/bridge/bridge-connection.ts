import { crc32 } from 'node:zlib';
import { MAX_FRAME_BYTES } from '../../../shared/advert.js';
import {
  encodeLine,
  LEASE_MS,
  lineReader,
  type LinkMessage,
  MessageKind,
  NO_FILTER,
} from '../../../shared/bridge-link.js';
import type { Cancel } from '../../common/clock.js';
import { quoted } from '../../common/user-text.js';
import { DEFAULT_BURST_MS } from '../../deployment/deployment.js';
import type { Connection, ConnectionContext, RadioTiming } from '../connection.js';
import { RecentDelays, roundedUp } from '../recent-delays.js';
import { attach, type BridgeFacts, DETACH_LINE } from './attach.js';
import { BridgeClock } from './bridge-clock.js';
import type { Cable } from './cable.js';

const PING_MS = LEASE_MS / 5;
const MAX_UNANSWERED_PINGS = 4;

/** The radio is up once this many quick pings have set the clock. */
const OPENING_PONGS = 4;
const OPENING_PING_MS = 60;
const MAX_UNANSWERED_OPENING_PINGS = 50;

const DROP_WARNING_EVERY_MS = 3_600_000;

/** A pong repeats the ping's number, so with this many digits both take as long as lines that hold a frame. */
const PING_DIGITS = 32;
/** Estimated, for what a ping leaves out: the bridge takes in an advert, stops its scan and starts a burst. */
const RADIO_WORK_MS = 15;

/** A burst, the work around it, and the reading of the next frame's line, which holds it up. */
const FRAME_MS = DEFAULT_BURST_MS + 8;

/** A ping and its pong take 10 ms at 115200 baud, which keeps up with a zone's readings, and 120 ms at 9600. */
const SLOW_CABLE_PING_MS = 60;

/** A Puck.js at 115200 baud, the slowest bridge that is of use. */
export const USUAL_BRIDGE_TIMING: RadioTiming = { roundTripMs: 55, frameMs: FRAME_MS };

function describe({ model, portName, baud }: BridgeFacts): string {
  return `bridge on ${quoted(model)}, port ${quoted(portName)}${baud ? ` at ${baud} baud` : ''}`;
}

class BridgeConnection implements Connection {
  readonly opened: Promise<void>;
  private settle!: { resolve(): void; reject(error: Error): void };
  private readonly bridgeClock = new BridgeClock();
  /** When each unanswered ping left, by its number. */
  private readonly pings = new Map<number, number>();
  private lastPing = 0;
  private pongs = 0;
  private readonly pingDelays = new RecentDelays();
  /** The quickest, because a busy host slows some pings and a slow cable all of them. */
  private quickestPingMs = Infinity;
  private drops = { told: 0, toldAtMs: -Infinity };
  private cancelPing: Cancel = () => undefined;
  private isOver = false;
  /** What the latest ping asked for, and the first ping that did. */
  private burst = { ms: DEFAULT_BURST_MS, sincePing: 0, hasWarned: false };

  constructor(
    readonly description: string,
    private readonly cable: Cable,
    private readonly context: ConnectionContext,
  ) {
    this.opened = new Promise((resolve, reject) => (this.settle = { resolve, reject }));
    cable.listen(
      lineReader(crc32, (message) => this.isOver || this.hear(message)),
      (cause) => this.lose(cause),
    );
    this.ping();
  }

  timing(): RadioTiming {
    return { roundTripMs: roundedUp(this.pingDelays.longestMs() + RADIO_WORK_MS), frameMs: FRAME_MS };
  }

  send(frame: Uint8Array): void {
    if (this.wantedBurstMs() !== this.burst.ms && !this.isOver) this.ping();
    this.cable.write(encodeLine(crc32, MessageKind.Send, [Buffer.from(frame).toString('base64')]));
  }

  close(): Promise<void> {
    this.isOver = true;
    this.cancelPing();
    this.cable.write(DETACH_LINE);
    return this.cable.close();
  }

  private get isOpening(): boolean {
    return this.pongs < OPENING_PONGS;
  }

  private wantedBurstMs(): number {
    return this.context.burstMs?.() ?? DEFAULT_BURST_MS;
  }

  /** Silence is counted in pings and not in time, so that a host that stalls does not blame the bridge. */
  private ping(): void {
    const { clock, expendableType, networkId = NO_FILTER, signal } = this.context;
    const isSlow = this.quickestPingMs > SLOW_CABLE_PING_MS;
    const unwantedType = this.context.unwantedType ?? (isSlow ? expendableType : undefined) ?? NO_FILTER;
    if (this.isOpening && signal.aborted) return this.lose('closed');
    if (this.pings.size >= (this.isOpening ? MAX_UNANSWERED_OPENING_PINGS : MAX_UNANSWERED_PINGS)) {
      return this.lose('the bridge has gone silent');
    }
    this.cancelPing();
    this.cancelPing = clock.after(this.isOpening ? OPENING_PING_MS : PING_MS, () => this.ping());
    this.pings.set(++this.lastPing, clock.nowMs());
    const number = String(this.lastPing).padStart(PING_DIGITS, '0');
    const burstMs = this.wantedBurstMs();
    if (burstMs !== this.burst.ms) this.burst = { ms: burstMs, sincePing: this.lastPing, hasWarned: false };
    const burst = burstMs === DEFAULT_BURST_MS ? [] : [burstMs];
    this.cable.write(encodeLine(crc32, MessageKind.Ping, [number, unwantedType, networkId, ...burst]));
  }

  private hear({ kind, fields }: LinkMessage): void {
    const [first, second, third] = fields.map(Number);
    if (kind === MessageKind.Pong) {
      this.hearPong(first, second, third);
      if (fields.length < 4) this.warnOfFixedBurst(first);
    } else if (kind === MessageKind.Heard) this.hearFrame(first, second, fields[2]);
    else if (kind === MessageKind.Fault)
      this.lose(`the bridge threw ${quoted(Buffer.from(fields[0], 'base64').toString())}`);
    // Only a console echoes.
    else if (kind === MessageKind.Ping) this.lose('the bridge has restarted');
  }

  private hearPong(number: number, stampMs: number, droppedFrames: number): void {
    const sentAtMs = this.pings.get(number);
    if (sentAtMs === undefined || !Number.isFinite(stampMs)) return;
    const nowMs = this.context.clock.nowMs();
    for (const earlier of this.pings.keys()) if (earlier <= number) this.pings.delete(earlier);
    this.bridgeClock.learn(sentAtMs, stampMs, nowMs);
    this.pingDelays.add(nowMs - sentAtMs);
    this.quickestPingMs = Math.min(this.quickestPingMs, nowMs - sentAtMs);
    if (++this.pongs === OPENING_PONGS) {
      this.pings.clear();
      this.settle.resolve();
    }
    if (droppedFrames > this.drops.told && nowMs >= this.drops.toldAtMs + DROP_WARNING_EVERY_MS) {
      this.context.log(
        `the bridge has dropped ${droppedFrames} frames that came faster than it could pass them on`,
      );
      this.drops = { told: droppedFrames, toldAtMs: nowMs };
    }
  }

  /** A bridge that can change its burst says so in each pong. */
  private warnOfFixedBurst(ping: number): void {
    const { burst } = this;
    if (burst.ms === DEFAULT_BURST_MS || ping < burst.sincePing || burst.hasWarned) return;
    burst.hasWarned = true;
    this.context.log(
      `the bridge is too old for a burstMs of ${burst.ms}, and may lose frames: flash it again`,
    );
  }

  private hearFrame(stampMs: number, rssiDbm: number, base64 = ''): void {
    const frame = new Uint8Array(Buffer.from(base64, 'base64'));
    if (this.isOpening || frame.length > MAX_FRAME_BYTES || !Number.isFinite(stampMs + rssiDbm)) return;
    const atMs = Math.min(this.bridgeClock.stationTimeOf(stampMs), this.context.clock.nowMs());
    this.context.onHeard({ frame, rssiDbm, atMs });
  }

  private lose(cause: string): void {
    if (this.isOver) return;
    this.isOver = true;
    this.cancelPing();
    if (this.isOpening) this.settle.reject(new Error(cause));
    // Not before the caller holds the connection that it is told of losing.
    else setImmediate(() => this.context.onLost(cause));
  }
}

/** Takes the cable over, and closes it on failure. Each connection learns the bridge's clock anew. */
export async function connectBridge(cable: Cable, context: ConnectionContext): Promise<Connection> {
  try {
    const facts = await attach(cable, context);
    if (facts.baud) await cable.setBaud?.(facts.baud);
    const connection = new BridgeConnection(describe(facts), cable, context);
    await connection.opened;
    return connection;
  } catch (error) {
    await cable.close();
    throw error;
  }
}
