// Who answered in each beat, and where the rest was lost. A loss is held against a link, and never against a board:
// a fading link and a lying neighbour look just like a forwarder that drops frames.
import { ASKED_WITHIN_BEATS } from '../../shared/mesh/slots.js';
import { noteAnswer } from '../health/evidence.js';
import type { Member } from '../health/member.js';
import { UNHEARD_EPOCHS_TO_ASK } from '../health/reports.js';
import type { LinkMap } from '../plan/links.js';
import type { Tree } from '../plan/tree.js';
import { type Forest, isSilent } from './forest.js';
import type { Outcome } from './session.js';

/** A silent board keeps its places for this many beats, as its link may only have faded. */
const SILENCES_TO_LOSE_PLACES = 48;

/** After so many it is asked only once in as many, as each ask costs its parent a whole slot of listening. */
const SILENCES_TO_ASK_RARELY = 6;

const STANDBY_TRIED_EVERY = 3;

export class Attendance {
  private readonly heard = new Set<Member>();
  /** Those at the lower end of a link that failed in this beat, with the tree; and the links that were used. */
  private readonly lost = new Map<Member, Set<number>>();
  private readonly used = new Map<string, { parent: Member | null; child: Member; worked: boolean }>();
  private readonly unaskedBeats = new Map<Member, number>();
  /** To be asked, though nothing has failed yet. */
  private readonly doubted = new Set<Member>();

  constructor(
    private readonly forest: Forest,
    private readonly links: LinkMap,
  ) {}

  isMissing = (member: Member): boolean => isSilent(member) || this.forest.pathsTo(member).length === 0;

  /** It will be silent once this beat is over. */
  isLostAgain(member: Member): boolean {
    return member.dossier.evidence.silences > 0 && this.lost.has(member) && !this.heard.has(member);
  }

  wasHeard(member: Member): boolean {
    return this.heard.has(member);
  }

  doubt(member: Member): void {
    this.doubted.add(member);
  }

  /** Whether it should show that it is there. Those behind a silent board wait for that one. */
  isInDoubt(member: Member, path: Member[]): boolean {
    const { silences } = member.dossier.evidence;
    const isUnheard = (each: Member): boolean => each.dossier.evidence.silences > 0 && !this.heard.has(each);
    if (path.slice(0, -1).some(isUnheard)) return false;
    if (silences === 0 && (this.unaskedBeats.get(member) ?? 0) >= ASKED_WITHIN_BEATS / 2) return true;
    if (this.heard.has(member)) return false;
    const isDue =
      silences > 0 && (silences < SILENCES_TO_ASK_RARELY || silences % SILENCES_TO_ASK_RARELY === 0);
    const isQuiet = silences === 0 && member.presence.unheardEpochs >= UNHEARD_EPOCHS_TO_ASK;
    return (
      isDue || (isQuiet && !this.hasQuietBehind(member)) || this.doubted.has(member) || this.lost.has(member)
    );
  }

  isFailing(path: Member[]): boolean {
    return path.some((child, at) => this.links.isFailing(path[at - 1] ?? null, child));
  }

  /** A second tree is tried now and then, by each fusion node in turn, and by any whose way there failed last time. */
  isToTryStandby(member: Member, path: Member[], tree: number, epoch: number): boolean {
    const isTurn = (epoch / STANDBY_TRIED_EVERY) % member.settings.fusion.length === member.index;
    const isDue = tree % 2 === 1 && member.role === 'fusion' && epoch % STANDBY_TRIED_EVERY === 0;
    const isUntried = !this.used.has(`${tree}/${member.key}`) && !this.isBroken(path, tree);
    return isDue && isUntried && (isTurn || this.links.isFailing(path.at(-2) ?? null, member));
  }

  /** One answer from the far end shows that all on its way are there. */
  private hasQuietBehind(member: Member): boolean {
    const isQuiet = ({ presence, dossier }: Member): boolean =>
      presence.unheardEpochs >= UNHEARD_EPOCHS_TO_ASK && dossier.evidence.silences === 0;
    const childrenIn = (tree: Tree): Member[] =>
      [...tree].flatMap(([child, { parent }]) => (parent === member ? [child] : []));
    return (
      member.role === 'relay' &&
      this.forest.trees.flatMap(childrenIn).some((child) => child.role === 'relay' && isQuiet(child))
    );
  }

  /** Whether a link of that path has failed in this beat, and not worked since. */
  isBroken(path: Member[], tree: number): boolean {
    return path.some((member) => this.lost.get(member)?.has(tree));
  }

  /** Whether a link of that path has failed in this beat, and carried nothing at all. */
  isCut(path: Member[], tree: number): boolean {
    return path.some(
      (member) => this.isBroken([member], tree) && !this.used.get(`${tree}/${member.key}`)?.worked,
    );
  }

  /** It is asked once more, which tells it that it has been taken in. */
  noteJoin(member: Member): void {
    this.heard.add(member);
    this.unaskedBeats.set(member, Infinity);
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
    if (isAuthentic) this.forest.noteAnswer(path.at(-1)!, tree);
    if (!lostAt) this.unaskedBeats.set(path.at(-1)!, 0);
    if (lostAt) this.lost.set(lostAt, (this.lost.get(lostAt) ?? new Set<number>()).add(tree));
  }

  /** Returns those that have just gone missing. */
  endBeat(members: readonly Member[], isRadioUp: boolean): Member[] {
    const { forest, heard, lost } = this;
    if (isRadioUp)
      for (const { parent, child, worked } of this.used.values()) this.links.noteUse(parent, child, worked);
    const isBlocked = (path: Member[]): boolean => path.some((each) => lost.has(each) && !heard.has(each));
    const gone = members.filter((member) => {
      const { evidence } = member.dossier;
      this.unaskedBeats.set(member, (this.unaskedBeats.get(member) ?? 0) + 1);
      const wasSilent = isSilent(member);
      const isUnheard = evidence.silences > 0 || lost.has(member) || forest.pathsTo(member).every(isBlocked);
      if (heard.has(member)) evidence.silences = 0;
      else if (isRadioUp && isUnheard) evidence.silences++;
      else return false;
      if (heard.has(member) || lost.has(member)) noteAnswer(evidence, heard.has(member));
      // Only a guess that has been tried is given up, or a board that is rarely asked could always be asked at the wrong one.
      const isTried = lost.has(member) || forest.pathsTo(member).length === 0;
      if (!heard.has(member) && isTried) forest.tryOtherPlaces(member);
      if (evidence.silences === SILENCES_TO_LOSE_PLACES) forest.put(member, new Map());
      this.doubted.delete(member);
      return isSilent(member) && !wasSilent;
    });
    for (const each of [heard, lost, this.used]) each.clear();
    return gone;
  }
}
