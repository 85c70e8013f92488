// The Storage files of one board. They hold that board's keys and no others.
import { uint32 } from '../../shared/frames/bytes.js';
import { PASSWORD_MAX_CHARS } from '../../shared/service.js';
import { CODE_FILE, KEYS_FILE, SCRIPT_FILE, SETTINGS_FILE } from '../../shared/settings.js';
import { readBundle } from '../common/assets.js';
import type { Deployment, NodeRef } from '../deployment/deployment.js';
import {
  boardIdOf,
  fingerprintOf,
  flashedSettingsOf,
  keysPrintOf,
  peerNamesOf,
  scriptOf,
} from './board-settings.js';
import { passwordBytesOf, peerKeyOf, stationKeyOf, wrappingKeyOf } from './derive.js';

/** For experiments: other code than the role's bundle, and the further settings that it reads. */
export interface FirmwareVariant {
  code?: string;
  extraSettings?: object;
  /** In place of the deployment's, on a sensor that has one. */
  script?: string;
}

export function servicePassword(masterKey: Uint8Array, node: NodeRef): string {
  return Buffer.from(passwordBytesOf(masterKey, node)).toString('hex').slice(0, PASSWORD_MAX_CHARS);
}

/** A board's strings are bytes, so a name goes to it percent-encoded. */
function settingsText(deployment: Deployment, masterKey: Uint8Array, node: NodeRef, extra: object): string {
  return JSON.stringify({
    ...flashedSettingsOf(deployment, node),
    boardId: boardIdOf(node),
    name: encodeURIComponent(Buffer.from(node.entry.name).toString()),
    fingerprint: fingerprintOf(deployment, node),
    password: servicePassword(masterKey, node),
    ...extra,
  });
}

function keyFile(deployment: Deployment, masterKey: Uint8Array, node: NodeRef): Uint8Array {
  const peerNames = peerNamesOf(deployment, node);
  return Uint8Array.from(
    Buffer.concat([
      stationKeyOf(masterKey, node),
      wrappingKeyOf(masterKey, node),
      ...peerNames.map((name) => peerKeyOf(masterKey, node, name)),
      Uint8Array.from(uint32(keysPrintOf(peerNames))),
    ]),
  );
}

export function boardFiles(
  deployment: Deployment,
  masterKey: Uint8Array,
  node: NodeRef,
  variant: FirmwareVariant = {},
): Map<string, Uint8Array> {
  const encoder = new TextEncoder();
  const script = scriptOf(deployment, node);
  const files = new Map([
    [CODE_FILE, encoder.encode(variant.code ?? readBundle(node.entry.rogue ? 'staged-rogue' : node.role))],
    [SETTINGS_FILE, encoder.encode(settingsText(deployment, masterKey, node, variant.extraSettings ?? {}))],
    [KEYS_FILE, keyFile(deployment, masterKey, node)],
  ]);
  return script === undefined ? files : files.set(SCRIPT_FILE, encoder.encode(variant.script ?? script));
}
