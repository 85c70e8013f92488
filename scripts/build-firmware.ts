import { readdirSync } from 'node:fs';
import { basename } from 'node:path';
import { bundleForBoard } from './board-bundler.js';
import { writeWhole } from './board/cache.js';

const ENTRY_FOLDER = 'firmware/entries';

/** The self-test runs beside a node, and a bridge takes commands at its console. */
const GUESTS = ['rehearsal', 'bridge'];

/** Each file in firmware/entries becomes one bundle in dist/firmware. */
export async function buildFirmware(): Promise<void> {
  const names = readdirSync(ENTRY_FOLDER).map((entry) => basename(entry, '.ts'));
  await Promise.all(
    names.map(async (name) => {
      const code = await bundleForBoard(`${ENTRY_FOLDER}/${name}.ts`, {
        cachePath: `.cache/firmware/${name}`,
        isGuest: GUESTS.includes(name),
      });
      writeWhole(`dist/firmware/${name}.js`, code);
    }),
  );
}
