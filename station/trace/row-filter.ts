// `--where COLUMN=VALUE`: a row is kept if each column that is named has one of the values given for it.
import { InputError } from '../common/errors.js';
import { quoted } from '../common/user-text.js';
import { columnNamed } from './column-names.js';
import type { Row } from './records.js';
import type { Table } from './table.js';

export interface RowFilter {
  columns: number[];
  keeps(row: Row): boolean;
}

const plain = (text: string): string => text.trim().normalize('NFC').toLowerCase();

export function rowFilter(
  table: Pick<Table, 'file' | 'line' | 'names'>,
  conditions: string[] = [],
): RowFilter {
  const allowed = new Map<number, Set<string>>();
  for (const condition of conditions) {
    const at = condition.indexOf('=');
    if (at < 1)
      throw new InputError(`--where ${quoted(condition)} must be COLUMN=VALUE, as in _field=temperature`);
    const column = columnNamed(table, '--where', condition.slice(0, at));
    allowed.set(column, (allowed.get(column) ?? new Set<string>()).add(plain(condition.slice(at + 1))));
  }
  const rules = [...allowed];
  return {
    columns: [...allowed.keys()],
    keeps: ({ cells }) => rules.every(([column, values]) => values.has(plain(cells[column]))),
  };
}
