// The user's own events.
import Database from 'better-sqlite3';
import { resolve } from 'node:path';
import { InputError } from '../common/errors.js';
import { hasControlCharacter } from '../common/user-text.js';
import { allNodes, zoneOf } from '../deployment/deployment.js';
import { findNode } from '../deployment/find-node.js';
import type { TrialEvent } from '../events/event.js';
import { insertEvent } from './events.js';
import { lockTrial } from './lock.js';
import { migrate } from './migration.js';
import type { TrialReader } from './reader.js';
import { SCHEMA_VERSION, versionOf } from './schema.js';
import { withStorageErrors } from './storage-errors.js';

const MAX_NOTE_LENGTH = 2000;

export interface Note {
  text: string;
  zone?: string;
  node?: string;
}

/** Checks the note against the trial, and places it at the latest epoch. */
export function noteEvent(reader: TrialReader, note: Note, unixMs: number): TrialEvent {
  const text = note.text.trim().replace(/\s*[\t\r\n]\s*/g, ' ');
  if (text === '') throw new InputError('the note is empty');
  if (text.length > MAX_NOTE_LENGTH)
    throw new InputError(`a note holds ${MAX_NOTE_LENGTH} characters, and this one has ${text.length}`);
  if (hasControlCharacter(text)) throw new InputError('a note cannot hold control characters');
  if (note.zone !== undefined) reader.zone(note.zone);
  const site = reader.site();
  const node = note.node === undefined ? undefined : findNode('the trial', allNodes(site), note.node);
  const zone = node?.zone === undefined ? note.zone : zoneOf(site, node).name;
  return { epoch: reader.lastEpoch() ?? 0, unixMs, kind: 'note', zone, name: node?.entry.name, text };
}

/** Works beside a running station, whose own writes it holds up for one small commit. */
export function storeBesideStation(path: string, event: TrialEvent): void {
  withStorageErrors(path, () => {
    const db = new Database(resolve(path), { fileMustExist: true });
    try {
      if (versionOf(db) < SCHEMA_VERSION) migrateAlone(db, path);
      insertEvent(db, event);
    } finally {
      db.close();
    }
  });
}

/** A station of an earlier release could not carry on with the new format. */
function migrateAlone(db: Database.Database, path: string): void {
  const unlock = lockTrial(
    path,
    'it is of an earlier release, which keeps no notes. Restart it with this one',
  );
  try {
    migrate(db);
  } finally {
    unlock();
  }
}
