// Work that can stall the host, such as a sync to disk, waits here until no frame is due.
import type { Cancel, Clock } from '../common/clock.js';

/** An SD card takes a third of this. */
const QUIET_MS = 1000;
const LOOK_EVERY_MS = 50;

export class Lull {
  private readonly waiting: { action(): void; byMs: number }[] = [];
  private cancelLook: Cancel | undefined;

  constructor(
    private readonly clock: Clock,
    private readonly quietForMs: () => number,
  ) {}

  /** In order, and at `byMs` at the latest: a short period may have no lull at all. */
  add(action: () => void, byMs: number): void {
    this.waiting.push({ action, byMs });
    this.cancelLook?.();
    this.look();
  }

  flush(): void {
    this.cancelLook?.();
    while (this.waiting.length > 0) this.waiting.shift()!.action();
  }

  private look(): void {
    const { clock, waiting } = this;
    const leftMs = (): number => Math.min(...waiting.map(({ byMs }) => byMs)) - clock.nowMs();
    while (waiting.length > 0 && (leftMs() <= 0 || this.quietForMs() >= QUIET_MS)) waiting.shift()!.action();
    if (waiting.length > 0)
      this.cancelLook = clock.after(Math.min(LOOK_EVERY_MS, leftMs()), () => this.look());
  }
}
