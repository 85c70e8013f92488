import { type CompressOptions, minify, type MinifyOptions } from 'terser';
import { keptProperties } from './kept-names.js';
import { BOARD_REQUIRE, type MappedCode } from './link.js';
import { PIN, pinLongFunctions } from './resident-functions.js';
import { TAKEN_WORDS, nameBuiltIns, shortestProperties } from './short-names.js';

const COMPRESS: CompressOptions = {
  passes: 2,
  global_defs: { [`@${BOARD_REQUIRE}`]: 'require' },
  inline: 2,
  // Flattening an object adds names to a scope that is searched one name at a time.
  hoist_props: false,
  pure_getters: true,
};

async function transform(input: MappedCode, options: MinifyOptions): Promise<MappedCode> {
  const { code, map } = await minify(input.code, {
    ecma: 2015,
    sourceMap: { content: input.sourceMap },
    ...options,
  });
  return { code: code!, sourceMap: map as string };
}

export async function minifyForBoard(linked: MappedCode): Promise<MappedCode> {
  // Constants are inlined only while they still come before their uses, and have names longer than their values.
  const inlined = await transform(pinLongFunctions(nameBuiltIns(linked)), {
    compress: COMPRESS,
    mangle: false,
  });
  const reserved = [...TAKEN_WORDS, ...keptProperties(linked.code)];
  return transform(inlined, {
    // Espruino defines a function only when it reaches the declaration.
    compress: { ...COMPRESS, hoist_funs: true, reduce_funcs: false, pure_funcs: [PIN] },
    mangle: { reserved: TAKEN_WORDS, properties: { builtins: true, reserved } },
    nameCache: shortestProperties(inlined.code, reserved),
    format: { ascii_only: true, wrap_func_args: false },
  });
}
