// The parts of a virtual network that attacks reach for.
import { KEYS_FILE } from '../../../shared/settings.js';
import type { Deployment } from '../../deployment/deployment.js';
import type { Station } from '../../epoch/station.js';
import type { Air } from '../../lab/index.js';
import type { RoundReader } from '../round-reader.js';
import type { VirtualNode } from '../virtual-node.js';

export interface Target {
  air: Air;
  deployment: Deployment;
  masterKey: Uint8Array;
  nodes: readonly VirtualNode[];
  station: Station | undefined;
  stationNames: readonly string[];
  /** @internal */
  rounds: RoundReader;
}

export function keyFileOf({ board }: VirtualNode): Uint8Array {
  return board.storage.files().get(KEYS_FILE)!;
}
