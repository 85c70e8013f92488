import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it, onTestFinished, vi } from 'vitest';
import { readExperiment } from '../../station/experiment/notebook.js';
import { readTrial } from '../../station/record/reader.js';
import { BIN, motevote, scratchFolder } from '../support/cli.js';
import { succeed } from './support.js';

const SMALL = [
  'experiment',
  '--radio',
  'virtual',
  '--fusion',
  '3',
  '--sensors',
  '1',
  '--schemes',
  'variant,witness',
];

it.each(['SIGINT', 'SIGKILL'])('carries on after %s, and keeps what it had', async (signal) => {
  const db = join(scratchFolder(), 'e.db');
  const flags = [...SMALL, '--compromised', '1', '--db', db, '--json', '--epochs'];
  const blocks = () => readTrial(db, (reader) => readExperiment(reader).blocks);
  const child = spawn(process.execPath, [BIN, ...flags, '100000'], { stdio: 'ignore' });
  onTestFinished(() => void child.kill('SIGKILL'));
  await vi.waitFor(async () => expect((await blocks()).length).toBeGreaterThan(2), { timeout: 60_000 });
  child.kill(signal);
  expect((await once(child, 'exit'))[0]).toBe(signal === 'SIGINT' ? 1 : null);
  const before = await blocks();

  const epochs = 10 * before.length + 10;
  const result = JSON.parse((await succeed([...flags, `${epochs}`])).stdout);
  expect(result).toMatchObject({ complete: true, simulated: true, cells: [{ epochs }, { epochs }] });
  expect((await blocks()).slice(0, before.length)).toEqual(before);
  expect(Object.keys(result.cells[0].measured).join()).toBe(
    'overheadBits,airBits,rounds,polls,latencyMs,listenMs,cpuMs',
  );

  const other = await motevote([...flags, '20', '--mac-bits', '4']);
  expect([other.code, other.stderr]).toEqual([2, expect.stringMatching(/whose "prices" is .* another --db/)]);
});

it.each([
  [['--schemes', 'variant,fast'], /The schemes are/],
  [['--compromised', '0,'], /whole number/],
  [['--compromised', '3'], /no honest fusion node/],
  [['--compromised', '4'], /compromised 4 is impossible/],
  [['--pf', '0.3333'], /three decimals/],
  [['--period', '1'], /period is too short/],
  [['--threshold', '3'], /threshold 3 is impossible/],
  [['--zone', 'attic'], /no zone "attic"/],
  [['--radio', 'hci:0'], /no other radio/],
])('refuses %j before it makes a record', async (flags, message) => {
  const db = join(scratchFolder(), 'e.db');
  const { code, stderr } = await motevote([...SMALL, '--db', db, ...flags]);
  expect([code, stderr, existsSync(db)]).toEqual([2, expect.stringMatching(message), false]);
});

it('needs rogues that the deployment lists, and only among fusion nodes', async () => {
  const cwd = scratchFolder();
  await succeed(['init', 'lab', '--fusion', '5', '--sensors', '1', '--rogues', '1'], { cwd });
  const args = ['experiment', 'lab', '--radio', join(cwd, 'no-such-port'), '--compromised', '2'];
  expect((await motevote(args, { cwd })).stderr).toMatch(/lists 1: write "rogue: true"/);
  const file = join(cwd, 'lab/deployment.yaml');
  writeFileSync(file, `${readFileSync(file, 'utf8')}    rogue: true\n`);
  expect((await motevote(args, { cwd })).stderr).toMatch(/rogue is for fusion nodes/);
});
