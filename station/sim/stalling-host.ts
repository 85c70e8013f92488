// The station's computer with a slow disk. A write blocks its one thread, so timers and heard frames wait for it.
import type { Cancel, Clock } from '../common/clock.js';
import type { Journal } from '../epoch/journal.js';
import type { Radio } from '../radio/radio.js';

/** @internal */
export class StallingHost implements Clock {
  private freeAtMs = 0;
  /** What fell due during a write, oldest first. */
  private readonly waiting: (() => void)[] = [];

  constructor(
    private readonly timeline: Clock,
    private readonly writeMs: number,
  ) {}

  /** Code that goes on after a write is ahead of the timeline. */
  nowMs(): number {
    return Math.max(this.timeline.nowMs(), this.freeAtMs);
  }

  after(delayMs: number, action: () => void): Cancel {
    let isCancelled = false;
    const cancel = this.timeline.after(this.aheadMs() + delayMs, () =>
      this.onceFree(() => isCancelled || action()),
    );
    return () => {
      isCancelled = true;
      cancel();
    };
  }

  /** `kept` with a stall for each write. Without it, the writes stall and store nothing. */
  journal(kept?: Journal): Journal {
    const stall = (): void => void (this.freeAtMs = this.nowMs() + this.writeMs);
    return {
      recall: () => kept?.recall() ?? null,
      remember: (memory) => (kept?.remember(memory), stall()),
      commit: (...entry) => (kept?.commit(...entry), stall()),
      adopt: (deployment) => kept?.adopt?.(deployment),
    };
  }

  /** A frame that was handed over before a write goes out during it. */
  radio(radio: Radio): Radio {
    return {
      send: (frame) => {
        if (this.aheadMs() > 0) this.timeline.after(this.aheadMs(), () => radio.send(frame));
        else radio.send(frame);
      },
      listen: (listener) => radio.listen((heard) => this.onceFree(() => listener(heard))),
      isUp: () => radio.isUp(),
      roundTripMs: radio.roundTripMs?.bind(radio),
      frameMs: radio.frameMs?.bind(radio),
      setBurstMs: radio.setBurstMs?.bind(radio),
    };
  }

  private aheadMs(): number {
    return this.nowMs() - this.timeline.nowMs();
  }

  private onceFree(action: () => void): void {
    if (this.waiting.push(action) === 1) this.work();
  }

  private work(): void {
    const { waiting } = this;
    while (waiting.length > 0) {
      if (this.aheadMs() > 0) return void this.timeline.after(this.aheadMs(), () => this.work());
      try {
        waiting[0]();
      } finally {
        waiting.shift();
      }
    }
  }
}
