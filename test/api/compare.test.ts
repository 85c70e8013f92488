import { mkdtempSync, readFileSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, expect, test } from 'vitest';
import { RELEASES_FOLDER } from '../../scripts/api/declarations.js';
import { findBreaks } from '../../scripts/api/find-breaks.js';

const folder = mkdtempSync(join(tmpdir(), 'motevote-api-'));
afterAll(() => rmSync(folder, { recursive: true }));

function breaksOf(today: string, ...released: string[]): string[][] {
  const [first, ...others] = [today, ...released].map((text, at) => {
    writeFileSync(join(folder, `${at}.d.ts`), text);
    return join(folder, `${at}.d.ts`);
  });
  return findBreaks(first, others);
}

/** Released declarations, today's, and the break if there is one. */
const CHANGES: [string, string, string?][] = [
  ['const a: number', 'const b: number', 'a is no longer exported'],
  ['class A { x: number }', 'interface A { x: number }', 'A is no longer a value'],
  ['function f(): { x?: number }', 'function f(): {}', 'f().x is gone'],
  ['function f(): Promise<{ x: 1 }[]>', 'function f(): Promise<{}[]>', 'f()[][].x is gone'],
  ['interface A { x: number }', 'interface A { x: string }', 'A.x was number, and is string'],
  ['interface A { x: number }', 'interface A { x?: number }', 'A.x may now be undefined'],
  ['interface A { x: 1 }', 'interface A { x: 1; y: 1 }', 'A.y is new and required'],
  ['class A { f(x: 1 | 2): void }', 'class A { f(x: 1): void }', 'A.f(x) can no longer be 2'],
  ['class A { f(): void }', 'class A { f(x: 1): void }', 'A.f(x) is new and required'],
  ['class A { x: 1 }', 'class A { private x }', 'A.x is gone'],
  ['class A { on: () => void }', 'class A { on: () => 1 }', 'A.on() was void, and is 1'],
  ['type A = "a" | "b"', 'type A = "a" | "c"', 'A can no longer be "b"'],
  ['enum A { X = 1, Y = 2 }', 'enum A { X = 2, Y = 1 }', 'A.X was A.X, and is A.X'],
  ['type A = { k: 1; x: 1 } | { k: 2; x: 1 }', 'type A = { k: 1; x: 1 } | { k: 2 }', 'A.x is gone'],
  ['class A { private x; f(a: A): void }', 'class A { private y; f(a: A): void; g(): void }'],
  ['interface A { x: 1 }', 'interface A { x: 1; y?: 1 }'],
  ['function f(x: 1): void', 'function f(x: 1 | 2, y?: 1): number'],
  ['type A = "a" | "b"', 'type A = "a" | "b" | "c"'],
  ['enum A { X = 1, Y = 2 }', 'enum A { X = 1, Y = 2, Z = 3 }'],
  ['const LIMIT = 3', 'const LIMIT = 4'],
];

test('each kind of break is named, and each harmless change passes', () => {
  // One program for all, as each takes a second to load.
  const side = (column: 0 | 1) =>
    CHANGES.map((change, at) => `export declare namespace n${at} { ${change[column]} }`).join('\n');
  const [breaks] = breaksOf(side(1), side(0));
  CHANGES.forEach(([was, now, expected], at) => {
    const own = breaks.filter((line) => line.startsWith(`n${at}.`));
    if (expected) expect(own, `${was} to ${now}`).toContain(`n${at}.${expected}`);
    else expect(own, `${was} to ${now}`).toEqual([]);
  });
});

test('what the second release lost of the first is found', () => {
  const [first, second] = readdirSync(RELEASES_FOLDER)
    .sort()
    .map((name) => readFileSync(join(RELEASES_FOLDER, name), 'utf8'));
  expect(breaksOf(second, first)[0]).toEqual(
    expect.arrayContaining([
      'lab.costsFor().steps is gone',
      'lab.costsFor().isFlat is new and required',
      'hil.Bench.station.mode is gone',
      'hil.Bench.vote()[].order(forgery).downlink is gone',
    ]),
  );
});

test('a declaration that names a stripped type is refused', () => {
  expect(() => breaksOf('export declare const a: Stripped;', 'export declare const a: 1;')).toThrow(
    'Stripped',
  );
});
