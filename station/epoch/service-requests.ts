// Sends boards into service mode: by a bit in the cue, or in a tree by a letter.
import { Note } from '../../shared/mesh/slots.js';
import { SETTINGS_FORMAT } from '../../shared/settings.js';
import { InputError } from '../common/errors.js';
import { quoted } from '../common/user-text.js';
import { type Member, admitted, formatOf } from '../health/member.js';
import { homeOf } from '../plan/plan.js';
import type { Term } from './term.js';

/** One may be lost. A request that stood for longer would close a board that has been flashed and is back. */
const TRIES = 2;

export class ServiceRequests {
  /** By dossier key. */
  private readonly triesMade = new Map<string, number>();

  add({ plan }: Term, name: string): void {
    const member = admitted(plan.members).find(({ entry }) => entry.name === name);
    if (!member) throw new InputError(`no board is named ${quoted(name)}`);
    if (formatOf(member) === null) throw new InputError(`${quoted(name)} has not joined`);
    if (formatOf(member) !== SETTINGS_FORMAT)
      throw new InputError(`${quoted(name)} has firmware that only its button puts into service mode`);
    member.presence.mayHaveRebooted = false;
    this.triesMade.set(member.key, 0);
  }

  /** For a board that is about to be cued. */
  isDue({ key, presence }: Member): boolean {
    const tries = this.triesMade.get(key) ?? TRIES;
    const isDue = tries === 0 || (tries < TRIES && !presence.mayHaveRebooted);
    if (isDue) this.triesMade.set(key, tries + 1);
    else this.triesMade.delete(key);
    return isDue;
  }

  /** At the start of each epoch. */
  postLetters({ plan, mesh }: Term): void {
    const { posts } = mesh.errands;
    for (const member of plan.members.filter((each) => this.triesMade.has(each.key) && homeOf(plan, each))) {
      if (posts.get(member)?.kind === Note.Service) posts.delete(member);
      if (posts.has(member)) continue;
      const onTaken = (): void => void this.triesMade.set(member.key, TRIES);
      if (this.isDue(member)) posts.set(member, { kind: Note.Service, contents: () => [], onTaken });
      // It is invited back only once it has been missed.
      else mesh.attendance.doubt(member);
    }
  }
}
