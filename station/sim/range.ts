// Who hears whom on a virtual site: by a links file, or else by positions.
import { InputError } from '../common/errors.js';
import { quoted, suggestion } from '../common/user-text.js';
import { type Deployment, type NodeRef, allNodes } from '../deployment/deployment.js';
import type { AirLink, LinkModel } from '../lab/index.js';
import { endsOfNode, endsOfRadio } from '../links/ends.js';
import { type LinkHistory, type LinkTable, NO_LINK, qualityAt } from '../links/link-table.js';
import { qualityBetween } from '../links/path-loss.js';

interface Device {
  nameOnAir: string;
  name: string;
  /** For messages. */
  label: string;
  /** What a links file may call it. */
  ends: string[];
  at?: [number, number];
  /** A revoked board may have been taken away. Without a place it hears nobody, and nobody hears it. */
  mayBeGone: boolean;
}

type LinkOf = (sender: Device, receiver: Device) => AirLink;

const OUT_OF_RANGE: AirLink = () => NO_LINK;
const SIDE_BY_SIDE = { pdr: 1 };

/** A data frame writes the place 7 as `7.0`. */
function looseSpelling(end: string): string {
  return end
    .normalize('NFKC')
    .toLowerCase()
    .replace(/^(\d+)\.0$/, '$1');
}

/** What the file calls each device. Letter case counts only where the deployment tells two places apart by it. */
function spellingsOf(devices: Device[], { links }: LinkTable): Map<Device, string[]> {
  const claimed = new Set(devices.flatMap(({ ends }) => ends));
  const spare = [...links.keys()].filter((end) => !claimed.has(end));
  const spellings = (end: string): string[] => [
    ...(links.has(end) ? [end] : []),
    ...spare.filter((other) => looseSpelling(other) === looseSpelling(end)),
  ];
  // A name that the file has exactly outranks a place that it has only in another case.
  const endOf = ({ ends }: Device): string =>
    ends.find((end) => links.has(end)) ?? ends.find((end) => spellings(end).length > 0) ?? ends[0];
  return new Map(devices.map((device) => [device, spellings(endOf(device))]));
}

function joined(one: LinkHistory, other: LinkHistory): LinkHistory {
  return one.map((samples, channel) => [...samples, ...other[channel]].sort((a, b) => a.atMs - b.atMs));
}

function measuredLinks(devices: Device[], table: LinkTable): LinkOf {
  const { source, links } = table;
  const spellings = spellingsOf(devices, table);
  const missing = devices.filter((device) => !device.mayBeGone && spellings.get(device)!.length === 0);
  if (missing.length > 0) {
    const [{ label, ends }] = missing;
    const others = missing.length > 1 ? `, nor for ${missing.length - 1} more` : '';
    throw new InputError(
      `${source} has no links for ${label}${others}: no row has ${ends.map(quoted).join(' or ')} as an end. ` +
        `Give it a "place" that the file has.${suggestion(ends[0], [...links.keys()])}`,
    );
  }
  return (sender, receiver) => {
    const [from, to] = [spellings.get(sender)!, spellings.get(receiver)!];
    const histories = from
      .flatMap((one) => to.map((other) => links.get(one)?.get(other)))
      .filter((each) => each !== undefined);
    if (histories.length === 0)
      return from.length > 0 && from[0] === to[0] ? () => SIDE_BY_SIDE : OUT_OF_RANGE;
    const history = histories.reduce(joined);
    return (channel, atMs) => qualityAt(history[channel], atMs);
  };
}

function modelledLinks(devices: Device[], seed: number): LinkOf | undefined {
  if (devices.every(({ at }) => !at)) return undefined;
  const missing = devices.find(({ at, mayBeGone }) => !at && !mayBeGone);
  if (missing) {
    throw new InputError(
      `${missing.label} has no "at", as others do: give every board and the station a position, or give --links`,
    );
  }
  return (sender, receiver) => {
    if (!sender.at || !receiver.at) return OUT_OF_RANGE;
    const quality = qualityBetween({ ...sender, at: sender.at }, { ...receiver, at: receiver.at }, seed);
    return () => quality;
  };
}

/**
 * Undefined when there is neither a table nor a position, so that everybody hears everybody.
 * `stationNames` are the radios' names on the air, in the order of the deployment's `station`.
 */
export function linksFor(
  deployment: Deployment,
  table: LinkTable | undefined,
  seed: number,
  nameOnAir: (node: NodeRef) => string,
  stationNames: string[],
): LinkModel | undefined {
  const boards = allNodes(deployment).map((node): Device => {
    const { name, at, revoked } = node.entry;
    const ends = endsOfNode(node.entry);
    return { nameOnAir: nameOnAir(node), name, label: quoted(name), ends, at, mayBeGone: revoked };
  });
  const radios = stationNames.map((onAir, radio): Device => {
    const ends = endsOfRadio(deployment, radio);
    const label = stationNames.length > 1 ? `the station's radio ${radio + 1}` : 'the station';
    const at = deployment.station?.[radio]?.at;
    return { nameOnAir: onAir, name: ends.at(-1)!, label, ends, at, mayBeGone: false };
  });
  const devices = [...boards, ...radios];
  const linkOf = table ? measuredLinks(devices, table) : modelledLinks(devices, seed);
  if (!linkOf) return undefined;
  const byName = new Map(devices.map((device) => [device.nameOnAir, device]));
  return (senderName, receiverName) => {
    const [sender, receiver] = [byName.get(senderName), byName.get(receiverName)];
    return sender && receiver && linkOf(sender, receiver);
  };
}

/** Throws what `linksFor` would, for a command that must refuse before it writes anything. */
export function checkPlaces(deployment: Deployment, table: LinkTable | undefined): void {
  const radios = (deployment.station ?? [{}]).map((_, radio) => String(radio));
  linksFor(deployment, table, 1, ({ entry }) => entry.name, radios);
}
