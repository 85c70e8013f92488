import { cached } from './board/cache.js';
import { link, type VariantOptions } from './board/link.js';

export interface BundleOptions extends VariantOptions {
  /** Where to keep the result, and to look for it while the inputs stay the same. */
  cachePath?: string;
  /** For a script that runs beside another, and so keeps its names to itself. */
  isGuest?: boolean;
}

/**
 * Compiles one entry file into the script that a board stores as `.bootcde`: minified ASCII that means the
 * same to Espruino and to Node. Throws, naming the source lines, if it would not.
 */
export async function bundleForBoard(entryPath: string, options: BundleOptions = {}): Promise<string> {
  const linked = await link(entryPath, options);
  // Loading the minifier and the checker takes longer than a whole cached build.
  const make = async (): Promise<string> => (await import('./board/compile.js')).compile(linked);
  const code = await (options.cachePath ? cached(options.cachePath, linked.code, make) : make());
  // A scope round the whole costs every function a variable, and every closure three: an eighth of a board's memory.
  return options.isGuest ? code : (/^\(\(\)=>\{(.*)\}\)\(\);$/s.exec(code)?.[1] ?? code);
}
