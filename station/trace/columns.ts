// Which columns hold the time, the sensor's name and the readings: flags first, then safe guesses.
import { columnLabel, columnNamed, flagWord, headerError, headerQuestion, listOf } from './column-names.js';
import {
  cellsOf,
  guessLongTime,
  guessRowCounters,
  guessSensor,
  guessValue,
  guessWideTime,
  hasValueColumn,
  holdsIdentifiers,
  keepsRising,
  likelyTime,
} from './guess-columns.js';
import { refuseMixedRows, sensorLabels, sensorNumbers, surveyLabels } from './labels.js';
import { checkOneThing } from './one-thing.js';
import type { TraceHints, TraceOptions } from './options.js';
import { type Measure, wantedMeasure } from './quantities.js';
import { type SilenceOptions, withoutSilent } from './silent-sensors.js';
import { type Content, surveyColumns } from './survey.js';
import type { Table } from './table.js';

type Options = TraceOptions & SilenceOptions;

export interface Columns {
  /** Several when the date and the time of day stand apart. */
  time: number[];
  /** A wide file's row numbers, where something else is the time. */
  rowNumbers?: number[];
  /** Set in a long file. */
  sensor?: number;
  /** One in a long file, and one for each sensor in a wide one. */
  values: number[];
  assumption?: string;
}

/** Undefined where no flag was given, and empty where it said `none`. */
interface Flagged {
  time?: number[];
  sensor?: number[];
  value?: number[];
  kept: number[];
  free: number[];
}

function without(columns: number[], taken: number[]): number[] {
  return columns.filter((column) => !taken.includes(column));
}

function applyFlags(table: Table, hints: TraceHints): Flagged {
  const optional = (flag: string, name: string | undefined): number[] | undefined => {
    if (name === undefined) return undefined;
    return name.toLowerCase() === 'none' ? [] : [columnNamed(table, flag, name)];
  };
  const time = optional('--time-column', hints.timeColumn);
  const sensor = optional('--sensor-column', hints.sensorColumn);
  const valueNames = [hints.valueColumn ?? []].flat();
  const value =
    valueNames.length === 0
      ? undefined
      : [...new Set(valueNames.map((name) => columnNamed(table, '--value-column', name)))];
  const ignored = new Set(hints.ignoreColumn?.map((name) => columnNamed(table, '--ignore-column', name)));
  const kept = [...new Set(hints.keepColumn?.map((name) => columnNamed(table, '--keep-column', name)))];
  const taken = [...(time ?? []), ...(sensor ?? []), ...(value ?? []), ...ignored, ...kept];
  const twice = taken.find((column, at) => taken.indexOf(column) !== at);
  if (twice !== undefined) throw headerError(table, `two flags name ${columnLabel(table, twice)}`);
  const all = [...table.names.keys()];
  const margins = all.filter(
    (column) => table.hasHeader && table.names[column] === '' && cellsOf(table, column).length === 0,
  );
  return { time, sensor, value, kept, free: without(all, [...taken, ...margins]) };
}

function longColumns(table: Table, flagged: Flagged, sensor: number, wanted: Measure): Columns {
  if (flagged.value && flagged.value.length > 1) {
    throw headerError(
      table,
      'a long file has one --value-column. If each is a sensor, give --sensor-column none',
    );
  }
  if (flagged.kept.length > 0) {
    throw headerError(
      table,
      '--keep-column is for a wide file: give --sensor-column none, or --value-column',
    );
  }
  const free = without(flagged.free, [sensor]);
  const time = flagged.time ?? guessLongTime(table, free);
  const values = flagged.value ?? [guessValue(table, without(free, time), wanted)];
  const others = without(free, values);
  if (!flagged.time && time.length === 0 && others.length > 0) {
    const advice =
      "name it with --time-column, or give --time-column none to take each sensor's rows in order";
    const answers = [...others.map((column) => flagWord(table, column)).slice(0, 1), 'none'].map(
      (timeColumn) => ({ timeColumn }),
    );
    throw headerQuestion(table, `the time may be in ${listOf(table, others)}: ${advice}`, answers);
  }
  return { time, sensor, values };
}

async function wideColumns(table: Table, flagged: Flagged, options: Options): Promise<Columns> {
  const { path } = table.file;
  const time = flagged.time ?? guessWideTime(table, flagged.free);
  // With `--time-column none` the user has said that a rising column is a sensor.
  const mayCount = flagged.time?.length !== 0;
  const rowNumbers = without(mayCount ? guessRowCounters(table, flagged.free) : [], time).filter(
    (column) => !flagged.time || keepsRising(table, column),
  );
  if (flagged.value) return { time, rowNumbers, values: [...flagged.value, ...flagged.kept] };
  const untaken = without(flagged.free, [...time, ...rowNumbers, ...table.filtered]);
  const identifiers = untaken.filter(
    (column) => holdsIdentifiers(table, column) && !keepsRising(table, column),
  );
  const free = without(untaken, identifiers);
  const contents = await surveyColumns(table, free);
  const holding = (content: Content): number[] => free.filter((column) => contents.get(column) === content);
  const notes = holding('words');
  const [first, second] = without(free, notes);
  if (!flagged.time && time.length === 0 && second !== undefined && keepsRising(table, first)) {
    const advice = `give --time-column ${first + 1} if it counts epochs, or --time-column none if it is a sensor`;
    const answers = [{ timeColumn: String(first + 1) }, { timeColumn: 'none' }];
    throw headerQuestion(table, `${columnLabel(table, first)} only ever rises: ${advice}`, answers);
  }
  const counters = mayCount ? holding('count') : [];
  const values = [...without(free, [...notes, ...counters]), ...flagged.kept].sort(
    (one, other) => one - other,
  );
  if (counters.length > 0) {
    options.warn(
      `${path}: left out ${listOf(table, counters)}, for only counting up. Name a sensor with --keep-column`,
    );
  }
  if (values.length === 0) throw headerError(table, 'no column is left for the readings');
  const assumption = checkOneThing(table, without(values, [...flagged.kept, ...holding('nothing')]), options);
  if (identifiers.length > 0)
    options.warn(
      `${path}: left out ${listOf(table, identifiers)}, for naming a device. Name a sensor with --keep-column`,
    );
  if (notes.length > 0)
    options.warn(`${path}: left out ${listOf(table, notes)}, with words in place of readings`);
  const label = (columns: number[]): string => listOf(table, columns);
  return {
    time,
    rowNumbers,
    assumption,
    values: withoutSilent(path, values, holding('nothing'), label, options),
  };
}

/** The column of a long file that names each row's sensor. A label is taken unasked only beside a `value` column. */
function sensorColumn(table: Table, flagged: Flagged, labels: number[]): number | undefined {
  if (flagged.sensor) return flagged.sensor.at(0);
  const candidates = [...flagged.free, ...(flagged.value ?? [])];
  const guessed = guessSensor(table, candidates);
  if (guessed !== undefined && !flagged.value?.includes(guessed)) return guessed;
  if (labels.length === 0 || hasValueColumn(table, candidates)) return labels.at(0);
  const advice = 'give it as --sensor-column, or leave it out with --ignore-column';
  const answers = labels.map((column) => ({ sensorColumn: flagWord(table, column) }));
  throw headerQuestion(table, `${listOf(table, labels)} may name the sensor of each row: ${advice}`, answers);
}

export async function chooseColumns(table: Table, options: Options): Promise<Columns> {
  const flagged = applyFlags(table, options);
  const wanted = wantedMeasure(options.deployment);
  const time = flagged.time ?? likelyTime(table, flagged.free);
  const labels = await surveyLabels(table, without([...flagged.free, ...(flagged.sensor ?? [])], time), time);
  refuseMixedRows(table, labels, wanted);
  const numbers = sensorNumbers(table, without([...flagged.free, ...(flagged.value ?? [])], time), time);
  const mayName = new Set([...sensorLabels(labels), ...without(numbers, flagged.value ?? [])]);
  const sensor = sensorColumn(table, flagged, [...mayName]);
  return sensor === undefined
    ? wideColumns(table, flagged, options)
    : longColumns(table, flagged, sensor, wanted);
}

export function describeColumns(table: Table, { time, sensor, values }: Columns): string {
  const names = sensor === undefined ? [] : [sensor];
  const jobs: [string, number[]][] = [
    ['time in', time],
    ["sensors' names in", names],
    ['readings in', values],
    ['left out', without([...table.names.keys()], [...time, ...names, ...values])],
  ];
  const parts = jobs.flatMap(([job, columns]) =>
    columns.length > 0 ? [`${job} ${listOf(table, columns)}`] : [],
  );
  return [...(table.hasHeader ? [] : [`no header, rows from line ${table.line}`]), ...parts].join('; ');
}
