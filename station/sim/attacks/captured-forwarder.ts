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
import { hopTagOf } from '../../mesh/session.js';
import { treeKeyFor } from '../../plan/timetables.js';
import type { VirtualNetwork } from '../network.js';
import { type HeardRound, listedBehind, planOf, slotTimeOf } from '../round-reader.js';
import type { VirtualNode } from '../virtual-node.js';
import { keyFileOf } from './scene.js';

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
  /** By session and tree: its own, and then those of the parents that it has had. */
  private readonly keys = new Map<string, Uint8Array[]>();
  private answering: { round?: HeardRound; done: number; own: number[] } = { done: 0, own: [] };

  constructor(
    private readonly network: VirtualNetwork,
    private readonly node: VirtualNode,
  ) {
    this.address = addressOf(node.ref);
  }

  /** Once for each hop frame that the board sends. Undefined just after a change of plan. */
  read(frame: Uint8Array, round: HeardRound | undefined): SentHop | undefined {
    const signer = round && this.signerOf(frame);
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

  /** A key is taken only if the board has just signed with it, so it is one that the board holds. */
  private signerOf(frame: Uint8Array): { isOwnKey: boolean; sign: SentHop['sign'] } | undefined {
    const { station, timeline, masterKey } = this.network;
    const plan = planOf(station!);
    const { epoch, beat, tree, slot } = slotTimeOf(station!, frame, timeline.nowMs());
    const member = plan.members.find(({ entry }) => entry.name === this.node.ref.entry.name);
    if (!member || tree < 0) return undefined;
    const id = `${plan.relays.session.id}/${tree}`;
    const held = this.keys.get(id) ?? [treeKeyFor(plan, masterKey, member, tree)];
    this.keys.set(id, held);
    const tag = frame.subarray(HOP_TAG_AT).join();
    const slotUnder = (key: Uint8Array): number | undefined =>
      [slot, slot - 1, slot + 1].find((each) => hopTagOf(frame, key, epoch, beat, each).join() === tag);
    const fits = (key: Uint8Array): boolean => slotUnder(key) !== undefined;
    const key =
      held.find(fits) ??
      [null, ...plan.members.filter(({ role }) => role !== 'sensor')]
        .map((parent) => treeKeyFor(plan, masterKey, parent, tree))
        .find(fits);
    if (!key) return undefined;
    if (!held.includes(key)) held.push(key);
    const inSlot = slotUnder(key)!;
    return {
      isOwnKey: key === held[0],
      sign: (other) =>
        Uint8Array.of(...other.subarray(0, HOP_TAG_AT), ...hopTagOf(other, key, epoch, beat, inSlot)),
    };
  }
}
