import { describe, expect, it } from 'vitest';
import { LockedError } from '../../station/flash/steps/console-session.js';
import { selfTest } from '../../station/flash/steps/self-test.js';
import { refusalOf } from '../../station/flash/steps/probe.js';
import { imageFile } from '../../station/flash/target.js';
import { realInterpreter } from '../support/tools.js';
import { filesOf, flashOnto, heldBy, imageFor, liveBoard, newDeployment, sessionOn } from './rig.js';

for (const engine of ['node', 'espruino']) {
  describe.skipIf(engine === 'espruino' && !realInterpreter)(`flashing on the ${engine} engine`, () => {
    it('leaves a board that is locked and sound after a power cycle, and writes nothing the second time', async () => {
      const board = liveBoard({ engine });
      const image = imageFor(newDeployment(), 'fusion-1');
      expect(await flashOnto(board, image)).toBe('flashed');
      expect(heldBy(board)).toEqual(filesOf(image));
      board.powerCycle();
      await expect(sessionOn(board)).rejects.toThrow(LockedError);
      const { flashWrites, boots } = board.usage();
      expect(await flashOnto(board, image)).toBe('up-to-date');
      expect(board.usage()).toMatchObject({ flashWrites, boots, uncaughtExceptions: 0 });
      await expect(sessionOn(board)).rejects.toThrow(LockedError);
    });

    it('keeps a Bluetooth link through the self-test, and is then no longer connectable', async () => {
      const board = liveBoard({ engine });
      const image = imageFor(newDeployment(), 'sensor-1');
      expect(await flashOnto(board, image, { port: 'Bluetooth' })).toBe('flashed');
      await expect.poll(() => board.usage().boots).toBe(2);
      await expect(sessionOn(board, { port: 'Bluetooth' })).rejects.toThrow('not connectable');
    });

    it('boots into the old image, the new one or an open console, whichever write is the last', async () => {
      const folder = newDeployment();
      const [before, after] = [imageFor(folder, 'sensor-1'), imageFor(folder, 'fusion-1')];
      const passwords = [before.password, after.password];
      const files = new Map(before.files.map(({ name, base64 }) => [name, Buffer.from(base64, 'base64')]));
      const board = liveBoard({ engine, files });
      const states = [];
      board.storage.onChange = () => states.push(new Map(board.storage.files()));
      await flashOnto(board, after, { passwords });
      expect(states.length).toBeGreaterThan(20);

      const sample = states.filter((_, index) => index < 7 || index >= states.length - 6 || index % 10 === 0);
      for (const state of sample) {
        const interrupted = liveBoard({ engine, files: state });
        const session = await sessionOn(interrupted, { passwords });
        const isWhole = state === states.at(-1);
        expect(session.logins).toBe(isWhole ? 1 : 0);
        expect(await selfTest(session)).toBe(isWhole ? '' : 'its code is not running');
        expect(interrupted.usage().scanMs > 0 && !isWhole).toBe(false);
        interrupted.close();
      }
    });

    it('notices one changed byte, and leaves no keys behind', async () => {
      const board = liveBoard({ engine });
      const tamper = (text) =>
        text.replace(/("mv\.keys",atob\(")(.)/, (_, start, first) => start + (first === 'A' ? 'B' : 'A'));
      await expect(flashOnto(board, imageFor(newDeployment(), 'sensor-1'), { tamper })).rejects.toThrow(
        'mv.keys did not read back',
      );
      expect(heldBy(board)).toEqual({});
    });

    it('fails a board whose sensor is broken, and leaves it open and empty', async () => {
      const board = liveBoard({ engine, sense: () => NaN });
      await expect(flashOnto(board, imageFor(newDeployment(), 'sensor-1'))).rejects.toThrow(
        /self-test failed: .*sensor/,
      );
      expect(heldBy(board)).toEqual({});
      expect((await sessionOn(board)).logins).toBe(0);
    });

    it('logs in again when the console locks in mid-session, and evaluates nothing twice', async () => {
      const session = await sessionOn(liveBoard({ engine }), { passwords: ['wrong', 'right'] });
      await session.evaluate('global.count=0,E.setPassword("right"),E.lockConsole()');
      expect(await Promise.all([session.evaluate('++count'), session.evaluate('++count')])).toEqual([1, 2]);
      expect(session.logins).toBe(1);
      await expect(session.evaluate('missing()')).rejects.toThrow(/the board reported: .*missing/);
    });
  });
}

describe('the steps', () => {
  it('blink the board', async () => {
    const board = liveBoard();
    const litMs = [];
    const onStep = () => litMs.push(board.usage().ledMs);
    await flashOnto(board, imageFor(newDeployment(), 'sensor-1'), { job: { blinkMs: 1000, onStep } });
    expect(board.usage().ledMs - litMs.at(-1)).toBeGreaterThan(300);
  });

  it('fail code that leaves the console open', async () => {
    const code = 'global.mvService=function(){};global.mvSelfTest=function(){return""}';
    const image = { role: 'sensor', password: 'x', files: [imageFile('.bootcde', Buffer.from(code))] };
    await expect(flashOnto(liveBoard(), image)).rejects.toThrow('the console stayed open');
  });

  it("replace other boot code and keep the user's other files", async () => {
    const files = new Map([
      ['.boot0', Buffer.from('1')],
      ['log.csv', Buffer.from('1,2')],
    ]);
    const board = liveBoard({ files });
    await flashOnto(board, imageFor(newDeployment(), 'sensor-1'));
    expect(Object.keys(heldBy(board)).sort()).toEqual(['.bootcde', 'log.csv', 'mv.json', 'mv.keys']);
  });

  it('give up on a board that goes silent in mid-upload', async () => {
    let writes = 0;
    const tamper = (text) => (++writes > 15 ? '' : text);
    const flashing = flashOnto(liveBoard(), imageFor(newDeployment(), 'sensor-1'), { tamper, replyMs: 1500 });
    await expect(flashing).rejects.toThrow('did not answer in 1.5 s');
  });

  it.each(['MDBT42Q', 'PIXLJS'])('make %s a sensor but not a fusion node', async (model) => {
    const board = liveBoard({ model });
    const folder = newDeployment();
    await expect(flashOnto(board, imageFor(folder, 'fusion-1'))).rejects.toThrow(
      `${model} has no native AES`,
    );
    expect(board.usage().flashWrites).toBe(0);
    expect(await flashOnto(board, imageFor(folder, 'sensor-1'))).toBe('flashed');
  });

  it.each([
    [{ model: 'BANGLEJS2' }, 'sensor', 'BANGLEJS2 is not supported'],
    [{ model: 'PICO_R1_3', address: undefined }, 'bridge', 'PICO_R1_3 has no Bluetooth'],
    [{ firmware: '2v09' }, 'sensor', 'PUCKJS runs Espruino 2v09: update it to 2v23'],
    [{ firmware: '2v20' }, 'sensor', "2v20, which ignores a scan's window"],
    [{ firmware: '2v21.104' }, 'relay', 'misses frames: update it to 2v23 or later'],
    [{ firmware: '2v21' }, 'bridge', undefined],
    [{ firmware: '2v22' }, 'fusion', '549 ppm fast: update it to 2v23 or later'],
    [{ firmware: '2v22' }, 'bridge', '549 ppm fast'],
    [{ firmware: '2v23' }, 'fusion', undefined],
    [{ firmware: '1v99' }, 'bridge', 'update it'],
    [{ firmware: '2v29.277' }, 'fusion', undefined],
    [{ firmware: '3v00' }, 'fusion', undefined],
    [{ model: 'NRF52840DK', hasAes: false }, 'bridge', undefined],
  ])('judge %o as a %s', (change, role, refusal) => {
    const puck = {
      serial: '1',
      address: 'c0:00:00:00:00:01',
      model: 'PUCKJS',
      firmware: '2v29',
      hasAes: true,
    };
    expect(refusalOf({ ...puck, ...change }, role)).toEqual(refusal && expect.stringContaining(refusal));
  });
});
