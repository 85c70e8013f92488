import { spawnSync } from 'node:child_process';
import { existsSync, readFileSync, readdirSync, statSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { createDeployment } from '../../station/deployment/create.js';
import { loadDeployment } from '../../station/deployment/load.js';
import { newDeployment } from '../../station/deployment/new-deployment.js';
import { QUANTITIES } from '../../station/deployment/quantities.js';
import { loadMasterKey } from '../../station/deployment/secret.js';
import { motevote, scratchFolder } from '../support/cli.js';
import { systemTool } from '../support/tools.js';
import { AWKWARD_NAMES, fileWith } from './support.js';

const fresh = (choices = {}) =>
  newDeployment({ fusion: 3, sensors: 2, name: 'lab', quantity: 'temperature', ...choices });

describe('createDeployment', () => {
  it.each([
    ...QUANTITIES.map((quantity) => ({ quantity, pin: quantity === 'analog' ? 'd28' : undefined })),
    ...[...AWKWARD_NAMES, '~', 'a: b # c', '屋根 🌡'].map((name) => ({ name })),
  ])('writes a file that loads as %j', (choices) => {
    const folder = scratchFolder();
    const deployment = fresh(choices);
    createDeployment(folder, deployment);
    expect(loadDeployment(folder)).toEqual(deployment);
  });

  it('draws a new key each time, and keeps it out of the deployment', () => {
    const [one, other] = [1, 2].map(() => createDeployment(scratchFolder(), fresh()));
    const key = loadMasterKey(one.deployment);
    expect(key).toHaveLength(32);
    expect(key).not.toEqual(loadMasterKey(other.deployment));
    expect(statSync(one.secret).mode & 0o777).toBe(0o600);
    expect(readFileSync(one.deployment, 'utf8')).not.toContain(Buffer.from(key).toString('hex'));
  });

  it.each(['deployment.yaml', 'motevote.secret'])('writes nothing beside an existing %s', (name) => {
    const path = fileWith('mine', name);
    expect(() => createDeployment(dirname(path), fresh())).toThrow(
      /already exists, and init never overwrites/,
    );
    expect(readdirSync(dirname(path))).toEqual([name]);
    expect(readFileSync(path, 'utf8')).toBe('mine');
  });

  it('refuses a file for a folder', () => {
    expect(() => createDeployment(fileWith('mine'), fresh())).toThrow(/a file is in the way/);
  });
});

describe.skipIf(!systemTool('git'))('git', () => {
  it.each(['', '*.db', '*.db\r\n', 'motevote.secret\n', 'motevote.secret\n!*.secret\n'])(
    'ignores the secret and the trial after a .gitignore of %j',
    (before) => {
      const folder = scratchFolder();
      writeFileSync(join(folder, '.gitignore'), before);
      createDeployment(folder, fresh());
      for (const name of [
        'trial.db',
        'trial.db-wal',
        'trial.db-shm',
        'trial.db-lock',
        'air.pcap',
        'page.secret',
      ])
        writeFileSync(join(folder, name), '');
      const git = (...args) => spawnSync('git', args, { cwd: folder, encoding: 'utf8' }).stdout;
      git('init');
      expect(git('ls-files', '--others', '--exclude-standard')).toBe('.gitignore\ndeployment.yaml\n');
      expect(readFileSync(join(folder, '.gitignore'), 'utf8').startsWith(before)).toBe(true);
    },
  );
});

describe('motevote init', () => {
  it('writes what the flags ask for', async () => {
    const folder = join(scratchFolder(), 'new', 'roof');
    const flags = '--fusion 5 --sensors 2 --threshold 3 --period 60 --scheme one-round --json'.split(' ');
    const report = JSON.parse((await motevote(['init', folder, ...flags])).stdout);
    const deployment = loadDeployment(folder);
    expect(deployment).toMatchObject({ name: 'roof', threshold: 3, periodSeconds: 60, scheme: 'one-round' });
    expect(deployment.sensors.map(({ name }) => name)).toEqual(['sensor-1', 'sensor-2']);
    expect(report).toMatchObject({ networkId: deployment.networkId, capturedTolerated: 3, lostTolerated: 1 });
    expect(report.batteryDays.fusion).toBeGreaterThan(1);
    expect(report.batteryDays.sensor).toBeGreaterThan(report.batteryDays.fusion);
  });

  it('gives the lives that the sim which it suggests gives, and leads with those to expect', async () => {
    const cwd = scratchFolder();
    const { stdout } = await motevote(['init', 'roof', '--fusion', '5', '--sensors', '3'], { cwd });
    const sim = /motevote (sim .*?) +#/.exec(stdout)[1].split(' ');
    const { expectedDays, batteryDays } = JSON.parse((await motevote([...sim, '--json'], { cwd })).stdout);
    const told = /about (\S+) days in a fusion node and (\S+) days.*give (\S+) and (\S+) days/s.exec(stdout);
    expect(told.slice(1).map((days) => Number(days.replace(',', '')))).toEqual(
      [expectedDays, batteryDays].flatMap(({ fusion, sensor }) => [fusion, sensor]).map(Math.round),
    );
    expect(expectedDays.fusion / batteryDays.fusion).toBeCloseTo(165 / 220);
  });

  it('prints next steps that a shell can take, and no key', async () => {
    const cwd = scratchFolder();
    const { code, stdout, stderr } = await motevote(
      ['init', "Ann's lab", '--fusion', '3', '--sensors', '2'],
      { cwd },
    );
    expect(code).toBe(0);
    expect(stdout).toContain("motevote flash 'Ann'\\''s lab'");
    expect(stdout).toMatch(/The shortest period is [\d.]+ s/);
    expect(stdout).toMatch(/about [\d,]+ days in a fusion node and [\d,]+ days in a sensor/);
    expect(stdout + stderr).not.toMatch(/[0-9a-f]{32}/);
  });

  it('writes nothing for impossible settings', async () => {
    const folder = join(scratchFolder(), 'lab');
    const { code, stdout, stderr } = await motevote(['init', folder, '--period', '1', '--json']);
    expect({ code, stdout, written: existsSync(folder) }).toEqual({ code: 2, stdout: '', written: false });
    expect(stderr).toContain('too short for the schedule');
  });
});
