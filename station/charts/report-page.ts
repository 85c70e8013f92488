// One HTML file that needs no script and loads nothing.
import { type Content, Markup, markup, type TableCell } from './markup.js';
import { formatEstimate, formatNumber, isInterval } from './numbers.js';

const STYLE = new Markup(`
body { margin: 0 auto; max-width: 1000px; padding: 24px 16px 64px; background: #fff; color: #1d232a;
  font: 16px/1.5 system-ui, Helvetica, Arial, sans-serif; overflow-wrap: break-word; }
h1 { font-size: 1.8em; line-height: 1.2; }
h2 { margin-top: 2em; padding-bottom: 0.2em; border-bottom: 1px solid #d5dae0; }
p, li, figcaption { max-width: 78ch; }
a { color: #0062a0; }
code { font-size: 0.9em; background: #f1f3f5; padding: 0.1em 0.3em; border-radius: 3px; }
figure { margin: 1.5em 0; break-inside: avoid; }
figcaption { color: #4a535d; font-size: 0.92em; margin-top: 0.5em; }
.panels { display: flex; flex-wrap: wrap; gap: 12px 24px; align-items: flex-start; }
svg { max-width: 100%; height: auto; }
.table { overflow-x: auto; margin: 1em 0; }
table { border-collapse: collapse; font-size: 0.92em; font-variant-numeric: tabular-nums; }
th, td { padding: 0.3em 0.8em; text-align: right; border-bottom: 1px solid #e3e6ea; vertical-align: top; }
th { border-bottom-color: #7a828c; vertical-align: bottom; }
td { white-space: nowrap; }
.text { text-align: left; white-space: normal; }
.note { border-left: 4px solid #d55e00; background: #fdf4ec; padding: 0.6em 1em; }
.caption { color: #4a535d; font-size: 0.92em; margin: 0 0 0.3em; }
.numbered .table { counter-increment: table; margin: 1.5em 0; }
.numbered figure { counter-increment: figure; }
.numbered .caption::before { content: "Table " counter(table) ". "; font-weight: 600; }
.numbered figcaption::before { content: "Figure " counter(figure) ". "; font-weight: 600; }
.numbered { counter-reset: table figure; }
.wide th, .wide td { padding: 0.3em 0.45em; }
.wide { font-size: 0.82em; }
@page { margin: 18mm; }
@media print {
  body { max-width: none; padding: 0; font-size: 10pt; print-color-adjust: exact; }
  p, li, figcaption { max-width: none; }
  h2, h3, .caption { break-after: avoid; }
  tr, .short { break-inside: avoid; }
  .table { overflow: visible; }
  .wide { font-size: 0.7em; }
  .panels { gap: 2mm 2%; }
  .panels svg { max-height: 200mm; }
  .panels svg:not(:only-child) { width: 49%; }
}
`);

/** With `isNumbered`, the page counts its tables and figures. */
export function reportPage(title: string, body: Content, isNumbered = false): string {
  return markup`<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'; img-src data:">
<link rel="icon" href="data:,">
<title>${title}</title>
<style>${STYLE}</style>
</head>
<body${isNumbered && markup` class="numbered"`}>
<h1>${title}</h1>
${body}
</body>
</html>
`.source;
}

export function section(heading: string, ...body: Content[]): Markup {
  return markup`<section>\n<h2>${heading}</h2>\n${body}\n</section>\n`;
}

export function paragraph(...content: Content[]): Markup {
  return markup`<p>${content}</p>\n`;
}

/** A paragraph that stands out, for a warning. */
export function note(...content: Content[]): Markup {
  return markup`<p class="note">${content}</p>\n`;
}

/** Charts side by side, or one under another on a narrow screen. */
export function figure(charts: readonly Markup[], caption: Content): Markup {
  const { source } =
    markup`<figure><div class="panels">${charts}</div><figcaption>${caption}</figcaption></figure>\n`;
  return new Markup(source, [{ charts }]);
}

/** Beyond these a table gets smaller type, and may be split across pages. */
const USUAL_TABLE = { columns: 8, rows: 20 };

/** Numbers are rounded for reading and null is a dash. `textColumns` align left, the others right. */
export function table(
  header: readonly Content[],
  rows: readonly (readonly TableCell[])[],
  textColumns: readonly number[] = [0],
  caption?: Content,
): Markup {
  const align = (column: number): Content => textColumns.includes(column) && markup` class="text"`;
  const shown = (cell: TableCell): Content =>
    isInterval(cell)
      ? formatEstimate(cell)
      : typeof cell === 'number' || cell === null
        ? formatNumber(cell)
        : cell;
  const head = header.map((cell, column) => markup`<th scope="col"${align(column)}>${cell}</th>`);
  const body = rows.map(
    (row) => markup`<tr>${row.map((cell, column) => markup`<td${align(column)}>${shown(cell)}</td>`)}</tr>\n`,
  );
  const wide = header.length > USUAL_TABLE.columns && markup` class="wide"`;
  const { source } =
    markup`<div class="table${rows.length <= USUAL_TABLE.rows && ' short'}"><p class="caption">${caption}</p>
<table${wide}><thead><tr>${head}</tr></thead><tbody>\n${body}</tbody></table></div>\n`;
  return new Markup(source, [{ header, rows }]);
}
