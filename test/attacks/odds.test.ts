// The chances in docs/security.md, from the constants that the code uses.
import { readFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { bucketsNear } from '../../shared/crypto/endorsement.js';
import {
  FrameType,
  LONG_TAG_BYTES,
  PAGE_TAG_BYTES,
  SHORT_AGREE_BYTES,
  SHORT_TAG_BYTES,
} from '../../shared/frames/types.js';
import { MAX_BAD_TAGS_PER_NODE } from '../../shared/limits.js';
import { ANSWER_TAG_BYTES, LETTER_TAG_BYTES } from '../../shared/mesh/letters.js';
import { HOP_FRAME_BYTES, HOP_TAG_AT } from '../../shared/mesh/slots.js';
import { MAX_BAD_READINGS } from '../../shared/node/gather.js';
import { chanceOfAtLeast } from '../../station/analysis/probability.js';
import { defaultDeployment } from '../../station/deployment/deployment.js';
import { toleranceSteps } from '../../station/deployment/steps.js';
import { boardIdOf } from '../../station/keys/board-settings.js';
import { sceneOf } from '../../station/sim/attacks/scene.js';
import { Insider } from '../../station/sim/attacks/insider.js';
import { Rig, smallDeployment } from '../faults/rig.js';

const manual = readFileSync(new URL('../../docs/security.md', import.meta.url), 'utf8');

/** After this many wrong tags a board ends its call. */
const GUESSES_PER_CALL = 8;

const deployment = defaultDeployment(11, 16);
const { fusion, threshold, periodSeconds, prices } = deployment;
const EPOCHS_A_YEAR = (365 * 86_400) / periodSeconds;

const MOST_CALLS_IN_AN_EPOCH = 200;

/** Where no count stops them, one guess takes a packet's 0.4 ms. */
const GUESSES_A_SECOND = 2500;
const UNBOUNDED = GUESSES_A_SECOND * periodSeconds;

/** As the manual assumes them. */
const SLOTS = { ofABoard: 100, ofTheStation: 20, guessesInOne: 500, epochsPerSurvey: 100 };

/** With the bytes of the tag, and the guesses in an epoch. */
const OTHER_TAGS = [
  ['Reading', SHORT_TAG_BYTES, MAX_BAD_READINGS],
  ['Page', PAGE_TAG_BYTES, GUESSES_PER_CALL * MOST_CALLS_IN_AN_EPOCH],
  ['Letter; key or roster of format 1', LETTER_TAG_BYTES, 2 * UNBOUNDED],
  ['Welcome', SHORT_TAG_BYTES, GUESSES_PER_CALL * MOST_CALLS_IN_AN_EPOCH],
  ['Cue', SHORT_TAG_BYTES, 8],
  ['Order', SHORT_TAG_BYTES, 64],
  ['Rest, for each second awaited', SHORT_TAG_BYTES, 6 * GUESSES_A_SECOND],
  ['Call; hello or time of format 1', SHORT_TAG_BYTES, UNBOUNDED],
  ['Report in one hop', LONG_TAG_BYTES, MAX_BAD_TAGS_PER_NODE],
  ['Report, survey answer or join in a tree', ANSWER_TAG_BYTES, SLOTS.ofTheStation],
  ['Hop, at a board', HOP_FRAME_BYTES - HOP_TAG_AT, 4 * SLOTS.ofABoard],
  ['Hop, at the station', HOP_FRAME_BYTES - HOP_TAG_AT, SLOTS.guessesInOne * SLOTS.ofTheStation],
  ['Beacon', 2, SLOTS.guessesInOne / SLOTS.epochsPerSurvey],
];

/** The captured nodes back each other, and the rest of T + 1 must be guessed. */
const chanceOfEnoughHits = (captured, chanceOfOne) =>
  chanceOfAtLeast(threshold + 1 - captured, fusion.length - captured, chanceOfOne);

function direct(captured, shortGuesses) {
  const longGuesses = MAX_BAD_TAGS_PER_NODE - shortGuesses;
  const chanceOfOne = shortGuesses / 2 ** (8 * SHORT_TAG_BYTES) + longGuesses / 2 ** (8 * LONG_TAG_BYTES);
  return EPOCHS_A_YEAR * chanceOfEnoughHits(captured, chanceOfOne);
}

function witnessBased(captured) {
  const values = [...Array(1000).keys()];
  const buckets = Math.max(...values.map((value) => bucketsNear(value, toleranceSteps(deployment)).length));
  const rounds = Math.min(captured, fusion.length - threshold);
  return EPOCHS_A_YEAR * rounds * chanceOfEnoughHits(captured, buckets / 2 ** prices.macBits);
}

describe('the chance of a forgery in a year', () => {
  it.each([5, 4])('is in the manual for %d captured nodes', (captured) => {
    const chances = [direct(captured, 1), direct(captured, 0), witnessBased(captured)];
    const cells = [captured, ...chances.map((chance) => chance.toExponential(1))];
    expect(manual.replace(/ +/g, ' ')).toContain(`| ${cells.join(' | ')} |`);
  });

  it.each(OTHER_TAGS)('is in the manual for: %s', (name, tagBytes, guesses) => {
    const hits = (EPOCHS_A_YEAR * guesses) / 2 ** (8 * tagBytes);
    const cells = [name, 8 * tagBytes, guesses.toLocaleString('en'), hits.toExponential(0)];
    expect(manual).toContain(`| ${cells.join(' | ')} |`);
  });

  it('rests on a bound: a board that gets no pages makes only so many calls', () => {
    const rig = new Rig();
    const insider = new Insider(sceneOf(rig.network));
    const victim = boardIdOf(rig.node('fusion-1').ref);
    let calls = 0;
    insider.onFrame(({ type, fields, jam }) => {
      if (fields.boardId === victim && type === FrameType.Call) calls++;
      if (fields.boardId === victim && type === FrameType.Page) jam();
    });
    rig.run(14);
    // A board calls fastest just after its boot.
    expect((calls / rig.timeline.nowMs()) * periodSeconds * 1000).toBeLessThan(MOST_CALLS_IN_AN_EPOCH);
    expect(calls).toBeGreaterThan(25);
  });

  it.each([
    [MAX_BAD_TAGS_PER_NODE - 1, 'result'],
    [MAX_BAD_TAGS_PER_NODE, 'absent'],
  ])('rests on a bound: after %d wrong tags, the right one makes a node %s', (guesses, kind) => {
    const rig = new Rig({ compromised: 5 });
    const insider = new Insider(sceneOf(rig.network));
    insider.onFrame((frame) => frame.from === 'captured' && frame.type === FrameType.Result && frame.jam());
    let sender;
    insider.onOrder(({ type, round }) => {
      if (type !== FrameType.Request || sender !== undefined) return;
      sender = round;
      const right = insider.reply(FrameType.Result, round, round, insider.seal(round, 0));
      for (let count = 0; count < guesses; count++) rig.tell(insider.withGuessedTag(right, LONG_TAG_BYTES));
      rig.tell(right);
    });
    expect(rig.run(1)[0].verdict.steps.find(({ node }) => node === sender)?.kind ?? 'absent').toBe(kind);
  });

  it.each([
    ['variant', 0, true],
    ['variant', 1, false],
    ['one-round', 0, false],
  ])(
    'rests on a bound: in the %s scheme after %d wrong tags, a short one counts: %s',
    (scheme, guesses, counts) => {
      const rig = new Rig({ deployment: smallDeployment({ scheme }), compromised: 5 });
      const insider = new Insider(sceneOf(rig.network));
      insider.onFrame(
        (frame) => frame.type >= FrameType.Agree && frame.type <= FrameType.Missed && frame.jam(),
      );
      insider.onOrder(({ type, nodes, round }) => {
        if (type === FrameType.Request) return;
        const right = insider.reply(FrameType.Agree, nodes[0], round, [], insider.sealedResults.get(round));
        if (guesses > 0) rig.tell(insider.withGuessedTag(right, LONG_TAG_BYTES));
        rig.tell(right.subarray(0, SHORT_AGREE_BYTES));
      });
      const { steps } = rig.run(1)[0].verdict;
      expect(steps.some(({ kind }) => kind === 'agree')).toBe(counts);
    },
  );
});
