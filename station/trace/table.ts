// A trace file as a rectangle of cells, whatever its delimiter and whatever stands above or between its rows.
import { InputError } from '../common/errors.js';
import { inspectTextFile, type TextFile } from '../common/text-file.js';
import { errorAt, quoted, type Warn } from '../common/user-text.js';
import { filledWidth, isComment, isSilent, isText } from './cells.js';
import { namesIdentifier } from './column-names.js';
import { SEPARATOR_LINE, detectDelimiter } from './delimiter.js';
import { findHeading } from './header.js';
import { type Delimiter, MAX_TRACE_BYTES, type TraceHints } from './options.js';
import { Question } from './question.js';
import { type Row, boundedText, parseRows } from './records.js';
import { rowFilter } from './row-filter.js';

export interface Table {
  file: TextFile;
  delimiter: Delimiter;
  /** A name for each column, empty where the header has none or there is no header. */
  names: string[];
  /** The header's line, or the first row's. */
  line: number;
  hasHeader: boolean;
  /** The rows between the header and the readings, which may give units. */
  subheadings: string[][];
  /** The columns by which `--where` chose the rows. */
  filtered: number[];
  /** The first rows. */
  sample: Row[];
  /** Each has a cell for every name. */
  rows(): AsyncGenerator<Row>;
}

const SAMPLE_LENGTH = 1 << 17;
const SAMPLE_ROWS = 500;

async function readSample(file: TextFile): Promise<string> {
  let sample = '';
  for await (const text of boundedText(file)) {
    sample += text;
    if (sample.length > SAMPLE_LENGTH) return sample.slice(0, sample.lastIndexOf('\n') + 1);
  }
  return sample;
}

async function firstRows(rows: AsyncIterable<Row>): Promise<Row[]> {
  const first: Row[] = [];
  for await (const row of rows) if (first.push(row) === SAMPLE_ROWS) break;
  return first;
}

/** Spaces also split `2024-03-05 2:00 PM`, which the header counts as one column. */
function withTimeRejoined(cells: string[], width: number): string[] {
  const at = cells.findIndex((cell) => /^\d{1,2}:\d\d/.test(cell));
  const extra = cells.length - width;
  if (at < 0 || extra <= 0) return cells;
  const end = at + (/^([ap]m|utc|gmt)$/i.test(cells[at + 1] ?? '') ? 2 : 1);
  const start = end - extra - 1;
  return start < 0 ? cells : cells.toSpliced(start, end - start, cells.slice(start, end).join(' '));
}

function widthError(
  {
    file,
    names,
    delimiter,
    hasHeader,
    line,
  }: Pick<Table, 'file' | 'names' | 'delimiter' | 'hasHeader' | 'line'>,
  row: Row,
): InputError {
  const count = row.cells.length < names.length ? row.cells.length : filledWidth(row.cells);
  const model = `the ${hasHeader ? 'header' : 'first row'} on line ${line} has ${names.length}`;
  const advice =
    count < names.length
      ? 'Write NaN for a sensor that said nothing, and start a note with "# "'
      : 'If the delimiter or the header was misjudged, give --delimiter or --header-line';
  const cause = `${count} ${delimiter}-separated cells where ${model}`;
  return errorAt(file.path, row.line, `${quoted(row.cells.join(' '))} has ${cause}. ${advice}`);
}

/** Under one word, `21,5` is two readings below a title, or one below its header. */
function refuseLoneDecimals(path: string, body: Row[], delimiter: Delimiter): void {
  const joined = body.map(({ cells }) => cells.join(','));
  if (delimiter !== 'comma' || !joined.every((text) => isSilent(text) || /^-?\d+(,\d+)?$/.test(text))) return;
  const advice = 'give --delimiter semicolon for one, or --delimiter comma for two';
  const error = errorAt(path, body[0].line, `${quoted(joined[0])} could be one reading or two: ${advice}`);
  throw new Question(error, [{ delimiter: 'semicolon' }, { delimiter: 'comma' }]);
}

/** How many cells a row needs. Loggers end a row early where they have no serial number or remark to add. */
function neededWidth(names: string[], body: Row[]): number {
  const isOptional = (column: number): boolean => {
    const cells = body.flatMap((row) => row.cells[column] ?? []);
    const filled = cells.filter((cell) => cell !== '');
    const isNote = filled.length > 0 && filled.every(isText);
    return cells.length < body.length && (isNote || namesIdentifier(names[column]));
  };
  return names.findLastIndex((_, column) => !isOptional(column)) + 1;
}

export async function openTable(path: string, hints: TraceHints, warn: Warn): Promise<Table> {
  const file = inspectTextFile(path, MAX_TRACE_BYTES, hints.encoding);
  const text = await readSample(file);
  const delimiter = hints.delimiter ?? detectDelimiter(text);
  const allRows = (): AsyncGenerator<Row> => parseRows(path, boundedText(file), delimiter);
  const top = (await firstRows(allRows())).slice(SEPARATOR_LINE.test(text) ? 1 : 0);
  const { header, bodyAfterLine, ownDelimiter } = findHeading(path, top, delimiter, hints.headerLine);
  if (ownDelimiter === 'space' && hints.headerLine === undefined) {
    warn(`${path}:${header!.line}: took these words for the header. If they are a title, remove the line`);
  }
  const isBody = ({ line, cells }: Row): boolean =>
    line > bodyAfterLine && line >= top[0].line && !isComment(cells);
  const body = top.filter(isBody);
  const noReadings = new InputError(`${path} holds no readings`);
  if (body.length === 0) throw noReadings;
  if (!hints.delimiter && !header && body[0] !== top[0]) refuseLoneDecimals(path, body, delimiter);

  const { line, cells } = header ?? body[0];
  const names = header
    ? cells.map((name) => name.normalize('NFC').replace(/\n\s*/g, ' '))
    : cells.map(() => '');
  // A delimiter at the end of the header names no column, unless the rows have one there.
  const usedWidth = Math.max(filledWidth(names), ...body.map((row) => filledWidth(row.cells)));
  names.length = Math.min(names.length, usedWidth);
  const layout = { file, delimiter, names, line, hasHeader: header !== undefined };
  const leastWidth = header ? neededWidth(names, body) : names.length;
  const filter = rowFilter(layout, hints.where);
  const subheadings = top
    .filter((row) => header && row.line > line && row.line <= bodyAfterLine)
    .map((row) => row.cells);

  async function* rows(): AsyncGenerator<Row> {
    for await (const row of allRows()) {
      const repeatsHeader =
        header && names.every((_, at) => row.cells[at] === header.cells[at]) && row.cells.some(isText);
      if (!isBody(row) || repeatsHeader) continue;
      if (delimiter === 'space') row.cells = withTimeRejoined(row.cells, names.length);
      if (row.cells.length < leastWidth || filledWidth(row.cells) > names.length)
        throw widthError(layout, row);
      while (row.cells.length < names.length) row.cells.push('');
      if (filter.keeps(row)) yield row;
    }
  }
  const sample = await firstRows(rows());
  if (sample.length === 0 && hints.where?.length)
    throw new InputError(`${path} has no row that fits --where ${hints.where.map(quoted).join(' and ')}`);
  if (sample.length === 0) throw noReadings;
  return { ...layout, subheadings, filtered: filter.columns, sample, rows };
}
