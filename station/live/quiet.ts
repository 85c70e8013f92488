// The station shares its thread with the page, the broker and the disk. They take their turns when no frame is due.
import { setImmediate } from 'node:timers/promises';
import type { Station } from '../epoch/station.js';

export class QuietTurns {
  private station: Pick<Station, 'whenQuiet'> | undefined;
  private readonly waiting: (() => void)[] = [];
  private release = (): void => {};

  follow(station: Pick<Station, 'whenQuiet'>): void {
    this.station = station;
  }

  /** Once the station has stopped, its clock may never bring another turn. */
  end(): void {
    this.station = undefined;
    this.release();
  }

  /** What follows the `await` runs in a quiet moment, until its own next `await`. */
  readonly next = (): Promise<void> =>
    new Promise((resolve) => {
      if (this.waiting.push(resolve) === 1) void this.serve();
    });

  /** One at a time, as many together could outlast the quiet. */
  private async serve(): Promise<void> {
    do {
      await setImmediate();
      await new Promise<void>((resolve) => {
        this.release = resolve;
        if (this.station) this.station.whenQuiet(resolve);
        else resolve();
      });
      this.waiting.shift()!();
    } while (this.waiting.length > 0);
  }
}

/** Holds items back, and hands them to `write` in the next quiet moment. `flush` does so at once. */
export function deferred<Item>(
  write: (item: Item) => void,
  awaitTurn: () => Promise<void>,
): { add(item: Item): void; flush(): void } {
  const held: Item[] = [];
  const flush = (): void => held.splice(0).forEach((item) => write(item));
  return {
    add(item) {
      if (held.push(item) === 1) void awaitTurn().then(flush);
    },
    flush,
  };
}
