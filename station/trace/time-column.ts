// Where each row of a long file stands in time.
import { errorAt, quoted } from '../common/user-text.js';
import { parseNumber, provenMark } from '../common/written-number.js';
import type { DateOrder, TraceHints } from './options.js';
import { Question } from './question.js';
import type { Row } from './records.js';
import type { Table } from './table.js';
import { ticksPerSecond } from './time-unit.js';
import { EITHER_ORDER_DATE, type Moment, momentReader } from './times.js';

const MONTHS = 12;

/** Rows with the same result make one epoch. It keeps state, so each pass over the file needs its own. */
export type EpochOf = (row: Row, sensor: number) => number;

function timeText({ cells }: Row, columns: number[]): string {
  return columns.map((column) => cells[column]).join(' ');
}

/** A day above 12 settles it. Nor does it matter while only one of the two numbers ever changes. */
export async function findDateOrder(table: Table, columns: number[]): Promise<DateOrder> {
  if (!table.sample.some((row) => EITHER_ORDER_DATE.test(timeText(row, columns)))) return 'dmy';
  const firsts = new Set<number>();
  const seconds = new Set<number>();
  let doubtful: Row | undefined;
  for await (const row of table.rows()) {
    const match = EITHER_ORDER_DATE.exec(timeText(row, columns));
    if (!match) continue;
    const [first, second] = [Number(match[1]), Number(match[2])];
    if (first > MONTHS || second > MONTHS) return first > MONTHS ? 'dmy' : 'mdy';
    if (Math.min(firsts.add(first).size, seconds.add(second).size) > 1) doubtful ??= row;
  }
  if (!doubtful) return firsts.size > 1 ? 'dmy' : 'mdy';
  const cause = `${quoted(timeText(doubtful, columns))} could have the day or the month first`;
  const error = errorAt(
    table.file.path,
    doubtful.line,
    `${cause}: give --date-order dmy or --date-order mdy`,
  );
  throw new Question(error, [{ dateOrder: 'dmy' }, { dateOrder: 'mdy' }]);
}

export function epochReader(
  table: Table,
  columns: number[],
  hints: TraceHints & { dateOrder: DateOrder },
): EpochOf {
  const latest: number[] = [];
  if (columns.length === 0) return (_, sensor) => (latest[sensor] = (latest[sensor] ?? 0) + 1);
  const readMoment = momentReader(hints.dateOrder);
  const usualMark = hints.decimal ?? (table.delimiter === 'semicolon' ? 'comma' : 'point');
  let firstKind: Moment['kind'] | undefined;
  let ticks: number | undefined;

  return (row, sensor) => {
    const text = timeText(row, columns);
    const refuse = (cause: string): Error =>
      errorAt(table.file.path, row.line, `the time ${quoted(text)} ${cause}`);
    const number = parseNumber(text, provenMark(text) ?? (text.includes(',') ? 'comma' : usualMark));
    const moment: Moment | undefined =
      number === undefined ? readMoment(text) : { kind: 'number', value: number };
    if (!moment || !Number.isFinite(moment.value))
      throw refuse('is neither a number nor a date such as 2024-03-05 14:00:00');
    firstKind ??= moment.kind;
    if (moment.kind !== firstKind) throw refuse(`is a ${moment.kind}, but the first row has a ${firstKind}`);
    if (moment.kind === 'time of day' && moment.value < latest[sensor]) {
      throw refuse(
        "has no date and is earlier than this sensor's last: add dates, or give --time-column none",
      );
    }
    latest[sensor] = moment.value;
    if (!hints.epochLength) return moment.value;
    ticks ??= moment.kind === 'number' ? ticksPerSecond(table.names[columns[0]], moment.value) : 1;
    // The nudge keeps 0.3 / 0.1 out of the stretch before it.
    return Math.floor(moment.value / ticks / hints.epochLength + 1e-9);
  };
}

/** The usual time between one sensor's first readings. Undefined if no sensor has two. */
export function usualIntervalSeconds(
  table: Table,
  columns: number[],
  sensorColumn: number,
  hints: TraceHints & { dateOrder: DateOrder },
): number | undefined {
  const millisecondOf = epochReader(table, columns, { ...hints, epochLength: 0.001 });
  const sensors = [...new Set(table.sample.map(({ cells }) => cells[sensorColumn]))];
  const gapsMs = sensors.flatMap((name, sensor) => {
    const timesMs = table.sample
      .filter(({ cells }) => cells[sensorColumn] === name)
      .map((row) => millisecondOf(row, sensor));
    return timesMs.slice(1).map((atMs, at) => Math.abs(atMs - timesMs[at]));
  });
  const sorted = gapsMs.filter((gapMs) => gapMs > 0).sort((one, other) => one - other);
  return sorted.length > 0 ? Number((sorted[sorted.length >> 1] / 1000).toPrecision(3)) : undefined;
}
