import type { Command } from 'commander';
import { noteEvent, storeBesideStation } from '../../record/notes.js';
import { readTrial } from '../../record/reader.js';
import { trialFile } from '../../record/trial-file.js';
import { addExamples } from '../options.js';
import { printJson } from '../terminal.js';

interface Flags {
  zone?: string;
  node?: string;
  json?: boolean;
}

async function note(where: string, words: string[], { zone, node, json }: Flags): Promise<void> {
  const path = trialFile(where);
  const event = await readTrial(path, (reader) => {
    // Virtual boards keep a time of their own.
    const unixMs = (reader.simulated ? reader.latestVerdict()?.unixMs : undefined) ?? Date.now();
    return noteEvent(reader, { text: words.join(' '), zone, node }, unixMs);
  });
  storeBesideStation(path, event);
  if (json) printJson(event);
  else console.log(`Noted at epoch ${event.epoch}`);
}

export function register(program: Command): void {
  const command = program
    .command('note')
    .description("add your own words to a trial's events, even while its station runs")
    .argument('<db>', 'the trial database, or its folder')
    .argument('<text...>', 'what happened')
    .option('--zone <name>', 'the zone that it is about')
    .option('--node <name>', 'the board that it is about')
    .option('--json', 'print one JSON value and nothing else')
    .action(note);
  addExamples(
    command,
    'motevote note roof "Heating switched off for the holidays"',
    'motevote note roof/trial.db --node sensor-2 "Moved out of the sun"',
  );
}
