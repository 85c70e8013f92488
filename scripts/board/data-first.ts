// Espruino finds a name by walking its scope from the first declaration on, and a bundle's one scope has well over
// a hundred. The minifier puts the data that every handler reads last, after all the functions.
import { parse } from 'acorn';
import { analyze } from 'eslint-scope';

export const BUNDLE_START = '(()=>{';

/** The minifier's own, at the start, which the new one makes needless. */
const BARE_DECLARATIONS = /^(var [\w$,]+;)+/;

/** Declares the bundle's variables before its functions, the most used first. */
export function declareDataFirst(code: string): string {
  if (!code.startsWith(BUNDLE_START)) return code;
  const tree = parse(code, { ecmaVersion: 2020, ranges: true });
  const { variables } = analyze(tree as never, { ecmaVersion: 2020 }).globalScope!.childScopes[0];
  const names = variables
    .filter(({ defs: [first] }) => first?.type === 'Variable' && first.parent.kind === 'var')
    .sort((one, other) => other.references.length - one.references.length)
    .map(({ name }) => name);
  return names.length > 0
    ? `${BUNDLE_START}var ${names.join()};${code.slice(BUNDLE_START.length).replace(BARE_DECLARATIONS, '')}`
    : code;
}
