import Database from 'better-sqlite3';
import { readdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { madeUpFrames } from '../../scripts/bench/made-up-epochs.js';
import { InputError, JobError } from '../../station/common/errors.js';
import { defaultDeployment } from '../../station/deployment/deployment.js';
import { readNodeSamples } from '../../station/record/node-samples.js';
import { readTrial } from '../../station/record/reader.js';
import { openTrial } from '../../station/record/trial.js';
import { scratchFolder } from '../support/cli.js';
import { reportOf, scratchTrial } from './support.js';

describe('a trial record', () => {
  it('gives back a verdict with every kind of step, the nodes and the memory after reopening', () => {
    const { path, trial, deployment, add } = scratchTrial();
    expect(trial.recall()).toBeNull();
    const steps = [
      { atMs: 1, node: 4, kind: 'result', value: 0 },
      ...['agree', 'disagree', 'abstain', 'missed', 'absent', 'assumed'].map((kind) => ({
        atMs: 9,
        node: 1,
        kind,
      })),
    ];
    const report = add(7, { steps });
    trial.close();

    const again = openTrial(path, deployment);
    expect(again.recall()).toBe('memory 7');
    expect(again.reader.latestVerdict()).toMatchObject({ ...report.verdict, ledgers: report.ledgers });
    expect(again.reader.nodes()).toEqual(report.nodes);
    expect(again.reader.settings()).toEqual([{ id: 1, firstEpoch: 7, deployment }]);
    again.close();
  });

  it('keeps voltage, silence, forwarding and the mark of a staged vote', () => {
    const { trial, deployment } = scratchTrial();
    const report = reportOf(deployment, 12, { staged: true });
    report.ledgers = { ...report.ledgers, forwardingAirBitsPerEpoch: 12.5 };
    Object.assign(report.nodes[0], { volts: 2.871, newCells: 2, offline: { behind: 'stairs' } });
    Object.assign(report.nodes[0].totals, { forwardedFrames: 3, forwardedAirBits: 900 });
    report.nodes[1].offline = null;
    trial.commit(report, '', []);
    expect(trial.reader.latestVerdict()).toMatchObject({ staged: true, ledgers: report.ledgers });
    const { volts, newCells, offline, totals } = report.nodes[0];
    expect(readNodeSamples(trial.reader, { from: 12, to: 12 }).slice(0, 2)).toMatchObject([
      { volts, newCells, offline, totals },
      { offline: null },
    ]);
  });

  it('refuses an epoch number that is not new, and keeps the memory it had', () => {
    const { trial, add } = scratchTrial();
    add(5);
    expect(() => add(5)).toThrow(/already runs to epoch 5/);
    expect(() => add(4)).toThrow(JobError);
    expect(trial.recall()).toBe('memory 5');
  });

  it('stores nothing of an epoch whose last write fails', () => {
    const { trial, deployment } = scratchTrial();
    expect(() => trial.commit(reportOf(deployment, 1), null, madeUpFrames(0, 3))).toThrow();
    expect(trial.reader.lastEpoch()).toBeNull();
    expect(trial.reader.query('SELECT * FROM frames')).toEqual([]);
  });

  it('names each verdict by the settings of its own time', () => {
    const { trial, deployment, add } = scratchTrial();
    add(1);
    const renamed = structuredClone(deployment);
    renamed.fusion[1].name = 'north';
    trial.adopt(renamed);
    add(2);
    const verdicts = trial.reader.verdicts(trial.reader.wholeRange(), 9, 'oldest');
    expect(verdicts.map((verdict) => verdict.senderName)).toEqual(['fusion-2', 'north']);
  });

  it.each([
    [25, [2, 25]],
    [0, [null, 0]],
  ])('keeps only the latest %i raw frames', (frameLimit, [oldest, count]) => {
    const { trial, deployment } = scratchTrial(undefined, { frameLimit });
    for (const epoch of [1, 2, 3, 4]) trial.commit(reportOf(deployment, epoch), '', madeUpFrames(epoch, 10));
    expect(trial.reader.query('SELECT min(epoch) AS oldest, count(*) AS count FROM frames')).toEqual([
      { oldest, count },
    ]);
  });

  it('samples a node at the start, every twelfth epoch, and when its flags change', () => {
    const { trial, deployment } = scratchTrial();
    for (let epoch = 1; epoch <= 25; epoch++) {
      const report = reportOf(deployment, epoch);
      if (epoch >= 17) report.nodes[0].flags = ['forging'];
      trial.commit(report, '', []);
    }
    const rows = trial.reader.query(`SELECT epoch FROM node_samples WHERE role = 'fusion' AND node = 0`);
    expect(rows.map((row) => row.epoch)).toEqual([1, 12, 17, 24]);
  });

  it.each([true, false])('never mixes real and simulated verdicts (simulated first: %s)', (simulated) => {
    const { path, trial, deployment } = scratchTrial(undefined, { simulated });
    trial.close();
    const before = readFileSync(path);
    expect(() => openTrial(path, deployment, { simulated: !simulated })).toThrow(/choose another --db/);
    expect(readFileSync(path).equals(before)).toBe(true);
  });

  it('keeps a second station out, by any name for the file, and lets readers in', async () => {
    const { path, trial, deployment, add } = scratchTrial();
    add(1);
    const alias = join(dirname(path), 'alias.db');
    symlinkSync(path, alias);
    for (const name of [path, alias]) expect(() => openTrial(name, deployment)).toThrow(/another station/);
    await readTrial(path, (reader) => {
      add(2);
      expect(reader.lastEpoch()).toBe(2);
    });
    trial.close();
    openTrial(alias, deployment).close();
  });

  it('refuses files that are not trials, and leaves them alone', async () => {
    const folder = scratchFolder();
    writeFileSync(join(folder, 'notes.txt'), 'not a database, but somebody wants it');
    new Database(join(folder, 'other.db')).exec('CREATE TABLE t (x)').close();
    for (const name of ['notes.txt', 'other.db']) {
      const path = join(folder, name);
      const before = readFileSync(path);
      expect(() => openTrial(path, defaultDeployment(3, 1))).toThrow(InputError);
      await expect(readTrial(path, () => {})).rejects.toThrow(/not a motevote trial/);
      expect(readFileSync(path).equals(before)).toBe(true);
    }
    await expect(readTrial(join(folder, 'absent.db'), () => {})).rejects.toThrow(/no trial database/);
    expect(readdirSync(folder)).toEqual(['notes.txt', 'other.db']);
  });

  it('refuses a newer format', async () => {
    const { path, trial, deployment } = scratchTrial();
    trial.close();
    new Database(path).exec('PRAGMA user_version = 4').close();
    expect(() => openTrial(path, deployment)).toThrow(/format version 4.*upgrade/);
    await expect(readTrial(path, () => {})).rejects.toThrow(/format version 4/);
  });
});
