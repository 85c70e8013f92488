import { readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { packageRoot } from '../../station/common/assets.js';

/** The files of a folder that import themselves by way of others, and those that import such a file. */
export function filesInImportCircles(path) {
  const folder = join(packageRoot, path);
  const files = readdirSync(folder, { recursive: true }).filter((file) => file.endsWith('.ts'));
  const importsOf = (file) =>
    [...readFileSync(join(folder, file), 'utf8').matchAll(/from '(\..*)\.js'/g)].map(([, target]) =>
      join(dirname(file), `${target}.ts`),
    );
  const left = new Map(files.map((file) => [file, importsOf(file)]));
  if (![...left.values()].flat().some((file) => left.has(file))) throw new Error(`${path} has no imports`);
  for (let round = 0; round < files.length; round++)
    for (const [file, imports] of left) if (!imports.some((other) => left.has(other))) left.delete(file);
  return [...left.keys()];
}
