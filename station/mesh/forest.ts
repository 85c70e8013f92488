// Where the station takes each board to hang, and where the planner wants it. Only an authentic, fresh answer moves one.
import { type Member, admitted, isSuspect } from '../health/member.js';
import { LONGEST_FADE_BEATS, type LinkMap } from '../plan/links.js';
import type { Plan, Zone } from '../plan/plan.js';
import { planTrees } from '../plan/planner.js';
import {
  type Branch,
  type Places,
  type Tree,
  areSamePlaces,
  hasQuorum,
  holds,
  lossIn,
  pathIn,
  placesOf,
  setPlaces,
} from '../plan/tree.js';

/** For two beats. One can be chance. */
export const isSilent = ({ dossier }: Member): boolean => dossier.evidence.silences >= 2;

const BEATS_OF_A_TURN = 6;

/** A first tree that loses more sends over one vote in 20 the slow way. */
const MOST_LOSS = 0.025;

/** Routes that fade in turn lose about as much as each other. */
const TIMES_AS_LOSSY = 4;

const copyOf = (trees: readonly Tree[]): Tree[] => trees.map((tree) => new Map(tree));

export class Forest {
  /** By tree number, in this beat. */
  trees: Tree[];
  /** From the next beat on: a board takes up new places between beats. */
  next: Tree[];
  /** Rises whenever `trees` changes. */
  version = 0;
  private wanted: Tree[];
  /** By tree: the fusion nodes that have answered through it since its forwarders last moved. */
  private readonly proven: Set<Member>[];
  private beats = 0;
  /** By zone: how long its first tree has been losing too much. */
  private ailingBeats: number[] = [];
  private plannedFor = '';
  /** Places that a board may have instead, as the answer to its letter may be what was lost. */
  private readonly maybe = new Map<Member, Places>();

  constructor(
    private readonly plan: Plan,
    private readonly links: LinkMap,
  ) {
    this.trees = plan.zones.flatMap((): Tree[] => [new Map(), new Map()]);
    this.next = copyOf(this.trees);
    this.wanted = copyOf(this.trees);
    this.proven = this.trees.map(() => new Set());
  }

  pathsTo(member: Member): Member[][] {
    return this.trees.flatMap((tree) => [pathIn(tree, member) ?? []].filter(({ length }) => length > 0));
  }

  placeCount(member: Member): number {
    return this.trees.filter((tree) => tree.has(member)).length;
  }

  /** Whether its first tree would do but for silent boards, and no other does. */
  isKeptAside(zone: Zone): boolean {
    const own = this.trees.slice(2 * zone.index, 2 * zone.index + 2);
    return hasQuorum(zone, own[0]) && !own.some((tree) => hasQuorum(zone, tree, isSilent));
  }

  /** With `isFrozen` nobody is to be moved. */
  beginBeat(isFrozen: boolean): void {
    const { plan, links } = this;
    const members = admitted(plan.members);
    if (members.some((member) => !areSamePlaces(placesOf(this.trees, member), placesOf(this.next, member)))) {
      this.next.forEach((tree, number) => {
        const hasMoved = ([member, { parent }]: [Member, Branch]): boolean =>
          member.role !== 'sensor' && this.trees[number].get(member)?.parent !== parent;
        if ([...tree].some(hasMoved)) this.proven[number].clear();
      });
      this.trees = copyOf(this.next);
      this.version++;
    }
    // They take turns, so that both never change in one beat.
    const turn = this.beats++ % (2 * BEATS_OF_A_TURN) < BEATS_OF_A_TURN ? 1 : 0;
    const mayImprove = (number: number): boolean =>
      this.proven[number ^ 1].size > 0 && (number % 2 === turn || this.proven[number].size === 0);
    this.ailingBeats = plan.zones.map(({ index }) => {
      const [first, second] = [0, 1].map((which) => lossIn(this.trees[2 * index + which], links));
      return first > Math.max(MOST_LOSS, TIMES_AS_LOSSY * second) ? (this.ailingBeats[index] ?? 0) + 1 : 0;
    });
    const isAiling = ({ index }: Zone): boolean => this.ailingBeats[index] > LONGEST_FADE_BEATS;
    const situation = [
      ...plan.zones.map(isAiling),
      ...this.trees.map((_, number) => mayImprove(number)),
      links.version,
      this.version,
      isFrozen,
      ...members.map((member) => +isSilent(member) + 2 * +isSuspect(member)),
    ].join();
    if (situation === this.plannedFor) return;
    this.plannedFor = situation;
    this.wanted = isFrozen
      ? copyOf(this.trees)
      : planTrees({ plan, links, trees: this.trees, isSilent, isSuspect, mayImprove, isAiling });
  }

  /** For a board that has just joined, which has these at once. */
  put(member: Member, places: Places): void {
    for (const trees of [this.trees, this.next, this.wanted]) setPlaces(trees, member, places);
    this.maybe.delete(member);
    this.version++;
  }

  /** An inviter starts to forward by itself. */
  setForwarding(member: Member, number: number): void {
    for (const { [number]: tree } of [this.trees, this.next, this.wanted])
      if (tree.has(member)) tree.set(member, { ...tree.get(member)!, forwards: true });
  }

  /**
   * The places to send it now, if any. It moves in a tree only once its new parent is there, and leaves one only once its
   * children have, so no letter that is lost cuts anybody off.
   */
  dueFor(member: Member): Places | undefined {
    const places: Places = new Map();
    this.next.forEach((tree, number) => {
      const [now, wanted] = [tree.get(member), this.wanted[number].get(member)];
      if (!now && !wanted) return;
      const hasChildren =
        member.role !== 'sensor' && [...tree.values()].some(({ parent }) => parent === member);
      const isReady = wanted && holds(tree, wanted) && (!wanted.parent || pathIn(tree, wanted.parent));
      const branch = isReady && !(hasChildren && this.wouldStrand(member, number, wanted)) ? wanted : now;
      if (branch && (wanted || hasChildren))
        places.set(number, { ...branch, forwards: hasChildren || !!wanted?.forwards });
    });
    const current = placesOf(this.next, member);
    const isReachable = [...places].some(([number, branch]) => holds(this.next[number], branch));
    if (!isReachable) return this.maybe.has(member) ? current : undefined;
    return this.maybe.has(member) || !areSamePlaces(places, current) ? places : undefined;
  }

  /** A new rank cuts off those behind the board until their own letters come. While its way works, it waits until they have another. */
  private wouldStrand(member: Member, number: number, wanted: Branch): boolean {
    const [tree, other] = [this.next[number], this.next[number ^ 1]];
    const path = pathIn(tree, member);
    if (!path || tree.get(member)!.parentRank === wanted.parentRank) return false;
    const isUnsound = (child: Member, at: number): boolean =>
      isSilent(child) || isSuspect(child) || this.links.faults(path[at - 1] ?? null, child) > 0;
    const isAtRisk = (each: Member): boolean =>
      each !== member &&
      !!pathIn(tree, each)?.includes(member) &&
      !isSilent(each) &&
      !pathIn(other, each) &&
      this.wanted[number ^ 1].has(each);
    return !path.some(isUnsound) && [...tree.keys()].some(isAtRisk);
  }

  /** Whether it is in doubt, or a first tree or one that is being rebuilt lacks it. */
  isAwaited(member: Member, places: Places): boolean {
    const isNeeded = (number: number): boolean =>
      number % 2 === 0 || this.isKeptAside(this.plan.zones[number >> 1]);
    return (
      this.maybe.has(member) ||
      [...places.keys()].some((number) => !this.next[number].has(member) && isNeeded(number))
    );
  }

  /** The wanted trees, for a board's load. */
  get planned(): readonly Tree[] {
    return this.wanted;
  }

  noteAnswer(member: Member, number: number): void {
    if (member.role === 'fusion') this.proven[number].add(member);
  }

  noteSent(member: Member, places: Places): void {
    if (!areSamePlaces(places, placesOf(this.next, member))) this.maybe.set(member, places);
  }

  noteTaken(member: Member, places: Places): void {
    setPlaces(this.next, member, places);
    this.maybe.delete(member);
  }

  /** For a board that was not found where it was taken to be. */
  tryOtherPlaces(member: Member): void {
    const other = this.maybe.get(member);
    if (!other?.size) return;
    this.maybe.set(member, placesOf(this.next, member));
    setPlaces(this.next, member, other);
  }
}
