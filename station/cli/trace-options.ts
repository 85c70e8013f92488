// The flags that settle what a trace file leaves open.
import { type Command, Option } from 'commander';
import { InputError } from '../common/errors.js';
import { DELIMITERS, type TraceHints, type TraceOptions } from '../trace/options.js';
import { decimalNumber, wholeNumber } from './options.js';
import { shellWord } from './shell-word.js';

/** What `addTraceOptions` yields. */
export type TraceFlags = TraceHints & Pick<TraceOptions, 'commandWith'>;

const collect = (name: string, earlier: string[] = []): string[] => [...earlier, name];

/** The command adds `--trace` itself. */
export function addTraceOptions(command: Command): Command {
  const options = [
    new Option('--time-column <column>', 'the time or epoch: a name, a number from 1, or none'),
    new Option('--sensor-column <column>', "a long trace's sensor names, or none for a wide trace"),
    new Option(
      '--value-column <column>',
      "a long trace's readings, or a wide trace's sensor (repeatable)",
    ).argParser(collect),
    new Option('--where <column=value>', 'read only such rows (repeatable)').argParser(collect),
    new Option('--ignore-column <column>', 'a column that is no sensor (repeatable)').argParser(collect),
    new Option(
      '--keep-column <column>',
      'a sensor, though it only counts up or is empty (repeatable)',
    ).argParser(collect),
    new Option('--header-line <line>', "the header's line, or 0 for none").argParser(wholeNumber(0)),
    new Option('--epoch-length <seconds>', "gather a long trace's times into epochs this long").argParser(
      decimalNumber(0.001),
    ),
    new Option('--encoding <name>', 'a code page, such as windows-1251 or shift_jis'),
    new Option('--delimiter <name>', 'what separates the cells').choices(Object.keys(DELIMITERS)),
    new Option('--decimal <mark>', 'the decimal mark').choices(['point', 'comma']),
    new Option('--date-order <order>', 'how to read 01/02/2024').choices(['dmy', 'mdy']),
  ];
  for (const option of options)
    command.addOption(option.helpGroup('Trace options, for what a file leaves open:'));
  return command.hook('preAction', () => {
    const flags = command.opts();
    const given = options.find((option) => flags[option.attributeName()] !== undefined);
    if (given && flags.trace === undefined) throw new InputError(`${given.long} needs --trace`);
    const typed = command.parent?.args ?? [];
    // Whatever follows `--` is no flag.
    const end = typed.includes('--') ? typed.indexOf('--') : typed.length;
    const commandWith: TraceFlags['commandWith'] = (more) =>
      ['motevote', ...typed.toSpliced(end, 0, ...more)].map(shellWord).join(' ');
    command.setOptionValue('commandWith', commandWith);
  });
}
