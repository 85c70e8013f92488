import { type Command, Option } from 'commander';
import { existsSync } from 'node:fs';
import { InputError, JobError, messageOf } from '../../common/errors.js';
import { writeOutput } from '../../common/output-file.js';
import { junitXml, openBench, runAll, type ScenarioResult, timingProfile } from '../../hil/index.js';
import { unfinishedJunitXml } from '../../hil/junit.js';
import { timeBoard, TIMING_NOT_MEASURED } from '../../hil/time-board.js';
import { readTimingProfile } from '../../lab/index.js';
import { addExamples } from '../options.js';
import { colours, formatTable, interruptSignal, printJson, startProgress, warn } from '../terminal.js';

interface Flags {
  node: string;
  port?: string;
  radio?: string;
  timingPort?: string;
  wait?: boolean;
  junit?: string;
  profile?: string;
  json?: boolean;
}

function printTable(results: ScenarioResult[]): void {
  const paint = { passed: colours.green, failed: colours.red, skipped: colours.dim };
  const rows = results.map(({ name, status, detail }) => [name, status, detail.replace(/\p{Cc}/gu, '?')]);
  const [title, ...lines] = formatTable([['Scenario', 'Result', 'Detail'], ...rows]).split('\n');
  console.log([title, ...lines.map((line, at) => paint[results[at].status](line))].join('\n'));
}

async function hil(deployment: string, { junit, profile, json, timingPort, ...flags }: Flags): Promise<void> {
  if (timingPort !== undefined && flags.radio === undefined)
    throw new InputError('--timing-port needs --radio, which listens to that board');
  const reportUnfinished = (cause: string): void => {
    if (junit !== undefined) writeOutput(junit, unfinishedJunitXml(flags.node, cause));
  };
  reportUnfinished('the run did not finish');
  const earlier = profile !== undefined && existsSync(profile) ? readTimingProfile(profile) : undefined;
  const signal = interruptSignal();
  const options = { ...flags, deployment, signal, warn };
  const giveUp = (error: unknown): never => {
    reportUnfinished(messageOf(error));
    throw error;
  };
  // First, since a board whose adverts come too late cannot join, and this says why.
  if (timingPort !== undefined) console.error("Timing the board's radio, which takes about a minute.");
  const timing =
    timingPort === undefined ? [TIMING_NOT_MEASURED] : await timeBoard(options, timingPort).catch(giveUp);
  const bench = await openBench(options).catch(giveUp);
  if (!bench.cable) {
    const { periodSeconds } = bench.deployment;
    console.error(
      `Waiting for the board to call, which can take two periods of ${periodSeconds} s. Reinsert its cell and it calls at once.`,
    );
  }
  const progress = startProgress();
  const results = await runAll(bench, ({ name }) => progress.update(`Running ${name} ...`)).finally(
    progress.finish,
  );
  if (!bench.cable) results.push(...timing);
  const node = bench.node.entry.name;
  const failures = results.filter(({ status }) => status === 'failed').map(({ name }) => name);

  if (json) printJson({ node, role: bench.node.role, passed: failures.length === 0, scenarios: results });
  else printTable(results);
  if (junit !== undefined) writeOutput(junit, junitXml(node, results));
  if (signal.aborted) throw new JobError('interrupted');
  // A board that is too slow is the one whose timings matter most.
  if (profile !== undefined && results[0].status === 'passed') {
    writeOutput(profile, `${JSON.stringify(timingProfile(bench, earlier), null, 2)}\n`);
  }
  if (failures.length > 0) throw new JobError(`failed: ${failures.join(', ')}`);
}

export function register(program: Command): void {
  const command = program
    .command('hil')
    .description('test one flashed board against a simulated station and simulated peers')
    .argument('<deployment>', 'a deployment.yaml or its folder')
    .requiredOption('--node <name>', 'the node that the board was flashed as')
    .option('--port <port>', "its console: a serial device or tcp://HOST:PORT (default: the node's port)")
    .option('--radio <radio>', "test over the air instead, through a bridge's port or hci:N")
    .option(
      '--timing-port <port>',
      'with --radio: the console of this or a blank board, to time its radio and clock',
    )
    .option('--wait', 'over the air, also run the scenarios that need further epochs')
    .option('--junit <file>', 'write the results as JUnit XML')
    .addOption(
      new Option('--profile <file>', "save the board's timings for sim --profile; needs the cable").conflicts(
        'radio',
      ),
    )
    .option('--json', 'print one JSON value and nothing else')
    .action(hil);
  addExamples(
    command,
    'motevote hil roof --node fusion-1 --port /dev/ttyUSB0 --junit hil.xml --profile timings.json',
    'motevote hil roof --node sensor-3 --radio /dev/ttyACM0 --timing-port /dev/ttyUSB0',
  );
}
