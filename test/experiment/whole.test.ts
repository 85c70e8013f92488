// What a user with no hardware does, by the commands that `board --count` prints.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { scratchFolder } from '../support/cli.js';
import { startBoards, succeed } from './support.js';

const argsOf = (line) => line.split(' ').slice(1);

it(
  'goes from blank boards through flash, a bridge and an experiment to a report',
  { timeout: 600_000 },
  async () => {
    const cwd = scratchFolder();
    const desk = ['--count', '5', '--storage', 'boards'];
    // Flashing bears a faster clock. A station does not, so the boards then start again from their Storage.
    const quick = await startBoards([...desk, '--speed', '20'], cwd);
    let warnings = '';
    for (const line of quick.next.filter((each) => /^motevote (init|flash)/.test(each)))
      warnings += (await succeed(argsOf(line), { cwd })).stderr;
    expect(warnings.match(/lists .* with "rogue: true"/g)).toEqual(['lists "fusion-3" with "rogue: true"']);
    await quick.stop();

    const { next } = await startBoards(desk, cwd);
    const grid = [
      '--schemes',
      'variant,witness',
      '--compromised',
      '1',
      '--epochs',
      '2',
      '--block',
      '2',
      '--json',
    ];
    const command = argsOf(next.find((line) => line.startsWith('motevote experiment')));
    const { cells, db } = JSON.parse((await succeed([...command, ...grid], { cwd })).stdout);
    expect(cells).toMatchObject([
      { scheme: 'variant', compromised: 1, epochs: 2, forged: 0 },
      { scheme: 'witness', compromised: 1, epochs: 2, forged: 0, exact: { overheadBits: 64 } },
    ]);
    for (const { measured } of cells)
      for (const name of ['airBits', 'listenMs', 'cpuMs'])
        expect(measured[name].mean, name).toBeGreaterThan(0);
    // A busy host can lose a frame, but not every MAC of two epochs.
    expect(cells[1].measured.overheadBits.mean).toBeGreaterThanOrEqual(16);

    const report = JSON.parse((await succeed(['report', db, '--json'], { cwd })).stdout);
    expect(report.cells).toEqual(cells);
    expect(readFileSync(join(cwd, report.path), 'utf8')).toMatch(
      /were staged[^]*"?motevote board[^]*drawn from fusion-3/,
    );
    expect(readFileSync(join(cwd, report.files[0]), 'utf8')).toContain('"witness-based, exact"');
  },
);
