// Whatever happens to one board of a network, no other needs to be touched.
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { replaceNode } from '../../station/deployment/revoke.js';
import { Fleet } from '../../station/flash/fleet.js';
import { planFlashing } from '../../station/flash/plan.js';
import { selfTest } from '../../station/flash/steps/self-test.js';
import { digestOf } from '../../station/flash/target.js';
import {
  filesOf,
  flash,
  heldBy,
  imageFor,
  newDeployment,
  recordIn,
  servedBoard,
  sessionOn,
  writeDeployment,
} from './rig.js';

const SITE = { version: 2, fusion: ['f1', 'f2', 'f3'], sensors: ['s1', 's2'], relays: ['r1'] };

function flashedSite() {
  const folder = newDeployment(SITE);
  const fleet = new Fleet(folder);
  for (const node of fleet.liveNodes) {
    const { name } = node.entry;
    const board = { serial: name, model: 'PUCKJS', firmware: '2v29', hasAes: true };
    fleet.note('verified', board, `/dev/${name}`, node, digestOf(fleet.imageOf(node)));
  }
  return folder;
}

function touchedIn(folder) {
  return planFlashing(new Fleet(folder), undefined, false)
    .filter(({ action }) => action !== 'skip')
    .map(({ target }) => target.entry.name);
}

describe('flash', () => {
  it.each([
    [{ sensors: ['s0', 's1', 's2'] }, ['s0']],
    [{ fusion: ['f1', 'f4', 'f2', 'f3'] }, ['f4']],
    [{ relays: ['r0', 'r1'] }, ['r0']],
    [{ fusion: ['north', 'f2', 'f3'] }, ['north']],
    [{ sensors: ['s2'], fusion: ['f2', 'f3'], relays: undefined }, []],
    [{ periodSeconds: 600, scheme: 'witness', rule: { kind: 'plurality', thresholds: [1] } }, []],
    [{ sensors: [{ name: 's1', offset: 2 }, 's2'], measurement: { resolution: 0.1, unit: 'K' } }, []],
    [{ measurement: { quantity: 'light' } }, ['s1', 's2']],
    [{ networkId: 9 }, ['f1', 'f2', 'f3', 's1', 's2', 'r1']],
  ])('after the edit %j goes to %j', (edit, names) => {
    const folder = flashedSite();
    writeDeployment(folder, { ...SITE, ...edit });
    expect(touchedIn(folder)).toEqual(names);
  });

  it('goes to a replaced board alone', async () => {
    const folder = flashedSite();
    await replaceNode(folder, 'f2');
    expect(touchedIn(folder)).toEqual(['f2']);
  });

  it('makes a relay', async () => {
    const [folder, { board, url }] = [newDeployment(SITE), await servedBoard({ speed: 10 })];
    const { boards } = await flash(folder, '--node', 'r1', '--port', url);
    expect(boards).toMatchObject([{ node: 'r1', role: 'relay', status: 'flashed' }]);
    expect(heldBy(board)).toEqual(filesOf(imageFor(folder, 'r1')));
    expect((await flash(folder, '--port', url)).statuses).toEqual(['up-to-date']);
  });

  it.each(['fusion-2', 'sensor-1'])(
    'upgrades %s of the first release alone, and keeps its password',
    async (name) => {
      const released = JSON.parse(
        readFileSync(new URL('fixtures/released-fleet.json', import.meta.url), 'utf8'),
      );
      const folder = newDeployment();
      writeFileSync(join(folder, 'motevote.secret'), released.secret);
      const files = new Map([
        ['.bootcde', readFileSync(`test/fixtures/bundles-v1/${name.split('-')[0]}.js`)],
        ...Object.entries(released.files[name]).map(([file, base64]) => [
          file,
          Buffer.from(base64, 'base64'),
        ]),
      ] as [string, Buffer][]);
      const { password } = JSON.parse(files.get('mv.json').toString());
      const { board, url } = await servedBoard({ name, files, speed: 10 });
      const digits = board.address.replaceAll(':', '');
      Object.assign(
        released.record.boards.find(({ node }) => node.name === name),
        { address: board.address, serial: `${digits.slice(0, 8)}-${digits.slice(4)}` },
      );
      writeFileSync(join(folder, 'deployment.boards.json'), JSON.stringify(released.record));
      const checkWithPassword = async () => {
        const session = await sessionOn(board, { passwords: [password] });
        expect([await selfTest(session), session.logins]).toEqual(['', 1]);
        await session.evaluate('E.lockConsole()');
        await session.close();
      };

      await checkWithPassword();
      const run = await flash(folder, '--node', name, '--port', url);
      expect(run.boards).toMatchObject([{ node: name, status: 'flashed' }]);
      expect(heldBy(board)).toEqual(filesOf(imageFor(folder, name)));
      await checkWithPassword();
      const others = ({ boards }) => boards.filter(({ node }) => node.name !== name);
      expect(others(recordIn(folder))).toEqual(others(released.record));
      expect(recordIn(folder).boards).toHaveLength(3);
    },
  );
});
