// From a deployment file's lists of boards to their entries.
import { isMap, isSeq } from 'yaml';
import { quoted } from '../common/user-text.js';
import { parseAddress } from './address.js';
import type { NodeEntry, Spot } from './deployment.js';
import type { Field } from './field.js';

/** The format that has zones, relays and positions, and the newest that this release reads. */
export const SITE_VERSION = 2;

const SPOT_KEYS = ['place', 'at'] as const;
const NODE_KEYS = [
  'name',
  'address',
  'port',
  'offset',
  'revoked',
  'generation',
  'power',
  'capacityMah',
  'rogue',
  ...SPOT_KEYS,
] as const;

export function checkSiteKeys(fields: (Field | undefined)[], version: number): void {
  const field = fields.find((each) => each !== undefined);
  if (field && version < SITE_VERSION)
    throw field.error(`needs "version: ${SITE_VERSION}" at the top of the file`);
}

function readAddress(field: Field): string {
  const address = parseAddress(field.text());
  if (!address) throw field.error(`must be six bytes such as c4:7f:51:0a:9e:23, not ${quoted(field.text())}`);
  return address;
}

function readPosition(field: Field): [number, number] {
  const [x, y, ...more] = field.numbers();
  if (y === undefined || more.length > 0) {
    throw field.error('must be two numbers in metres, as in [12.5, 3] or, with decimal commas, 12,5; 3');
  }
  return [x, y];
}

function readSpot({ place, at }: { place?: Field; at?: Field }): Spot {
  return { ...(place && { place: place.text() }), ...(at && { at: readPosition(at) }) };
}

function readNode(field: Field, version: number): NodeEntry {
  if (!isMap(field.node)) return { name: field.text(), offset: 0, revoked: false };
  const given = field.section(NODE_KEYS);
  checkSiteKeys([given.place, given.at, given.power], version);
  return {
    name: field.needs('name', given.name).text(),
    ...(given.generation && { generation: given.generation.number() }),
    ...(given.power && { power: given.power.choice(['cell', 'mains'] as const) }),
    ...(given.rogue?.boolean() && { rogue: true }),
    ...(given.capacityMah && { capacityMah: given.capacityMah.number() }),
    ...readSpot(given),
    ...(given.address && { address: readAddress(given.address) }),
    ...(given.port && { port: given.port.text() }),
    offset: given.offset?.number() ?? 0,
    revoked: given.revoked?.boolean() ?? false,
  };
}

export function readNodes(list: Field | undefined, version: number): NodeEntry[] {
  return list?.items().map((field) => readNode(field, version)) ?? [];
}

export function readStation(field: Field): Spot[] {
  return (isSeq(field.node) ? field.items() : [field]).map((radio) => readSpot(radio.section(SPOT_KEYS)));
}
