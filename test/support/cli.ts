import { execFile } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { onTestFinished } from 'vitest';
import { NODE_FLAGS } from './node-flags.js';

export const BIN = fileURLToPath(new URL('../../bin/motevote.js', import.meta.url));

/** Whether these appear depends on how busy the machine is. */
const PROGRESS = /^epoch \d+ of \d+\n/gm;

/** Runs the built command line to its end. */
export function motevote(args, options = {}) {
  return new Promise<{ code: number; stdout: string; stderr: string }>((resolve) => {
    execFile(
      process.execPath,
      [...NODE_FLAGS, BIN, ...args],
      { maxBuffer: 1 << 28, ...options },
      (error, stdout, stderr) =>
        resolve({
          code: error ? Number(error.code ?? -1) : 0,
          stdout: String(stdout),
          stderr: String(stderr).replace(PROGRESS, ''),
        }),
    );
  });
}

/** A folder that is removed when the running test ends. */
export function scratchFolder() {
  const folder = mkdtempSync(join(tmpdir(), 'motevote-'));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true }));
  return folder;
}
