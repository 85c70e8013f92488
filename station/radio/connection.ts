// What a kind of radio provides for one spell of being open. Reopening is common to all of them.
import type { Clock } from '../common/clock.js';
import type { HeardFrame } from './radio.js';

export interface ConnectionContext {
  clock: Clock;
  log(message: string): void;
  /** A frame type to leave out. Absent or `NO_FILTER` for none. */
  unwantedType?: number;
  /** A frame type that comes in quick runs, to leave out only where the cable is too slow for them. */
  expendableType?: number;
  /** The one network to hear. Absent or `NO_FILTER` for all. */
  networkId?: number;
  /** How long to advertise each frame. Asked anew each time, as it may change. */
  burstMs?(): number;
  /** Aborted when the connection is no longer wanted, even while it is still opening. */
  signal: AbortSignal;
  onHeard(heard: HeardFrame): void;
  /** At most once, and only after opening has succeeded. */
  onLost(cause: string): void;
}

/** As `Radio` defines them. */
export interface RadioTiming {
  roundTripMs: number;
  frameMs: number;
}

export interface Connection {
  /** What answered, for people. */
  description: string;
  /** With the default burst. */
  timing(): RadioTiming;
  send(frame: Uint8Array): void;
  /** Never rejects. */
  close(): Promise<void>;
}

/** When it rejects, it has left nothing open. */
export type Connect = (context: ConnectionContext) => Promise<Connection>;
