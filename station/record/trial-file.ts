import { statSync } from 'node:fs';
import { join } from 'node:path';
import { withStorageErrors } from './storage-errors.js';

/** What `run` calls the record, beside the deployment. */
export const TRIAL_FILE = 'trial.db';

export function isFolder(path: string): boolean {
  return withStorageErrors(path, () => statSync(path, { throwIfNoEntry: false }))?.isDirectory() ?? false;
}

/** The path itself, or the usual record in that folder. */
export function trialFile(path: string): string {
  return isFolder(path) ? join(path, TRIAL_FILE) : path;
}
