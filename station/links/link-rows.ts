// From the text of a links file to its rows, each with its cells by meaning.
import { parse } from 'csv-parse/sync';
import { InputError } from '../common/errors.js';
import { errorAt, folded } from '../common/user-text.js';

const HEADINGS = {
  from: ['from', 'src', 'source', 'sender'],
  to: ['to', 'dst', 'destination', 'receiver'],
  pdr: ['pdr', 'prr'],
  rssi: ['rssi', 'meanrssi', 'rssidbm'],
  channel: ['channel'],
  time: ['datetime'],
  sent: ['txcount'],
};
type Column = keyof typeof HEADINGS;

/** A cell that the file lacks is empty. */
export type LinkCells = Record<Column, string> & { line: number };

interface Layout {
  delimiter: string;
  /** −1 for a column that the file lacks. */
  columns: Record<Column, number>;
  width: number;
  /** Empty when the file has none. */
  header: string;
  isPercent: boolean;
}

const DELIMITERS = ['\t', ';', '|', ',', ' '];
const MAX_LINE_LENGTH = 4096;
const MAX_LINES = 2_000_000;
const MAX_HEADER_LINE = 100;
const SHARE = /^[\d.,]+\s*%?$/;
const COMMENT = /^"?\s*#/;

function* linesOf(path: string, text: string): Generator<[number, string]> {
  const ending = /\r\n?|\n|$/g;
  for (let line = 1; ending.lastIndex < text.length; line++) {
    const start = ending.lastIndex;
    const { index } = ending.exec(text)!;
    if (line > MAX_LINES) throw errorAt(path, line, `the file has more than the limit of ${MAX_LINES} lines`);
    if (index - start > MAX_LINE_LENGTH) {
      throw errorAt(path, line, `the line is longer than the limit of ${MAX_LINE_LENGTH} characters`);
    }
    yield [line, text.slice(start, index)];
  }
}

/** Undefined when a quotation mark is never closed. */
function cellsOf(text: string, delimiter: string): string[] | undefined {
  let cells = text.split(delimiter);
  try {
    const trim = delimiter.trim() !== '';
    if (text.includes('"')) [cells] = parse(text, { delimiter, relax_quotes: true, trim });
  } catch {
    return undefined;
  }
  cells = cells.map((cell) => cell.trim());
  return delimiter === ' ' ? cells.filter((cell) => cell !== '') : cells;
}

function headedLayout(path: string, line: number, text: string, delimiter: string): Layout | undefined {
  const cells = cellsOf(text, delimiter) ?? [];
  const words = cells.map((cell) => folded(cell).replace(/^#|[([].*|%$/g, ''));
  const placeOf = (column: Column): number => words.findIndex((word) => HEADINGS[column].includes(word));
  const names = Object.keys(HEADINGS) as Column[];
  const columns = Object.fromEntries(names.map((name) => [name, placeOf(name)])) as Layout['columns'];
  if (columns.from < 0 || columns.to < 0 || columns.pdr < 0) return undefined;
  const doubled = names.find((name) => words.filter((word) => HEADINGS[name].includes(word)).length > 1);
  if (doubled) throw errorAt(path, line, `two columns stand for "${HEADINGS[doubled][0]}": remove one`);
  return {
    delimiter,
    columns,
    width: cells.length,
    header: text,
    isPercent: cells[columns.pdr].includes('%'),
  };
}

function bareLayout(text: string, delimiter: string): Layout | undefined {
  const cells = cellsOf(text, delimiter) ?? [];
  if (cells.length > 4 || !SHARE.test(cells[2] ?? '')) return undefined;
  const columns = { from: 0, to: 1, pdr: 2, rssi: 3, channel: -1, time: -1, sent: -1 };
  return { delimiter, columns, width: 4, header: '', isPercent: false };
}

/** What stands above a header is a title, or K7's line of JSON. */
function findLayout(path: string, text: string): Layout & { firstLine: number } {
  let first: string | undefined;
  for (const [line, content] of linesOf(path, text)) {
    if (line > MAX_HEADER_LINE) break;
    if (content.trim() !== '' && !COMMENT.test(content)) first ??= content;
    for (const delimiter of DELIMITERS) {
      const layout = headedLayout(path, line, content, delimiter);
      if (layout) return { ...layout, firstLine: line + 1 };
    }
  }
  const layout = DELIMITERS.map((delimiter) => bareLayout(first ?? '', delimiter)).find(Boolean);
  if (layout) return { ...layout, firstLine: 1 };
  throw new InputError(
    `${path} ${first === undefined ? 'is empty' : 'has no header'}: a links file is K7, or a table with the columns from,to,pdr and perhaps rssi`,
  );
}

export function* linkRows(path: string, fileText: string): Generator<LinkCells> {
  // DOS tools end a file with Ctrl-Z, and joined files have byte-order marks inside.
  const text = fileText.replaceAll('\x1a', '').replaceAll('\ufeff', '').normalize('NFC');
  const layout = findLayout(path, text);
  const { delimiter, columns, width, header, firstLine } = layout;
  let { isPercent } = layout;
  for (const [line, content] of linesOf(path, text)) {
    if (line < firstLine || content === header) continue;
    const cells = cellsOf(content, delimiter);
    // A name may start with # too.
    if (COMMENT.test(content) && !SHARE.test(cells?.[columns.pdr] ?? '')) continue;
    if (!cells) throw errorAt(path, line, 'a quotation mark is out of place, or is never closed');
    const filled = cells.findLastIndex((cell) => cell !== '') + 1;
    if (filled === 0) continue;
    if (filled > width) {
      throw errorAt(path, line, `the row has ${filled} cells, and the table has ${width} columns`);
    }
    const cell = (index: number): string => (index < 0 ? '' : (cells[index] ?? ''));
    const pdr = cell(columns.pdr);
    const isRowOfUnits =
      header !== '' && line === firstLine && !/\d/.test(content) && cell(columns.from) === '';
    if (isRowOfUnits) {
      isPercent ||= pdr.includes('%');
      continue;
    }
    yield {
      line,
      from: cell(columns.from),
      to: cell(columns.to),
      pdr: isPercent && /\d$/.test(pdr) ? `${pdr}%` : pdr,
      rssi: cell(columns.rssi),
      channel: cell(columns.channel),
      time: cell(columns.time),
      sent: cell(columns.sent),
    };
  }
}
