import type { Host } from '../shared/node/host.js';
import { createHost, hasNativeAes } from './board.js';
import { portableEncrypt } from './portable-aes.js';

const PORTABLE_BLOCK_MS = 100;

/** For the roles that a board without native AES can have. */
export function hostOfAnyBoard(): Host {
  if (hasNativeAes()) return createHost();
  // The first call builds the cipher's tables, which takes too long to be left until a frame is due.
  portableEncrypt(new Uint8Array(16), new Uint8Array(16), new Uint8Array(16));
  return createHost(portableEncrypt, PORTABLE_BLOCK_MS);
}
