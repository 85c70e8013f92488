import { checkDestructuring } from './destructuring.js';
import { checkEvaluationOrder } from './evaluation-order.js';
import type { Edit, Finding } from './finding.js';
import { checkLibrary } from './library.js';
import { checkScoping } from './scoping.js';
import { parseScript } from './script.js';
import { checkSyntax, checkText } from './syntax.js';

/** Every place where Espruino would refuse `code`, or can be seen to run it differently from Node. */
export function checkBundle(code: string, boardGlobals: string[]): Finding[] {
  const script = parseScript(code);
  return [
    ...checkText(script),
    ...checkSyntax(script),
    ...checkDestructuring(script),
    ...checkScoping(script),
    ...checkEvaluationOrder(script),
    ...checkLibrary(script, boardGlobals),
  ].sort((one, other) => one.offset - other.offset);
}

export function applyEdits(code: string, edits: Edit[]): string {
  // From the end, so that offsets stay true; where two start together, the insertion ends up first.
  return edits
    .toSorted((a, b) => b.start - a.start || b.end - a.end)
    .reduce((text, edit) => text.slice(0, edit.start) + edit.text + text.slice(edit.end), code);
}

export function applyRepairs(code: string, findings: Finding[]): string {
  return applyEdits(
    code,
    findings.flatMap(({ repair }) => repair ?? []),
  );
}
