import { type Command, Option } from 'commander';
import { createWriteStream } from 'node:fs';
import { pipeline } from 'node:stream/promises';
import { InputError, JobError, messageOf } from '../../common/errors.js';
import { writeOutput } from '../../common/output-file.js';
import { EXPORT_FORMATS, EXPORT_TABLES, type ExportRequest, exportTrial } from '../../record/export.js';
import { exportLinks } from '../../record/export-links.js';
import { readTrial } from '../../record/reader.js';
import { refuseToOverwriteTrial } from '../../record/spare-trial.js';
import { addExamples, wholeNumber } from '../options.js';

interface ExportOptions extends Partial<Pick<ExportRequest, 'format'>> {
  table: (typeof EXPORT_TABLES)[number];
  zone?: string;
  from?: number;
  to?: number;
  out?: string;
}

const BYTE_ORDER_MARK = '\ufeff';

async function save(
  lines: AsyncIterable<string> | string[],
  path: string,
  format: ExportRequest['format'],
): Promise<void> {
  // Without the mark, Excel reads UTF-8 as the local code page and garbles "°C".
  writeOutput(path, format === 'csv' ? BYTE_ORDER_MARK : '');
  try {
    await pipeline(lines, createWriteStream(path, { flags: 'a' }));
  } catch (error) {
    throw error instanceof JobError ? error : new JobError(`cannot write ${path}: ${messageOf(error)}`);
  }
}

async function exportCommand(path: string, options: ExportOptions): Promise<void> {
  const { table, out, from = 0, to = Infinity } = options;
  const format = options.format ?? (out?.toLowerCase().endsWith('.jsonl') ? 'jsonl' : 'csv');
  if (from > to) throw new InputError(`--from ${from} lies after --to ${to}`);
  if (out !== undefined) refuseToOverwriteTrial(path, out);
  const narrowing = (['from', 'to', 'zone'] as const).find((flag) => options[flag] !== undefined);
  if (table === 'links' && narrowing)
    throw new InputError(
      `--${narrowing} does not go with --table links, which is the whole site as last measured`,
    );
  await readTrial(path, async (site) => {
    const reader = options.zone === undefined ? site : site.zone(options.zone);
    // A note may come before the first verdict.
    const range = { from, to: table === 'events' ? to : Math.min(to, reader.wholeRange().to) };
    const lines =
      table === 'links' ? [exportLinks(site, format)] : exportTrial(reader, { format, table, range });
    await (out === undefined ? pipeline(lines, process.stdout, { end: false }) : save(lines, out, format));
  });
}

export function register(program: Command): void {
  const command = program
    .command('export')
    .description("write a trial's record as CSV or JSON Lines, even while its station runs")
    .argument('<db>', 'the trial database')
    .addOption(
      new Option('--format <name>', 'default: csv, or jsonl for an --out of that ending').choices(
        EXPORT_FORMATS,
      ),
    )
    .addOption(
      new Option(
        '--table <name>',
        "verdicts, the nodes' health over time, single sensors' readings, what happened, or who hears whom",
      )
        .choices(EXPORT_TABLES)
        .default('epochs'),
    )
    .option('--zone <name>', 'only this zone')
    .option('--from <epoch>', 'the first epoch to write', wholeNumber(0))
    .option('--to <epoch>', 'the last epoch to write', wholeNumber(0))
    .option('--out <file>', 'write to this file (default: standard output)')
    .action(exportCommand);
  addExamples(
    command,
    'motevote export lab/trial.db --out trial.csv',
    'motevote export lab/trial.db --format jsonl --table nodes',
    'motevote export lab/trial.db --table events',
    'motevote export lab/trial.db --table links --out links.csv',
  );
}
