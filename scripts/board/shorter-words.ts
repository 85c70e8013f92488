// Spellings that the minifier will not risk in general, and that mean the same in code that the type checker has passed.
import { type AnyNode, type FunctionDeclaration, parse } from 'acorn';
import { ancestor } from 'acorn-walk';
import type { Edit } from '../../station/espruino-rules/finding.js';

const isNumber = (node: AnyNode): boolean => node.type === 'Literal' && typeof node.value === 'number';

/** An arrow's head is looked up as if it were an expression, which only code that runs once can afford. */
function asArrow(code: string, node: FunctionDeclaration, siblings: AnyNode[], runsOnce: boolean): Edit[] {
  const { id, params, body } = node;
  const isConverted = (other: AnyNode | undefined): boolean =>
    other?.type === 'FunctionDeclaration' &&
    (runsOnce || other.params.length < 2) &&
    !/\b(this|arguments)\b/.test(code.slice(other.start, other.end));
  if (!isConverted(node)) return [];
  const at = siblings.indexOf(node);
  const list = params.map(({ start, end }) => code.slice(start, end)).join();
  const head = `${isConverted(siblings[at - 1]) ? '' : 'var '}${id.name}=${params.length === 1 ? list : `(${list})`}=>`;
  const tail = isConverted(siblings[at + 1]) ? ',' : ';';
  const [only] = body.body;
  const value = runsOnce && body.body.length === 1 && only.type === 'ReturnStatement' && only.argument;
  if (!value || value.type === 'SequenceExpression' || code[value.start] === '{')
    return [
      { start: node.start, end: body.start, text: head },
      { start: node.end - 1, end: node.end, text: `}${tail}` },
    ];
  return [
    { start: node.start, end: only.start + (code[only.start + 6] === ' ' ? 7 : 6), text: head },
    { start: node.end - 1, end: node.end, text: tail },
  ];
}

export function shortenWords(code: string): string {
  const edits: Edit[] = [];
  ancestor(parse(code, { ecmaVersion: 2020 }), {
    VariableDeclaration({ kind, start }) {
      if (kind === 'const') edits.push({ start, end: start + kind.length, text: 'let' });
    },
    BinaryExpression({ operator, left, right }) {
      const start = code.indexOf(operator, left.end);
      if (/^[!=]==$/.test(operator) && [left, right].some(isNumber))
        edits.push({ start: start + 2, end: start + 3, text: '' });
    },
    FunctionDeclaration(node, _state, ancestors) {
      const depth = ancestors.filter(({ type }) => type.includes('Function')).length;
      const { body } = ancestors.at(-2) as { body: AnyNode[] };
      edits.push(...asArrow(code, node as FunctionDeclaration, body, depth <= 2));
    },
  });
  return edits
    .sort((one, other) => other.start - one.start)
    .reduce((edited, { start, end, text }) => edited.slice(0, start) + text + edited.slice(end), code);
}
