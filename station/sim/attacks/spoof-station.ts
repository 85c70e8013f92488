// Speaks to honest boards as the station: a false time, false pages, and cues, orders, rests and rounds that it never sent.
import { sign } from '../../../shared/crypto/tags.js';
import type { Bytes } from '../../../shared/frames/bytes.js';
import { encodeOrder, encodeWelcome, mapOfNodes } from '../../../shared/frames/encode.js';
import {
  CALL_BODY_BYTES,
  CUE_HEAD_BYTES,
  FrameType,
  NONCE_BYTES,
  PAGE_BODY_BYTES,
  PAGE_TAG_BYTES,
  SHORT_TAG_BYTES,
} from '../../../shared/frames/types.js';
import { HOP_TAG_AT, Head, PAYLOAD_AT } from '../../../shared/mesh/slots.js';
import { TAGS_PER_FRAME } from '../../../shared/schedule.js';
import { drawBytes } from '../../common/random.js';
import { hostCipher } from '../../keys/cipher.js';
import { isHop } from '../round-reader.js';
import type { Overheard } from './adversary.js';
import type { Insider } from './insider.js';
import type { Party } from './scene.js';

/** Far enough to make a node that believed it sleep through its windows. */
const FALSE_INTO_EPOCH_MS = -10_000;

/** In one epoch in four, enough to use up what a board will check. In the others the true frames still count. */
const GUESSES = { few: 1, many: 8 };

const VICTIMS: Party[] = ['honest', 'relay'];

export function spoofStation(insider: Insider): void {
  const { networkId } = insider.deployment;

  const guess = (frame: Uint8Array, guessedBytes: number): void => {
    for (let count = insider.epochsSeen % 4 === 3 ? GUESSES.many : GUESSES.few; count > 0; count--)
      insider.send(insider.withGuessedTag(frame, guessedBytes), VICTIMS);
  };

  /** Under a captured node's key, and with guessed tags. */
  const spoof = (body: Uint8Array, tagCount: number, binding: Bytes, tagBytes: number): void => {
    const keys = Array.from({ length: tagCount }, () => insider.stationKeyFor(-1));
    const frame = sign(hostCipher, keys, body, binding, tagBytes);
    insider.send(frame, VICTIMS);
    guess(frame, tagCount * tagBytes);
  };

  const welcome = ({ bytes, fields }: Overheard): void => {
    const time = { session: 1, epoch: insider.epochsSeen, intoEpochMs: FALSE_INTO_EPOCH_MS };
    const body = encodeWelcome(networkId, {
      ...time,
      boardId: fields.boardId!,
      pageCount: 1,
      searchSeconds: 0,
    });
    spoof(body, 1, bytes.subarray(CALL_BODY_BYTES - NONCE_BYTES, CALL_BODY_BYTES), SHORT_TAG_BYTES);
  };

  insider.onFrame((frame) => {
    const { type, bytes, from, fields } = frame;
    if (type === FrameType.Call && from !== 'captured') welcome(frame);
    else if (type === FrameType.Page && fields.page === 1) {
      // The board is still waiting for the next page.
      const page = bytes.slice(0, PAGE_BODY_BYTES).with(4, 2);
      spoof(page, 1, insider.binding, PAGE_TAG_BYTES);
    } else if (type === FrameType.Cue && fields.copy === 0) {
      // The true first copy would close the nodes' ears. The false ones name another sender, under its tags or guesses.
      frame.jam('honest');
      const cue = bytes.with(CUE_HEAD_BYTES - 1, bytes[CUE_HEAD_BYTES - 1] ^ 1);
      insider.send(cue, VICTIMS);
      guess(cue, cue.length - CUE_HEAD_BYTES);
    } else if (isHop(bytes) && from !== 'honest') {
      // It follows the first copy, and so reaches those who missed that. A captured sibling has the right key.
      const message = bytes.with(PAYLOAD_AT + Head.News, bytes[PAYLOAD_AT + Head.News] ^ 1);
      const signer = insider.scene.treeKeys.signerOf(bytes);
      if (signer) insider.send(signer.sign(message), VICTIMS);
      guess(message, bytes.length - HOP_TAG_AT);
    }
  });

  const order = (round: number): void => {
    const [type, extra] = insider.pick<[FrameType, number[]]>([
      [FrameType.Request, []],
      [FrameType.Poll, []],
      [FrameType.Repeat, insider.seal(round, insider.falseValue())],
    ]);
    const perFrame = TAGS_PER_FRAME - Math.ceil(extra.length / SHORT_TAG_BYTES);
    for (let at = 0; at < insider.honestNodes.length; at += perFrame) {
      const nodes = insider.honestNodes.slice(at, at + perFrame);
      const body = encodeOrder(type, networkId, { round, attempt: 0, addressees: mapOfNodes(nodes) }, extra);
      spoof(body, nodes.length, insider.binding, SHORT_TAG_BYTES);
    }
    const tags = drawBytes(insider.random, TAGS_PER_FRAME * SHORT_TAG_BYTES);
    insider.send(insider.body(FrameType.Rest, insider.scene.zone << 4, tags), VICTIMS);
  };

  insider.onOrder(({ round }) => order(round));
  insider.onEpoch(() => {
    const { checkAtMs, guardMs } = insider.layout;
    insider.at(checkAtMs[insider.caution] - guardMs / 2, () => order(insider.question?.round ?? 0));
  });
}
