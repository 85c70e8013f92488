// Columns that say what each row is about: its sensor, or its quantity. A file may list one sensor after another, so
// its first rows do not tell.
import { quoted } from '../common/user-text.js';
import { isText } from './cells.js';
import { columnLabel, flagWord, headerQuestion, keyword, listed } from './column-names.js';
import { cellsOf, holdsIdentifiers } from './guess-columns.js';
import { MAX_TRACE_SENSORS } from './options.js';
import { type Measure, groupByMeasure, isKnown, measureOf } from './quantities.js';
import type { Table } from './table.js';
import { momentReader } from './times.js';
import { unitNamed } from './units.js';

const FIELD_NAME = /^(field|quantity|parameter|metric|measurand)(name)?$/;
const PLACE_NAME =
  /^(location|room|place|site|zone|name|tag|logger|probe|channel|serial|raum|ort)(id|name|number|no)?$/;

const MOST_TIMES_PER_ROW = 3 / 4;

export interface Label {
  column: number;
  isWorded: boolean;
  /** In the order of the file. There are at least two. */
  values: string[];
  /** Its name, or a time that stands still or goes back as it changes, says that rows are of different sensors. */
  namesSensors: boolean;
}

/** Whether a time is no later than the one before, with the day or the month first. */
function failsToAdvance(): (before: string, after: string) => boolean {
  const readers = [momentReader('dmy'), momentReader('mdy')];
  return (before, after) => {
    const steps = readers.map((read) => {
      const [from, to] = [before, after].map((text) => read(text)?.value ?? Number(text.replace(',', '.')));
      return to - from;
    });
    return before === after || (steps.some((step) => step <= 0) && !steps.some((step) => step > 0));
  };
}

export async function surveyLabels(table: Table, columns: number[], time: number[]): Promise<Label[]> {
  const isWorded = (column: number): boolean => cellsOf(table, column).every(isText);
  const tallies = columns
    .filter((column) => cellsOf(table, column).length === table.sample.length)
    .filter((column) => isWorded(column) || holdsIdentifiers(table, column))
    .map((column) => ({ column, values: new Map<string, string>(), last: '', restarts: false }));
  if (tallies.length === 0) return [];
  const isNoLater = failsToAdvance();
  let [rowCount, before] = [0, ''];
  for await (const { cells } of table.rows()) {
    const when = time.map((column) => cells[column]).join(' ');
    for (const tally of tallies) {
      const key = cells[tally.column].normalize('NFC').toLowerCase();
      if (key === tally.last || key === '' || tally.values.size > MAX_TRACE_SENSORS) continue;
      if (!tally.values.has(key)) tally.values.set(key, cells[tally.column]);
      tally.restarts ||= rowCount > 0 && isNoLater(before, when);
      tally.last = key;
    }
    [rowCount, before] = [rowCount + 1, when];
  }
  return tallies
    .filter(({ values }) => values.size > 1 && values.size <= MAX_TRACE_SENSORS)
    .map(({ column, values, restarts }) => ({
      column,
      isWorded: isWorded(column),
      values: [...values.values()],
      namesSensors: restarts || (values.size < rowCount && PLACE_NAME.test(keyword(table.names[column]))),
    }));
}

/** Sensors may be numbered, under any heading: then times often repeat, but never with the same number. */
export function sensorNumbers(table: Table, columns: number[], time: number[]): number[] {
  const { sample } = table;
  const variety = (some: number[]): number =>
    new Set(sample.map(({ cells }) => some.map((column) => cells[column]).join('\n'))).size;
  if (time.length === 0 || columns.length < 2 || variety(time) > MOST_TIMES_PER_ROW * sample.length)
    return [];
  return columns
    .filter((column) => sample.every(({ cells }) => /^\d+$/.test(cells[column])))
    .filter(
      (column) => 2 * variety([column]) <= sample.length && variety([...time, column]) === sample.length,
    );
}

/** Those that may name each row's sensor, the likeliest first. */
export function sensorLabels(labels: Label[]): number[] {
  return labels
    .filter(({ namesSensors }) => namesSensors)
    .sort((one, other) => other.values.length - one.values.length || +other.isWorded - +one.isWorded)
    .map(({ column }) => column);
}

/** Rows of different quantities, as a database exports them, must not become one sensor's readings, or be fused. */
export function refuseMixedRows(table: Table, labels: Label[], wanted: Measure): void {
  const worded = labels.filter(({ isWorded }) => isWorded);
  for (const { column, values } of worded.filter((label) => !table.filtered.includes(label.column))) {
    const namesUnits = /^units?$/.test(keyword(table.names[column])) && values.every(unitNamed);
    // One letter is otherwise more likely a sensor's name than a unit.
    const measureFor = (value: string): Measure =>
      measureOf(value, !namesUnits && /^[a-z]{1,2}$/i.test(value) ? undefined : unitNamed(value));
    const groups = groupByMeasure(values, measureFor, wanted);
    const isField = worded.length > 1 && FIELD_NAME.test(keyword(table.names[column]));
    if (!isField && groups.filter(([first]) => isKnown(measureFor(first))).length < 2) continue;
    const chosen = isField
      ? [groups[0].find((value) => measureFor(value).quantity === wanted.quantity) ?? groups[0][0]]
      : groups[0];
    const name = flagWord(table, column);
    throw headerQuestion(
      table,
      `${columnLabel(table, column)} says that the rows measure different things, ${listed(values.map(quoted))}: ` +
        'choose the rows with --where',
      [{ where: chosen.map((value) => `${name}=${value}`) }],
    );
  }
}
