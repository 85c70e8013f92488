// The fixture is three runs of the first release, with captured nodes, a revocation, epochs without a result, a new
// scheme and a renamed node. Beside it is what that release exported and reported from it.
import Database from 'better-sqlite3';
import { parse } from 'csv-parse/sync';
import { copyFileSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { exportTrial } from '../../station/record/export.js';
import { readTrial } from '../../station/record/reader.js';
import { reportTrial } from '../../station/record/report.js';
import { openTrial } from '../../station/record/trial.js';
import { scratchFolder } from '../support/cli.js';
import { commitZone, siteOf } from './site.js';
import { scratchTrial } from './support.js';

const fixture = (name) => new URL(`../fixtures/trial-v1-varied/${name}`, import.meta.url);
const released = (name) => readFileSync(fixture(name), 'utf8');
const jsonLines = (text) =>
  text
    .trim()
    .split('\n')
    .map((line) => JSON.parse(line));

function copyOfFixture(file = fixture('trial.sqlite')) {
  const path = join(scratchFolder(), 'trial.db');
  copyFileSync(file, path);
  return path;
}

function rowsOf(path, sql) {
  const db = new Database(path);
  const rows = db.prepare(sql).all();
  db.close();
  return rows;
}

async function carryOn(path) {
  return openTrial(path, await readTrial(path, (reader) => reader.site()), { simulated: true });
}

async function exportOf(reader, format, table, range = reader.wholeRange()) {
  let text = '';
  for await (const piece of exportTrial(reader, { format, table, range })) text += piece;
  return text;
}

async function expectReleasedOutput(reader) {
  const exported = (format, table) => exportOf(reader, format, table);
  for (const table of ['epochs', 'nodes']) {
    const before = parse(released(`${table}.csv`));
    expect(parse(await exported('csv', table)).map((row) => row.slice(0, before[0].length))).toEqual(before);
  }
  expect(jsonLines(await exported('jsonl', 'epochs'))).toEqual(jsonLines(released('epochs.jsonl')));
  // A prediction's air bits follow today's frames. That release ran the boards' counters on from phase to phase.
  const measured = JSON.parse(released('report.json')).phases.map((phase, place) => ({
    ...phase,
    predicted: {},
    boards: place === 0 ? { airBitsPerEpoch: expect.closeTo(phase.boards.airBitsPerEpoch, 6) } : null,
  }));
  expect((await reportTrial(reader)).phases).toMatchObject(measured);
}

describe('a record of format version 1', () => {
  it('exports and reports as its own release did, and is not changed by that', async () => {
    const path = copyOfFixture();
    await readTrial(path, expectReleasedOutput);
    expect(readFileSync(path).equals(readFileSync(fixture('trial.sqlite')))).toBe(true);
  });

  it('keeps every cell when a station migrates it, and ends with the tables of a new record', async () => {
    const [path, original] = [copyOfFixture(), copyOfFixture()];
    (await carryOn(path)).close();
    expect(rowsOf(path, 'PRAGMA user_version')).toEqual([{ user_version: 3 }]);
    for (const { name } of rowsOf(original, `SELECT name FROM sqlite_schema WHERE type = 'table'`))
      expect(rowsOf(path, `SELECT * FROM ${name}`)).toMatchObject(rowsOf(original, `SELECT * FROM ${name}`));
    await readTrial(path, expectReleasedOutput);

    const fresh = scratchTrial();
    const schema = 'SELECT name, sql FROM sqlite_schema ORDER BY name';
    expect(rowsOf(path, schema)).toEqual(rowsOf(fresh.path, schema));
  });

  it('is left whole by a migration that fails at its last step, and by a station that it refuses', async () => {
    const path = copyOfFixture();
    expect(() => openTrial(path, siteOf())).toThrow(/holds a simulated trial/);
    new Database(path).exec('CREATE TABLE causes (mine)').close();
    await expect(carryOn(path)).rejects.toThrow(/causes/);
    expect(rowsOf(path, 'PRAGMA user_version')).toEqual([{ user_version: 1 }]);
    await readTrial(path, expectReleasedOutput);
  });

  it('grows into a site, and the broker still gets just what it had not acknowledged', async () => {
    const trial = await carryOn(copyOfFixture());
    trial.adopt(siteOf());
    commitZone(trial, 0, 50);
    commitZone(trial, 1, 50);
    const { reader } = trial;
    const unsent = reader.storedAfter(Number(reader.state('mqtt-cursor')), 99).map(({ epoch }) => epoch);
    const old = jsonLines(released('epochs.jsonl')).map(({ epoch }) => epoch);
    expect(unsent).toEqual([...old.filter((epoch) => epoch > 26), 50, 50]);
    const { phases } = await reportTrial(reader);
    expect(phases.map(({ zone, epochs }) => [zone, epochs])).toEqual([
      ['hall', 1],
      ['east', 1],
      [undefined, 26],
      [undefined, 8],
      [undefined, 6],
    ]);
    trial.close();
  });
});

// Two runs of the second release: two zones, a relay, captured nodes, losses and a revocation.
describe('a record of format version 2', () => {
  const file = (name) => new URL(`../fixtures/trial-v2-site/${name}`, import.meta.url);
  const text = (name) => readFileSync(file(name), 'utf8');

  async function expectSameExports(reader) {
    for (const table of ['epochs', 'nodes', 'readings']) {
      const before = parse(text(`${table}.csv`));
      const now = parse(await exportOf(reader, 'csv', table));
      expect(now.map((row) => row.slice(0, before[0].length))).toEqual(before);
    }
    expect(await exportOf(reader, 'jsonl', 'epochs')).toBe(text('epochs.jsonl'));
    expect(jsonLines(await exportOf(reader, 'jsonl', 'nodes', { from: 0, to: 4 }))).toMatchObject(
      jsonLines(text('first-nodes.jsonl')),
    );
  }

  it('exports as its own release did, and is not changed by that', async () => {
    const path = copyOfFixture(file('trial.sqlite'));
    await readTrial(path, expectSameExports);
    expect(readFileSync(path).equals(readFileSync(file('trial.sqlite')))).toBe(true);
  });

  it('keeps every cell when a station migrates it, and takes new epochs', async () => {
    const [path, original] = [1, 2].map(() => copyOfFixture(file('trial.sqlite')));
    const trial = await carryOn(path);
    for (const { name } of rowsOf(original, `SELECT name FROM sqlite_schema WHERE type = 'table'`))
      expect(rowsOf(path, `SELECT * FROM ${name}`)).toMatchObject(rowsOf(original, `SELECT * FROM ${name}`));
    await expectSameExports(trial.reader);
    commitZone(trial, 1, 99);
    expect(trial.reader.lastEpoch()).toBe(99);
    trial.close();
    const schema = 'SELECT name, sql FROM sqlite_schema ORDER BY name';
    expect(rowsOf(path, schema)).toEqual(rowsOf(scratchTrial().path, schema));
  });
});
