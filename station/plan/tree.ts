// A tree of boards that hangs from the station.
import { SLOW_SLOTS } from '../../shared/mesh/slots.js';
import type { Member } from '../health/member.js';
import type { End, LinkMap } from './links.js';
import type { Zone } from './plan.js';

/** Where a board hangs. */
export interface Branch {
  parent: End;
  /** The slot of a round in which the parent sends its first frame. */
  parentRank: number;
  forwards: boolean;
}

export type Tree = Map<Member, Branch>;

/** By tree number: twice a zone's, plus 1 for its second tree. */
export type Places = Map<number, Branch>;

export function rankOf(member: Member, { parentRank }: Branch): number {
  return parentRank + (member.dossier.isSlow ? SLOW_SLOTS : 1);
}

/** Whether the parent is where the branch takes it to be. */
export function holds(tree: Tree, { parent, parentRank }: Branch): boolean {
  const above = parent && tree.get(parent);
  return !parent || (!!above && above.forwards && rankOf(parent, above) === parentRank);
}

/** From the station's child to the board itself. Undefined if the tree does not reach it. */
export function pathIn(tree: Tree, member: Member): Member[] | undefined {
  const branch = tree.get(member);
  if (!branch || member.entry.revoked || !holds(tree, branch)) return undefined;
  // Ranks fall with each step, so this ends.
  const above = branch.parent ? pathIn(tree, branch.parent) : [];
  return above && [...above, member];
}

/** The chance that a question to the board at its end, and the answer, both get through. */
export function pathChance(path: Member[], links: LinkMap): number {
  return path.reduce(
    (chance, child, at) => chance * (1 - links.failureChance(path[at - 1] ?? null, child)),
    1,
  );
}

/** The share of questions to its fusion nodes that the tree is expected to lose. */
export function lossIn(tree: Tree, links: LinkMap): number {
  const paths = [...tree.keys()].filter(({ role }) => role === 'fusion').map((node) => pathIn(tree, node));
  return paths.reduce((sum, path) => sum + (path ? 1 - pathChance(path, links) : 1) / paths.length, 0);
}

/** Those that forward for a fusion node. */
export function trunkOf(tree: Tree): Set<Member> {
  const fusion = [...tree.keys()].filter(({ role }) => role === 'fusion');
  return new Set(fusion.flatMap((member) => pathIn(tree, member)?.slice(0, -1) ?? []));
}

/** Whether it reaches enough fusion nodes for a result, by way of no board that `isOut`. */
export function hasQuorum(zone: Zone, tree: Tree, isOut: (member: Member) => boolean = () => false): boolean {
  const reached = zone.fusion.filter((node) => pathIn(tree, node)?.every((member) => !isOut(member)));
  return reached.length > zone.settings.threshold;
}

export function placesOf(trees: readonly Tree[], member: Member): Places {
  return new Map(trees.flatMap((tree, number) => (tree.has(member) ? [[number, tree.get(member)!]] : [])));
}

export function setPlaces(trees: readonly Tree[], member: Member, places: Places): void {
  trees.forEach((tree, number) =>
    places.has(number) ? tree.set(member, places.get(number)!) : tree.delete(member),
  );
}

export function areSamePlaces(some: Places, others: Places): boolean {
  const isSame = (one: Branch, other?: Branch): boolean =>
    one.parent === other?.parent && one.parentRank === other.parentRank && one.forwards === other.forwards;
  return (
    some.size === others.size && [...some].every(([number, branch]) => isSame(branch, others.get(number)))
  );
}
