// The routes in use, and what the planner expects of them.
import { COIN_CELL_MAH } from '../common/energy.js';
import type { SiteForecast, SiteMap } from '../epoch/outcome.js';
import { type Member, admitted } from '../health/member.js';
import { usualUa } from './charge.js';
import type { End, LinkMap } from './links.js';
import { type Plan, type Zone, hasTrees, zoneIn } from './plan.js';
import { type Tree, pathChance, pathIn, trunkOf } from './tree.js';

type Hop = [parent: End, child: Member];

/** A link that carries all but one slot in a thousand needs no help. */
const GOOD_ENOUGH_PDR = 0.6;

const nameOf = (end: End): string | null => end?.entry.name ?? null;
const hopsOf = (path: Member[]): Hop[] => path.map((child, at) => [path[at - 1] ?? null, child]);

/** The paths to the fusion nodes that the tree reaches. */
function votersPaths(zone: Zone, tree: Tree): Member[][] {
  return admitted(zone.fusion).flatMap((node) =>
    [pathIn(tree, node) ?? []].filter(({ length }) => length > 0),
  );
}

/** The chance that enough fusion nodes get the cue. Half of what is lost is answers, and those are asked for again. */
function treeChance(zone: Zone, tree: Tree, links: LinkMap): number {
  const paths = votersPaths(zone, tree).map((path) => Math.sqrt(pathChance(path, links)));
  return paths.sort((one, other) => other - one)[zone.settings.threshold] ?? 0;
}

function soleRelaysOf(plan: Plan, trees: readonly Tree[]): SiteMap['soleRelays'] {
  const isCutOff = (zone: Zone, relay: Member): boolean => {
    const own = trees.slice(2 * zone.index, 2 * zone.index + 2);
    const spared = own.flatMap((tree) => votersPaths(zone, tree)).filter((path) => !path.includes(relay));
    const voters = new Set(spared.map((path) => path.at(-1)));
    return own.some((tree) => trunkOf(tree).has(relay)) && voters.size <= zone.settings.threshold;
  };
  return plan.relays.members
    .map((relay) => ({
      relay: relay.entry.name,
      zones: plan.zones.filter((zone) => isCutOff(zone, relay)).map(({ settings }) => settings.name),
    }))
    .filter(({ zones }) => zones.length > 0);
}

function forecastOf(
  plan: Plan,
  trees: readonly Tree[],
  links: LinkMap,
  sole: SiteMap['soleRelays'],
): SiteForecast {
  const far = plan.zones.filter(hasTrees);
  const treesOf = ({ index }: Zone): Tree[] => trees.slice(2 * index, 2 * index + 2);
  const hops = far.flatMap((zone) =>
    treesOf(zone).flatMap((tree) => votersPaths(zone, tree).flatMap(hopsOf)),
  );
  const [weakestLink] = hops
    .flatMap(([parent, child]): [End, End][] => [
      [parent, child],
      [child, parent],
    ])
    .map(([from, to]) => ({ from: nameOf(from), to: nameOf(to), pdr: links.pdr(from, to) }))
    .sort((one, other) => one.pdr - other.pdr);
  const [busiest] = [...sole].sort((one, other) => other.zones.length - one.zones.length);
  const between =
    weakestLink && [weakestLink.from, weakestLink.to].map((name) => name ?? 'the station').join(' and ');
  const relayAdvice =
    weakestLink?.pdr < GOOD_ENOUGH_PDR
      ? `between ${between}`
      : busiest && `beside ${busiest.relay}, the only way to ${busiest.zones.join(', ')}`;
  const onCells = admitted(plan.members).filter(({ entry }) => entry.power !== 'mains');
  return {
    zones: far.map((zone) => ({
      zone: zone.settings.name,
      share: 1 - treesOf(zone).reduce((failing, tree) => failing * (1 - treeChance(zone, tree, links)), 1),
    })),
    boards: onCells.map((member) => ({
      name: member.entry.name,
      days: Math.round((1000 * COIN_CELL_MAH) / usualUa(plan, trees, member, links) / 24),
    })),
    ...(weakestLink && { weakestLink }),
    ...(relayAdvice && { relayAdvice }),
  };
}

/** `votingTree` is the number of the tree that carried a zone's last vote. */
export function siteMapOf(
  plan: Plan,
  trees: readonly Tree[],
  links: LinkMap,
  votingTree: (zone: Zone) => number,
): SiteMap {
  const routes = admitted(plan.members).flatMap((member) => {
    const zone = zoneIn(plan, member);
    const paths = [...(zone ? [trees[votingTree(zone)]] : []), ...trees].map((tree) => pathIn(tree, member));
    const isCued = member.presence.isWelcomed && zone?.layout.shape.way === 'direct';
    const path = isCued ? [member] : paths.find((each) => each);
    return path
      ? [
          {
            node: member.entry.name,
            via: path
              .slice(0, -1)
              .reverse()
              .map(({ entry }) => entry.name),
          },
        ]
      : [];
  });
  const soleRelays = soleRelaysOf(plan, trees);
  const forecast = plan.zones.some(hasTrees) && forecastOf(plan, trees, links, soleRelays);
  return { links: links.measured(plan.members), routes, soleRelays, ...(forecast && { forecast }) };
}
