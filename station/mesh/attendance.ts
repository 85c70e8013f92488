// Who answered in each beat, and where the rest was lost. A loss is held against a link, and never against a board:
// a fading link and a lying neighbour look just like a forwarder that drops frames.
import { noteAnswer } from '../health/evidence.js';
import type { Member } from '../health/member.js';
import type { LinkMap } from '../plan/links.js';
import type { Forest } from './forest.js';
import type { Outcome } from './session.js';

/** Beats. One can be chance. */
export const SILENCES_TO_BE_MISSING = 2;

/** A silent board keeps its places for this many beats, as its link may only have faded. */
const SILENCES_TO_LOSE_PLACES = 48;

/** After so many it is asked only once in as many, as each ask costs its parent a whole slot of listening. */
const SILENCES_TO_ASK_RARELY = 6;

export class Attendance {
  private readonly heard = new Set<Member>();
  /** Those at the lower end of a link that failed in this beat, with the tree; and the links that were used. */
  private readonly lost = new Map<Member, Set<number>>();
  private readonly used = new Map<string, { parent: Member | null; child: Member; worked: boolean }>();
  /** To be asked, though nothing has failed yet. */
  private readonly doubted = new Set<Member>();

  constructor(
    private readonly forest: Forest,
    private readonly links: LinkMap,
  ) {}

  isMissing = (member: Member): boolean =>
    member.dossier.evidence.silences >= SILENCES_TO_BE_MISSING || this.forest.pathsTo(member).length === 0;

  doubt(member: Member): void {
    this.doubted.add(member);
  }

  /** Whether it should show that it is there. Those behind a silent board wait for that one. */
  isInDoubt(member: Member, path: Member[]): boolean {
    const { silences } = member.dossier.evidence;
    const isSilent = (each: Member): boolean => each.dossier.evidence.silences > 0 && !this.heard.has(each);
    if (this.heard.has(member) || path.slice(0, -1).some(isSilent)) return false;
    const isDue =
      silences > 0 && (silences < SILENCES_TO_ASK_RARELY || silences % SILENCES_TO_ASK_RARELY === 0);
    return isDue || this.doubted.has(member) || this.lost.has(member);
  }

  /** Whether a link of that path has failed in this beat, and not worked since. */
  isBroken(path: Member[], tree: number): boolean {
    return path.some((member) => this.lost.get(member)?.has(tree));
  }

  noteJoin(member: Member): void {
    this.heard.add(member);
    this.lost.delete(member);
    member.dossier.evidence.silences = 0;
  }

  note({ path, isAuthentic, lostAt }: Outcome, tree: number): void {
    const sound = lostAt ? path.indexOf(lostAt) : isAuthentic === false ? 0 : path.length;
    path.forEach((child, depth) => {
      if (lostAt && depth > sound) return;
      const id = `${tree}/${child.key}`;
      const worked = depth < sound || !!this.used.get(id)?.worked;
      this.used.set(id, { parent: path[depth - 1] ?? null, child, worked });
      if (depth < sound) this.lost.get(child)?.delete(tree);
      // A forwarder's word that nothing came could be made up by one above it. An authentic answer cannot.
      if (isAuthentic) this.heard.add(child);
    });
    if (lostAt) this.lost.set(lostAt, (this.lost.get(lostAt) ?? new Set<number>()).add(tree));
  }

  /** Returns those that have just gone missing. */
  endBeat(members: readonly Member[], isRadioUp: boolean): Member[] {
    const { forest, heard, lost } = this;
    if (isRadioUp)
      for (const { parent, child, worked } of this.used.values()) this.links.noteUse(parent, child, worked);
    const isCut = (path: Member[]): boolean => path.some((each) => lost.has(each) && !heard.has(each));
    const gone = members.filter((member) => {
      const { evidence } = member.dossier;
      const isUnheard = evidence.silences > 0 || lost.has(member) || forest.pathsTo(member).every(isCut);
      if (heard.has(member)) evidence.silences = 0;
      else if (isRadioUp && isUnheard) evidence.silences++;
      else return false;
      if (heard.has(member) || lost.has(member)) noteAnswer(evidence, heard.has(member));
      if (!heard.has(member)) forest.tryOtherPlaces(member);
      if (evidence.silences === SILENCES_TO_LOSE_PLACES) forest.put(member, new Map());
      this.doubted.delete(member);
      return evidence.silences === SILENCES_TO_BE_MISSING;
    });
    for (const each of [heard, lost, this.used]) each.clear();
    return gone;
  }
}
