import type { Member } from '../health/member.js';
import { keysPrintOf, peerNamesOf } from '../keys/board-settings.js';
import type { Plan } from './plan.js';

const MAX_LISTS = 96;

/**
 * The lists of peers that boards may have been flashed with. Knowing a board's spares sending it keys that it has.
 * They change only with the plan, as a page must never have two contents in one session.
 */
export class PeerLists {
  constructor(public lists: string[][] = []) {}

  note(names: string[]): void {
    const others = this.lists.filter((list) => list.join('\0') !== names.join('\0'));
    this.lists = [...others, names].slice(-MAX_LISTS);
  }

  /** Empty if it is none that the station knows. A list that has only grown begins with the board's. */
  flashedWith({ site }: Plan, member: Member, keysPrint: number): string[] {
    const today = peerNamesOf(site, member);
    const isIt = (names: string[]): boolean => keysPrintOf(names) === keysPrint;
    if (isIt(today)) return today;
    return [...this.lists, ...today.map((_, count) => today.slice(0, count))].find(isIt) ?? [];
  }
}
