import { parse } from 'csv-parse/sync';
import { copyFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { markup } from '../../station/charts/markup.js';
import { readEvents } from '../../station/record/events.js';
import { lockTrial } from '../../station/record/lock.js';
import { readTrial } from '../../station/record/reader.js';
import { eventsSection } from '../../station/record/report-events.js';
import { openTrial } from '../../station/record/trial.js';
import { commitZone, siteOf } from '../record/site.js';
import { NO_RESULT, scratchTrial } from '../record/support.js';
import { motevote, scratchFolder } from '../support/cli.js';

const kindsIn = (reader) =>
  readEvents(reader, {}, 99)
    .map(({ kind }) => kind)
    .filter((kind) => kind !== 'joined');
const sensorDies = ({ nodes }) => void (nodes[3].offline = {});

describe("a trial's events", () => {
  it('tell of a restart and an edit made meanwhile, and repeat nothing', () => {
    const { trial, path } = scratchTrial(siteOf());
    commitZone(trial, 0, 1, {}, sensorDies);
    trial.close();
    const again = openTrial(path, { ...siteOf(), name: 'college' });
    commitZone(again, 0, 40, {}, sensorDies);
    expect(kindsIn(again.reader)).toEqual(['start', 'offline', 'restart', 'edit']);
    expect(readEvents(again.reader, {}, 2, 'newest')[1].text).toContain('3 h after its last verdict');
    again.close();
  });

  it('come from no staged vote', () => {
    const { trial } = scratchTrial(siteOf());
    commitZone(trial, 0, 1);
    trial.adopt({ ...siteOf(), staging: { rogues: ['hall-f1'], pf: 1 } });
    for (let epoch = 2; epoch < 20; epoch++) commitZone(trial, 0, epoch, { ...NO_RESULT, staged: true });
    commitZone(trial, 0, 20);
    expect(kindsIn(trial.reader)).toEqual(['start']);
  });

  it('take a note beside the station, which stays text in the export and the report', async () => {
    const { trial, path } = scratchTrial(siteOf());
    commitZone(trial, 0, 5);
    const text = '=1+1 <script>';
    expect((await motevote(['note', dirname(path), '--node', 'east-s1', text])).code).toBe(0);
    for (const [flags, cause] of [
      [['--node', 'east-s9', 'x'], /east-s9/],
      [[' '], /empty/],
    ])
      expect(await motevote(['note', path, ...flags])).toMatchObject({
        code: 2,
        stderr: expect.stringMatching(cause),
      });
    commitZone(trial, 0, 6);
    const { stdout } = await motevote(['export', path, '--table', 'events', '--zone', 'east']);
    const rows = parse(stdout, { columns: true });
    expect(rows.at(-1)).toMatchObject({
      epoch: '5',
      kind: 'note',
      zone: 'east',
      name: 'east-s1',
      text: `'${text}`,
    });
    expect(rows.map(({ name }) => name)).toEqual(['', 'r1', 'r2', 'east-s1']);
    expect(markup`${eventsSection(trial.reader)}`.source).toContain('=1+1 &lt;script&gt;');
  });

  it('begin in an older record without false joins, and not under its running station', async () => {
    const path = join(scratchFolder(), 'trial.db');
    copyFileSync(new URL('../fixtures/trial-v2-site/trial.sqlite', import.meta.url), path);
    const unlock = lockTrial(path);
    expect((await motevote(['note', path, 'hello'])).stderr).toContain('earlier release');
    unlock();
    expect((await motevote(['note', path, 'hello'])).code).toBe(0);
    const trial = openTrial(path, await readTrial(path, (reader) => reader.site()), { simulated: true });
    commitZone(trial, 0, 99);
    expect(readEvents(trial.reader, {}, 99).map(({ kind }) => kind)).toEqual(['note', 'restart']);
    trial.close();
  });
});
