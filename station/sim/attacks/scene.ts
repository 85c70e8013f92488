// All that an attacker is given: the air, what anyone can learn by watching it, and the captured boards' files.
import { readUint16 } from '../../../shared/frames/bytes.js';
import { FrameType } from '../../../shared/frames/types.js';
import type { SiteLayout } from '../../layout/layout.js';
import { KEYS_FILE } from '../../../shared/settings.js';
import { type Deployment, type Role, zonesOf } from '../../deployment/deployment.js';
import type { Calendar } from '../../plan/calendar.js';
import { addressOf } from '../../health/member.js';
import { boardIdOf } from '../../keys/board-settings.js';
import type { Air } from '../../lab/index.js';
import type { VirtualNetwork } from '../network.js';
import type { VirtualNode } from '../virtual-node.js';
import { isReply, isReport } from './frame-kinds.js';

/** Who a device is, which the attacker can tell from where it stands. Only fusion nodes are `captured`. */
export type Party = 'station' | 'honest' | 'captured' | 'relay';

export interface Device {
  party: Party;
  /** The rest is for boards. A relay counts with the first zone. */
  zone?: number;
  address?: number;
  boardId?: number;
}

export interface Scene {
  air: Air;
  /** The zone that it attacks, and that zone's settings, which hold no keys. */
  zone: number;
  deployment: Deployment;
  /** By the name that the air knows it by. */
  devices: ReadonlyMap<string, Device>;
  times(): { calendar: Calendar; layout: SiteLayout };
  /** The key files of the zone's captured fusion nodes and lying sensors, by their numbers. */
  loot: Record<'fusion' | 'sensor', ReadonlyMap<number, Uint8Array>>;
  /** Frames that the attacker heard at other times and places. */
  recordings: readonly Uint8Array[];
}

export function keyFileOf({ board }: VirtualNode): Uint8Array {
  return board.storage.files().get(KEYS_FILE)!;
}

export function deviceOf({ ref, isHonest }: VirtualNode): Device {
  const isCaptured = ref.role === 'fusion' && !isHonest;
  const party = ref.role === 'relay' ? 'relay' : isCaptured ? 'captured' : 'honest';
  return { party, zone: ref.zone ?? 0, address: addressOf(ref), boardId: boardIdOf(ref) };
}

/** False for a frame that a board only passes on. */
export function isOwnFrame({ party, address, boardId }: Device, frame: Uint8Array): boolean {
  const type = frame[0];
  if (party === 'station' || type === FrameType.Reading || type === FrameType.Probe) return true;
  if (type === FrameType.Call) return readUint16(frame, 2) === boardId;
  return (isReply(type) || isReport(type) || type === FrameType.Hello) && frame[2] === address;
}

export function sceneOf(network: VirtualNetwork, recordings: readonly Uint8Array[] = [], zone = 0): Scene {
  const { air, nodes, stationNames } = network;
  const lootOf = (role: Role): Map<number, Uint8Array> =>
    new Map(
      nodes
        .filter(({ ref, isHonest }) => !isHonest && ref.role === role && (ref.zone ?? 0) === zone)
        .map((node) => [node.ref.index, keyFileOf(node)]),
    );
  return {
    air,
    zone,
    deployment: zonesOf(network.deployment)[zone],
    devices: new Map([
      ...stationNames.map((name): [string, Device] => [name, { party: 'station' }]),
      ...nodes.map((node): [string, Device] => [node.board.name, deviceOf(node)]),
    ]),
    times: () => network.station!,
    loot: { fusion: lootOf('fusion'), sensor: lootOf('sensor') },
    recordings,
  };
}
