// Through the real bridge bundle, on the lab's air and its virtual time.
import { expect, test } from 'vitest';
import { Bench } from '../../station/hil/bench.js';
import { runAll } from '../../station/hil/index.js';
import { AirMedium } from '../../station/hil/medium.js';
import { Air, Timeline } from '../../station/lab/index.js';
import { bridgeBoard, radioOn } from '../radio/bench.js';
import {
  AGREES_WITH_ANYTHING,
  brokenBuild,
  failuresIn,
  flashedBoard,
  IN_TREES,
  named,
  siteSubjectOf,
  subjectOf,
} from './rig.js';

const SHARED_VOTE = [
  "sender's turn",
  'fusing',
  'agreeing vote',
  'disagreeing vote',
  'missed result',
  'replayed order',
  'forged poll',
  'forged rest',
];

async function overTheAir(subject, { loss = 0, seed = 1, wait = false, isAbsent = false, ...board } = {}) {
  const timeline = new Timeline();
  const air = new Air(timeline, { seed, loss });
  const { radio } = await radioOn(bridgeBoard(air));
  if (!isAbsent) flashedBoard(subject, { air, ...board });
  const startMs = timeline.nowMs();
  let results;
  void runAll(new Bench({ ...subject, medium: new AirMedium(radio, timeline), wait })).then(
    (all) => (results = all),
  );
  while (!results) {
    timeline.runUntil(timeline.nextAtMs());
    await new Promise(setImmediate);
  }
  return { results, seconds: (timeline.nowMs() - startMs) / 1000 };
}

test.each([
  ['fusion-7', {}, SHARED_VOTE],
  [
    'fusion-2',
    { scheme: 'one-round', votes: 'silent' },
    SHARED_VOTE.filter((name) => name !== 'missed result'),
  ],
  [
    'fusion-2',
    { scheme: 'witness' },
    SHARED_VOTE.map((name) => (name === 'missed result' ? 'relaying MACs' : name)),
  ],
  ['sensor-3', {}, ['sensing']],
])('%s with %j passes in well under its period of 300 s', async (name, settings, passed) => {
  const { results, seconds } = await overTheAir(subjectOf(name, settings));
  expect(failuresIn(results)).toEqual([]);
  expect(named(results, 'passed')).toEqual(['joining', 'replayed time', ...passed]);
  expect(results.find((result) => result.name === 'reboot').detail).toContain('needs the cable');
  expect(seconds).toBeLessThan(30);
});

test.each([
  ['fusion-7', SHARED_VOTE.slice(1)],
  ['sensor-3', ['sensing']],
])("%s with the first release's firmware passes as quickly", async (name, passed) => {
  const { results, seconds } = await overTheAir(subjectOf(name), { format: 1 });
  expect(failuresIn(results)).toEqual([]);
  expect(named(results, 'passed')).toEqual(['joining', 'replayed time', ...passed]);
  expect(seconds).toBeLessThan(30);
});

test.each([
  ['relay-4', ['counters', 'serving no zone', ...IN_TREES]],
  ['cellar-fusion-2', ["witness's turn", ...IN_TREES, 'new settings']],
  ['cellar-sensor-1', ['sensing', 'keeping time', 'new settings']],
])('%s of a site passes', async (name, passed) => {
  const { results } = await overTheAir(siteSubjectOf(name), { wait: true });
  expect(failuresIn(results)).toEqual([]);
  expect(named(results, 'passed')).toEqual(expect.arrayContaining(passed));
});

test.each([1, 2, 3])(
  'lost frames fail no sound board, and waiting adds scenarios (seed %i)',
  async (seed) => {
    const subject = subjectOf('fusion-1', { periodSeconds: 20 });
    const { results } = await overTheAir(subject, { loss: 0.1, seed, wait: true });
    expect(failuresIn(results)).toEqual([]);
    expect(named(results, 'passed')).toEqual(
      expect.arrayContaining(['forged cue', 'forged readings', 'counters', ...IN_TREES]),
    );
  },
);

test('a board that agrees with anything fails', async () => {
  const code = await brokenBuild('fusion', AGREES_WITH_ANYTHING);
  const { results } = await overTheAir(subjectOf('fusion-1'), { code });
  expect(named(results, 'failed')).toEqual(['disagreeing vote', 'missed result']);
});

test('with no board in range nothing passes', async () => {
  const { results } = await overTheAir(subjectOf('fusion-1', { periodSeconds: 20 }), { isAbsent: true });
  expect(failuresIn(results)).toMatchObject([
    { name: 'joining', detail: expect.stringContaining('no sync request') },
  ]);
  expect(named(results, 'passed')).toEqual([]);
});
