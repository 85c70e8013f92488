// Records a release's public types as one file, which `npm run api` then holds every later commit to.
// Usage: npm run api:record -- COMMIT
import { execFileSync } from 'node:child_process';
import { mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { Extractor, ExtractorConfig } from '@microsoft/api-extractor';
import ts from 'typescript';
import { ENTRIES_FILE, type Entry, RELEASES_FOLDER, ROOT, emitDeclarations } from './declarations.js';

const git = (...args: string[]): Buffer => execFileSync('git', args, { cwd: ROOT, maxBuffer: 2 ** 30 });

if (process.argv.length !== 3) throw new Error('name the released commit: npm run api:record -- COMMIT');
const commit = git('rev-parse', '--short=7', `${process.argv[2]}^{commit}`).toString().trim();
// Inside the checkout, so that the release finds the types of its dependencies.
const checkout = join(ROOT, '.cache', `release-${commit}`);
// Its place in the history comes first, so that names sort by age.
const place = git('rev-list', '--count', commit).toString().trim().padStart(5, '0');
const rollup = join(RELEASES_FOLDER, `${place}-${commit}.d.ts`);

/** API Extractor drops the `type` of `export type`, which would offer constructors that no program could call. */
function restoreTypeOnlyExports(text: string, entries: readonly Entry[]): string {
  return entries.reduce((restored, { name, source }) => {
    const file = ts.createSourceFile(source, readFileSync(source, 'utf8'), ts.ScriptTarget.Latest, true);
    const typeNames = file.statements
      .filter(ts.isExportDeclaration)
      .flatMap(({ exportClause }) =>
        exportClause && ts.isNamedExports(exportClause) ? exportClause.elements : [],
      )
      .filter(ts.isTypeOnlyExportDeclaration)
      .map((element) => element.name.text);
    const exported = new RegExp(`^( +)((?:\\w+ as )?(?:${typeNames.join('|')}),?)$`, 'gm');
    return restored.replace(new RegExp(`declare namespace ${name} {[^}]*}`), (block) =>
      block.replace(exported, '$1type $2'),
    );
  }, text);
}

mkdirSync(checkout, { recursive: true });
try {
  execFileSync('tar', ['-x', '-C', checkout], { input: git('archive', commit) });
  const dist = join(checkout, 'dist');
  const entries = emitDeclarations(checkout, dist);
  const config = ExtractorConfig.prepare({
    configObject: {
      projectFolder: checkout,
      mainEntryPointFilePath: join(dist, ENTRIES_FILE),
      newlineKind: 'lf',
      compiler: {
        overrideTsconfig: {
          compilerOptions: { strict: true, target: 'ES2022', module: 'NodeNext', types: ['node'] },
          files: [join(dist, ENTRIES_FILE)],
        },
      },
      dtsRollup: { enabled: true, untrimmedFilePath: rollup },
    },
    configObjectFullPath: undefined,
    packageJsonFullPath: join(checkout, 'package.json'),
  });
  if (!Extractor.invoke(config, { localBuild: true }).succeeded) throw new Error('API Extractor failed');
  writeFileSync(rollup, restoreTypeOnlyExports(readFileSync(rollup, 'utf8'), entries));
  console.log(`wrote ${rollup}`);
} finally {
  rmSync(checkout, { recursive: true, force: true });
}
