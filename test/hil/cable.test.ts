import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { junitXml, runAll, SCENARIOS, timingProfile } from '../../station/hil/index.js';
import { costsFor, readTimingProfile } from '../../station/lab/index.js';
import { scratchFolder } from '../support/cli.js';
import { realInterpreter } from '../support/tools.js';
import {
  benchOn,
  failuresIn,
  flashedBoard,
  IN_TREES,
  named,
  overCable,
  siteSubjectOf,
  subjectOf,
} from './rig.js';

const FOR_SENSORS = ['sensing', 'known input'];
const FOR_ALL = ['joining', 'replayed time', 'replayed page', 'replayed cue', 'forged cue', 'keeping time'];
const CLASSES = { thresholds: [10, 20, 30] };
const scenario = (name) => SCENARIOS.find((known) => known.name === name);

describe('a sound board passes', () => {
  test.each([
    [{}, ['relaying MACs']],
    [{ votes: 'silent', rule: { kind: 'plurality', ...CLASSES } }, ['relaying MACs']],
    [{ scheme: 'one-round', rule: { kind: 'k-of-n', k: 4, ...CLASSES } }, ['missed result', 'relaying MACs']],
    [{ scheme: 'one-round', votes: 'silent', periodSeconds: 86_400 }, ['missed result', 'relaying MACs']],
    [{ scheme: 'witness' }, ['missed result']],
  ])('as a fusion node with %j', async (settings, skipped) => {
    const results = await overCable(subjectOf('fusion-7', settings));
    expect(failuresIn(results)).toEqual([]);
    expect(named(results, 'skipped')).toEqual([
      ...FOR_SENSORS,
      ...skipped,
      'memory headroom',
      'serving no zone',
    ]);
  });

  test.each([
    ['PUCKJS', { quantity: 'magnetometer', unit: 'µT', resolution: 0.1 }, { kind: 'plurality', ...CLASSES }],
    ['PUCKJS', { quantity: 'accelerometer', unit: 'g', resolution: 0.001 }, { kind: 'median', tolerance: 1 }],
    [
      'MDBT42Q',
      { quantity: 'analog', pin: 'D28', unit: '', resolution: 0.0001 },
      { kind: 'median', tolerance: 1 },
    ],
  ])('as a sensor on %s with %j', async (model, measurement, rule) => {
    const subject = subjectOf('sensor-6', { measurement, rule });
    subject.node.entry.offset = 0.25;
    const results = await overCable(subject, { model });
    expect(failuresIn(results)).toEqual([]);
    expect(named(results, 'passed')).toEqual([
      ...FOR_ALL,
      ...FOR_SENSORS,
      'counters',
      'sleeping',
      'new settings',
      'reboot',
      'handing back',
    ]);
  });

  test.each(['PUCKJS', 'MDBT42Q'])('as a relay on %s', async (model) => {
    const results = await overCable(siteSubjectOf('relay-4'), { model });
    expect(failuresIn(results)).toEqual([]);
    expect(named(results, 'passed')).toEqual([
      ...FOR_ALL,
      'counters',
      'sleeping',
      'serving no zone',
      ...IN_TREES,
      'new settings',
      'reboot',
      'handing back',
    ]);
  });

  test.each(['cellar-fusion-2', 'cellar-sensor-3'])(
    'as %s, a later generation in a zone with its own settings',
    async (name) => {
      const subject = siteSubjectOf(name);
      subject.node.entry.generation = 2;
      const results = await overCable(subject);
      expect(failuresIn(results)).toEqual([]);
      expect(named(results, 'passed')).toContain('new settings');
      if (subject.node.role === 'fusion')
        expect(named(results, 'passed')).toEqual(expect.arrayContaining(IN_TREES));
    },
  );

  test.each([
    [
      'fusion-7',
      [
        'fusing',
        'agreeing vote',
        'disagreeing vote',
        'missed result',
        'replayed order',
        'forged poll',
        'forged rest',
        'forged readings',
        'counters',
        'sleeping',
        'reply time',
      ],
    ],
    ['sensor-6', [...FOR_SENSORS, 'counters', 'sleeping']],
  ])("as %s with the first release's firmware", async (name, own) => {
    const results = await overCable(subjectOf(name), { format: 1 });
    expect(failuresIn(results)).toEqual([]);
    expect(named(results, 'passed')).toEqual(['joining', 'replayed time', ...own, 'reboot', 'handing back']);
  });

  test.each([
    ['cellar-fusion-2', ['fusing', 'forged poll'], IN_TREES],
    ['hall-sensor-1', FOR_SENSORS, []],
    ['relay-2', [], ['serving no zone', ...IN_TREES]],
  ])("as %s with the second release's firmware", async (name, own, tooNew) => {
    const results = await overCable(siteSubjectOf(name), { format: 2 });
    expect(failuresIn(results)).toEqual([]);
    expect(named(results, 'passed')).toEqual(
      expect.arrayContaining([...FOR_ALL, ...own, 'counters', 'new settings']),
    );
    const skippedForAge = results.filter(({ detail }) => detail.includes('does not forward in slots'));
    expect(named(skippedForAge, 'skipped')).toEqual(tooNew);
  });

  test('in the smallest network, at nearly its shortest period', async () => {
    const results = await overCable(subjectOf('fusion-2', { attempts: 2, periodSeconds: 3 }, 2, 1));
    expect(failuresIn(results)).toEqual([]);
  });

  test.skipIf(!realInterpreter)('in the largest network, on the real interpreter', async () => {
    const results = await overCable(subjectOf('fusion-31', {}, 31, 100), { engine: 'espruino' });
    expect(failuresIn(results)).toEqual([]);
    expect(named(results, 'passed')).toContain('memory headroom');
  });
});

describe('the board is left as it was found', () => {
  /** Whether it calls for a station by itself within a period. */
  function isAtWork(board) {
    const before = board.usage().advertisingEvents;
    board.air.timeline.runFor(300_000);
    return board.usage().advertisingEvents > before + 3;
  }

  test('after a run, which writes no flash and sends nothing on the real radio', async () => {
    const subject = subjectOf('fusion-1');
    const board = flashedBoard(subject);
    const writes = board.usage().flashWrites;
    let typed = '';
    const bench = await benchOn(board, subject, { onText: (text) => (typed += text) });
    await bench.run(scenario('joining'));
    const events = board.usage().advertisingEvents;
    expect((await bench.run(scenario('fusing'))).status).toBe('passed');
    expect(board.usage().advertisingEvents).toBe(events);
    await runAll(bench);
    expect(board.usage().flashWrites).toBe(writes);
    expect(isAtWork(board)).toBe(true);
    // At 9,600 baud, in both directions together.
    expect(typed.length / 960).toBeLessThan(120);

    let shown = '';
    board.connect({ receive: (bytes) => (shown += Buffer.from(bytes)), closed() {} }).write('1+1\n');
    board.air.timeline.runFor(100);
    expect(shown).toContain('Invalid password');
  });

  test('after Ctrl-C', async () => {
    const subject = subjectOf('fusion-1');
    const board = flashedBoard(subject);
    const stop = new AbortController();
    const bench = await benchOn(board, subject, { signal: stop.signal });
    const results = await runAll(bench, ({ name }) => name === "sender's turn" && stop.abort());
    expect(named(results, 'passed')).toEqual([...FOR_ALL, 'handing back']);
    expect(isAtWork(board)).toBe(true);
  });

  test('after its host has vanished', async () => {
    const subject = subjectOf('sensor-1');
    const board = flashedBoard(subject);
    await (await benchOn(board, subject)).run(scenario('sensing'));
    expect(isAtWork(board)).toBe(true);
  });
});

test.each([
  ['fusion-1', { networkId: 2 }, undefined],
  ['fusion-1', { periodSeconds: 60 }, 1],
])('%s flashed from %j fails to join, and nothing else passes', async (name, settings, format) => {
  const board = flashedBoard(subjectOf(name, settings), { format });
  const results = await runAll(await benchOn(board, subjectOf(name)));
  expect(failuresIn(results)).toMatchObject([
    { name: 'joining', detail: expect.stringContaining('flash it again') },
  ]);
  expect(named(results, 'passed')).toEqual(['handing back']);
});

test('a dead sensor fails', async () => {
  const results = await overCable(subjectOf('sensor-1'), { sense: () => NaN });
  expect(failuresIn(results)[0]).toMatchObject({
    name: 'sensing',
    detail: expect.stringContaining('no reading'),
  });
});

test('a slow board fails on its reply time, and its profile says why', async () => {
  const subject = subjectOf('fusion-1');
  const timings = { format: 1, roles: { fusion: { calls: { 'AES.encrypt': 45 } } } };
  const bench = await benchOn(flashedBoard(subject, { timings }), subject);
  expect(named(await runAll(bench), 'failed')).toContain('reply time');

  const earlier = {
    format: 1,
    source: 'sensor: a; fusion: b',
    roles: { sensor: { handlers: { timer: 2 } } },
  };
  const path = join(scratchFolder(), 'profile.json');
  writeFileSync(path, JSON.stringify(timingProfile(bench, earlier)));
  const profile = readTimingProfile(path);
  expect(Math.abs(profile.roles.fusion.calls['AES.encrypt'] - 45)).toBeLessThan(1.5);
  expect(profile.roles.sensor).toEqual(earlier.roles.sensor);
  expect(profile.source).toMatch(/^sensor: a; fusion: \d+ handlers on PUCKJS 2v29$/);
});

test("a profile gives the board's speed, and the lab then still counts instructions", async () => {
  const subject = subjectOf('sensor-1');
  const bench = await benchOn(
    flashedBoard(subject, { timings: { format: 1, cyclesPerInstruction: 3.1 } }),
    subject,
  );
  await bench.run(scenario('joining'));
  const profile = timingProfile(bench);
  expect(profile.cyclesPerInstruction).toBeCloseTo(3.1, 1);
  expect(costsFor('sensor', profile).isFlat).toBe(false);
});

test("a portable cipher's price leaves out the longer boot that the lab already charges", () => {
  const baseMs = costsFor('sensor', undefined, false).handlers;
  const handler = (kind, cipherCalls) => ({
    kind,
    cipherCalls,
    tookMs: baseMs[kind] + 40 * cipherCalls,
    clockReads: 0,
    calls: [],
  });
  const cable = { handlers: [handler('boot', 1), handler('timer', 7)], board: { facts: { hasAes: false } } };
  const profile = timingProfile({ ...subjectOf('sensor-1'), needCable: () => cable });
  expect(profile.roles.sensor).toEqual({ handlers: {}, calls: { portableAesBlock: 40 } });
});

test("a user's own scenario can question the board, and fails as any other does", async () => {
  const subject = subjectOf('fusion-1');
  const bench = await benchOn(flashedBoard(subject), subject);
  const expecting = (value) => ({
    name: 'frost',
    async run() {
      const vote = await bench.vote([-520, -480, 9000].map((value, sensor) => ({ sensor, value })));
      expect(await vote.askResult()).toEqual({ value, sensorsHeard: 3 });
      return 'the median holds';
    },
  });
  expect((await bench.run(expecting(9000))).status).toBe('failed');
  expect(await bench.run(expecting(-480))).toMatchObject({ detail: 'the median holds', status: 'passed' });
});

test('JUnit XML counts each outcome, and names stay text', () => {
  const results = ['passed', 'failed', 'skipped'].map((status) => ({
    name: status,
    status,
    detail: '<"&\x1b',
    seconds: 1,
  }));
  const xml = junitXml('</script>', results);
  expect(xml).toContain(
    '<testsuite name="&lt;/script&gt;" tests="3" failures="1" errors="0" skipped="1" time="3.000">',
  );
  expect(xml).toContain('<failure message="&lt;&quot;&amp;\ufffd"/>');
  expect(xml).toContain('name="skipped" time="1"><skipped message=');
});
