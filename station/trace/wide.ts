// A row for each epoch and a column for each sensor. Epochs come in the order of the rows.
import { type Warn, errorAt, quoted } from '../common/user-text.js';
import { isSilent } from './cells.js';
import type { Columns } from './columns.js';
import type { Trace } from './options.js';
import type { ReadCell } from './readings.js';
import { SensorNames } from './sensor-names.js';
import type { Table } from './table.js';

function namesOf(table: Table, columns: number[]): string[] {
  const sensors = new SensorNames(table.file.path);
  columns.forEach((column, index) => {
    const name = table.names[column] || `sensor-${index + 1}`;
    if (sensors.numberOf(name, table.line) === index) return;
    throw errorAt(table.file.path, table.line, `two columns are named ${quoted(name)}: rename one`);
  });
  return sensors.names;
}

function isTimeless(text: string): boolean {
  return !isSilent(text) && !/\d/.test(text);
}

export async function openWide(
  table: Table,
  { time, rowNumbers = [], values }: Columns,
  read: ReadCell,
  warn: Warn,
): Promise<Trace> {
  const { path } = table.file;
  const sensorNames = namesOf(table, values);
  let epochCount = 0;
  let repeats = 0;
  let previous: string | undefined;
  for await (const row of table.rows()) {
    const when = [...time, ...rowNumbers]
      .map((column) => row.cells[column])
      .join(' ')
      .trim();
    // A row of totals has a sum where the time is given again as a number.
    const isTotals =
      time.length > 1 && isTimeless(row.cells[time[0]]) && !isTimeless(table.sample[0].cells[time[0]]);
    if (isTotals || isTimeless(when)) {
      throw errorAt(
        path,
        row.line,
        `${quoted(when)} is no time or epoch: remove the row, or start it with "# "`,
      );
    }
    for (const column of values) read(row, column);
    if (when !== '' && when === previous) repeats++;
    previous = when;
    epochCount++;
  }
  if (repeats > 0) {
    const advice = 'If a column names the sensor of each row, give --sensor-column';
    warn(
      `${path}: the time repeats in ${repeats} of ${epochCount} rows, and each row is an epoch. ${advice}`,
    );
  }
  return {
    sensorNames,
    epochCount,
    async *rows() {
      for await (const row of table.rows()) yield values.map((column) => read(row, column));
    },
  };
}
