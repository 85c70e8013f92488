// Calls and sync requests under a captured board's own key.
import { keysPrintIn, stationKeyIn } from '../../../shared/crypto/key-file.js';
import { sign } from '../../../shared/crypto/tags.js';
import { encodeCall, epochStamp, helloPayload } from '../../../shared/frames/encode.js';
import {
  type CallFields,
  DELAY_STEP_MS,
  FrameType,
  NONCE_BYTES,
  SHORT_TAG_BYTES,
} from '../../../shared/frames/types.js';
import { drawBytes } from '../../common/random.js';
import { hostCipher } from '../../keys/cipher.js';
import type { Insider } from './insider.js';
import type { Captive } from './scene.js';

function signed({ keyFile }: Captive, body: Uint8Array): Uint8Array {
  return sign(hostCipher, [stationKeyIn(keyFile)], body, [], SHORT_TAG_BYTES);
}

/** By default as a board that is at work asks for the time. */
export function callAs(insider: Insider, captive: Captive, changes: Partial<CallFields> = {}): Uint8Array {
  const fields = {
    ...{ ...captive, keysPrint: keysPrintIn(captive.keyFile), stamp: insider.session & 0xffff },
    ...{ firstPage: 0, wantedPages: 0, delayMs: 0, ...changes },
  };
  const body = encodeCall(insider.deployment.networkId, fields, [...drawBytes(insider.random, NONCE_BYTES)]);
  return Uint8Array.of(...signed(captive, body), fields.delayMs / DELAY_STEP_MS);
}

/** As the board would ask with firmware of settings format 1: for the coming epoch, or long ago. */
export function helloAs(insider: Insider, captive: Captive, isFresh: boolean): Uint8Array {
  const stamp = epochStamp(isFresh ? insider.session : 0, insider.epochNow() + 1);
  const fields = { fingerprint: captive.firstFormatFingerprint, wantsKeys: false, stamp };
  const payload = helloPayload(fields, [...drawBytes(insider.random, NONCE_BYTES)]);
  return signed(captive, insider.body(FrameType.Hello, captive.address, payload));
}
