// What a round's message holds after its list.
import { stationKeyIn, wrappingKeyIn } from '../crypto/key-file.js';
import { readUint16 } from '../frames/bytes.js';
import { LETTER_HEAD_BYTES, LETTER_TAG_BYTES, longTag, veil } from '../mesh/letters.js';
import { Head, Note } from '../mesh/slots.js';
import { readNumber } from '../timetable.js';
import type { Host } from './host.js';
import type { Round } from './round.js';

export function notesOf(round: Round): Uint8Array[] {
  const bytes = round.bytes;
  const reader = { bytes, at: Head.Bytes + 2 * bytes[Head.Count] };
  const notes: Uint8Array[] = [];
  for (let length; (length = readNumber(reader)) && reader.at + length <= bytes.length; reader.at += length)
    notes.push(bytes.subarray(reader.at, reader.at + length));
  return notes;
}

/** The contents, if the note is a letter for this board under that binding. Its tag covers its length too. */
export function openLetter(host: Host, note: Uint8Array, binding: number[]): Uint8Array | undefined {
  const tagAt = note.length - LETTER_TAG_BYTES;
  if (note[0] < Note.Proof || readUint16(note, 1) !== host.settings.boardId || tagAt < LETTER_HEAD_BYTES)
    return undefined;
  // An empty view would span the rest of its buffer on a board.
  const body = tagAt > LETTER_HEAD_BYTES ? note.subarray(LETTER_HEAD_BYTES, tagAt) : [];
  const tag = longTag(host.cipher, stationKeyIn(host.keyFile), note[0], binding, body, LETTER_TAG_BYTES);
  if (tag.join() === note.subarray(tagAt, note.length).join())
    return veil(host.cipher, wrappingKeyIn(host.keyFile), note[0], binding, body);
  host.counters.badTags++;
  return undefined;
}
