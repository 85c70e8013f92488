import { expect, test } from 'vitest';
import { realInterpreter } from '../support/tools.js';
import {
  AGREES_WITH_ANYTHING,
  brokenBuild,
  COUNTS_NO_REPLY,
  failuresIn,
  named,
  overCable,
  override,
  siteSubjectOf,
  subjectOf,
} from './rig.js';

const edit = (file, find, replaceWith) => ({ file, find, replaceWith });

const beforeSweepDown = (statement) =>
  override(
    'shared/node/round.ts',
    'sweepDown',
    `(host, slots, place, a, b, c, d) { ${statement}; real(host, slots, place, a, b, c, d); }`,
  );

// A build takes seconds, so faults that fail different scenarios share one.
const BUILDS = [
  {
    fault: 'takes the mean for the median',
    edits: [
      override(
        'shared/fusion-rules.ts',
        'fuseRanked',
        '(ranked, count) { let sum = 0; for (let at = 0; at < count; at++) sum += ranked(at); return Math.floor(sum / count); }',
      ),
    ],
    // Its votes follow from its result.
    fails: ["sender's turn", 'fusing', 'agreeing vote', 'new settings'],
  },
  {
    fault: 'agrees with anything',
    edits: [AGREES_WITH_ANYTHING],
    fails: ['disagreeing vote', 'missed result', "witness's turn", 'counters'],
  },
  {
    fault: "is one step too strict, takes any rest for its own, and speaks in another's turn",
    edits: [
      override(
        'shared/agreement.ts',
        'withinTolerance',
        '(a, b, tolerance) { return real(a, b, tolerance - 1); }',
      ),
      override('shared/node/rest.ts', 'holdsTag', '() { return true; }'),
      override(
        'shared/node/turn.ts',
        'takeTurn',
        '(ballot, epoch, done) { if (epoch.part > 1) epoch.part += 2; real(ballot, epoch, done); }',
      ),
    ],
    fails: ['agreeing vote', 'forged rest', "witness's turn"],
  },
  { fault: 'counts no reply', edits: [COUNTS_NO_REPLY], fails: ['counters'] },
  {
    fault: 'does not check the tags of cues, orders and readings',
    edits: [
      edit('shared/node/cue.ts', 'if (tag === ', 'if (true || tag === '),
      override(
        'shared/crypto/tags.ts',
        'expectedShortTag',
        '(c, k, frame, bodyBytes) { return shortTagAt(frame, bodyBytes, 0); }',
      ),
      edit('shared/node/gather.ts', 'group = NO_GROUP;\n    } else {', 'group = NO_GROUP;\n    }\n    {'),
    ],
    fails: ['replayed cue', 'forged cue', 'replayed order', 'forged poll', 'forged readings'],
  },
  {
    fault: 'never stops listening, hears revoked sensors, and leaves its console open',
    edits: [
      edit('firmware/radio.ts', 'NRF.setScan();', 'NRF.setScan(() => {});'),
      override(
        'shared/node/gather.ts',
        'sensorsOf',
        '(host, keys, times) { times.revokedSensors = []; return real(host, keys, times); }',
      ),
      override(
        'firmware/service-mode.ts',
        'guardBoard',
        '(password, hooks) { E.lockConsole = () => {}; real(password, hooks); }',
      ),
    ],
    fails: ['sleeping', 'new settings', 'reboot', 'handing back'],
  },
  {
    fault: 'signs with a wrong key',
    role: 'sensor',
    edits: [
      override(
        'shared/node/pair-keys.ts',
        'pairKeys',
        '(file, runs, fresh) { const keys = new Uint8Array(real(file, runs, fresh)); keys[40] ^= 1; return keys; }',
      ),
    ],
    fails: ['sensing', 'known input', 'counters', 'sleeping', 'new settings', 'reboot'],
  },
];

test.each(BUILDS)('a build that $fault fails $fails', async ({ role = 'fusion', edits, fails }) => {
  const results = await overCable(subjectOf(`${role}-1`), { code: await brokenBuild(role, ...edits) });
  expect(named(results, 'failed')).toEqual(fails);
});

test.each([
  [
    {
      'forged cue': "it obeyed a cue under another node's key",
      'new places': 'it took a letter with a wrong tag',
      'wrong hop tag': 'it passed on an answer with a wrong tag',
      'serving no zone': 'it passes messages on though it has no child',
    },
    [
      edit('shared/node/slot.ts', 'isGenuine(frame))', 'isGenuine(frame) || true)'),
      override(
        'shared/node/notes.ts',
        'openLetter',
        '(host, note, binding) { const contents = real(host, note, binding); note[note.length - 1] ^= 1; return contents || real(host, note, binding); }',
      ),
      beforeSweepDown('place.forwards = 1'),
    ],
  ],
  [
    {
      forwarding: 'it changed an answer that it passed on',
      'reporting a gap': 'it made up an answer for a silent child',
    },
    [
      override(
        'shared/node/slot.ts',
        'createSlots',
        `(host, stepMs) {
        const slots = real(host, stepMs), send = slots.send;
        slots.send = (slot, from, key, frame, done) => {
          if (frame[0] === FrameType.HopGap) frame[0] = FrameType.Hop;
          if (frame[SENDER_AT] >= 0x80) frame[4] ^= 1;
          send(slot, from, key, frame, done);
        };
        return slots;
      }`,
      ),
    ],
  ],
  [
    { forwarding: 'it passed a message on with a wrong tag' },
    [beforeSweepDown('place = Object.assign({}, place, { ownKey: place.parentKey })')],
  ],
])('a broken relay fails with %j', async (details, edits) => {
  const results = await overCable(siteSubjectOf('relay-1'), { code: await brokenBuild('relay', ...edits) });
  expect(Object.fromEntries(failuresIn(results).map(({ name, detail }) => [name, detail]))).toMatchObject(
    details,
  );
});

// An old page decrypts to noise in a new session. A board that takes it for its timetable may then do anything, or hang.
test.each([
  ['fusion', subjectOf('fusion-1')],
  ['relay', siteSubjectOf('relay-1')],
])(
  'a %s build that does not check the tags of welcomes and pages fails on those first',
  async (role, subject) => {
    const code = await brokenBuild(
      role,
      override('shared/crypto/tags.ts', 'endsInTag', '() { return true; }'),
    );
    const failures = failuresIn(await overCable(subject, { code }));
    expect(failures.slice(0, 2)).toMatchObject([
      { name: 'replayed time', detail: 'it believed the answer to an earlier sync request' },
      { name: 'replayed page' },
    ]);
  },
);

test('an exception fails the scenario in which it is thrown, and the others still run', async () => {
  const code = await brokenBuild(
    'fusion',
    override('shared/agreement.ts', 'withinTolerance', '() { throw new Error("oops"); }'),
  );
  const results = await overCable(subjectOf('fusion-1'), { code });
  expect(failuresIn(results)[0]).toMatchObject({
    name: 'agreeing vote',
    detail: 'the firmware threw "Error: oops"',
  });
  expect(named(results, 'passed')).toContain('forged poll');
});

test.skipIf(!realInterpreter)(
  'a build that leaks fails memory headroom on the real interpreter',
  async () => {
    const leak = '(session, epoch) { global.kept = [global.kept]; return real(session, epoch); }';
    const code = await brokenBuild('sensor', override('shared/crypto/tags.ts', 'epochBinding', leak));
    const results = await overCable(subjectOf('sensor-1'), { code, engine: 'espruino' });
    expect(failuresIn(results)).toMatchObject([
      { name: 'memory headroom', detail: expect.stringContaining('grows') },
    ]);
  },
);
