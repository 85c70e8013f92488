// Spellings that the minifier will not risk in general, and that mean the same in code that the type checker has passed.
import { type AnyNode, type Function as FunctionNode, parse } from 'acorn';
import { ancestor, simple } from 'acorn-walk';
import { applyEdits } from '../../station/espruino-rules/check-bundle.js';
import { type Edit, insertion } from '../../station/espruino-rules/finding.js';
import { BUNDLE_START } from './data-first.js';

/** A variable that is never set. It gets a short name with the others. */
const NOTHING = '$nothing';

/** A board skips what stands in braces four times as fast as it does an arrow's bare value. */
const LONGEST_BARE_VALUE_CHARS = 60;

const isNumber = (node: AnyNode): boolean => node.type === 'Literal' && typeof node.value === 'number';

export function shortenWords(code: string): string {
  const edits: Edit[] = [];
  const voids: Edit[] = [];
  let lastEnd = -1;
  simple(parse(code, { ecmaVersion: 2020 }), {
    VariableDeclaration({ kind, start, end }) {
      if (kind === 'var') return;
      const isJoined = start === lastEnd;
      edits.push({ start: start - +isJoined, end: start + kind.length + 1, text: isJoined ? ',' : 'let ' });
      lastEnd = end;
    },
    UnaryExpression({ start, end }) {
      if (code.slice(start, end) === 'void 0') voids.push({ start, end, text: NOTHING });
    },
    BinaryExpression({ operator, left, right }) {
      const start = code.indexOf(operator, left.end);
      if (/^[!=]==$/.test(operator) && [left, right].some(isNumber))
        edits.push({ start: start + 2, end: start + 3, text: '' });
    },
  });
  if (voids.length > 1 && code.startsWith(BUNDLE_START))
    edits.push(...voids, insertion(BUNDLE_START.length, `var ${NOTHING};`));
  return applyEdits(code, edits);
}

/** Turns the function into `before`, an arrow, and `after`. */
function asArrow(code: string, node: FunctionNode, before: string, after: string, runsOnce: boolean): Edit[] {
  const { params, body, start, end } = node;
  const list = params.map((param) => code.slice(param.start, param.end)).join();
  const head = `${before}${params.length === 1 ? list : `(${list})`}=>`;
  const [only, second] = body.type === 'BlockStatement' ? body.body : [];
  const value = !second && only?.type === 'ReturnStatement' ? only.argument : undefined;
  if (!value || (!runsOnce && value.end - value.start > LONGEST_BARE_VALUE_CHARS))
    return [
      { start, end: body.start, text: head },
      { start: end - 1, end, text: `}${after}` },
    ];
  const [open, close] = value.type === 'SequenceExpression' || code[value.start] === '{' ? '()' : ['', ''];
  const valueAt = only.start + /^return ?/.exec(code.slice(only.start))![0].length;
  return [
    { start, end: valueAt, text: head + open },
    { start: end - 1, end, text: close + after },
  ];
}

/** For declarations, and for functions that are called where they stand. */
export function useArrows(code: string): string {
  const edits: Edit[] = [];
  const mayBeArrow = (node: AnyNode | undefined, type: string): boolean =>
    node?.type === type && !/\b(this|arguments)\b/.test(code.slice(node.start, node.end));
  ancestor(parse(code, { ecmaVersion: 2020 }), {
    FunctionDeclaration(node, _state, ancestors) {
      const siblings = (ancestors.at(-2) as { body: AnyNode[] }).body;
      const [isAfterOne, isOne, isBeforeOne] = [-1, 0, 1].map((step) =>
        mayBeArrow(siblings[siblings.indexOf(node) + step], 'FunctionDeclaration'),
      );
      const runsOnce = ancestors.filter(({ type }) => type.includes('Function')).length <= 2;
      const name = `${isAfterOne ? '' : 'var '}${node.id!.name}=`;
      if (isOne) edits.push(...asArrow(code, node, name, isBeforeOne ? ',' : ';', runsOnce));
    },
    CallExpression({ callee }) {
      if (callee.type !== 'FunctionExpression' || callee.id || !mayBeArrow(callee, callee.type)) return;
      edits.push(...asArrow(code, callee, '(', ')', false));
    },
  });
  return applyEdits(code, edits);
}
