// What a column's name and first cells say about its job. `free` holds the columns that have none yet.
import { isFraction, isSilent, isText } from './cells.js';
import { flagWord, headerError, headerQuestion, keyword, listOf, namesIdentifier } from './column-names.js';
import { type Measure, groupByMeasure, isKnown, measureOf } from './quantities.js';
import { isWord, wholeNumberIn } from './survey.js';
import type { Table } from './table.js';
import { looksLikeTime } from './times.js';
import { splitUnit, unitNamed } from './units.js';

const TIME_NAME =
  /^(epoch|(unix|local|utc|date|elapsed)?time(stamp)?|date|elapsed|ts|seconds|millis|zeit|datum|uhrzeit|fecha|hora|heure)(s|ms|sec|utc|local|number|no|id)?$/;
/** These count epochs only if their cells agree: `reading` is as often the value. */
const COUNTER_NAME =
  /^(reading|sample|index|idx|step|row|seq|sequence|entry|rec|record|scan|n|no|nr|#|unnamed:0)(number|num|no|nr|id|#)?$/;
const SENSOR_NAME = /^((sensor|mote|node|device|board|station|entity)(id|name|number|no)?|mac|address)$/;
const VALUE_NAME = /^(value|reading|measurement|state)$/;

/** A spreadsheet's days since 1900, from 1982 to 2064. */
const DAY_NUMBER = /^[345]\d{4}([.,]\d+)?$/;

export function cellsOf(table: Table, column: number): string[] {
  return table.sample.map(({ cells }) => cells[column]).filter((cell) => !isSilent(cell));
}

function mostly(table: Table, column: number, test: (cell: string) => boolean): boolean {
  const cells = cellsOf(table, column);
  return 2 * cells.filter(test).length > cells.length;
}

function named(table: Table, free: number[], pattern: RegExp): number[] {
  return free.filter((column) => pattern.test(keyword(table.names[column])));
}

/** Empty unless every cell is a whole number. */
function countsIn(table: Table, column: number): number[] {
  const counts = table.sample.map((row) => wholeNumberIn(row.cells[column]));
  return counts.some(Number.isNaN) ? [] : counts;
}

function risesIn(counts: number[]): number {
  return counts.filter((count, at) => count > counts[at - 1]).length;
}

/** 1, 2, 3 or 0, 30, 61: whole numbers that always rise are more likely a clock than a measurement. */
export function keepsRising(table: Table, column: number): boolean {
  const counts = countsIn(table, column);
  return counts.length >= 3 && risesIn(counts) === counts.length - 1;
}

/** Words, such as remarks. A cell like `21.5 °C` is a reading written badly, and is reported as one. */
function holdsNotes(table: Table, column: number): boolean {
  const cells = cellsOf(table, column);
  return cells.length > 0 && cells.every(isWord);
}

export function holdsIdentifiers(table: Table, column: number): boolean {
  const cells = cellsOf(table, column);
  if (cells.length === 0 || cells.some(isFraction)) return false;
  return namesIdentifier(table.names[column]) || cells.every((cell) => /^0\d{5,}$/.test(cell));
}

export function measureOfColumn(table: Table, column: number): Measure {
  const inCell = splitUnit(cellsOf(table, column)[0] ?? '')?.unit;
  const below = table.subheadings.map((cells) =>
    unitNamed((cells[column] ?? '').replace(/^[([]|[)\]]$/g, '')),
  );
  return measureOf(table.names[column], inCell ?? below.find(Boolean));
}

export function hasValueColumn(table: Table, free: number[]): boolean {
  return named(table, free, /^value$/).length === 1;
}

function holdsDayNumbers(table: Table, column: number): boolean {
  const cells = cellsOf(table, column);
  if (cells.length < 2 || !cells.every((cell) => DAY_NUMBER.test(cell))) return false;
  const days = cells.map((cell) => Number(cell.replace(',', '.')));
  // Few readings have four decimals, and those go down as well as up.
  return cells.some((cell) => /[.,]\d{4}/.test(cell)) && days.every((day, at) => !(day < days[at - 1]));
}

/** Without those that repeat the time as a number, or give the bounds of the query that made the file. */
function ownTimes(table: Table, times: number[]): number[] {
  const isBound = (column: number): boolean => /^_(start|stop)$/.test(table.names[column]);
  const own = times.filter((column) => !isBound(column) && !holdsDayNumbers(table, column));
  return own.length > 0 ? own : times;
}

/** The columns that order the rows, where that need not be certain. */
export function likelyTime(table: Table, free: number[]): number[] {
  return ownTimes(table, guessWideTime(table, free));
}

function timesAmong(table: Table, free: number[]): number[] {
  // Further right, `T` is a temperature.
  const byName = [...named(table, free, TIME_NAME), ...named(table, free.slice(0, 1), /^t$/)];
  return free.filter(
    (column) =>
      byName.includes(column) || mostly(table, column, looksLikeTime) || holdsDayNumbers(table, column),
  );
}

/** A data frame's index has no name. */
function countersAmong(table: Table, free: number[]): number[] {
  const candidates = [
    ...named(table, table.hasHeader ? free.slice(0, 1) : [], /^$/),
    ...named(table, free, COUNTER_NAME),
  ];
  return candidates.filter((column) => free.length > 1 && countsIn(table, column).length > 0);
}

/** Those whose name says that they count rows, and whose cells agree. */
export function guessRowCounters(table: Table, free: number[]): number[] {
  return countersAmong(table, free).filter(
    (column) => 2 * risesIn(countsIn(table, column)) >= table.sample.length - 1,
  );
}

/** Every column that tells the time, or else those that count rows. */
export function guessWideTime(table: Table, free: number[]): number[] {
  const times = timesAmong(table, free);
  return times.length > 0 ? times : guessRowCounters(table, free);
}

export function guessLongTime(table: Table, free: number[]): number[] {
  const times = ownTimes(table, timesAmong(table, free));
  const counters = countersAmong(table, free);
  const namedCounters = counters.filter((column) => table.names[column] !== '');
  const candidates = [times, namedCounters].find((columns) => columns.length > 0) ?? counters;
  const clocks = times.filter((column) => mostly(table, column, (cell) => /^\d{1,2}:/.test(cell)));
  const isDateAndClock =
    times.length === 2 &&
    clocks.length === 1 &&
    times.every((column) => mostly(table, column, looksLikeTime));
  if (candidates.length <= 1 || isDateAndClock) return candidates;
  const variety = (column: number): number => new Set(cellsOf(table, column)).size;
  throw headerQuestion(
    table,
    `${listOf(table, candidates)} could each be the time: name one with --time-column`,
    candidates
      .toSorted((one, other) => variety(other) - variety(one))
      .map((column) => ({ timeColumn: flagWord(table, column) })),
  );
}

/** Undefined for a wide file. */
export function guessSensor(table: Table, free: number[]): number | undefined {
  // A column called `sensor` that holds fractions, or stands alone, is one sensor's readings.
  const byName = named(table, free, SENSOR_NAME).filter(
    (column) => free.length > 1 && !mostly(table, column, isFraction),
  );
  if (byName.length > 1) {
    throw headerQuestion(
      table,
      `${listOf(table, byName)} could each name the sensor: choose with --sensor-column`,
      byName.map((column) => ({ sensorColumn: flagWord(table, column) })),
    );
  }
  if (byName.length === 1) return byName[0];
  // Whatever the header calls them: time, name, reading.
  const worded = free.filter((column) => holdsNotes(table, column));
  return free.length <= 3 && worded.length === 1 && worded[0] === free.at(-2) ? worded[0] : undefined;
}

export function guessValue(table: Table, free: number[], wanted: Measure): number {
  const isIndex = (column: number): boolean => table.hasHeader && table.names[column] === '';
  const numeric = free.filter(
    (column) =>
      !isIndex(column) &&
      !mostly(table, column, isText) &&
      !holdsIdentifiers(table, column) &&
      !holdsDayNumbers(table, column),
  );
  const candidates = [named(table, numeric, VALUE_NAME), numeric, free].find((columns) => columns.length > 0);
  if (!candidates) throw headerError(table, 'no column is left for the readings');
  if (candidates.length === 1) return candidates[0];
  const advice = 'name one with --value-column. If each is a sensor, give --sensor-column none';
  const measureFor = (column: number): Measure => measureOfColumn(table, column);
  const [group] = groupByMeasure(candidates, measureFor, wanted);
  const likeliest = group.find((column) => isKnown(measureFor(column))) ?? group[0];
  throw headerQuestion(table, `${listOf(table, candidates)} could each be the reading: ${advice}`, [
    { valueColumn: flagWord(table, likeliest) },
  ]);
}
