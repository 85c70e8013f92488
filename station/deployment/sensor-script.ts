// Reads the script that a deployment names, and refuses one that Espruino would not run as it is written.
import { dirname, resolve } from 'node:path';
import { parse } from 'acorn';
import { inspectTextFile, readText } from '../common/text-file.js';
import { errorAt } from '../common/user-text.js';
import { checkDestructuring } from '../espruino-rules/destructuring.js';
import { type Finding, type Script, finding, isNamed } from '../espruino-rules/finding.js';
import { checkLibrary } from '../espruino-rules/library.js';
import { checkScoping } from '../espruino-rules/scoping.js';
import { parseScript } from '../espruino-rules/script.js';
import { checkSyntax } from '../espruino-rules/syntax.js';
import type { Deployment } from './deployment.js';

const MAX_SCRIPT_BYTES = 4096;

/** Room for a script of the greatest size in UTF-16, with a Windows line ending on every line. */
const MAX_FILE_BYTES = 4 * MAX_SCRIPT_BYTES + 2;

/** A board makes the script the body of such a function. */
const OPENING = '(function (done) {';

function checkHabits({ nodes, code }: Script): Finding[] {
  return nodes.flatMap((node) => {
    if (node.type === 'ReturnStatement' && /^return\s*\n\s*[^\s;}]/.test(code.slice(node.start)))
      return finding('return', node, 'Espruino reads on past the end of this line; write `return;`');
    if (node.type === 'Identifier' && /[^ -~]/.test(node.name))
      return finding('name', node, 'Espruino has only ASCII in names');
    if (node.type !== 'CallExpression' || node.arguments.length > 0) return [];
    return ['clearTimeout', 'clearInterval'].some((name) => isNamed(node.callee, name))
      ? finding('clear-all', node, "this would stop the node's own timers too; give the timer's number")
      : [];
  });
}

/** `path` only names the file in messages. */
function checkSensorScript(path: string, source: string): void {
  const lineAt = (offset: number): number => source.slice(0, offset).split('\n').length;
  const bytes = Buffer.byteLength(source);
  if (bytes > MAX_SCRIPT_BYTES)
    throw errorAt(path, 1, `the script has ${bytes} bytes, and a board takes ${MAX_SCRIPT_BYTES}`);
  if (source.includes('\0'))
    throw errorAt(path, lineAt(source.indexOf('\0')), 'Espruino would take this zero byte for the end');
  let script: Script;
  try {
    // On its own first, so that it cannot close the function around it.
    parse(source, { ecmaVersion: 'latest', allowReturnOutsideFunction: true });
    script = parseScript(`${OPENING}${source}\n})`);
  } catch (error) {
    if (!(error instanceof SyntaxError)) throw error;
    const { loc } = error as SyntaxError & { loc: { line: number } };
    throw errorAt(path, loc.line, `this is not JavaScript: ${error.message.replace(/ \(\d+:\d+\)$/, '')}`);
  }
  const answers = script.nodes.some(
    (node) => (isNamed(node, 'done') && node.start >= OPENING.length) || node.type === 'ReturnStatement',
  );
  if (!answers) throw errorAt(path, 1, 'the script must return its reading, or call done with it');
  const [first] = [
    ...checkSyntax(script),
    ...checkScoping(script),
    ...checkHabits(script),
    ...checkDestructuring(script).map((found) => ({ ...found, message: 'Espruino has no destructuring' })),
    // Boards differ in their globals, and the self-test finds one that is missing.
    ...checkLibrary(script, []).filter(({ rule }) => rule === 'missing-built-in'),
  ].sort((one, other) => one.offset - other.offset);
  if (first) throw errorAt(path, lineAt(first.offset - OPENING.length), first.message);
}

/** However the file was saved, the text is the same, and so is the boards' fingerprint. */
function readScript(path: string): string {
  const source = readText(inspectTextFile(path, MAX_FILE_BYTES)).replace(/\r\n?/g, '\n').trimEnd();
  checkSensorScript(path, source);
  return source;
}

/** Fills in the source of each script, from beside the deployment's `file`. */
export function withScripts(site: Deployment, file: string): Deployment {
  const { measurement, zones } = site;
  const script = measurement.script && {
    ...measurement.script,
    source: readScript(resolve(dirname(file), measurement.script.file)),
  };
  return {
    ...site,
    ...(script && { measurement: { ...measurement, script } }),
    ...(zones && { zones: zones.map((zone) => withScripts(zone, file)) }),
  };
}
