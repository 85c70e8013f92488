import { InputError } from '../common/errors.js';
import { type Warn, warnOnStderr } from '../common/user-text.js';
import { chooseColumns, describeColumns } from './columns.js';
import { openLong } from './long.js';
import type { Trace, TraceOptions } from './options.js';
import { Question, askedOnce } from './question.js';
import { readingReader } from './readings.js';
import { openTable } from './table.js';
import { openWide } from './wide.js';

export type { Trace, TraceOptions };

async function openAsTold(path: string, options: TraceOptions, warn: Warn, isTrial: boolean): Promise<Trace> {
  const table = await openTable(path, options, warn);
  const { sensor, ...columns } = await chooseColumns(table, { ...options, warn });
  if (options.epochLength && (sensor === undefined || columns.time.length === 0)) {
    throw new InputError(`${path}: --epoch-length is for a long file with a time column`);
  }
  const read = await readingReader(table, columns.values, options);
  const trace =
    sensor === undefined
      ? await openWide(table, columns, read, warn)
      : await openLong(table, { ...columns, sensor }, read, { ...options, warn, isTrial });
  if (table.file.isGuessed && /[^ -~]/.test(trace.sensorNames.join(''))) {
    warn(`${path} is not UTF-8 and was read as ${table.file.encoding}. If names look wrong, give --encoding`);
  }
  return {
    ...trace,
    description: describeColumns(table, { ...columns, sensor }),
    assumption: columns.assumption,
  };
}

/** Checks the whole file once, so that a fault on its last line is reported before any work starts. */
export async function openTrace(path: string, options: TraceOptions = {}): Promise<Trace> {
  // A question stands alone: the warnings on the way to it may not hold once it is answered.
  let warnings: string[] = [];
  try {
    return await openAsTold(path, options, (warning) => warnings.push(warning), false);
  } catch (error) {
    if (!(error instanceof Question)) throw error;
    warnings = [];
    throw await askedOnce(error, options, (answered) => openAsTold(path, answered, () => {}, true));
  } finally {
    for (const warning of warnings) (options.warn ?? warnOnStderr)(warning);
  }
}
