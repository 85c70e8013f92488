// From links to trees: for each zone the cheapest, and where links allow a second that shares no forwarder with it.
// A pure function. Costs are in units of what one frame costs over a perfect hop.
import { MAX_HOPS } from '../../shared/limits.js';
import type { Role } from '../deployment/deployment.js';
import { type Member, admitted } from '../health/member.js';
import type { End, LinkMap } from './links.js';
import { type Plan, type Zone, hasTrees, homeOf } from './plan.js';
import { type Branch, type Tree, hasQuorum, pathChance, pathIn, rankOf, trunkOf } from './tree.js';

/** Each further copy that a receiver waits for, and a slot that fails, which takes another round. */
const COST_OF_A_COPY = 0.35;
const COST_OF_A_FAILURE = 25;
const COST_OF_A_FAULT = 3;

/** No link is taken into use that costs more. One that is in use is kept at this, as a fade will pass. */
const DEAREST_LINK = 8;

/** About half of the copies, or one question in 30. */
const POOR_FROM = 2.2;

/** So that a tree would rather keep a faded route, or take a long one, than lean on the other tree's forwarder. */
const COST_OF_SHARING = 2.5 * DEAREST_LINK;
const COST_OF_SUSPICION = 10 * COST_OF_SHARING;

/** Of the questions to a board, by its route's record and by its own. */
const SURE_FROM = 0.9;

/** A move costs letters, and surveys are noisy. So a link that is in use counts for this much less. */
const KEEPING = { share: 0.7, bonus: 0.5 };

/** For waking a forwarder. A fusion node's cell has other work to do. */
const COST_OF_WAKING = { mains: 0.1, relay: 1, fusion: 1.6, perOtherZone: 1.5 };

/** Parents of one rank send at the same time, so more than this many for a zone's sensors would collide. */
const SENSORS_PARENTS = 3;
const COST_OF_CROWDING = 2 * COST_OF_WAKING.fusion;

export interface Situation {
  plan: Plan;
  links: LinkMap;
  /** As the boards have them now. A board that is in none is not planned for. */
  trees: readonly Tree[];
  /** It cannot be told of another place, and so keeps those that it has. */
  isSilent(member: Member): boolean;
  isSuspect(member: Member): boolean;
  /** A survey shows that a probe came, and not how. So a tree trades working links for others only while the zone's other tree is known to work. */
  mayImprove(tree: number): boolean;
  /** Its first tree has done much worse than its second for longer than a fade lasts, and may take that one's route. */
  isAiling(zone: Zone): boolean;
}

function linkCost(
  links: LinkMap,
  parent: End,
  child: Member,
  failureChance = links.failureChance(parent, child),
): number {
  const furtherCopies = (1 / links.pdr(parent, child) + 1 / links.pdr(child, parent)) / 2 - 1;
  return (
    1 +
    COST_OF_A_COPY * furtherCopies +
    COST_OF_A_FAILURE * failureChance +
    COST_OF_A_FAULT * links.faults(parent, child)
  );
}

export function mayBeParent(parent: End, child: Member): boolean {
  return !parent || parent.role === 'relay' || (parent.role === 'fusion' && child.role !== 'relay');
}

interface Way {
  cost: number;
  depth: number;
  branch: Branch;
}

/** Grows one tree, a board at a time. Forwarders that are in it already cost nothing more. */
class Growth {
  readonly ways = new Map<Member, Way>();

  constructor(
    private readonly situation: Situation,
    private readonly current: Tree,
    private readonly mayImprove: boolean,
    private readonly forwarders: readonly Member[],
    private readonly wakingCost: (forwarder: Member) => number,
  ) {}

  tree(): Tree {
    return new Map([...this.ways].map(([member, { branch }]) => [member, branch]));
  }

  /** Dijkstra's search, from all that the tree holds. `surcharge` is on the last hop. */
  cheapestWayTo(target: Member, surcharge: (parent: End) => number = () => 0): Map<Member, Way> | undefined {
    const found = new Map<Member, Way>();
    const open = new Map<Member, Way>();
    const candidates = [target, ...this.forwarders.filter((each) => each !== target && !this.ways.has(each))];
    const reachFrom = (parent: End, from?: Way): void => {
      const isIdle = parent && !from!.branch.forwards;
      const cost = (from?.cost ?? 0) + (isIdle ? this.wakingCost(parent) : 0);
      const [depth, parentRank] = parent ? [from!.depth + 1, rankOf(parent, from!.branch)] : [1, 0];
      const branch = { parent, parentRank, forwards: false };
      for (const child of candidates) {
        if (found.has(child) || !mayBeParent(parent, child) || !this.fits(child, depth, branch)) continue;
        const total = cost + this.hopCost(parent, child) + (child === target ? surcharge(parent) : 0);
        if (total < (open.get(child)?.cost ?? Infinity)) open.set(child, { cost: total, depth, branch });
      }
    };
    reachFrom(null);
    for (const [member, way] of this.ways) reachFrom(member, { ...way, cost: this.hopsCost(member) });
    while (open.size > 0 && !found.has(target)) {
      const [member, way] = [...open].reduce((best, each) => (each[1].cost < best[1].cost ? each : best));
      open.delete(member);
      found.set(member, way);
      if (member !== target) reachFrom(member, way);
    }
    const path = new Map<Member, Way>();
    for (let at: End = target; at && found.has(at); at = found.get(at)!.branch.parent)
      path.set(at, found.get(at)!);
    return found.has(target) ? path : undefined;
  }

  add(target: Member, surcharge?: (parent: End) => number): void {
    if (this.ways.has(target)) return;
    for (const [member, way] of [...(this.cheapestWayTo(target, surcharge) ?? [])].reverse()) {
      const { parent } = way.branch;
      if (parent) this.ways.get(parent)!.branch.forwards = true;
      this.ways.set(member, { ...way, branch: { ...way.branch } });
    }
  }

  childrenOf(parent: End, role: Role): number {
    return [...this.ways].filter(([child, { branch }]) => child.role === role && branch.parent === parent)
      .length;
  }

  private hopsCost(member: End): number {
    const parent = member && this.ways.get(member)!.branch.parent;
    return member ? this.hopsCost(parent) + this.hopCost(parent, member) : 0;
  }

  private fits(child: Member, depth: number, branch: Branch): boolean {
    const isSensor = child.role === 'sensor';
    const rank = isSensor ? branch.parentRank + 1 : rankOf(child, branch);
    return depth <= MAX_HOPS + Number(isSensor) && rank <= this.situation.plan.layout.trees.deepestRank;
  }

  private isWellPlaced(member: Member): boolean {
    const { links, isSuspect } = this.situation;
    const path = pathIn(this.current, member);
    const isSound = (child: Member, at: number): boolean =>
      linkCost(links, path![at - 1] ?? null, child) <= POOR_FROM &&
      (child === member || (!isSuspect(child) && this.forwarders.includes(child)));
    // Whatever is wrong above a sensor's parent is for that one to mend.
    const judgedFrom = member.role === 'sensor' && path ? path.length - 2 : 0;
    return !!path?.every((child, at) => at < judgedFrom || isSound(child, at));
  }

  private hopCost(parent: End, child: Member): number {
    const { links, isSilent } = this.situation;
    const cost = linkCost(links, parent, child);
    if (links.isDead(parent, child)) return Infinity;
    if (this.current.get(child)?.parent === parent)
      return KEEPING.share * Math.min(cost, DEAREST_LINK) - KEEPING.bonus;
    // A sensor that is well placed moves only to share the load among its fusion nodes, all of which it must reach anyway.
    const mayMove = child.role === 'sensor' ? parent?.role === 'fusion' : this.mayImprove;
    if (!mayMove && this.isWellPlaced(child)) return Infinity;
    // A link that has faded before can be taken again, once a survey finds it well.
    const isTooPoor = linkCost(links, parent, child, links.surveyedChance(parent, child)) > DEAREST_LINK;
    return isTooPoor || isSilent(child) || (parent && isSilent(parent))
      ? Infinity
      : Math.min(cost, DEAREST_LINK);
  }
}

/** One tree over the links alone, whatever the boards have now. */
export function cheapestTree(plan: Plan, links: LinkMap, forwarders: Member[], targets: Member[]): Tree {
  const situation = {
    plan,
    links,
    trees: [],
    isSilent: () => false,
    isSuspect: () => false,
    mayImprove: () => true,
    isAiling: () => false,
  };
  const growth = new Growth(situation, new Map(), true, forwarders, () => COST_OF_WAKING.relay);
  for (const target of targets) growth.add(target);
  return growth.tree();
}

/** By tree number. */
export function planTrees(situation: Situation): Tree[] {
  const { plan, links, trees, isSuspect, isSilent } = situation;
  const present = (members: Member[]): Member[] =>
    admitted(members).filter((member) => trees.some((tree) => tree.has(member)));
  const relays = present(plan.relays.members);
  const zonesServed = new Map<Member, number>();
  const growths: (Growth | undefined)[] = trees.map(() => undefined);

  const grow = (zone: Zone, number: number, other: Tree): Growth => {
    const fusion = present(zone.fusion);
    const shared = trunkOf(other);
    // Where they share already, it is for the second to move.
    if (number % 2 === 0) for (const member of trunkOf(trees[number])) shared.delete(member);
    const wakingCost = (member: Member): number => {
      const { mains, perOtherZone } = COST_OF_WAKING;
      const load =
        COST_OF_WAKING[member.role as 'relay' | 'fusion'] + perOtherZone * (zonesServed.get(member) ?? 0);
      const distrust =
        (shared.has(member) ? COST_OF_SHARING : 0) + (isSuspect(member) ? COST_OF_SUSPICION : 0);
      return (member.entry.power === 'mains' ? mains : load) + distrust;
    };
    const growth = new Growth(
      situation,
      trees[number],
      situation.mayImprove(number),
      [...relays, ...fusion],
      wakingCost,
    );
    for (const node of fusion) growth.add(node);
    // No one fusion node should hold the time of most sensors, and none in both trees.
    const share = Math.ceil(zone.sensors.length / SENSORS_PARENTS);
    for (const sensor of present(zone.sensors)) {
      const isCrowded = (parent: Member): boolean =>
        growth.childrenOf(parent, 'sensor') >= share ||
        (other.get(sensor)?.parent === parent && trees[number].get(sensor)?.parent !== parent);
      growth.add(sensor, (parent) => (parent?.role === 'fusion' && isCrowded(parent) ? COST_OF_CROWDING : 0));
    }
    return growth;
  };

  for (const zone of plan.zones.filter(hasTrees)) {
    const number = 2 * zone.index;
    const first = (growths[number] = grow(
      zone,
      number,
      situation.isAiling(zone) ? new Map() : trees[number + 1],
    ));
    const second = grow(zone, number + 1, first.tree());
    const [trunk, otherTrunk] = [trunkOf(first.tree()), trunkOf(second.tree())];
    const isOtherWay =
      [...trunk].some((each) => !otherTrunk.has(each)) ||
      [...otherTrunk].some((each) => !trunk.has(each) && trees[number + 1].has(each));
    const isCutOff = ![first, second].some((growth) => hasQuorum(zone, growth.tree(), isSilent));
    const isRebuilt = isCutOff && hasQuorum(zone, first.tree());
    if (isRebuilt || (isOtherWay && hasQuorum(zone, second.tree()))) growths[number + 1] = second;
    for (const member of new Set([...trunk, ...(growths[number + 1] ? otherTrunk : [])]))
      zonesServed.set(member, (zonesServed.get(member) ?? 0) + 1);
    // Nobody knows yet which relays are near it, so all are there to invite its boards.
    for (const relay of isCutOff ? relays.filter((each) => !isSilent(each)) : [])
      (isRebuilt ? second : first).add(relay);
  }

  // A relay whose planned routes are all in doubt keeps its other places, or a forwarder above it could cut it off.
  const planned = growths.map((growth) => growth?.tree() ?? new Map());
  for (const relay of relays.filter((each) => !isSilent(each))) {
    const paths = planned.map((tree) => pathIn(tree, relay)).filter((path) => path !== undefined);
    const best = Math.max(...paths.map((path) => pathChance(path, links)));
    if (paths.length === 0 || Math.min(best, relay.dossier.evidence.linkQuality ?? 1) >= SURE_FROM) continue;
    growths.forEach((growth, number) => trees[number].has(relay) && growth?.add(relay));
  }

  // A spare relay hangs where it wakes fewest others.
  for (const relay of relays.filter((each) => !growths.some((growth) => growth?.ways.has(each)))) {
    const home = homeOf(plan, relay);
    if (home) growths[2 * home.index] ??= new Growth(situation, trees[2 * home.index], true, relays, () => 1);
    const offers = growths.flatMap((growth, number) => {
      const way = growth?.cheapestWayTo(relay);
      return way
        ? [{ growth: growth!, cost: way.get(relay)!.cost + way.size - Number(trees[number].has(relay)) }]
        : [];
    });
    offers.sort((one, other) => one.cost - other.cost)[0]?.growth.add(relay);
  }
  return growths.map((growth) => growth?.tree() ?? new Map());
}
