// Fails if a program written against any release's declarations would not compile against today's.
import { readdirSync } from 'node:fs';
import { basename, join } from 'node:path';
import { ENTRIES_FILE, RELEASES_FOLDER, ROOT, emitDeclarations } from './declarations.js';
import { findBreaks } from './find-breaks.js';

const outDir = join(ROOT, '.cache', 'declarations');
const releases = readdirSync(RELEASES_FOLDER)
  .sort()
  .map((name) => join(RELEASES_FOLDER, name));

emitDeclarations(ROOT, outDir);
findBreaks(join(outDir, ENTRIES_FILE), releases).forEach((breaks, at) => {
  const release = basename(releases[at], '.d.ts').replace(/^\d+-/, '');
  console.log(
    breaks.length ? `Programs written against ${release} break:` : `The types of ${release} are kept.`,
  );
  for (const line of breaks) console.log(`  ${line}`);
  if (breaks.length) process.exitCode = 1;
});
