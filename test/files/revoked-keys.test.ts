// What the host does about boards that must not join, or could not.
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { boardIdOf } from '../../station/deployment/board-id.js';
import { loadDeployment } from '../../station/deployment/load.js';
import { readmitNode, replaceNode, revokeNode } from '../../station/deployment/revoke.js';
import { revokedKeysFile } from '../../station/deployment/revoked-keys.js';
import { motevote, scratchFolder } from '../support/cli.js';
import { fileWith } from './support.js';

const fileFor = (sensors = 's') => `version: 1\nfusion: [a, b, c, d, e]\nsensors: [${sensors}]\n`;
const quiet = () => {};
const firstOf = (path, warn = quiet) => loadDeployment(path, warn).fusion[0];

describe('an older deployment that is restored', () => {
  it.each([revokeNode, replaceNode])('does not readmit a board that %o shut out', async (shutOut) => {
    const path = fileWith(fileFor());
    await shutOut(path, 'a');
    writeFileSync(path, fileFor());
    const warnings = [];
    expect(firstOf(path, (warning) => warnings.push(warning)).revoked).toBe(true);
    expect(warnings).toEqual([expect.stringMatching(/"a" stays revoked.*"generation: 2".*--undo/)]);
  });

  it('does not readmit a board that was replaced by hand, once its successor is revoked', async () => {
    const path = fileWith(fileFor().replace('[a', '[{ name: a, generation: 2 }'));
    await revokeNode(path, 'a');
    writeFileSync(path, fileFor());
    expect(firstOf(path).revoked).toBe(true);
    await expect(readmitNode(path, 'a')).rejects.toThrow(/generation 2 of "a" replaced this board/);
  });

  it('gets its successor back from --replace, which says so', async () => {
    const path = fileWith(fileFor());
    await replaceNode(path, 'a');
    writeFileSync(path, fileFor());
    const warnings = [];
    await replaceNode(path, 'a', (warning) => warnings.push(warning));
    expect(firstOf(path)).toMatchObject({ generation: 2, revoked: false });
    expect(warnings).toEqual([expect.stringContaining('may already have generation 2')]);
  });

  it('starts a station without that board', async () => {
    const path = fileWith(fileFor());
    await replaceNode(path, 'a');
    writeFileSync(path, fileFor());
    const db = join(scratchFolder(), 'trial.db');
    const virtual = ['--radio', 'virtual', '--speed', '3000', '--port', '0', '--epochs', '2', '--db', db];
    expect(await motevote(['run', path, ...virtual])).toMatchObject({
      code: 0,
      stderr: expect.stringContaining('"a" stays revoked'),
    });
    const { stdout } = await motevote(['export', db, '--table', 'nodes', '--format', 'jsonl']);
    const rows = stdout
      .trim()
      .split('\n')
      .map((line) => JSON.parse(line));
    expect(new Set(rows.filter(({ revoked }) => revoked).map(({ name }) => name))).toEqual(new Set(['a']));
  });

  it('is refused while the list of revoked keys is damaged', () => {
    const path = fileWith(fileFor());
    writeFileSync(revokedKeysFile(path), '{"name":"a","gen');
    expect(() => firstOf(path)).toThrow(/revoked.jsonl:1: the line is damaged/);
  });
});

it('revoke --undo admits one board again, and leaves the others out', async () => {
  const path = fileWith(fileFor());
  for (const name of ['a', 'b']) await revokeNode(path, name);
  const undo = async () => JSON.parse((await motevote(['revoke', path, 'a', '--undo', '--json'])).stdout);
  expect(await undo()).toMatchObject({ node: 'a', changed: true });
  expect(firstOf(path).revoked).toBe(false);
  expect(readFileSync(revokedKeysFile(path), 'utf8')).toBe('{"name":"b","generation":1}\n');
  expect(await undo()).toMatchObject({ changed: false });
});

it('two boards with one ID are both named by sim and flash, and not refused', async () => {
  const names = new Map();
  let pair;
  for (let number = 0; !pair; number++) {
    const id = boardIdOf({ role: 'sensor', entry: { name: `s${number}` } });
    if (names.has(id)) pair = [names.get(id), `s${number}`];
    names.set(id, `s${number}`);
  }
  const folder = join(scratchFolder(), 'site');
  await motevote(['init', folder]);
  writeFileSync(join(folder, 'deployment.yaml'), fileFor(pair.join(', ')));
  const stderr = expect.stringContaining(`"${pair[0]}" and "${pair[1]}" have the same board ID`);
  expect(await motevote(['sim', folder, '--epochs', '1'])).toMatchObject({
    stdout: expect.stringMatching(/\S/),
    stderr,
  });
  expect(await motevote(['flash', folder, '--dry-run', '--no-scan'])).toMatchObject({ stderr });
});
