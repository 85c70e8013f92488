import { type Command, Option } from 'commander';
import { basename, resolve } from 'node:path';
import { MAX_FUSION_NODES, MAX_SENSORS } from '../../../shared/limits.js';
import { SCHEME_NAMES } from '../../../shared/schemes/start-election.js';
import { COIN_CELL_MAH, USABLE_COIN_CELL_MAH } from '../../common/energy.js';
import { createDeployment } from '../../deployment/create.js';
import { describeMargins, marginsOf } from '../../deployment/margins.js';
import { type Choices, newDeployment } from '../../deployment/new-deployment.js';
import { QUANTITIES } from '../../deployment/quantities.js';
import { deploymentWarnings } from '../../deployment/validate.js';
import { MAX_NAME_LENGTH } from '../../deployment/validate-nodes.js';
import { FORECAST_LOSS, forecast, simFlags } from '../../sim/forecast.js';
import { addExamples, decimalNumber, wholeNumber } from '../options.js';
import { pathWord } from '../shell-word.js';
import { DEFAULT_FUSION_NODES, DEFAULT_SENSORS } from '../sim-settings.js';
import { formatTable, printJson, warn } from '../terminal.js';

type InitFlags = Omit<Choices, 'name'> & { name?: string; json?: boolean };

function nextSteps(folder: string, flagsOfSim: string): string {
  const word = pathWord(folder);
  return formatTable([
    [`  motevote sim ${word} ${flagsOfSim}`, '# try it on virtual boards'],
    [`  motevote flash ${word}`, '# flash the real ones'],
    [`  motevote run ${word} --radio virtual`, "# the station; for real boards, a bridge's port or hci:0"],
  ]);
}

async function init(folder: string, flags: InitFlags): Promise<void> {
  const folderName = [...basename(resolve(folder)).trim()].slice(0, MAX_NAME_LENGTH).join('');
  const deployment = newDeployment({ ...flags, name: flags.name ?? (folderName || 'motevote') });
  const files = createDeployment(folder, deployment);
  const warnings = deploymentWarnings(deployment);
  warnings.forEach(warn);
  // The forecast takes a moment, and whoever stops it must know that the files are there.
  const say = (...lines: string[]): void => (flags.json ? undefined : console.log(lines.join('\n')));
  say(
    `Wrote ${files.deployment}`,
    `Wrote ${files.secret}: back it up, because git ignores it and every key derives from it.`,
    '',
  );

  const { networkId, periodSeconds } = deployment;
  const margins = marginsOf(deployment);
  const expected = await forecast(deployment);
  const { batteryDays: rated, expectedDays: usual = rated } = expected;
  const whole = (days: number): string => Math.round(days).toLocaleString('en-US');
  say(
    ...describeMargins(margins, 'fusion'),
    ...describeMargins(margins, 'sensor'),
    `One result every ${periodSeconds} s. The shortest period is ${expected.shortestPeriodSeconds} s.`,
    `Expect a CR2032 to last about ${whole(usual.fusion)} days in a fusion node and ${whole(usual.sensor)} days in a sensor ` +
      `(simulated, at ${100 * FORECAST_LOSS}% loss).`,
    `That takes ${USABLE_COIN_CELL_MAH} mAh as usable indoors, which is an estimate. Its rated ${COIN_CELL_MAH} mAh ` +
      `would give ${whole(rated.fusion)} and ${whole(rated.sensor)} days.`,
    '',
    'Next, read through the deployment file, then:',
    nextSteps(folder, simFlags(deployment)),
  );
  if (flags.json) printJson({ files, networkId, periodSeconds, ...expected, ...margins, warnings });
}

export function register(program: Command): void {
  const command = program
    .command('init')
    .description("write a new network's deployment.yaml and, apart from it, its secret")
    .argument('<dir>', 'folder for the files; nothing in it is overwritten')
    .option('--fusion <M>', 'fusion nodes', wholeNumber(2, MAX_FUSION_NODES), DEFAULT_FUSION_NODES)
    .option('--sensors <N>', 'sensors', wholeNumber(1, MAX_SENSORS), DEFAULT_SENSORS)
    .option('--rogues <C>', 'fusion nodes that an experiment may tell to play captured ones', wholeNumber(0))
    .option('--threshold <T>', 'witnesses that must agree, 1 to M - 1 (default: half of M)', wholeNumber(1))
    .addOption(new Option('--scheme <name>', 'voting scheme (default: variant)').choices(SCHEME_NAMES))
    .option('--period <seconds>', 'time between results (default: 300)', decimalNumber(0))
    .addOption(
      new Option('--quantity <name>', 'what sensors measure').choices(QUANTITIES).default('temperature'),
    )
    .option('--pin <name>', 'the pin that an analog sensor reads, such as D28')
    .option(
      '--tolerance <X>',
      'how far results may differ and still agree (default: by quantity)',
      decimalNumber(0),
    )
    .option('--name <text>', "the network's name (default: the folder's)")
    .option('--json', 'print one JSON value and nothing else')
    .action(init);
  addExamples(
    command,
    'motevote init lab --fusion 5 --sensors 8',
    'motevote init soil --fusion 3 --sensors 4 --quantity analog --pin D28 --period 900',
  );
}
