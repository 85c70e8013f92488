// The lab takes a link that is not listed not to exist, but a trial measures only some. This fills in the others
// that the site depends on.
import { type Deployment, allNodes, zonesOf } from '../deployment/deployment.js';
import type { MeasuredLink, SiteMap } from '../epoch/outcome.js';

/** A node's name, or null for the station. */
type End = string | null;

export interface FilledLink extends MeasuredLink {
  /** As good as the way back, or as the median of its kind in the zone. Unset for a link that was measured. */
  assumed?: 'reverse' | 'typical';
}

const keyOf = (from: End, to: End): string => JSON.stringify([from, to]);

function medianOf(values: number[]): number {
  return values.toSorted((one, other) => one - other)[values.length >> 1];
}

/** The pairs that must hear each other, in groups whose links are alike. `working` names the boards in use. */
function neededPairs(site: Deployment, { routes }: SiteMap, working: ReadonlySet<string>): [End, End][][] {
  const names = (nodes: { name: string }[]): string[] =>
    nodes.map(({ name }) => name).filter((name) => working.has(name));
  const viaOf = new Map(routes.map(({ node, via }) => [node, via]));
  const isDirect = (name: string): boolean => viaOf.get(name)?.length === 0;
  const inZones = zonesOf(site).flatMap((zone) => {
    const [fusion, members] = [names(zone.fusion), names([...zone.fusion, ...zone.sensors])];
    // A board without a route is where its neighbours are: in the station's range only if none needs forwarding.
    const isOneHop = members.every((name) => !viaOf.get(name)?.length);
    return [
      fusion.flatMap((one) =>
        members.filter((other) => other !== one).map((other): [End, End] => [one, other]),
      ),
      members.filter((name) => isOneHop || isDirect(name)).map((name): [End, End] => [name, null]),
    ];
  });
  const hops = routes
    .filter(({ node, via }) => [node, ...via].every((name) => working.has(name)))
    .flatMap(({ node, via }) => [node, ...via].map((name, at): [End, End] => [name, via[at] ?? null]));
  return [...inZones, hops];
}

/** The measured links between the site's boards first, and then the assumed ones. */
export function withAssumedLinks(site: Deployment, map: SiteMap, working: ReadonlySet<string>): FilledLink[] {
  const ends = new Set<End>([null, ...allNodes(site).map(({ entry }) => entry.name)]);
  const measured = map.links.filter(({ from, to }) => ends.has(from) && ends.has(to));
  const links = new Map<string, FilledLink>(measured.map((link) => [keyOf(link.from, link.to), link]));
  const assume = (link: FilledLink): void => {
    if (!links.has(keyOf(link.from, link.to))) links.set(keyOf(link.from, link.to), link);
  };
  for (const link of measured) assume({ ...link, from: link.to, to: link.from, assumed: 'reverse' });

  const alive = measured.filter(({ pdr }) => pdr > 0);
  for (const pairs of neededPairs(site, map, working)) {
    const directions = pairs.flatMap(([one, other]) => [
      [one, other],
      [other, one],
    ]);
    const keys = new Set(directions.map(([from, to]) => keyOf(from, to)));
    const alike = alive.filter(({ from, to }) => keys.has(keyOf(from, to)));
    const models = alike.length > 0 ? alike : alive;
    if (models.length === 0) continue;
    const [pdr, rssiDbm] = [
      medianOf(models.map((link) => link.pdr)),
      medianOf(models.map((link) => link.rssiDbm)),
    ];
    for (const [from, to] of directions) assume({ from, to, pdr, rssiDbm, assumed: 'typical' });
  }
  return [...links.values()];
}
