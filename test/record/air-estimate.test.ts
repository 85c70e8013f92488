import { expect, it } from 'vitest';
import { defaultDeployment } from '../../station/deployment/deployment.js';
import { compare } from '../../station/record/comparison.js';
import { airSavingText } from '../../station/record/wording.js';
import { simulate } from '../../station/sim/simulate.js';
import { scratchTrial } from './support.js';

it.each([
  ['variant', 'explicit'],
  ['variant', 'silent'],
  ['one-round', 'explicit'],
  ['witness', 'explicit'],
])('predicts what virtual boards count without loss: %s scheme, %s votes', async (scheme, votes) => {
  const deployment = { ...defaultDeployment(11, 3), scheme, votes };
  const { trial } = scratchTrial(deployment, { simulated: true });
  await simulate({ deployment, journal: trial, epochs: 50 });
  const { boards, predicted } = await compare(trial.reader, trial.reader.wholeRange());
  // Within 5%: a collision costs a retry or a MAC, and the prediction knows of none.
  expect(boards.airBitsPerEpoch / predicted.scheme.airBits).toBeCloseTo(1, 1);
  expect(Math.abs(boards.overheadBitsPerEpoch - predicted.scheme.overheadBits)).toBeLessThanOrEqual(
    0.05 * predicted.scheme.overheadBits,
  );
});

it('gives the saving with upkeep added to both schemes, whatever the boards forwarded', () => {
  const predicted = { scheme: { airBits: 1000 }, witness: { airBits: 3000 } };
  const boards = { airBitsPerEpoch: 50_000, syncAirBitsPerEpoch: 400, reportAirBitsPerEpoch: 600 };
  expect(airSavingText({ predicted, boards })).toMatch(/ 3 times this .* and 2 times with timekeeping/);
  expect(airSavingText({ predicted, boards: null })).toMatch(/ 3 times this scheme's bits for a vote\.$/);
});
