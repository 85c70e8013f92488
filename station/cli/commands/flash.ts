import { type Command, Option } from 'commander';
import { JobError } from '../../common/errors.js';
import { quoted } from '../../common/user-text.js';
import { parsePort } from '../../deployment/port.js';
import { flashFleet } from '../../flash/flash-fleet.js';
import { Fleet } from '../../flash/fleet.js';
import { DEFAULT_BLINK_MS } from '../../flash/steps/flash-board.js';
import { BRIDGE, type Target, targetNamed } from '../../flash/target.js';
import type { FlashResult } from '../../flash/visit.js';
import { listed } from '../../record/wording.js';
import { askYesOrNo, canAsk } from '../ask.js';
import { printResults, shown } from '../flash-results.js';
import { addExamples, decimalNumber } from '../options.js';
import { interruptSignal, startProgress, warn } from '../terminal.js';

interface Flags {
  node?: string;
  bridge?: boolean;
  port?: string;
  dryRun?: boolean;
  force?: boolean;
  scan: boolean;
  blink: number;
  json?: boolean;
}

/** Whoever flashes must know which boards can be told to lie. */
function warnOfRogues(results: FlashResult[]): void {
  const names = results.flatMap(({ target, status }) =>
    target?.entry.rogue && status !== 'failed' && status !== 'revoked' ? quoted(target.entry.name) : [],
  );
  if (names.length === 0) return;
  warn(
    `the deployment lists ${listed(names)} with "rogue: true", which means the rogue bundle. Such a board holds ` +
      'only its own keys, and is honest until "motevote experiment" tells it to forge results. ' +
      'For the honest bundle, remove that line and flash it again',
  );
}

async function flash(deploymentPath: string, flags: Flags): Promise<void> {
  const fleet = new Fleet(deploymentPath, warn);
  const named = flags.node === undefined ? undefined : targetNamed(fleet.deployment, flags.node);
  const progress = startProgress();
  const signal = interruptSignal();
  const isOwnBoard = (port: string, { entry }: Target): Promise<boolean> => {
    progress.finish();
    return askYesOrNo(
      `Is a board of yours blinking? Then ${shown(port)} gets the keys of ${quoted(entry.name)}.`,
      signal,
    );
  };
  const results = await flashFleet(fleet, {
    target: flags.bridge ? BRIDGE : named,
    port: flags.port === undefined ? undefined : parsePort(flags.port),
    dryRun: flags.dryRun,
    force: flags.force,
    mayScan: flags.scan,
    blinkMs: flags.blink * 1000,
    signal,
    isOwnBoard: canAsk() ? isOwnBoard : undefined,
    warn: (message) => warn(shown(message)),
    onStep({ entry }, step, fraction) {
      const percent = fraction === undefined ? '' : ` ${Math.floor(fraction * 100)}%`;
      if (step !== 'blinking') return progress.update(`${entry.name}: ${step}${percent}`);
      progress.finish();
      if (flags.blink > 0) console.error(`The board that is blinking is ${quoted(entry.name)}.`);
    },
  }).finally(progress.finish);

  warnOfRogues(results);
  const failures = results.filter(({ status }) => status === 'failed');
  printResults(results, flags);
  if (failures.length === 1)
    throw new JobError(shown(`${failures[0].target?.entry.name ?? failures[0].port}: ${failures[0].detail}`));
  if (failures.length > 1) {
    throw new JobError(
      `${failures.length} of ${results.length} nodes were not flashed. The next run carries on with them`,
    );
  }
}

export function register(program: Command): void {
  const command = program
    .command('flash')
    .description("flash and verify a deployment's boards")
    .argument('<deployment>', 'deployment.yaml, or its folder')
    .option('--node <name>', 'only this node')
    .addOption(new Option('--bridge', "make the board on --port the station's bridge").conflicts('node'))
    .option('--port <port>', 'only this board: a serial device, tcp://HOST:PORT or a Bluetooth address')
    .option('--dry-run', 'show the plan; open no port and change nothing')
    .option('--force', 'flash boards that are up to date, too')
    .option('--no-scan', 'do not search for boards over Bluetooth')
    .option(
      '--blink <seconds>',
      'how long each board blinks, for labelling',
      decimalNumber(0, 60),
      DEFAULT_BLINK_MS / 1000,
    )
    .option('--json', 'print one JSON value and nothing else')
    .action(flash);
  addExamples(
    command,
    'motevote flash roof/deployment.yaml',
    'motevote flash roof --node fusion-1 --port /dev/ttyUSB0',
    'motevote flash roof --bridge --port /dev/ttyACM0',
  );
}
