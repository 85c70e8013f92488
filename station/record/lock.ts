import Database from 'better-sqlite3';
import { realpathSync } from 'node:fs';
import { JobError } from '../common/errors.js';
import { errorCode } from './storage-errors.js';

/**
 * Keeps a second station off a database, and returns the function that lets go.
 * It is SQLite's lock on an empty file beside the database: the kernel drops it however the process ends,
 * and readers never meet it. The file stays, as removing it would let two stations lock different files.
 */
export function lockTrial(path: string, advice = 'stop it, or choose another file with --db'): () => void {
  const lock = new Database(`${realpathSync(path)}-lock`, { timeout: 0 });
  try {
    lock.pragma('journal_mode = MEMORY');
    lock.exec('BEGIN EXCLUSIVE');
  } catch (error) {
    lock.close();
    if (!errorCode(error).startsWith('SQLITE_BUSY')) throw error;
    throw new JobError(`another station is recording to ${path}: ${advice}`);
  }
  return () => lock.close();
}
