import { copyFileSync, existsSync, readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { withRisingEpochs } from '../../station/live/rising-epochs.js';
import { readTrial } from '../../station/record/reader.js';
import { VirtualNetwork } from '../../station/sim/network.js';
import { eventually } from '../mqtt/mosquitto.js';
import { scratchTrial } from '../record/support.js';
import { motevote, scratchFolder } from '../support/cli.js';
import { initDeployment, startRun } from './support.js';

describe('moving a station', () => {
  it('copies its files and its record while it runs, and a restored copy reuses no epoch', async () => {
    const [folder, copy] = [await initDeployment(), join(scratchFolder(), 'copy')];
    writeFileSync(join(folder, 'deployment.revoked.jsonl'), '{"name":"old","generation":1}\n');
    const args = [folder, '--radio', 'virtual', '--speed', '3000', '--db', join(folder, 'trial.db')];
    const run = await startRun(args);
    await run.says(/epoch 3 /);
    const { lastEpoch } = JSON.parse((await motevote(['backup', folder, copy, '--json'])).stdout);
    expect(lastEpoch).toBeGreaterThanOrEqual(3);
    const files = ['deployment.revoked.jsonl', 'deployment.yaml', 'motevote.secret'];
    expect(readdirSync(copy)).toEqual([...files, 'trial.db']);
    for (const file of files)
      expect(readFileSync(join(copy, file))).toEqual(readFileSync(join(folder, file)));
    expect(statSync(join(copy, 'motevote.secret')).mode & 0o77).toBe(0);
    expect(await motevote(['backup', folder, copy])).toMatchObject({
      code: 2,
      stderr: expect.stringContaining('replaces nothing'),
    });
    await eventually(() => expect(run.announced().at(-1)).toBeGreaterThan(lastEpoch + 10));
    await run.end('SIGTERM');

    copyFileSync(join(copy, 'trial.db'), join(folder, 'trial.db'));
    const restored = await startRun(args);
    await restored.says(/Z {2}epoch \d+ /);
    expect(restored.announced()[0]).toBeGreaterThan(run.announced().at(-1));
  });

  it('counts on by the clock on another computer, and never back', () => {
    const { trial, path, deployment } = scratchTrial();
    const network = new VirtualNetwork({ deployment });
    const firstEpochAt = (unixMs) => {
      let first;
      const journal = withRisingEpochs(trial, `${path}-${unixMs}`, () => unixMs, expect.fail);
      const station = network.startStation({ journal, onEpoch: ({ verdict }) => (first ??= verdict.epoch) });
      while (first === undefined) network.timeline.runFor(10_000);
      station.stop();
      return first;
    };
    expect(firstEpochAt(0)).toBe(1);
    const later = firstEpochAt(trial.reader.latestVerdict().unixMs + 100 * 300_000);
    expect(later).toBeGreaterThan(105);
    expect(later).toBeLessThan(120);
    expect(firstEpochAt(1)).toBeGreaterThan(later);
    network.close();
  });

  it('copies a released record alone in its own format, and leaves nothing when it cannot', async () => {
    const folder = await initDeployment();
    const [db, copy] = [join(folder, 'trial.db'), join(scratchFolder(), 'march.db')];
    copyFileSync(new URL('../fixtures/trial-v1-varied/trial.sqlite', import.meta.url), db);
    expect((await motevote(['backup', db, copy])).code).toBe(0);
    const contents = (path) =>
      readTrial(path, (reader) => [
        reader.id,
        reader.query('PRAGMA user_version'),
        reader.verdicts(reader.wholeRange(), 99, 'oldest'),
      ]);
    expect(await contents(copy)).toEqual(await contents(db));

    writeFileSync(db, 'not a database at all');
    const moved = join(scratchFolder(), 'moved');
    expect((await motevote(['backup', folder, moved])).stderr).toContain('not a motevote trial');
    expect(existsSync(join(moved, 'motevote.secret'))).toBe(false);
  });
});
