import type { Command } from 'commander';
import { existsSync, statSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { writeOutput } from '../../common/output-file.js';
import { EXPERIMENT_FILE, readExperiment } from '../../experiment/notebook.js';
import { cutTo, experimentSections, resultsOf } from '../../experiment/report.js';
import type { Adversary } from '../../record/comparison.js';
import { readTrial } from '../../record/reader.js';
import { reportTrial } from '../../record/report.js';
import { refuseToOverwriteTrial } from '../../record/spare-trial.js';
import { trialFile } from '../../record/trial-file.js';
import { counted, SILENT_WARNING } from '../../record/wording.js';
import { type Moment, parseMoment, rangeBetween } from '../moment.js';
import { addExamples, probability, wholeNumber } from '../options.js';
import { printJson, warn } from '../terminal.js';

interface Flags extends Adversary {
  out?: string;
  from?: Moment;
  to?: Moment;
  json?: boolean;
}

/** A folder stands for its trial, or for its experiment if it holds nothing else. */
function recordIn(given: string): string {
  const [trial, experiment] = [trialFile(given), join(given, EXPERIMENT_FILE)];
  return !existsSync(trial) && existsSync(experiment) ? experiment : trial;
}

/** Returns the paths. A pipe or a terminal has no place beside it. */
function writeBeside(out: string, files: Map<string, string>): string[] {
  if (!statSync(out).isFile() || out.startsWith('/dev/')) return [];
  return [...files].map(([name, content]) => {
    const path = join(`${out.replace(/\.html?$/i, '')}-files`, name);
    writeOutput(path, content);
    return path;
  });
}

async function report(given: string, flags: Flags): Promise<void> {
  const path = recordIn(given);
  const out = flags.out ?? `${path.replace(/\.(db|sqlite3?)$/i, '')}.html`;
  refuseToOverwriteTrial(path, out);
  await readTrial(path, async (reader) => {
    const range = rangeBetween(reader, flags.from, flags.to);
    const stored = readExperiment(reader);
    const experiment = stored && cutTo(stored, range);
    const { html, phases, files } = await reportTrial(reader, {
      ...{ range, compromised: flags.compromised, pf: flags.pf },
      experiment: experiment && experimentSections(reader, experiment),
    });
    writeOutput(out, html);
    const paths = writeBeside(out, files);
    if (phases.some((phase) => phase.silentEpochs > 0)) warn(SILENT_WARNING);
    const { simulated } = reader;
    const epochs = reader.count(range);
    const cells = experiment ? resultsOf(experiment) : undefined;
    if (flags.json) return printJson({ path: out, simulated, epochs, phases, cells, files: paths });
    console.log(`Wrote ${out}: ${counted(epochs, simulated ? 'simulated epoch' : 'epoch')}`);
    if (paths.length > 0) console.log(`Its figures and tables are in ${dirname(paths[0])}, as SVG and CSV`);
  });
}

export function register(program: Command): void {
  const command = program
    .command('report')
    .description(
      'write up a trial or an experiment: one HTML file, with its figures as SVG and its tables as CSV',
    )
    .argument('<db>', 'the record, or the folder that holds it')
    .option('--out <file>', 'the HTML file (default: beside the database)')
    .option(
      '--from <when>',
      'leave out what came before this epoch, or this date and time in UTC',
      parseMoment,
    )
    .option('--to <when>', 'leave out what came after it', parseMoment)
    .option(
      '--compromised <C>',
      'captured nodes to predict for (default: the number of suspects)',
      wholeNumber(0),
    )
    .option('--pf <P>', 'chance that a captured witness backs a forgery (default: 0)', probability)
    .option('--json', 'print one JSON value and nothing else')
    .action(report);
  addExamples(
    command,
    'motevote report lab/trial.db --from 2026-03-01 --out trial.html',
    'motevote report lab/experiment.db',
  );
}
