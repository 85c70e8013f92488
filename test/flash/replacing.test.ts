import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { readmitNode, replaceNode, revokeNode } from '../../station/deployment/revoke.js';
import { flashFleet } from '../../station/flash/flash-fleet.js';
import { Fleet } from '../../station/flash/fleet.js';
import { filesThatDiffer } from '../../station/flash/steps/storage.js';
import { digestOf, imageFile, targetNamed } from '../../station/flash/target.js';
import { newDeployment, servedBoard, sessionOn, liveBoard, writeDeployment } from './rig.js';

const [OLD, NEW] = ['old', 'new'].map((serial) => ({
  serial,
  model: 'PUCKJS',
  firmware: '2v29',
  hasAes: true,
  address: serial,
}));
const WITH = (entry) => ({ sensors: ['sensor-1', 'sensor-2', entry] });
const ONCE_REVOKED = /"lost" is revoked and is never flashed/;

/** A deployment whose sensor "lost" is on the board OLD. */
function deployed() {
  const folder = newDeployment(WITH('lost'));
  const fleet = new Fleet(folder);
  fleet.note('verified', OLD, 'port', targetNamed(fleet.deployment, 'lost'), 'digest');
  return folder;
}

function check(folder, board, isNamed = true) {
  const fleet = new Fleet(folder, () => {});
  return () => fleet.checkKeys(board, targetNamed(fleet.deployment, 'lost'), isNamed);
}

describe('keys that were once revoked', () => {
  it('go to no board when an older deployment is restored, until the user undoes the revocation', async () => {
    const folder = deployed();
    expect(check(folder, NEW)).not.toThrow();
    await replaceNode(folder, 'lost');
    writeDeployment(folder, WITH('lost'));
    expect(check(folder, OLD)).toThrow(ONCE_REVOKED);
    expect(check(folder, NEW)).toThrow(ONCE_REVOKED);
    expect(() => new Fleet(folder, () => {}).targetFor(OLD, 'port')).toThrow('"lost", which is revoked');
    await readmitNode(folder, 'lost');
    expect(check(folder, OLD)).not.toThrow();
  });

  it('are noted by flash when revoked by hand, though not by a dry run', async () => {
    const folder = deployed();
    writeDeployment(folder, WITH({ name: 'lost', revoked: true }));
    await flashFleet(new Fleet(folder), { dryRun: true, mayScan: false });
    expect(existsSync(join(folder, 'deployment.revoked.jsonl'))).toBe(false);
    await flashFleet(new Fleet(folder), { mayScan: false });
    writeDeployment(folder, WITH('lost'));
    expect(check(folder, NEW)).toThrow(ONCE_REVOKED);
  });

  it('stay revoked when the entry is deleted and the name comes back', async () => {
    const folder = deployed();
    await replaceNode(folder, 'lost');
    await revokeNode(folder, 'lost');
    for (const generation of [2, 1]) {
      writeDeployment(folder, WITH({ name: 'lost', generation }));
      expect(check(folder, NEW)).toThrow(ONCE_REVOKED);
    }
    expect((await replaceNode(folder, 'lost')).node.entry.generation).toBe(3);
    expect(check(folder, NEW)).not.toThrow();
  });

  it('keep their board from becoming its own successor unless the user names it', async () => {
    const folder = deployed();
    await replaceNode(folder, 'lost');
    const fleet = new Fleet(folder);
    expect(fleet.stateOf(targetNamed(fleet.deployment, 'lost'))).toBe('no-board');
    expect(() => fleet.targetFor(OLD, 'port')).toThrow('"lost", which is revoked');
    expect(check(folder, OLD, false)).toThrow('the revoked board of "lost"');
    expect(check(folder, OLD, true)).not.toThrow();
  });

  it('are never written to a new board, which is flashed after --replace', async () => {
    const folder = deployed();
    const { board, url } = await servedBoard();
    const flashLost = async () => {
      const fleet = new Fleet(folder);
      const target = targetNamed(fleet.deployment, 'lost');
      return (await flashFleet(fleet, { target, port: url, blinkMs: 0, mayScan: false }))[0];
    };
    await revokeNode(folder, 'lost');
    writeDeployment(folder, WITH('lost'));
    await expect(flashLost()).rejects.toThrow(ONCE_REVOKED);
    expect(board.usage().flashWrites).toBe(0);
    await replaceNode(folder, 'lost');
    expect((await flashLost()).status).toBe('flashed');
  });
});

it("judges a key file by the board's own keys, but reads a new one back whole", async () => {
  const keys = (own, peers) =>
    Buffer.concat([Buffer.alloc(47), Buffer.from([own]), Buffer.alloc(32 * peers, peers)]);
  const imageWith = (own, peers) => ({ role: 'sensor', files: [imageFile('mv.keys', keys(own, peers))] });
  expect(digestOf(imageWith(1, 3))).toBe(digestOf(imageWith(1, 2)));
  expect(digestOf(imageWith(2, 2))).not.toBe(digestOf(imageWith(1, 2)));

  const session = await sessionOn(liveBoard({ files: new Map([['mv.keys', keys(1, 2)]]) }));
  expect(await filesThatDiffer(session, imageWith(1, 3), 'essential')).toEqual([]);
  expect(await filesThatDiffer(session, imageWith(2, 2), 'essential')).toEqual(['mv.keys']);
  expect(await filesThatDiffer(session, imageWith(1, 3))).toEqual(['mv.keys']);
});
