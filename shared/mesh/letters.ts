// End-to-end protection for what crosses a tree, which may be of any length.
import { BLOCK_BYTES, type Cipher, type MacKey, cmac } from '../crypto/cmac.js';
import type { Bytes } from '../frames/bytes.js';
import { Note } from './slots.js';

/** A letter can change a board's keys and tolerance. */
export const LETTER_TAG_BYTES = 8;

/** A letter's kind and its board's ID. */
export const LETTER_HEAD_BYTES = 3;

/** On a report or a join. The station checks each once. */
export const ANSWER_TAG_BYTES = 4;

function wholeBlocks(byteCount: number): Uint8Array {
  return new Uint8Array((byteCount + BLOCK_BYTES - 1) & -BLOCK_BYTES);
}

/** CMAC over the kind, the body's length and up to 13 bytes of binding, and then the body. */
export function longTag(
  cipher: Cipher,
  key: MacKey,
  kind: Note,
  binding: number[],
  body: Bytes,
  tagBytes: number,
): Uint8Array {
  const message = wholeBlocks(BLOCK_BYTES + body.length);
  message.set([kind, body.length >> 8, body.length].concat(binding));
  message.set(body, BLOCK_BYTES);
  return cmac(cipher, key, message).subarray(0, tagBytes);
}

/** Encrypts and decrypts, by AES-OFB. A binding is used for one letter only. */
export function veil(
  cipher: Cipher,
  wrappingKey: Uint8Array,
  kind: Note,
  binding: number[],
  body: Bytes,
): Uint8Array {
  const iv = new Uint8Array(BLOCK_BYTES);
  iv.set([kind].concat(binding));
  const bytes = cipher(wholeBlocks(body.length + 1), wrappingKey, iv);
  for (let at = 0, end = body.length; at < end; at++) bytes[at] ^= body[at];
  return bytes;
}

/** The key that a board shares with its children in one tree: eight bytes, and zeros. */
export function treeKeyOf(
  cipher: Cipher,
  wrappingKey: Uint8Array,
  session: number[],
  tree: number,
): Uint8Array {
  const block = new Uint8Array(16);
  block.set([Note.Places, tree].concat(session));
  const key = new Uint8Array(16);
  key.set(cipher(block, wrappingKey, key).subarray(0, 8));
  return key;
}
