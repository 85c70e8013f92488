// A whole and consistent copy of a record, even while its station writes.
import Database from 'better-sqlite3';
import { closeSync, fsyncSync, lstatSync, openSync, renameSync, rmSync } from 'node:fs';
import { resolve } from 'node:path';
import { InputError, JobError } from '../common/errors.js';
import { readTrial } from './reader.js';
import { withStorageErrors } from './storage-errors.js';

/** SQLite would apply another database's journal to the copy. */
const COMPANIONS = ['', '-wal', '-journal'];

export function refuseExisting(paths: readonly string[]): void {
  const taken = paths.find((path) =>
    withStorageErrors(path, () => lstatSync(path, { throwIfNoEntry: false })),
  );
  if (taken)
    throw new InputError(
      `${taken} exists, and a backup replaces nothing: move it away, or choose another place`,
    );
}

export const filesOfTrial = (path: string): string[] => COMPANIONS.map((ending) => path + ending);

function check(draft: string): void {
  const copy = new Database(draft, { fileMustExist: true });
  try {
    const finding = copy.pragma('quick_check', { simple: true });
    if (finding !== 'ok') throw new JobError(`the copy is damaged: ${String(finding)}`);
  } finally {
    copy.close();
  }
  const descriptor = openSync(draft, 'r+');
  fsyncSync(descriptor);
  closeSync(descriptor);
}

/** The copy keeps the record's format, and appears only once it is whole. Returns its last epoch. */
export async function backUpTrial(path: string, copyPath: string): Promise<number | null> {
  await readTrial(path, () => {});
  refuseExisting(filesOfTrial(copyPath));
  const draft = resolve(`${copyPath}.${process.pid}.tmp`);
  const db = withStorageErrors(path, () => new Database(resolve(path), { fileMustExist: true }));
  try {
    withStorageErrors(copyPath, () => {
      // It reads one snapshot, which holds up no writer.
      db.prepare('VACUUM INTO ?').run(draft);
      check(draft);
      renameSync(draft, copyPath);
    });
  } finally {
    db.close();
    rmSync(draft, { force: true });
  }
  return readTrial(copyPath, (reader) => reader.lastEpoch());
}
