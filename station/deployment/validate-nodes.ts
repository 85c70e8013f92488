import { MAX_BOARDS, MAX_FUSION_NODES, MAX_RELAYS, MAX_SENSORS } from '../../shared/limits.js';
import { hasControlCharacter, quoted } from '../common/user-text.js';
import { type Deployment, type NodeRef, type Spot, allNodes, generationOf, zoneOf } from './deployment.js';
import type { KeyPath } from './field.js';
import { largestReading } from './quantities.js';
import { SettingError, checkNumber, checkWhole } from './setting-error.js';

export const MAX_NAME_LENGTH = 64;
const MAX_PORT_LENGTH = 255;
const MAX_GENERATION = 65_535;
const MAX_METRES = 100_000;
const MAX_CAPACITY_MAH = 100_000;
const LIST_OF_ROLE = { fusion: 'fusion', sensor: 'sensors', relay: 'relays' };

export function checkText(keyPath: KeyPath, text: string, minLength = 1, maxLength = MAX_NAME_LENGTH): void {
  const subject = `${keyPath.at(-1)} ${quoted(text)}`;
  if (hasControlCharacter(text)) throw new SettingError(keyPath, `${subject} holds a control character`);
  const { length } = [...text];
  if (length < minLength || length > maxLength) {
    throw new SettingError(keyPath, `${subject} must have ${minLength} to ${maxLength} characters`);
  }
}

export function keyPathOf({ role, index, zone }: NodeRef): KeyPath {
  return [...(zone === undefined ? [] : ['zones', zone]), LIST_OF_ROLE[role], index];
}

export function checkCount(key: string, noun: string, count: number, min: number, max: number): void {
  if (count >= min && count <= max) return;
  const fault = count > max ? 'too many' : 'too few';
  throw new SettingError([key], `${fault} ${noun}: there are ${count}, and a network holds ${min} to ${max}`);
}

function checkUnique(nodes: NodeRef[], key: 'name' | 'address'): void {
  const seen = new Set<string>();
  for (const node of nodes) {
    const value = node.entry[key];
    if (value === undefined) continue;
    if (seen.has(value)) {
      throw new SettingError([...keyPathOf(node), key], `two nodes have the ${key} ${quoted(value)}`);
    }
    seen.add(value);
  }
}

function validateSpot(keyPath: KeyPath, { place, at = [0, 0] }: Spot): void {
  if (place !== undefined) checkText([...keyPath, 'place'], place);
  for (const metres of at) checkNumber([...keyPath, 'at'], metres, -MAX_METRES, MAX_METRES);
}

function validateNode(site: Deployment, node: NodeRef): void {
  const { name, port, offset, power, capacityMah, rogue } = node.entry;
  const at = (key: string): KeyPath => [...keyPathOf(node), key];
  checkText(at('name'), name);
  if (port !== undefined) checkText(at('port'), port, 1, MAX_PORT_LENGTH);
  checkWhole(at('generation'), generationOf(node.entry), 1, MAX_GENERATION);
  validateSpot(keyPathOf(node), node.entry);
  if (node.role !== 'relay' && power !== undefined)
    throw new SettingError(at('power'), 'power is for relays');
  if (node.role !== 'fusion' && rogue) throw new SettingError(at('rogue'), 'rogue is for fusion nodes');
  if (capacityMah !== undefined) {
    if (power === 'mains')
      throw new SettingError(at('capacityMah'), 'capacityMah is for a board on a battery');
    checkNumber(at('capacityMah'), capacityMah, 1, MAX_CAPACITY_MAH);
  }
  if (node.role !== 'sensor' && offset !== 0) {
    const noun = node.role === 'fusion' ? 'fusion node' : 'relay';
    throw new SettingError(at('offset'), `offset is for sensors: a ${noun} measures nothing`);
  }
  const largest = largestReading(zoneOf(site, node).measurement);
  checkNumber(at('offset'), offset, -largest, largest, 'a frame carries no more');
}

export function validateZoneSize({ fusion, sensors }: Deployment): void {
  checkCount('fusion', 'fusion nodes', fusion.length, 2, MAX_FUSION_NODES);
  checkCount('sensors', 'sensors', sensors.length, 1, MAX_SENSORS);
}

/** Every board of the site, and the station's radios. */
export function validateNodes(site: Deployment): void {
  const nodes = allNodes(site);
  checkCount('relays', 'relays', site.relays?.length ?? 0, 0, MAX_RELAYS);
  checkCount('zones', 'boards', nodes.length, 3, MAX_BOARDS);
  for (const node of nodes) validateNode(site, node);
  site.station?.forEach((spot, radio) => validateSpot(['station', radio], spot));
  checkUnique(nodes, 'name');
  // A recovered board may come back as a new node, under a new name and so with new keys.
  checkUnique(
    nodes.filter(({ entry }) => !entry.revoked),
    'address',
  );
}
