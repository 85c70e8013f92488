import { describe, expect, it } from 'vitest';
import { FrameType } from '../../shared/frames/types.js';
import { HOP_TAG_AT, Note, PAYLOAD_AT } from '../../shared/mesh/slots.js';
import { readBundle } from '../../station/common/assets.js';
import { rehearsalFor } from '../../station/flash/rehearsal.js';
import { imageFile } from '../../station/flash/target.js';
import { frameOf } from '../../station/lab/index.js';
import { recordRehearsal } from '../../station/rehearsal/record-rehearsal.js';
import { brokenBuild, flashedBoard, override, subjectOf } from '../hil/rig.js';
import { realFirmware, realInterpreter } from '../support/tools.js';
import {
  cableTo,
  filesOf,
  flash,
  flashOnto,
  heldBy,
  imageFor,
  liveBoard,
  newDeployment,
  servedBoard,
} from './rig.js';

const SITE = { version: 2, relays: ['relay-1'] };
const speed = 10;

function imageWith(role, code) {
  const image = imageFor(newDeployment(SITE), `${role}-1`);
  image.files[0] = imageFile('.bootcde', Buffer.from(code));
  return image;
}

/** `find` is a name of Espruino's, which no minifier changes. */
function imageOf(role, find = '', replaceWith = '') {
  expect(readBundle(role)).toContain(find);
  return imageWith(role, readBundle(role).replaceAll(find, replaceWith));
}

const hopPayloadsIn = (frames) =>
  frames
    .filter(([type]) => type === FrameType.Hop || type === FrameType.HopMore)
    .map((frame) => Buffer.from(frame.slice(PAYLOAD_AT, HOP_TAG_AT)));

describe('a rehearsal', () => {
  const EVERY_NODE = 'Call Hop HopMore Beacon';

  it.each([
    [
      'fusion',
      `${EVERY_NODE} Tally Health Result Agree Disagree Missed Excuse Mac MacBundle Invite`,
      'Request Poll Repeat Rest Join Beacon',
    ],
    ['sensor', `${EVERY_NODE} Tally Health Sample Reading`, 'Welcome Page Cue'],
    ['relay', `${EVERY_NODE} Invite Join`, 'Welcome Page Invite Join Beacon'],
  ])('has a %s send and obey every kind of frame of its work', async (role, sends, hears) => {
    const { scenes } = await recordRehearsal(role);
    const sent = scenes.flatMap(({ sent }) => sent.map(([type]) => FrameType[type]));
    const heard = scenes.flatMap(({ events }) => events.map((event) => FrameType[event[4]]));
    expect(sent).toEqual(expect.arrayContaining(sends.split(' ')));
    expect(heard).toEqual(expect.arrayContaining(hears.split(' ')));
  });

  it.each([
    ['fusion', Note.Timetable, true],
    ['sensor', Note.Timetable, false],
    ['relay', Note.Welcome, true],
  ])('brings a %s a letter, and frames to pass on unless it is a leaf', async (role, kind, forwards) => {
    const { scenes, settings } = await recordRehearsal(role);
    const sent = hopPayloadsIn(scenes.flatMap(({ sent }) => sent));
    const heard = hopPayloadsIn(scenes.flatMap(({ events }) => events.map((event) => event.slice(4))));
    const letterHead = Buffer.of(kind, settings.boardId >> 8, settings.boardId);
    expect(Buffer.concat(heard).includes(letterHead)).toBe(true);
    expect(sent.some((payload) => heard.some((other) => other.equals(payload)))).toBe(forwards);
  });

  it.each(['fusion', 'sensor', 'relay'])('adds less than a third to what is sent to a %s', async (role) => {
    const codeChars = (readBundle(role).length * 4) / 3;
    expect(JSON.stringify(await rehearsalFor(role)).length).toBeLessThan(codeChars / 3);
  });

  it('uses the radio, and puts nothing but zeros on the air', async () => {
    const board = liveBoard({ speed });
    const frames = [];
    board.air.watch(({ advert }) => board.usage().boots === 1 && frames.push(frameOf(advert) ?? []));
    await flashOnto(board, imageOf('relay'));
    expect(frames.filter(({ length }) => length > 0).length).toBeGreaterThan(0);
    expect(frames.flatMap((frame) => [...frame]).filter(Boolean)).toEqual([]);
    expect(board.usage().scanMs).toBeGreaterThan(0);
  });

  it('is held again on a board whose link broke in the middle of it', async () => {
    const { board, url } = await servedBoard({ speed });
    const folder = newDeployment();
    const cable = await cableTo(url);
    await flash(folder, '--port', cable.url, '--node', 'sensor-1');
    cable.cutAfterBytes = cable.sent.length + cable.sent.indexOf('mvPlay(') + 600;
    expect((await flash(folder, '--port', cable.url, '--force')).statuses).toEqual(['failed']);
    expect(heldBy(board)).toEqual(filesOf(imageFor(folder, 'sensor-1')));
    board.powerCycle();
    expect((await flash(folder, '--port', cable.url)).statuses).toEqual(['flashed']);
  });
});

describe('the self-test', () => {
  it.each([
    ['relay', 'PUCKJS'],
    ['relay', 'PUCKJS_MINIMAL'],
    ['relay', 'MDBT42Q'],
    ['relay', 'PIXLJS'],
  ])('passes a %s on a %s', async (role, model) => {
    const board = liveBoard({ model, speed });
    expect(await flashOnto(board, imageOf(role))).toBe('flashed');
    expect(board.usage().uncaughtExceptions).toBe(0);
  });

  it.skipIf(!realInterpreter).each([
    ['fusion', 'PUCKJS'],
    ['sensor', 'MDBT42Q'],
    ['relay', 'PIXLJS'],
  ])('passes a %s on a %s with the real interpreter', async (role, model) => {
    expect(await flashOnto(liveBoard({ engine: 'espruino', model, speed }), imageOf(role))).toBe('flashed');
  });

  it.each([
    ['a call that its model lacks', 'sensor', 'NRF.getBattery', 'E.getBattery', /reporting: .*getBattery/],
    ['a wrong cipher', 'fusion', 'AES.encrypt', 'AES.decrypt', /while joining/],
    ['a receiver that cannot start', 'relay', 'NRF.setScan', 'NRF.scan', /while joining.*scan/],
    ['no error flags', 'fusion', 'E.getErrorFlags', 'E.getFlags', /sending a result: .*getFlags/],
  ])('fails a build with %s, and erases it', async (_, role, find, replaceWith, cause) => {
    const board = liveBoard({ model: role === 'fusion' ? 'PUCKJS' : 'MDBT42Q', speed });
    await expect(flashOnto(board, imageOf(role, find, replaceWith))).rejects.toThrow(cause);
    expect(heldBy(board)).toEqual({});
  });

  it.each([
    [
      'opens no letter',
      override('shared/node/notes.ts', 'openLetter', '() {}'),
      /while (joining|answering an invitation)/,
    ],
    [
      'answers no invitation',
      override(
        'shared/node/seek.ts',
        'seek',
        '(host, done) { host.listen(() => {}); host.setAlarm(host.nowMs() + LOOK_MS, () => { host.listen(); done(undefined, false); }); }',
      ),
      /while answering an invitation/,
    ],
  ])('fails a relay that %s', async (_, edit, cause) => {
    const image = imageWith('relay', await brokenBuild('relay', edit));
    await expect(flashOnto(liveBoard({ speed }), image)).rejects.toThrow(cause);
  });
});

describe.skipIf(!realFirmware)('the self-test on the chip', () => {
  const onChip = (model, image, job = {}) => {
    const board = liveBoard({ engine: 'chip', model, speed });
    return { board, flashing: flashOnto(board, image, { replyMs: 60_000, job }) };
  };

  it.each([
    ['fusion', 'PUCKJS'],
    ['sensor', 'MDBT42Q'],
    ['relay', 'PIXLJS'],
  ])('passes a %s on a %s with memory to spare', async (role, model) => {
    let memory;
    const { board, flashing } = onChip(model, imageOf(role), { onStep: () => (memory = board.memory()) });
    expect(await flashing).toBe('flashed');
    expect(memory.peak).toBeLessThan(0.95 * memory.total);
    expect(memory.stack.peakBytes).toBeLessThan(0.9 * memory.stack.totalBytes);
  });

  it('fails a build that calls E.getBattery on an MDBT42Q', async () => {
    const { flashing } = onChip('MDBT42Q', imageOf('sensor', 'NRF.getBattery', 'E.getBattery'));
    await expect(flashing).rejects.toThrow(/reporting: .*getBattery/);
  });

  it('fails a build whose cipher has the stack to boot, and not to work', async () => {
    const KICK = 'E.kickWatchdog()';
    const nested = (depth) => `${'(function(){'.repeat(depth)}${KICK}${'})()'.repeat(depth)}`;
    const alone = (depth) => {
      const code = readBundle('sensor').replaceAll(KICK, nested(depth));
      const board = flashedBoard(subjectOf('sensor-1'), { code, engine: 'chip', model: 'MDBT42Q' });
      board.air.timeline.runFor(10_000);
      const hasBooted = board.peek('typeof mvSelfTest') === 'function';
      board.close();
      return { hasBooted, overflows: board.usage().uncaughtExceptions > 0 };
    };
    // Builds of Espruino differ in their stack, so find the least depth at which this one cannot call the station.
    let depth = 1;
    while (!alone(depth).overflows) expect(++depth).toBeLessThan(40);
    expect(alone(depth).hasBooted).toBe(true);
    const { flashing } = onChip('MDBT42Q', imageOf('sensor', KICK, nested(depth)));
    await expect(flashing).rejects.toThrow(/while joining.*(out of stack|recursion)/);
  });
});
