// The minifier hands out its shortest names in the order in which it meets things, and leaves built-ins as they are.
import { parse } from 'acorn';
import { simple } from 'acorn-walk';
import { minify } from 'terser';
import { memberName } from '../../station/espruino-rules/finding.js';
import { parseScript } from '../../station/espruino-rules/script.js';
import { BUNDLE_START } from './data-first.js';
import type { MappedCode } from './link.js';

const ONE_LETTER_NAMES = [...'abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ_$'];

/** A board also finds a name of ours sooner than a built-in. */
const BUILT_INS = [/\bMath\.max\b/g, /\bMath\.min\b/g, /\bMath\.floor\b/g, /(?<=new )Uint8Array\b/g];

/** Fewer would not pay for the variables that a name takes. */
const LEAST_USES = 5;

const LINKED_START = '(() => {';

/** Short words that Espruino's lexer never takes for a name, and the name of a Pixl.js's screen. */
export const TAKEN_WORDS = ['of', 'in', 'do', 'if', 'let', 'g'];

/** Each name is as long as what it stands for, so the source map still holds. */
export function nameBuiltIns(linked: MappedCode): MappedCode {
  let { code } = linked;
  for (const pattern of BUILT_INS) {
    const uses = code.match(pattern) ?? [];
    if (uses.length < LEAST_USES) continue;
    const name = `$${uses[0]!.slice(1).replace('.', '_')}`;
    code = code.replace(pattern, () => name);
    code = code.replace(LINKED_START, () => `${LINKED_START}var ${name} = ${uses[0]};`);
  }
  return { ...linked, code };
}

/** One letter for each of the most used properties, in the form of the minifier's `nameCache`. */
export function shortestProperties(code: string, kept: string[]): object {
  const uses = new Map<string, number>();
  const count = (name: string | undefined): unknown => name && uses.set(name, (uses.get(name) ?? 0) + 1);
  simple(parse(code, { ecmaVersion: 'latest' }), {
    MemberExpression: (member) => count(memberName(member)),
    Property: ({ key }) => count(key.type === 'Identifier' ? key.name : undefined),
  });
  const letters = ONE_LETTER_NAMES.filter((letter) => !kept.includes(letter));
  const names = [...uses.keys()]
    .filter((name) => !kept.includes(name))
    .sort((one, other) => uses.get(other)! - uses.get(one)!)
    .slice(0, letters.length);
  return { props: { props: Object.fromEntries(names.map((name, at) => [`$${name}`, letters[at]])) } };
}

/** Renames the bundle's own functions and data, as the minifier gives its shortest names to those declared first. */
export async function renameByUse(code: string): Promise<string> {
  if (!code.startsWith(BUNDLE_START)) return code;
  const { variables } = parseScript(code).scopes.globalScope!.childScopes[0];
  const names = variables
    .filter(({ defs }) =>
      defs.some(
        ({ type, parent }) => type === 'FunctionName' || (parent as { kind?: string } | null)?.kind === 'var',
      ),
    )
    .sort((one, other) => other.references.length - one.references.length)
    .map(({ name }) => name);
  if (names.length === 0) return code;
  const { code: renamed } = await minify(
    code.replace(BUNDLE_START, () => `${BUNDLE_START}var ${names.join()};`),
    {
      ecma: 2015,
      compress: false,
      mangle: { reserved: TAKEN_WORDS },
      format: { ascii_only: true, wrap_func_args: false },
    },
  );
  return renamed!.replace(/var [^;]*;/, '');
}
