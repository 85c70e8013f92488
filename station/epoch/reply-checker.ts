// Turns the frames of one vote into replies, and lets through only what the named node really said.
import { timingSafeEqual } from 'node:crypto';
import { bucketsNear, endorsement, macBytesFor } from '../../shared/crypto/endorsement.js';
import { openResult } from '../../shared/crypto/seal.js';
import { endsInTag, replyBinding } from '../../shared/crypto/tags.js';
import type { Frame } from '../../shared/frames/decode-frame.js';
import { nodesOfMap } from '../../shared/frames/encode.js';
import { CANVASS_ROUND, FrameType, HEADER_BYTES, SHORT_AGREE_BYTES } from '../../shared/frames/types.js';
import { MAX_BAD_TAGS_PER_NODE } from '../../shared/limits.js';
import type { Reply } from '../../shared/polling/polling.js';
import type { SchemeName } from '../../shared/schemes/election.js';
import { hostCipher } from '../keys/cipher.js';
import type { Member } from '../health/member.js';

export interface VoteKeys {
  binding: number[];
  groupKey: Uint8Array;
  /** By number; only those that take part. */
  voters: ReadonlyMap<number, Member>;
}

const KIND_OF_TYPE = new Map<FrameType, 'agree' | 'disagree' | 'abstain' | 'missed'>([
  [FrameType.Agree, 'agree'],
  [FrameType.Disagree, 'disagree'],
  [FrameType.Abstain, 'abstain'],
  [FrameType.Excuse, 'abstain'],
  [FrameType.Missed, 'missed'],
]);

/** What a node is answering. */
export interface Question {
  round: number;
  /** It judges the result of the round's sender, and is not asked for its own. */
  isVote: boolean;
}

/** A captured node can put a right tag on any reply, such as a vote where there is nothing to vote on. */
function isInTurn(kind: Reply['kind'], isSender: boolean, scheme: SchemeName): boolean {
  if (kind === 'abstain') return true;
  return kind === 'result' ? isSender || scheme === 'one-round' : !isSender;
}

export class ReplyChecker {
  /** By sender, as it was on the air. Votes are bound to these very bytes. */
  readonly sealedResults = new Map<number, Uint8Array>();
  private readonly badTags = new Map<number, number>();

  constructor(
    private readonly keys: VoteKeys,
    private readonly scheme: SchemeName,
    private readonly onBadTag: (voter: Member) => void = ({ dossier }) => void dossier.evidence.badTags++,
  ) {}

  /** Undefined unless the tag is right for this very question. */
  authenticReply(question: Question, voter: Member, frame: Frame, bytes: Uint8Array): Reply | undefined {
    const node = voter.index;
    const kind = frame.type === FrameType.Result ? 'result' : KIND_OF_TYPE.get(frame.type);
    const badTags = this.badTags.get(node) ?? 0;
    if (!kind || badTags >= MAX_BAD_TAGS_PER_NODE || !isInTurn(kind, !question.isVote, this.scheme))
      return undefined;
    // One guess at a short tag in an epoch, and no more: the reply to a repeat has a long one.
    if (bytes.length === SHORT_AGREE_BYTES && (badTags > 0 || this.scheme !== 'variant')) return undefined;
    const judges = kind !== 'abstain' && kind !== 'missed';
    const fits = (round: number, isVote: boolean): boolean => {
      const binding = replyBinding(
        this.keys.binding,
        round,
        isVote && judges ? this.sealedResults.get(round) : undefined,
      );
      return endsInTag(hostCipher, voter.stationKey, bytes, frame.bodyBytes, binding);
    };
    if (!fits(question.round, question.isVote)) {
      // A late answer to an earlier question counts for nothing, and is no sign of a forger.
      const isLate = [...this.sealedResults.keys()].some((round) => fits(round, true));
      if (isLate || fits(node, false) || fits(CANVASS_ROUND, false) || fits(this.firstSender, false))
        return undefined;
      this.badTags.set(node, badTags + 1);
      this.onBadTag(voter);
      return undefined;
    }
    if (kind !== 'result') return { kind };
    const sealed = bytes.slice(HEADER_BYTES, frame.bodyBytes);
    this.sealedResults.set(node, sealed);
    return { kind, value: openResult(hostCipher, this.keys.groupKey, this.keys.binding, node, sealed).value };
  }

  private get firstSender(): number {
    return this.keys.voters.keys().next().value!;
  }

  /** A bundle has no tag of its own: each MAC in it either vouches for the result or does not. */
  macsIn(frame: Frame, bytes: Uint8Array, macBits: number, tolerance: number): [number, Reply][] {
    const macBytes = macBytesFor(macBits);
    const witnesses = nodesOfMap(frame.fields.witnesses!);
    if (bytes.length !== frame.bodyBytes + witnesses.length * macBytes) return [];
    return witnesses.flatMap((node, slot): [number, Reply][] => {
      const witness = this.keys.voters.get(node);
      if (!witness) return [];
      const at = frame.bodyBytes + slot * macBytes;
      const mac = bytes.slice(at, at + macBytes);
      const vouchesFor = (value: number): boolean =>
        bucketsNear(value, tolerance).some((bucket) =>
          timingSafeEqual(
            mac,
            endorsement(hostCipher, witness.stationKey, this.keys.binding, bucket, macBits),
          ),
        );
      return [[node, { kind: 'mac', vouchesFor }]];
    });
  }
}
