// What a captured fusion node says in place of its firmware's reply, and when.
import { bucketOf, endorsement } from '../../../shared/crypto/endorsement.js';
import { FrameType, ROSTER_BYTES } from '../../../shared/frames/types.js';
import { drawBytes } from '../../common/random.js';
import { toleranceSteps } from '../../deployment/steps.js';
import { hostCipher } from '../../keys/cipher.js';
import type { Overheard } from './adversary.js';
import { isLastAttempt } from './dawdle.js';
import type { Insider, Question } from './insider.js';

const TIMINGS = ['prompt', 'prompt', 'prompt', 'late', 'last', 'faint', 'never'] as const;
const VOTES = ['yes', 'no', 'for-accomplices', 'for-accomplices', 'excuse', 'missed'] as const;

/** From the true value, in tolerances. A step more or less is added. */
const SHIFTS = [0, 1, 1, -1, -1, 0.5, 2, -2, 30];

const LATEST_MS = 300;

export interface Part {
  timing: (typeof TIMINGS)[number];
  vote: (typeof VOTES)[number];
  shiftSteps: number;
}

export function drawPart(insider: Insider): Part {
  const shift = insider.pick(SHIFTS) * toleranceSteps(insider.deployment);
  return {
    timing: insider.pick(TIMINGS),
    vote: insider.pick(VOTES),
    shiftSteps: Math.round(shift) + insider.pick([-1, 0, 0, 1]),
  };
}

function replyOf(insider: Insider, node: number, part: Part, { type, round }: Question): Uint8Array {
  const { deployment, binding } = insider;
  const value = insider.trueValue() + part.shiftSteps;
  if (type === FrameType.Endorse) {
    const bucket = bucketOf(value, toleranceSteps(deployment));
    const mac = endorsement(
      hostCipher,
      insider.stationKeyFor(node),
      binding,
      bucket,
      deployment.prices.macBits,
    );
    return insider.body(FrameType.Mac, node, mac);
  }
  if (part.vote === 'excuse')
    return insider.reply(FrameType.Excuse, node, round, drawBytes(insider.random, 1 + ROSTER_BYTES));
  const result = (judged?: Uint8Array): Uint8Array => {
    const sealed = Uint8Array.from(insider.seal(node, value));
    insider.sealedResults.set(node, sealed);
    return insider.reply(FrameType.Result, node, round, sealed, judged);
  };
  if (type === FrameType.Request || type === FrameType.Relay) return result();
  if (part.vote === 'missed') return insider.reply(FrameType.Missed, node, round);
  const judged = insider.sealedResults.get(round);
  if (part.vote === 'yes' || (part.vote === 'for-accomplices' && insider.isCaptured(round)))
    return insider.reply(FrameType.Agree, node, round, [], judged);
  return deployment.scheme === 'variant'
    ? insider.reply(FrameType.Disagree, node, round, [], judged)
    : result(judged);
}

/** Sends another frame in place of the one that a captured board is sending. */
export function speakFor(insider: Insider, frame: Overheard, part: Part): void {
  const { question, random } = insider;
  if (frame.type === FrameType.MacBundle && part.timing !== 'never') return;
  frame.jam();
  const { timing } = part;
  const isSilent =
    timing === 'never' ||
    (timing === 'last' && !isLastAttempt(insider)) ||
    (timing === 'faint' && random() < 0.6);
  const isSaid = frame.isCarried && question?.attempt === -1;
  if (isSilent || isSaid || !question?.nodes.includes(frame.bytes[2])) return;
  const reply = replyOf(insider, frame.bytes[2], part, question);
  if (timing === 'late') insider.after(random() * LATEST_MS, () => insider.send(reply));
  else insider.send(reply);
}
