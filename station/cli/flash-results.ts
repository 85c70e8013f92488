// What `flash` and `upgrade` print.
import { hasControlCharacter } from '../common/user-text.js';
import type { FlashResult } from '../flash/visit.js';
import { formatTable, printJson } from './terminal.js';

/** Some of this text comes from a board, which must not steer the terminal. */
export function shown(text = ''): string {
  return text.replace(/./gsu, (character) => (hasControlCharacter(character) ? '?' : character));
}

const ROGUE_NOTE = 'rogue bundle, for experiments';

function printTable(results: FlashResult[]): void {
  const rows = results.map(({ target, board, port, status, detail }) =>
    [
      target?.entry.name ?? '-',
      board?.model ?? '-',
      board?.address ?? '-',
      port ?? '-',
      status.replaceAll('-', ' '),
      [target?.entry.rogue && ROGUE_NOTE, detail].filter(Boolean).join('; '),
    ].map(shown),
  );
  console.log(formatTable([['Node', 'Model', 'Address', 'Port', 'Result', 'Note'], ...rows]));
}

function asJson({ target, status, port, board, detail }: FlashResult): object {
  const [node, role] = [target?.entry.name ?? null, target?.role ?? null];
  const rogue = target?.entry.rogue;
  return { node, role, rogue, status, port: port ?? null, board: board ?? null, detail: detail ?? null };
}

export function printResults(results: FlashResult[], flags: { json?: boolean; dryRun?: boolean }): void {
  const ok = results.every(({ status }) => status !== 'failed');
  if (flags.json) printJson({ ok, dryRun: flags.dryRun ?? false, boards: results.map(asJson) });
  else printTable(results);
}
