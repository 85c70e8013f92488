// A row for each reading, in any order. Epochs come in the order of time, and sensors in that of their names.
import { InputError } from '../common/errors.js';
import { errorAt, quoted } from '../common/user-text.js';
import { listed } from './column-names.js';
import type { Columns } from './columns.js';
import { type Reading, sortedByEpoch } from './external-sort.js';
import type { Trace, TraceHints } from './options.js';
import { Question } from './question.js';
import type { ReadCell } from './readings.js';
import { SensorNames } from './sensor-names.js';
import { type SilenceOptions, withoutSilent } from './silent-sensors.js';
import type { Table } from './table.js';
import { epochReader, findDateOrder, usualIntervalSeconds } from './time-column.js';

export async function openLong(
  table: Table,
  columns: Columns & { sensor: number },
  read: ReadCell,
  hints: TraceHints & SilenceOptions & { isTrial: boolean },
): Promise<Trace> {
  const { path } = table.file;
  const dateOrder = hints.dateOrder ?? (await findDateOrder(table, columns.time));
  const sensors = new SensorNames(path);

  async function* readings(): AsyncGenerator<Reading> {
    const epochOf = epochReader(table, columns.time, { ...hints, dateOrder });
    for await (const row of table.rows()) {
      const sensor = sensors.numberOf(row.cells[columns.sensor], row.line);
      yield [epochOf(row, sensor), sensor, read(row, columns.values[0]) ?? NaN, row.line];
    }
  }

  function checkRepeat([, sensor, earlierValue, earlierLine]: Reading, [, , value, line]: Reading): void {
    if (hints.epochLength || value === earlierValue) return;
    const cause = `sensor ${quoted(sensors.names[sensor])} has another reading for this time on line ${earlierLine}`;
    throw errorAt(path, line, `${cause}. Check --time-column, or give --epoch-length to keep the last`);
  }

  /** Each epoch's readings by sensor. */
  async function* epochs(): AsyncGenerator<Map<number, Reading>> {
    let heard = new Map<number, Reading>();
    let current: number | undefined;
    for await (const reading of sortedByEpoch(readings())) {
      const [epoch, sensor, value] = reading;
      if (current !== undefined && epoch !== current) {
        yield heard;
        heard = new Map();
      }
      current = epoch;
      if (Number.isNaN(value)) continue;
      const earlier = heard.get(sensor);
      if (earlier) checkRepeat(earlier, reading);
      heard.set(sensor, reading);
    }
    if (current !== undefined) yield heard;
  }

  let epochCount = 0;
  const speaking = new Set<number>();
  /** How many epochs have each number of readings. */
  const epochsOfSize: number[] = [];
  for await (const heard of epochs()) {
    epochCount++;
    epochsOfSize[heard.size] = (epochsOfSize[heard.size] ?? 0) + 1;
    for (const sensor of heard.keys()) speaking.add(sensor);
  }
  const all = [...sensors.names.keys()];
  const silent = all.filter((sensor) => !speaking.has(sensor));
  const label = (some: number[]): string => listed(some.map((sensor) => quoted(sensors.names[sensor])));
  const kept = withoutSilent(path, all, silent, label, hints);
  const sparseCount = epochsOfSize.reduce(
    (sum, count, size) => sum + (2 * size <= kept.length ? count : 0),
    0,
  );
  if (2 * sparseCount > epochCount || (hints.isTrial && 2 * sparseCount === epochCount)) {
    const mayGather = !hints.epochLength && columns.time.length > 0;
    const epochLength =
      mayGather && usualIntervalSeconds(table, columns.time, columns.sensor, { ...hints, dateOrder });
    const advice = `If the sensors report at different moments, gather them with --epoch-length${epochLength ? ` ${epochLength}` : ''}`;
    const message = `${path}: ${sparseCount} of ${epochCount} epochs lack half of the sensors or more. ${advice}`;
    // A command that is offered to the user should give results, and not only run.
    if (hints.isTrial && epochLength) throw new Question(new InputError(message), [{ epochLength }]);
    hints.warn(message);
  }
  const { compare } = new Intl.Collator('en', { numeric: true });
  const order = kept.toSorted((one, other) => compare(sensors.names[one], sensors.names[other]));
  return {
    sensorNames: order.map((sensor) => sensors.names[sensor]),
    epochCount,
    async *rows() {
      for await (const heard of epochs()) yield order.map((sensor) => heard.get(sensor)?.[2] ?? null);
    },
  };
}
