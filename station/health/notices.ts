// What a person at the station wants to know between verdicts: who has joined, and who has the latest settings.
import { namesOf } from './cause.js';
import type { Plan } from '../plan/plan.js';
import { linkDelayWarning } from '../radio/link-delay.js';
import type { Radio } from '../radio/radio.js';
import { admitted, isCurrent, isOldBoard, standingOf } from './member.js';

export type Notify = (level: 'info' | 'warn', message: string) => void;

/** Lasts for one plan, and says nothing twice. */
export class Notices {
  private last = '';
  private isComplete = false;

  /** Each is given once in a run. */
  private readonly warned: Set<string>;

  constructor(
    private readonly plan: Plan,
    private readonly radio: Radio,
    private readonly isChange: boolean,
    private readonly notify: Notify,
    earlier?: Notices,
  ) {
    this.warned = earlier?.warned ?? new Set();
  }

  update(isEpochOver = false): void {
    if (isEpochOver) this.warnOfOlderBoards();
    if (this.isComplete) return;
    const all = admitted(this.plan.members);
    const awaited = all.filter((member) =>
      this.isChange ? standingOf(member) !== 'current' : !member.presence.isWelcomed,
    );
    const what = this.isChange ? 'have the new settings' : 'have joined';
    this.isComplete = awaited.length === 0;
    const message = this.isComplete
      ? `All ${all.length} boards ${what}`
      : `${all.length - awaited.length} of ${all.length} boards ${what}; waiting for ${namesOf(awaited)}`;
    if (message !== this.last) this.notify('info', message);
    this.last = message;
  }

  private warnOfOlderBoards(): void {
    const older = admitted(this.plan.members).filter((member) => !isCurrent(member));
    const first = older.filter(isOldBoard);
    const linkDelayMs = Math.min(...first.map(({ settings }) => settings.linkDelayMs));
    const names = first.map(({ entry }) => entry.name);
    this.warnOnce('link', first.length > 0 ? linkDelayWarning(this.radio, linkDelayMs, names) : undefined);
    const left = `${namesOf(older)} still ${older.length > 1 ? 'have' : 'has'} older firmware. Flash a zone and its relays together: old and new boards do not forward for each other`;
    this.warnOnce(left, this.plan.isRelayed && older.length > 0 ? left : undefined);
  }

  private warnOnce(topic: string, warning: string | undefined): void {
    if (!warning || this.warned.has(topic)) return;
    this.warned.add(topic);
    this.notify('warn', warning);
  }
}
