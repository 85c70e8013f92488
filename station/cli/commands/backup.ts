import type { Command } from 'commander';
import { InputError } from '../../common/errors.js';
import { type Backup, backUpStation } from '../../live/back-up-station.js';
import { backUpTrial } from '../../record/backup.js';
import { isFolder, trialFile } from '../../record/trial-file.js';
import { addExamples } from '../options.js';
import { printJson, warn } from '../terminal.js';

interface Flags {
  db?: string;
  json?: boolean;
}

async function copy(from: string, to: string, { db }: Flags): Promise<Backup> {
  if (isFolder(from) || /\.ya?ml$/i.test(from)) return backUpStation(from, to, db, warn);
  if (db !== undefined) throw new InputError(`--db goes with a deployment, and ${from} is none`);
  const path = trialFile(to);
  return { lastEpoch: await backUpTrial(from, path), files: [path] };
}

async function backup(from: string, to: string, flags: Flags): Promise<void> {
  const made = await copy(from, to, flags);
  if (flags.json) return printJson(made);
  for (const file of made.files) console.log(`Wrote ${file}`);
  if (made.lastEpoch !== null) console.log(`The record runs to epoch ${made.lastEpoch}.`);
  if (made.files.some((file) => file.endsWith('.secret')))
    console.log("The copy holds the network's secret: keep it as safe as the original.");
}

export function register(program: Command): void {
  const command = program
    .command('backup')
    .description("copy a station's files and record, or the record alone, even while it runs")
    .argument('<from>', "a deployment's folder or file, or a trial database")
    .argument('<to>', 'a folder, or for a database a file; nothing in it is replaced')
    .option('--db <file>', "the deployment's record (default: trial.db beside it)")
    .option('--json', 'print one JSON value and nothing else')
    .action(backup);
  addExamples(command, 'motevote backup roof /media/stick/roof', 'motevote backup roof/trial.db march.db');
}
