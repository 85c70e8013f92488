// All that an attacker is given: the air, what anyone can learn by watching it, and what is in the captured boards.
import type { MacKey } from '../../../shared/crypto/cmac.js';
import { stationKeyIn } from '../../../shared/crypto/key-file.js';
import { type Deployment, type Role, zonesOf } from '../../deployment/deployment.js';
import type { Station } from '../../epoch/station.js';
import { addressOf } from '../../health/member.js';
import { boardIdOf, fingerprintOf, firstFormatFingerprintOf } from '../../keys/board-settings.js';
import type { Air } from '../../lab/index.js';
import { type HeardRound, planOf } from '../round-reader.js';
import type { VirtualNode } from '../virtual-node.js';
import { type Target, keyFileOf } from './target.js';
import { TreeKeys } from './tree-keys.js';

/** Who a device is, which the attacker can tell from where it stands. Only fusion nodes are `captured`. */
export type Party = 'station' | 'honest' | 'captured' | 'relay';

export interface Device {
  party: Party;
  /** The rest is for boards. A relay counts with the first zone. */
  zone?: number;
  address?: number;
  boardId?: number;
  /** Set for a captured board of any role. */
  captive?: VirtualNode;
}

/** What it takes to speak as a captured board. */
export interface Captive {
  address: number;
  boardId: number;
  keyFile: Uint8Array;
  fingerprint: number;
  firstFormatFingerprint: number;
}

export interface Scene {
  air: Air;
  /** The zone that it attacks, and that zone's settings, which hold no keys. */
  zone: number;
  deployment: Deployment;
  /** By the name that the air knows it by. */
  devices: ReadonlyMap<string, Device>;
  /** For its calendar and layout. */
  times(): Station;
  /** The key files of the zone's captured fusion nodes and lying sensors, by their numbers. */
  loot: Record<'fusion' | 'sensor', ReadonlyMap<number, Uint8Array>>;
  /** The same boards, sensors first. */
  captives: readonly Captive[];
  /** Frames that the attacker heard at other times and places. */
  recordings: readonly Uint8Array[];
  /** How long the honest boards have listened in all. It spares the simulation frames that nobody could hear. */
  listenedMs(): number;
  /** The trees' last round. */
  round(): HeardRound | undefined;
  treeKeys: TreeKeys;
  /** What a captured fusion node of a tree has in its RAM. Without one there is no group key. */
  sessionInTrees(): { id: number; groupKey?: Uint8Array };
  /** Stands in for one guess that hits, for the attack that asks what that would bring. */
  luckyKeyFor(boardId: number): MacKey;
}

function deviceOf(node: VirtualNode): Device {
  const { ref, isHonest } = node;
  const isCaptured = ref.role === 'fusion' && !isHonest;
  const party = ref.role === 'relay' ? 'relay' : isCaptured ? 'captured' : 'honest';
  const captive = isHonest ? undefined : node;
  return { party, zone: ref.zone ?? 0, address: addressOf(ref), boardId: boardIdOf(ref), captive };
}

export function sceneOf(network: Target, recordings: readonly Uint8Array[] = [], zone = 0): Scene {
  const { air, nodes, stationNames, deployment } = network;
  const captured = (role: Role): VirtualNode[] =>
    nodes.filter(({ ref, isHonest }) => !isHonest && ref.role === role && (ref.zone ?? 0) === zone);
  const lootOf = (role: Role): Map<number, Uint8Array> =>
    new Map(captured(role).map((node) => [node.ref.index, keyFileOf(node)]));
  return {
    air,
    zone,
    deployment: zonesOf(deployment)[zone],
    devices: new Map([
      ...stationNames.map((name): [string, Device] => [name, { party: 'station' }]),
      ...nodes.map((node): [string, Device] => [node.board.name, deviceOf(node)]),
    ]),
    times: () => network.station!,
    loot: { fusion: lootOf('fusion'), sensor: lootOf('sensor') },
    captives: [...captured('sensor'), ...captured('fusion')].map((node) => ({
      address: addressOf(node.ref),
      boardId: boardIdOf(node.ref),
      keyFile: keyFileOf(node),
      fingerprint: fingerprintOf(deployment, node.ref),
      firstFormatFingerprint: firstFormatFingerprintOf(deployment, node.ref),
    })),
    recordings,
    listenedMs: () =>
      nodes.reduce((sum, { board, isHonest }) => sum + (isHonest ? board.usage().scanMs : 0), 0),
    round: () => network.rounds.round,
    treeKeys: new TreeKeys(network),
    sessionInTrees: () => {
      const { session, fusion } = planOf(network.station!).zones[zone];
      const isInside = captured('fusion').some(({ ref }) => fusion[ref.index]?.entry.revoked === false);
      return { id: session.id, groupKey: isInside ? session.groupKey : undefined };
    },
    luckyKeyFor: (boardId) => stationKeyIn(keyFileOf(nodes.find(({ ref }) => boardIdOf(ref) === boardId)!)),
  };
}
