// From cells to numbers, with one decimal mark for the whole file.
import type { InputError } from '../common/errors.js';
import { errorAt, quoted } from '../common/user-text.js';
import { type DecimalMark, isNumber, parseNumber, provenMark } from '../common/written-number.js';
import { defaultDeployment } from '../deployment/deployment.js';
import { readingRange } from '../deployment/quantities.js';
import { isSilent } from './cells.js';
import { columnLabel } from './column-names.js';
import type { TraceOptions } from './options.js';
import { Question } from './question.js';
import type { Row } from './records.js';
import type { Table } from './table.js';
import { unixTicksPerSecond } from './time-unit.js';
import { splitUnit, withoutUnit } from './units.js';

export type ReadCell = (row: Row, column: number) => number | null;

const INFINITE = /^[-+]?(inf|infinity|∞)$/i;

/** The mark that the first telling cell has. Most files tell on their first row. */
async function findMark(table: Table, columns: number[]): Promise<DecimalMark | undefined> {
  for await (const { cells } of table.rows()) {
    const mark = columns.map((column) => provenMark(withoutUnit(cells[column]))).find(Boolean);
    if (mark) return mark;
  }
  return undefined;
}

export async function readingReader(
  table: Table,
  columns: number[],
  options: TraceOptions,
): Promise<ReadCell> {
  const { least, most } = readingRange(options.deployment ?? defaultDeployment(2, 1));
  const provenOrGiven = options.decimal ?? (await findMark(table, columns));
  // Semicolons are what spreadsheets write where the comma is the decimal mark.
  const mark = provenOrGiven ?? (table.delimiter === 'semicolon' ? 'comma' : 'point');
  const otherMark = mark === 'point' ? ',' : '.';
  const units: string[] = [];

  return ({ line, cells }, column) => {
    const cell = cells[column];
    const refuse = (cause: string): InputError =>
      errorAt(table.file.path, line, `${quoted(cell)} in ${columnLabel(table, column)} ${cause}`);
    const bare = parseNumber(cell, mark);
    const { number = cell, unit } = (bare === undefined && splitUnit(cell)) || {};
    if (unit && unit.symbol !== (units[column] ??= unit.symbol))
      throw refuse(`is not in ${units[column]}, as the readings above it are. Nothing is converted`);
    const value = bare ?? parseNumber(number, mark) ?? (INFINITE.test(cell) ? Infinity : undefined);
    if (value === undefined) {
      if (isSilent(cell)) return null;
      if (isNumber(number)) throw refuse(`does not have the file's decimal mark, the ${mark}`);
      const orLeaveOut = columns.length > 1 ? ', or leave the column out with --ignore-column' : '';
      throw refuse(`is not a number. Write NaN for no reading${orLeaveOut}`);
    }
    if (!provenOrGiven && number.includes(otherMark)) {
      const error = refuse('could hold decimals or thousands: give --decimal point or --decimal comma');
      throw new Question(error, [{ decimal: mark === 'point' ? 'comma' : 'point' }, { decimal: mark }]);
    }
    if (value < least || value > most) {
      // A stray value is in one cell, and a time is in all of them.
      const isTime = table.sample.every(({ cells }) =>
        unixTicksPerSecond(Number(cells[column].replace(',', '.'))),
      );
      const advice = isTime
        ? `It looks like a Unix time: give --time-column ${column + 1}, or --ignore-column ${column + 1}`
        : "Blank the cell, or check the quantity, the resolution and the sensors' offsets";
      const error = refuse(`is outside what a frame carries, ${least} to ${most}. ${advice}`);
      const name = String(column + 1);
      throw isTime ? new Question(error, [{ timeColumn: name }, { ignoreColumn: [name] }]) : error;
    }
    return value;
  };
}
