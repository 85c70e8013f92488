import { SourceMap, type SourceMapPayload } from 'node:module';
import { applyRepairs, checkBundle } from '../../station/espruino-rules/check-bundle.js';
import type { Finding } from '../../station/espruino-rules/finding.js';
import { declareDataFirst } from './data-first.js';
import { declaredGlobals } from './kept-names.js';
import type { MappedCode } from './link.js';
import { minifyForBoard } from './minify.js';
import { renameByUse } from './short-names.js';
import { shortenWords, useArrows } from './shorter-words.js';

const EXCERPT_CHARS = 60;

function sourceLocator({ code, sourceMap }: MappedCode): (offset: number) => string {
  const map = new SourceMap(JSON.parse(sourceMap) as SourceMapPayload);
  return (offset) => {
    const lines = code.slice(0, offset).split('\n');
    const entry = map.findEntry(lines.length - 1, lines.at(-1)!.length);
    if (!('originalSource' in entry)) return "the compiler's own code";
    return `${entry.originalSource}:${entry.originalLine + 1}:${entry.originalColumn + 1}`;
  };
}

function refuse(code: string, findings: Finding[], locate: (offset: number) => string): void {
  if (findings.length === 0) return;
  const lines = findings.map(
    ({ rule, offset, message }) =>
      `${locate(offset)}: ${message} [${rule}]\n    built as: ${code.slice(offset, offset + EXCERPT_CHARS)}`,
  );
  throw new Error(`This would not run on a board as it does on Node:\n${lines.join('\n')}`);
}

/** Minifies, respells what Espruino would misread, and refuses what has no such spelling. */
export async function compile(linked: MappedCode): Promise<string> {
  const boardGlobals = declaredGlobals();
  const minified = await minifyForBoard(linked);
  const findings = checkBundle(minified.code, boardGlobals);
  const unrepairable = findings.filter(({ repair }) => !repair);
  refuse(minified.code, unrepairable, sourceLocator(minified));
  const renamed = await renameByUse(shortenWords(applyRepairs(minified.code, findings)));
  const repaired = useArrows(declareDataFirst(renamed));
  refuse(repaired, checkBundle(repaired, boardGlobals), () => 'after respelling');
  return repaired;
}
