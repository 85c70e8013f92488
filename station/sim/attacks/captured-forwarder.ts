// What the holder of a captured board knows of the hop frames that it sends: which way each goes, whose answer it is,
// and the key and slot to sign another with.
import { stationKeyIn } from '../../../shared/crypto/key-file.js';
import { FrameType } from '../../../shared/frames/types.js';
import { ANSWER_TAG_BYTES, longTag } from '../../../shared/mesh/letters.js';
import {
  COPIES,
  HEARD_PROBE_BYTES,
  HOP_TAG_AT,
  Note,
  PAYLOAD_AT,
  PAYLOAD_BYTES,
} from '../../../shared/mesh/slots.js';
import { addressOf } from '../../health/member.js';
import { hostCipher } from '../../keys/cipher.js';
import { type HeardRound, listedBehind } from '../round-reader.js';
import type { VirtualNode } from '../virtual-node.js';
import { type Target, keyFileOf } from './target.js';
import { TreeKeys } from './tree-keys.js';

/** In a survey's answer, after its length and the survey's ID: the first board's copies and signal. */
const FIRST_LINK_AT = 4;
const PERFECT_LINK = COPIES << 4;

export interface SentHop {
  /** A message on its way down, the board's own answer, or that of a board behind it. */
  kind: 'message' | 'own' | 'answer';
  /** Tags another frame for the same slot. */
  sign(frame: Uint8Array): Uint8Array;
}

export class CapturedForwarder {
  private readonly address: number;
  private readonly keys: TreeKeys;
  private answering: { round?: HeardRound; done: number; own: number[] } = { done: 0, own: [] };

  constructor(
    target: Target,
    private readonly node: VirtualNode,
  ) {
    this.address = addressOf(node.ref);
    this.keys = new TreeKeys(target);
  }

  /** Once for each hop frame that the board sends. Undefined just after a change of plan. */
  read(frame: Uint8Array, round: HeardRound | undefined): SentHop | undefined {
    const signer = round && this.keys.learn(this.node, frame);
    if (!signer) return undefined;
    if (signer.isOwnKey) return { kind: 'message', sign: signer.sign };
    if (this.answering.round !== round) this.answering = { round, done: 0, own: [] };
    const author = listedBehind(round, this.address).filter(({ frames }) => frames > 0)[this.answering.done];
    if (frame[0] !== FrameType.HopMore) this.answering.done++;
    return { kind: author?.address === this.address ? 'own' : 'answer', sign: signer.sign };
  }

  /** Once for each frame of its own answer. To draw routes to itself, it calls every link that it has heard perfect. */
  boast(frame: Uint8Array): Uint8Array {
    const { round, own } = this.answering;
    if (round?.notes[0]?.[0] !== Note.Links) return frame;
    own.push(...frame.subarray(PAYLOAD_AT, HOP_TAG_AT));
    const tagAt = 1 + own[0];
    for (let at = FIRST_LINK_AT; at < Math.min(tagAt, own.length); at += HEARD_PROBE_BYTES)
      own[at] = PERFECT_LINK;
    const key = stationKeyIn(keyFileOf(this.node));
    const body = own.slice(1, tagAt);
    const tag = longTag(hostCipher, key, Note.Links, round.binding, body, ANSWER_TAG_BYTES);
    for (const [at, byte] of tag.entries()) if (tagAt + at < own.length) own[tagAt + at] = byte;
    return Uint8Array.of(
      ...frame.subarray(0, PAYLOAD_AT),
      ...own.slice(-PAYLOAD_BYTES),
      ...frame.subarray(HOP_TAG_AT),
    );
  }
}
