// Every long-term key is HKDF-SHA256 of the deployment's secret. Keys follow a node's name and not its number,
// so editing the list can never hand a captured node's keys to another.
import { hkdfSync } from 'node:crypto';
import { type MacKey, expandMacKey } from '../../shared/crypto/cmac.js';
import { KEY_BYTES } from '../../shared/frames/types.js';
import type { NodeEntry, NodeRef } from '../deployment/deployment.js';
import { hostCipher } from './cipher.js';

const KEY_FORMAT = 'motevote keys 1';

function derive(masterKey: Uint8Array, ...labels: string[]): Uint8Array {
  return new Uint8Array(hkdfSync('sha256', masterKey, KEY_FORMAT, JSON.stringify(labels), KEY_BYTES));
}

/** No name holds a line break, so a later generation can be taken for no other node. */
export function keyNameOf({ name, generation = 1 }: Pick<NodeEntry, 'name' | 'generation'>): string {
  return generation === 1 ? name : `${name}\n${generation}`;
}

/** Known to the node and the station. */
export function stationKeyOf(masterKey: Uint8Array, node: NodeRef): MacKey {
  return expandMacKey(hostCipher, derive(masterKey, 'station', node.role, keyNameOf(node.entry)));
}

export function wrappingKeyOf(masterKey: Uint8Array, node: NodeRef): Uint8Array {
  return derive(masterKey, 'wrapping', node.role, keyNameOf(node.entry));
}

/** Known to the station alone. The keys that it shares with its children in the trees come from it. */
export function stationWrappingKeyOf(masterKey: Uint8Array): Uint8Array {
  return derive(masterKey, 'wrapping', 'station');
}

/** Known to one sensor and one fusion node. It takes their `keyNameOf`. */
export function pairKeyOf(masterKey: Uint8Array, sensorName: string, fusionName: string): MacKey {
  return expandMacKey(hostCipher, derive(masterKey, 'pair', sensorName, fusionName));
}

export function passwordBytesOf(masterKey: Uint8Array, node: NodeRef): Uint8Array {
  return derive(masterKey, 'service', node.role, keyNameOf(node.entry));
}

/** The key that `node` shares with the peer of that `keyNameOf`. */
export function peerKeyOf(masterKey: Uint8Array, node: NodeRef, peerName: string): MacKey {
  const own = keyNameOf(node.entry);
  return node.role === 'sensor' ? pairKeyOf(masterKey, own, peerName) : pairKeyOf(masterKey, peerName, own);
}
