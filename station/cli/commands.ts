import type { Command } from 'commander';
import { readdirSync } from 'node:fs';
import { basename } from 'node:path';

interface CommandModule {
  register(program: Command): void;
}

const FOLDER = new URL('./commands/', import.meta.url);

/** The headings of `--help`, with their commands in the order of use. */
export const JOBS: Record<string, string[]> = {
  'Try it, with no hardware:': ['demo', 'sim', 'board'],
  'Deploy:': ['init', 'doctor', 'flash', 'upgrade', 'build', 'hil'],
  'Run a trial:': ['run', 'experiment', 'calibrate', 'revoke', 'note', 'backup', 'export', 'report'],
  'Study the schemes:': ['analyze', 'paper', 'dissector'],
};

/** Each module in ./commands is the command of that name. */
export const COMMANDS = new Map<string, () => Promise<CommandModule>>(
  readdirSync(FOLDER)
    .filter((file) => file.endsWith('.js'))
    .map((file) => [basename(file, '.js'), () => import(new URL(file, FOLDER).href)]),
);
