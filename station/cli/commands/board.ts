import { type Command, Option } from 'commander';
import { mkdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { isatty } from 'node:tty';
import { MAX_BOARDS } from '../../../shared/limits.js';
import { InputError, messageOf } from '../../common/errors.js';
import { loadDeployment } from '../../deployment/load.js';
import { CONTROLS_HELP, operateAmong } from '../../lab/console/controls.js';
import { type DeskOptions, startDesk } from '../../lab/desk-board.js';
import { type DeskBoardOptions, ENGINE_NAMES, MODEL_NAMES, type VirtualBoard } from '../../lab/index.js';
import { readLinks } from '../../links/read-links.js';
import { boardName, boardsNeededBy, linksByDeployment, linksByName } from '../../sim/desk-links.js';
import { nextCommands } from '../desk-commands.js';
import { addExamples, decimalNumber, LINKS_HELP, probability, wholeNumber } from '../options.js';
import { formatTable, interruptSignal, printJson, warn } from '../terminal.js';

const MIN_SPEED = 0.01;
const MAX_SPEED = 1000;
/** A whole site, and bridges for it. */
const MAX_COUNT = MAX_BOARDS + 16;

interface BoardFlags extends Pick<DeskBoardOptions, 'listen' | 'engine' | 'model' | 'storage' | 'speed'> {
  count?: number;
  links?: string;
  loss?: number;
  bluetooth?: boolean;
  json?: boolean;
}

/** A job that reads its terminal from the background is stopped by the first key pressed. */
function isBackgroundJob(): boolean {
  if (!isatty(0) || process.platform !== 'linux') return false;
  const [, , group, , , foregroundGroup] = readFileSync('/proc/self/stat', 'utf8')
    .replace(/.*\) /s, '')
    .split(' ');
  return group !== foregroundGroup;
}

function boardsInFolder(count: number, folder: string | undefined): DeskOptions['boards'] {
  try {
    if (folder !== undefined) mkdirSync(folder, { recursive: true });
  } catch (error) {
    throw new InputError(`for several boards, --storage must be a folder: ${messageOf(error)}`);
  }
  return Array.from({ length: count }, (_, at) => ({
    name: boardName(at),
    storage: folder === undefined ? undefined : join(folder, `${boardName(at)}.json`),
  }));
}

async function takeControls(boards: VirtualBoard[], done: Promise<void>, json?: boolean): Promise<void> {
  if (isBackgroundJob()) return done;
  const answer = json ? console.error : console.log;
  const { timeline } = boards[0].air;
  const controls = createInterface({ input: process.stdin });
  controls.on('line', (line) => line.trim() && timeline.inject(() => answer(operateAmong(boards, line))));
  try {
    await done;
  } finally {
    controls.close();
    process.stdin.destroy();
  }
}

async function serve(path: string | undefined, { bluetooth, json, ...flags }: BoardFlags): Promise<void> {
  const deployment = path === undefined ? undefined : loadDeployment(path, warn);
  const needed = deployment && boardsNeededBy(deployment);
  const count = flags.count ?? needed;
  if (count! < needed!)
    throw new InputError(
      `--count ${count} is too few: with its bridge, the deployment needs ${needed} boards`,
    );
  const table = flags.links === undefined ? undefined : readLinks(flags.links, warn);
  const boards: VirtualBoard[] = [];
  const desk = await startDesk({
    ...flags,
    links: deployment ? linksByDeployment(deployment, table) : table && linksByName(boards, table, warn),
    boards:
      count === undefined
        ? [{ name: 'board', storage: flags.storage }]
        : boardsInFolder(count, flags.storage),
    port: bluetooth ? 'Bluetooth' : undefined,
    signal: interruptSignal(),
  });
  boards.push(...desk.boards.map(({ board }) => board));

  const listed = desk.boards.map(({ url, model, board }) => ({
    url,
    model,
    engine: flags.engine,
    address: board.address,
  }));
  const urls = listed.map(({ url }) => url);
  const next = nextCommands(urls, deployment && { path: path!, deployment }, flags.speed);
  const [first] = listed;
  if (json) printJson(count === undefined ? first : { boards: listed, next });
  else if (count === undefined) {
    console.log(`${first.model} ${first.address} is listening on ${first.url}`);
    console.log(`Controls: ${CONTROLS_HELP}. Ctrl-C stops.`);
  } else {
    const rows = listed.map(({ url, model, address }, at) => [String(at + 1), model, address, url]);
    console.log(formatTable([['Board', 'Model', 'Address', 'Console'], ...rows]));
    console.log(`\nLeave this running. Next, in another terminal:\n  ${next.join('\n  ')}\n`);
    console.log(`Controls, after a board's number or "all": ${CONTROLS_HELP}. Ctrl-C stops.`);
  }
  await takeControls(boards, desk.done, json);
}

export function register(program: Command): void {
  const command = program
    .command('board')
    .description('blank virtual boards, in real time, to flash and test against')
    .argument('[deployment]', 'one board for each of its nodes and radios, in their places')
    .option('--count <N>', 'this many boards on one air, on consecutive ports', wholeNumber(1, MAX_COUNT))
    .option('--listen <url>', "the first board's console; port 0 picks free ports", 'tcp://127.0.0.1:0')
    .option('--links <file>', LINKS_HELP)
    .option('--loss <P>', 'loss for each advertising event and receiver (default: 0)', probability)
    .addOption(
      new Option('--engine <name>', 'espruino needs MOTEVOTE_ESPRUINO, chip needs MOTEVOTE_FIRMWARE')
        .choices(ENGINE_NAMES)
        .default('node'),
    )
    .addOption(new Option('--model <name>', 'which board it is (default: PUCKJS)').choices(MODEL_NAMES))
    .option('--storage <path>', 'keep its Storage and address between runs; for several boards, a folder')
    .option('--bluetooth', 'the socket is a Bluetooth connection, not a cable: refused unless connectable')
    .option('--speed <factor>', 'board seconds for each real second', decimalNumber(MIN_SPEED, MAX_SPEED), 1)
    .option('--json', 'print one JSON value once it listens; controls answer on standard error')
    .addHelpText(
      'after',
      `\nControls, as lines on standard input, after a board's number if there are several:\n  ${CONTROLS_HELP}`,
    )
    .action(serve);
  addExamples(
    command,
    'motevote board --listen tcp://127.0.0.1:2323 --storage puck.json',
    'motevote board --count 9 --loss 0.1',
    'motevote board building --links building.k7 --storage boards',
  );
}
