// Naming columns in flags and in messages.
import type { InputError } from '../common/errors.js';
import { errorAt, folded, quoted, suggestion } from '../common/user-text.js';
import type { TraceHints } from './options.js';
import { Question } from './question.js';
import type { Table } from './table.js';

type Header = Pick<Table, 'file' | 'line' | 'names'>;

const MAX_LISTED = 12;

/** A header's name without its unit, so that `Time (s)` is a time column. */
export function keyword(name: string): string {
  return folded(name.split(/[([]/)[0].replace(/\.$|\//g, ''));
}

export function columnLabel({ names }: Header, column: number): string {
  return names[column] === '' ? `column ${column + 1}` : quoted(names[column]);
}

export function listed(labels: string[]): string {
  return `${labels.slice(0, MAX_LISTED).join(', ')}${labels.length > MAX_LISTED ? ', …' : ''}`;
}

export function listOf(table: Header, columns: number[]): string {
  return listed(columns.map((column) => columnLabel(table, column)));
}

export function headerError(table: Header, cause: string): InputError {
  return errorAt(table.file.path, table.line, cause);
}

export function headerQuestion(table: Header, cause: string, answers: TraceHints[]): Question {
  return new Question(headerError(table, cause), answers);
}

/** What a flag may call the column: its name if that is short and can mean nothing else, or else its number. */
export function flagWord({ names }: Header, column: number): string {
  const name = names[column];
  const isPlain = /^(?!none$)[^-=\p{C}\d][^=\p{C}]{0,40}$/iu.test(name);
  return isPlain && names.indexOf(name) === names.lastIndexOf(name) ? name : String(column + 1);
}

/** Serial numbers and the like: digits that are no reading. */
export function namesIdentifier(name: string): boolean {
  return /^((device|logger|sensor)?(serial|sn)(number|num|no|nr|#)?|seriennummer|(logger|probe|tag|channel|location|site)?id|uid|imei|table)$/.test(
    keyword(name),
  );
}

/** The closest match of a name wins, and a name wins over a number. */
export function columnNamed(table: Header, flag: string, name: string): number {
  const { names } = table;
  const all = [...names.keys()];
  const exact = all.filter((column) => names[column] === name.normalize('NFC'));
  const loose = all.filter((column) => folded(names[column]) === folded(name));
  const bare = all.filter((column) => keyword(names[column]) === folded(name));
  const matches = [exact, loose, bare].find((found) => found.length > 0) ?? [];
  if (matches.length > 1)
    throw headerError(table, `${flag} ${quoted(name)} fits several columns: give a number`);
  if (matches.length === 1) return matches[0];
  if (/^[1-9]\d*$/.test(name) && Number(name) <= names.length) return Number(name) - 1;
  const help = suggestion(name, names) || ` The columns are ${listOf(table, all)}`;
  throw headerError(table, `${flag} ${quoted(name)} names no column.${help}`);
}
