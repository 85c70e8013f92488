// A wide file's columns are sensors only if they plausibly measure one thing: by their names, units and sizes.
import type { Warn } from '../common/user-text.js';
import { parseNumber, provenMark } from '../common/written-number.js';
import type { Deployment } from '../deployment/deployment.js';
import { flagWord, headerQuestion, listOf } from './column-names.js';
import { cellsOf, measureOfColumn } from './guess-columns.js';
import type { TraceHints } from './options.js';
import { groupByMeasure, isKnown, wantedMeasure, withHints } from './quantities.js';
import type { Table } from './table.js';
import { unixTicksPerSecond } from './time-unit.js';
import { withoutUnit } from './units.js';

/** With fewer, a column's range says nothing. */
const TELLING_READINGS = 3;
/** Sensors of one thing come nearer than this many steps, or than half of their size. At 0.01 °C it is 10 °C. */
const NEAR_STEPS = 1000;
/** Nothing but another unit explains this factor between two columns. */
const OTHER_UNIT_FACTOR = 10;

interface Range {
  columns: number[];
  least: number;
  most: number;
}

const sizeOf = ({ least, most }: Range): number => Math.max(Math.abs(least), Math.abs(most));

/** Columns whose first readings come near each other, the largest group first. */
function groupBySize(table: Table, columns: number[], resolution: number): Range[] {
  const ranges = columns.flatMap((column): Range[] => {
    const readings = cellsOf(table, column)
      .map(withoutUnit)
      .flatMap(
        (cell) => parseNumber(cell, provenMark(cell) ?? (cell.includes(',') ? 'comma' : 'point')) ?? [],
      );
    // A Unix time is asked about when its readings are checked.
    if (readings.length < TELLING_READINGS || readings.every(unixTicksPerSecond)) return [];
    return [{ columns: [column], least: Math.min(...readings), most: Math.max(...readings) }];
  });
  const groups: Range[] = [];
  for (const range of ranges.sort((one, other) => one.least - other.least)) {
    const last = groups.at(-1);
    const nearGap = Math.max(NEAR_STEPS * resolution, Math.abs(range.least) / 2);
    if (!last || range.least - last.most > nearGap) groups.push(range);
    else
      Object.assign(last, {
        columns: [...last.columns, ...range.columns],
        most: Math.max(last.most, range.most),
      });
  }
  return groups.sort((one, other) => other.columns.length - one.columns.length);
}

function choosing(table: Table, chosen: number[]): TraceHints {
  return {
    valueColumn: chosen.toSorted((one, other) => one - other).map((column) => flagWord(table, column)),
  };
}

/** Returns what it had to take on trust, for the user to check. */
export function checkOneThing(
  table: Table,
  columns: number[],
  { deployment, warn }: { deployment?: Deployment; warn: Warn },
): string | undefined {
  const advice = 'name the readings with --value-column, once for each sensor';
  const measures = withHints(
    columns.map((column) => table.names[column]),
    columns.map((column) => measureOfColumn(table, column)),
  );
  const groups = groupByMeasure(
    columns,
    (column) => measures[columns.indexOf(column)],
    wantedMeasure(deployment),
  );
  if (groups.length > 1) {
    const [likeliest] = groups;
    const others = columns.filter((column) => !likeliest.includes(column));
    const answer =
      others.length < likeliest.length
        ? { ignoreColumn: others.map((column) => flagWord(table, column)) }
        : choosing(table, likeliest);
    throw headerQuestion(table, `${listOf(table, columns)} measure different things: ${advice}`, [answer]);
  }
  if (columns.length < 2 || measures.every(isKnown)) return undefined;

  const ranges = groupBySize(table, columns, deployment?.measurement.resolution ?? 0.01);
  const [usual, ...odd] = ranges;
  if (odd.length === 0)
    return `Took ${listOf(table, columns)} as sensors of one quantity. If they are not, ${advice}`;
  const far = odd.flatMap((range) => range.columns);
  const cause = `${listOf(table, far)} never ${far.length > 1 ? 'come' : 'comes'} near ${listOf(table, usual.columns)}`;
  const sizes = ranges.map(sizeOf);
  // A few sensors that are far out may be faulty on purpose: to outvote them is what the network is for.
  if (usual.columns.length > far.length || Math.max(...sizes) < OTHER_UNIT_FACTOR * Math.min(...sizes)) {
    warn(`${table.file.path}: ${cause}. If they measure different things, ${advice}`);
    return undefined;
  }
  throw headerQuestion(table, `${cause}, so they seem to measure different things: ${advice}`, [
    choosing(table, usual.columns),
  ]);
}
