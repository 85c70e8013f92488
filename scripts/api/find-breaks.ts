// Loads today's declarations beside released ones, and compares them.
import ts from 'typescript';
import { Comparison } from './compare.js';
import { describeDiagnostics } from './declarations.js';

/**
 * For each of the `released` declaration files, oldest first, how the `today` file breaks its programs.
 * Demands count against the last release only: to withdraw one that it made would break its own programs.
 */
export function findBreaks(today: string, released: readonly string[]): string[][] {
  const program = ts.createProgram([today, ...released], {
    strict: true,
    target: ts.ScriptTarget.ES2022,
    lib: ['lib.es2023.d.ts'],
    module: ts.ModuleKind.NodeNext,
    types: ['node'],
  });
  // A declaration that names something internal does not compile, and its type would match anything.
  const faults = program
    .getSourceFiles()
    .filter((file) => !program.isSourceFileDefaultLibrary(file) && !file.fileName.includes('/node_modules/'))
    .flatMap((file) => program.getSemanticDiagnostics(file));
  if (faults.length) throw new Error(`the declarations do not compile:\n${describeDiagnostics(faults)}`);

  const moduleOf = (file: string): ts.Symbol =>
    program.getTypeChecker().getSymbolAtLocation(program.getSourceFile(file)!)!;
  return released.map((file) => {
    const comparison = new Comparison(program);
    comparison.modules(moduleOf(file), moduleOf(today));
    return [...new Set([...comparison.losses, ...(file === released.at(-1) ? comparison.demands : [])])];
  });
}
