// Copies all that a station needs to carry on elsewhere: its deployment, secret, scripts, lists and record.
import { existsSync, mkdirSync, readFileSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { dirname, isAbsolute, join, relative, resolve, sep } from 'node:path';
import { InputError, JobError, messageOf } from '../common/errors.js';
import type { Warn } from '../common/user-text.js';
import { zonesOf } from '../deployment/deployment.js';
import { deploymentFile, loadDeployment } from '../deployment/load.js';
import { revokedKeysFile } from '../deployment/revoked-keys.js';
import { secretFile } from '../deployment/secret.js';
import { recordFile } from '../flash/board-record.js';
import { backUpTrial, filesOfTrial, refuseExisting } from '../record/backup.js';
import { TRIAL_FILE } from '../record/trial-file.js';

export interface Backup {
  files: string[];
  /** Null without a record, or before its first verdict. */
  lastEpoch: number | null;
}

/** From the deployment's folder. */
function namesToCopy(file: string, warn: Warn): string[] {
  const site = loadDeployment(file, warn);
  const scripts = [site, ...zonesOf(site)].flatMap(({ measurement }) => measurement.script?.file ?? []);
  if (!existsSync(secretFile(file))) warn(`${secretFile(file)} is missing, so the copy cannot run a station`);
  const own = [file, secretFile(file), recordFile(file), revokedKeysFile(file)].filter(existsSync);
  const names = [...own, ...scripts.map((script) => resolve(dirname(file), script))].map((path) =>
    relative(dirname(file), path),
  );
  return [...new Set(names)].filter((name) => {
    const isOutside = isAbsolute(name) || name.split(sep)[0] === '..';
    if (isOutside) warn(`the script ${name} lies outside the deployment's folder: copy it yourself`);
    return !isOutside;
  });
}

/** All or nothing. `db` is the record, if it is not the usual one beside the deployment. */
export async function backUpStation(
  deployment: string,
  folder: string,
  db: string | undefined,
  warn: Warn,
): Promise<Backup> {
  const file = deploymentFile(deployment);
  const names = namesToCopy(file, warn);
  const [trial, trialCopy] = [db ?? join(dirname(file), TRIAL_FILE), join(folder, TRIAL_FILE)];
  refuseExisting([...names.map((name) => join(folder, name)), ...filesOfTrial(trialCopy)]);
  const files: string[] = [];
  try {
    for (const name of names) {
      const [from, to] = [join(dirname(file), name), join(folder, name)];
      mkdirSync(dirname(to), { recursive: true, mode: 0o700 });
      const mode = from === secretFile(file) ? 0o600 : statSync(from).mode;
      writeFileSync(to, readFileSync(from), { flag: 'wx', mode, flush: true });
      files.push(to);
    }
    if (db !== undefined || existsSync(trial))
      return { lastEpoch: await backUpTrial(trial, trialCopy), files: [...files, trialCopy] };
    warn(`there is no record at ${trial}. If it is elsewhere, name it with --db`);
    return { files, lastEpoch: null };
  } catch (error) {
    for (const path of files) rmSync(path, { force: true });
    if (error instanceof InputError || error instanceof JobError) throw error;
    throw new JobError(`cannot copy to ${folder}: ${messageOf(error)}`);
  }
}
