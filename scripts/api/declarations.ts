// Writes the declarations that a checkout would publish, and one module that gathers the package's entries.
import { readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join, posix } from 'node:path';
import { fileURLToPath } from 'node:url';
import ts from 'typescript';

export const ROOT = fileURLToPath(new URL('../..', import.meta.url));
export const RELEASES_FOLDER = join(ROOT, 'test', 'fixtures', 'released-api');
/** Exports each entry as a namespace: `main`, `protocol`, `lab` and `hil`. */
export const ENTRIES_FILE = 'entries.d.ts';

interface Manifest {
  readonly exports: Record<string, string | { readonly types: string }>;
}

export interface Entry {
  readonly name: string;
  readonly source: string;
}

export function emitDeclarations(checkout: string, outDir: string): Entry[] {
  const manifest = JSON.parse(readFileSync(join(checkout, 'package.json'), 'utf8')) as Manifest;
  const entries = Object.entries(manifest.exports).flatMap(([subpath, target]) =>
    typeof target === 'string'
      ? []
      : {
          name: subpath === '.' ? 'main' : posix.basename(subpath),
          stem: posix.relative('dist', target.types).replace(/\.d\.ts$/, ''),
        },
  );
  const { config } = ts.readConfigFile(join(checkout, 'tsconfig.build.json'), ts.sys.readFile);
  const { options } = ts.parseJsonConfigFileContent(config, ts.sys, checkout);
  rmSync(outDir, { recursive: true, force: true });
  const sources = entries.map(({ stem }) => join(checkout, `${stem}.ts`));
  // `npm run typecheck` checks the source, which would take most of the time here.
  const { diagnostics } = ts.createProgram(sources, { ...options, outDir, noCheck: true }).emit();
  if (diagnostics.length) throw new Error(describeDiagnostics(diagnostics));
  const lines = entries.map(({ name, stem }) => `export * as ${name} from './${stem}.js';\n`);
  writeFileSync(join(outDir, ENTRIES_FILE), lines.join(''));
  return entries.map(({ name }, at) => ({ name, source: sources[at] }));
}

export function describeDiagnostics(diagnostics: readonly ts.Diagnostic[]): string {
  return ts.formatDiagnostics(diagnostics, {
    getCanonicalFileName: (name) => name,
    getCurrentDirectory: () => ROOT,
    getNewLine: () => '\n',
  });
}
