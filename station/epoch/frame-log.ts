// The frames of an epoch, for the journal and for whoever watches the air.
import { FrameType } from '../../shared/frames/types.js';
import { COPY_AT } from '../../shared/mesh/slots.js';
import type { Journal, LoggedFrame } from './journal.js';

/** A flood must not fill the memory or the disk. */
const MOST_FRAMES = 4000;

interface Readers {
  journal?: Journal;
  onFrame?(frame: LoggedFrame): void;
  unixMs(): number;
}

export class FrameLog {
  private frames: LoggedFrame[] = [];

  constructor(private readonly readers: Readers) {}

  add(direction: LoggedFrame['direction'], frame: Uint8Array, rssiDbm: number | null): void {
    const { journal, onFrame, unixMs } = this.readers;
    if (!journal && !onFrame) return;
    const logged = { unixMs: unixMs(), direction, frame, rssiDbm };
    const last = this.frames.at(-1)?.frame;
    const isCopy =
      frame[0] >= FrameType.Hop && last?.every((byte, at) => at === COPY_AT || byte === frame[at]);
    if (journal && !isCopy && this.frames.length < MOST_FRAMES) this.frames.push(logged);
    onFrame?.(logged);
  }

  /** All since they were last taken. */
  take(): LoggedFrame[] {
    return this.frames.splice(0);
  }
}
