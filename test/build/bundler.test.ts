import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, describe, expect, it } from 'vitest';
import { bundleForBoard } from '../../scripts/board-bundler.js';
import { readBundle } from '../../station/common/assets.js';
import { scratchFolder } from '../support/cli.js';
import { realInterpreter } from '../support/tools.js';
import { bundleOf, onEspruino, onNode } from './engines.js';

describe('a bundle', () => {
  let code;
  beforeAll(async () => {
    code = await bundleForBoard('test/build/sample/entry.ts');
  });
  const EXPECTED = ['{"shownKey":3}', 'blue', 12, 42, 8388608, [1, 1], -1, 11, '°\nsky', 5];
  const RUN = ';global.outcome({boardId:21,quantity:"sky"})';

  it('runs on Node as its source says', () => expect(onNode(code + RUN)).toEqual(EXPECTED));

  it.skipIf(!realInterpreter)('runs the same on the real interpreter (MOTEVOTE_ESPRUINO)', () => {
    expect(onEspruino(code + RUN)).toEqual(EXPECTED);
  });

  it('is one line of ASCII, without its own names, its constants or its dead code', () => {
    expect(code).toMatch(/^[ -~]+$/);
    expect(code).not.toMatch(/runningTotal|Counter|Kind|Second|never called/);
    expect(code).not.toMatch(/=8388608[,;]/);
  });
});

describe('the built firmware', () => {
  it('keeps a fusion node, with its forwarding, within 24 KB', () =>
    expect(readBundle('fusion').length).toBeLessThanOrEqual(24 * 1024));
});

describe('bundleForBoard', () => {
  it('names the source of each thing that Espruino cannot run', async () => {
    const files = {
      'entry.ts': `import { count } from './count.js';\nglobal['count'] = count;`,
      'count.ts': `export function count(items: number[]): number {\n  const kinds = new Set(items);\n  return Math.trunc(kinds.size);\n}`,
    };
    await expect(bundleOf(files)).rejects.toThrow(
      /count.ts:2:21: `Set` .*\[missing-global\].*count.ts:3:10: Espruino has no Math.trunc/s,
    );
  });

  it("leaves the board's require alone", async () => {
    expect(await bundleOf({ 'entry.ts': `require('Storage').read('x');` })).toBe(
      'require("Storage").read("x");',
    );
  });

  const replacing = (file, find) =>
    bundleForBoard('test/build/sample/entry.ts', {
      replacements: [{ file, find, replaceWith: 'Second = 99' }],
    });

  it('builds a variant from replacements, and refuses one that would change nothing', async () => {
    expect(
      onNode(`${await replacing('test/build/sample/parts.ts', 'Second = 12')};global.outcome({})`)[2],
    ).toBe(99);
    await expect(replacing('test/build/sample/parts.ts', 'Third')).rejects.toThrow('"Third" 0 times');
    await expect(replacing('shared/ledger.ts', 'Second')).rejects.toThrow('not in this bundle');
  });

  it('takes a bundle from its cache until the source changes', async () => {
    const cachePath = join(scratchFolder(), 'cached');
    const build = (number) => bundleForBoard(entryPath(number), { cachePath });
    const entryPath = (number) => {
      writeFileSync(`${cachePath}.ts`, `global['a'] = ${number};`);
      return `${cachePath}.ts`;
    };
    expect(await build(1)).toBe('global.a=1;');
    writeFileSync(cachePath, `${readFileSync(cachePath)}marked`);
    expect(await build(1)).toBe('global.a=1;marked');
    expect(await build(2)).toBe('global.a=2;');
  });
});
