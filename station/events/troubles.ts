// Decides which troubles a person is told of: each once, however often it comes and goes.
import type { Happening } from './event.js';

/** A trouble is over once it has been gone for so long. One that returns sooner is told again if it stays as long. */
const SETTLING_MS = 86_400_000;

interface Trouble {
  /** When it last came or went. */
  sinceUnixMs: number;
  isPresent: boolean;
  /** Its return, of which nobody was told. */
  untold?: Happening;
}

export type TroubleList = Record<string, Trouble>;

/** Works on a copy, for one moment. */
export class Troubles {
  readonly list: TroubleList;

  constructor(
    before: TroubleList,
    private readonly unixMs: number,
  ) {
    const unsettled = Object.entries(before).filter(([, each]) => each.isPresent || !this.hasSettled(each));
    this.list = Object.fromEntries(unsettled);
  }

  /** Returns the happening, as an alert if it is news. */
  raise(subject: string, happening: Happening): Happening {
    const known = this.list[subject];
    if (!known?.isPresent)
      this.list[subject] = { sinceUnixMs: this.unixMs, isPresent: true, untold: known && happening };
    return { ...happening, alert: !known };
  }

  clear(subject: string): void {
    if (this.list[subject]?.isPresent) this.list[subject] = { sinceUnixMs: this.unixMs, isPresent: false };
  }

  /** Somebody has dealt with it, so its return is news. */
  forget(subject: string): void {
    delete this.list[subject];
  }

  lasting(): Happening[] {
    return Object.entries(this.list).flatMap(([subject, trouble]) => {
      const { untold, ...told } = trouble;
      if (!untold || !this.hasSettled(trouble)) return [];
      this.list[subject] = told;
      return { ...untold, kind: 'lasting', text: `For a day now: ${untold.text}`, alert: true };
    });
  }

  private hasSettled({ sinceUnixMs }: Trouble): boolean {
    return this.unixMs - sinceUnixMs >= SETTLING_MS;
  }
}
