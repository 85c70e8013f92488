// A page's figures and tables as files of their own, numbered as the page numbers them.
import { type CsvCell, csvText } from '../common/csv.js';
import { type Exhibit, type TableCell, textOf } from './markup.js';
import { type Interval, isInterval } from './numbers.js';

/** A spreadsheet takes a file without it for its own code page. */
const BYTE_ORDER_MARK = '\ufeff';

function csvOf(header: readonly TableCell[], rows: readonly (readonly TableCell[])[]): string {
  const plain = (cell: TableCell): CsvCell =>
    isInterval(cell) ? cell.mean : cell === null || typeof cell === 'number' ? cell : textOf(cell);
  const hasIntervals = header.map((_, column) => rows.some((row) => isInterval(row[column])));
  const widened = (row: readonly TableCell[], endsOf: (cell: TableCell) => CsvCell[]): CsvCell[] =>
    row.flatMap((cell, column) => [plain(cell), ...(hasIntervals[column] ? endsOf(cell) : [])]);
  return csvText([
    widened(header, (name) => [`${plain(name)}: low`, `${plain(name)}: high`]),
    ...rows.map((row) =>
      widened(row, (cell) => [(cell as Interval | null)?.low, (cell as Interval | null)?.high]),
    ),
  ]);
}

/** `table-1.csv` and `figure-1.svg`, or `figure-1-1.svg` and so on where a figure has several panels. */
export function exhibitFiles(exhibits: readonly Exhibit[]): Map<string, string> {
  const files = new Map<string, string>();
  let [tables, figures] = [0, 0];
  for (const exhibit of exhibits) {
    if ('rows' in exhibit) {
      files.set(`table-${++tables}.csv`, BYTE_ORDER_MARK + csvOf(exhibit.header, exhibit.rows));
      continue;
    }
    figures++;
    exhibit.charts.forEach(({ source }, panel, all) =>
      files.set(`figure-${figures}${all.length > 1 ? `-${panel + 1}` : ''}.svg`, `${source}\n`),
    );
  }
  return files;
}
