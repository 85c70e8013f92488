// How one deployment differs from the one before, in words.
import {
  allNodes,
  type Deployment,
  generationOf,
  type NodeRef,
  zoneOf,
  zonesOf,
} from '../deployment/deployment.js';
import type { Happening } from './event.js';
import { listed } from './wording.js';

const LISTS = ['fusion', 'sensors', 'relays', 'zones', 'staging'];
const IDENTITY = ['name', 'revoked', 'generation'];

function differences(before: object, next: object, skipped: string[], path = ''): string[] {
  const isGroup = (value: unknown): value is object =>
    typeof value === 'object' && value !== null && !Array.isArray(value);
  const shown = (value: unknown): string =>
    typeof value === 'string' ? value : (JSON.stringify(value) ?? 'unset');
  const keys = Object.keys({ ...before, ...next }).filter((key) => !skipped.includes(key));
  return keys.flatMap((key) => {
    const [was, is] = [before, next].map((each) => (each as Record<string, unknown>)[key]);
    if (shown(was) === shown(is)) return [];
    if (key === 'script') return `another ${path}${key}`;
    if (isGroup(was) && isGroup(is)) return differences(was, is, [], `${path}${key}.`);
    return `${path}${key} from ${shown(was)} to ${shown(is)}`;
  });
}

/** A change that every zone has is said once. */
function settingChanges(before: Deployment, next: Deployment): Happening[] {
  const edit = (changes: string[], zone?: string): Happening[] => {
    const text = `${zone === undefined ? 'Edited' : `Edited in ${zone}`}: ${changes.join('; ')}.`;
    return changes.length > 0 ? [{ kind: 'edit', zone, text }] : [];
  };
  if (!before.zones || !next.zones) return edit(differences(before, next, LISTS));
  const byZone = next.zones.flatMap((zone) => {
    const was = zonesOf(before).find(({ name }) => name === zone.name);
    return was ? { zone: zone.name, changes: differences(was, zone, LISTS) } : [];
  });
  const shared = (byZone[0]?.changes ?? []).filter((change) =>
    byZone.every(({ changes }) => changes.includes(change)),
  );
  return [
    ...edit([...new Set([...differences(before, next, LISTS), ...shared])]),
    ...byZone.flatMap(({ zone, changes }) =>
      edit(
        changes.filter((change) => !shared.includes(change)),
        zone,
      ),
    ),
  ];
}

const keyOf = ({ role, entry }: NodeRef): string => `${role} ${entry.name}`;

function nodesOnlyIn(site: Deployment, other: Deployment): NodeRef[] {
  const known = new Set(allNodes(other).map(keyOf));
  return allNodes(site).filter((node) => !known.has(keyOf(node)));
}

/** Keys derive from a name, so a board whose entry is renamed falls silent with a sound cell. */
export function renamings(before: Deployment, next: Deployment): string[] {
  const gone = nodesOnlyIn(before, next);
  return nodesOnlyIn(next, before).flatMap(({ role, index, zone, entry }) => {
    const former = gone.find((node) => node.role === role && node.index === index && node.zone === zone);
    return former
      ? `If ${entry.name} is the board that was ${former.entry.name}, flash it again: its keys derive from its name`
      : [];
  });
}

function nodeChanges(before: Deployment, next: Deployment): Happening[] {
  const earlier = new Map(allNodes(before).map((node) => [keyOf(node), node]));
  const zoneNameOf = (site: Deployment, node: NodeRef): string | undefined =>
    node.zone === undefined ? undefined : zoneOf(site, node).name;
  return allNodes(next).flatMap((node): Happening[] => {
    const former = earlier.get(keyOf(node));
    if (!former) return [];
    const [was, is] = [former.entry, node.entry];
    const { name } = is;
    const zone = zoneNameOf(next, node);
    const changes = differences({ ...was, zone: zoneNameOf(before, former) }, { ...is, zone }, IDENTITY);
    const isReplaced = generationOf(was) !== generationOf(is);
    const said: [boolean, Happening['kind'], string][] = [
      [isReplaced, 'revoked', `${name} was revoked, and its name given to a new board.`],
      [!isReplaced && is.revoked && !was.revoked, 'revoked', `${name} was revoked.`],
      [!isReplaced && was.revoked && !is.revoked, 'edit', `${name} was admitted again.`],
      [changes.length > 0, 'edit', `Edited ${name}: ${changes.join('; ')}.`],
    ];
    return said.flatMap(([applies, kind, text]) => (applies ? { kind, zone, name, text } : []));
  });
}

export function editsBetween(before: Deployment, next: Deployment): Happening[] {
  const sentence = (verb: string, nodes: NodeRef[]): string[] =>
    nodes.length > 0 ? [`${verb} ${listed(nodes.map(({ entry }) => entry.name))}`] : [];
  const roster = [
    ...sentence('Added', nodesOnlyIn(next, before)),
    ...sentence('Removed', nodesOnlyIn(before, next)),
    ...renamings(before, next),
  ];
  return [
    ...settingChanges(before, next),
    ...(roster.length > 0 ? [{ kind: 'edit' as const, text: `${roster.join('. ')}.` }] : []),
    ...nodeChanges(before, next),
  ];
}
