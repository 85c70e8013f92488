import { randomInt } from 'node:crypto';
import { InputError } from '../common/errors.js';
import { secureRandom } from '../common/random.js';
import { Air, type AirOptions } from './air/air.js';
import { busWithSht3x } from './board/api/i2c.js';
import { RESTING } from './board/board-options.js';
import type { ModelName } from './board/models.js';
import { readSavedBoard, writeSavedBoard } from './board/storage-file.js';
import { VirtualBoard } from './board/virtual-board.js';
import type { PortName } from './console/ports.js';
import { serveBoards } from './console/serve.js';
import type { EngineName } from './engines/choose-engine.js';
import { nodeEngine } from './engines/node/node-engine.js';
import { pace } from './pace.js';
import { Timeline } from './timeline.js';

const STUCK_AFTER_MS = 3000;
const SEEDS = 2 ** 47;
const DESK_HUMIDITY_PERCENT = 45;

export interface DeskBoardOptions {
  /** As `tcp://127.0.0.1:PORT`. */
  listen: string;
  engine?: EngineName;
  model?: ModelName;
  /** A file that keeps the board between runs. */
  storage?: string;
  /** What the socket stands for. Default: the console's cable. */
  port?: PortName;
  speed?: number;
  signal?: AbortSignal;
}

export interface DeskBoard {
  board: VirtualBoard;
  model: ModelName;
  url: string;
  stop(): void;
  /** Settles when all has been closed. Rejects if the interpreter or the Storage file failed. */
  done: Promise<void>;
}

/** @internal */
export interface DeskOptions extends Omit<DeskBoardOptions, 'storage'>, Pick<AirOptions, 'links' | 'loss'> {
  /** Each one's name on the air, and the file that keeps it. The first is on the port of `listen`. */
  boards: { name: string; storage?: string }[];
}

/** @internal */
export interface Desk extends Pick<DeskBoard, 'stop' | 'done'> {
  boards: Pick<DeskBoard, 'board' | 'model' | 'url'>[];
}

interface PlacedBoard extends Pick<DeskBoard, 'board' | 'model'> {
  powerOn(): void;
}

function place(
  air: Air,
  { name, storage: path }: DeskOptions['boards'][0],
  options: DeskOptions,
): PlacedBoard {
  const { engine = 'node' } = options;
  const saved = path === undefined ? undefined : readSavedBoard(path);
  const model = options.model ?? saved?.model ?? 'PUCKJS';
  if (saved && saved.model !== model) throw new InputError(`${path} holds a ${saved.model}, not a ${model}`);
  const seed = saved?.seed ?? randomInt(SEEDS);
  const board = new VirtualBoard(air, {
    name,
    model,
    seed,
    files: saved?.files,
    engine: engine === 'node' ? nodeEngine({ stuckAfterMs: STUCK_AFTER_MS }) : engine,
    i2c: busWithSht3x(RESTING.temperature, DESK_HUMIDITY_PERCENT),
    // A board that is started again must not draw the same nonces.
    random: secureRandom,
  });
  const powerOn = (): void => {
    if (path !== undefined) {
      const save = (): void => writeSavedBoard(path, { model, seed, files: board.storage.files() });
      save();
      // On the timeline, so that a full disk stops the board and is not thrown at its firmware.
      board.storage.onChange = () => void air.timeline.after(0, save);
    }
    board.powerOn();
  };
  return { board, model, powerOn };
}

/**
 * Boards on one air, powered, in real time, with their consoles on consecutive TCP ports.
 * @internal
 */
export async function startDesk(options: DeskOptions): Promise<Desk> {
  const { links, loss, speed, signal } = options;
  const timeline = new Timeline();
  const air = new Air(timeline, { seed: randomInt(SEEDS), links, loss });
  const placed = options.boards.map((each) => place(air, each, options));
  const boards = placed.map(({ board }) => board);
  const servers = await serveBoards(boards, options.listen, options.port);
  const close = async (): Promise<void> => {
    await Promise.all(servers.map((server) => server.close()));
    for (const board of boards) board.close();
  };

  try {
    for (const { powerOn } of placed) powerOn();
    timeline.runFor(0);
  } catch (error) {
    await close();
    throw error;
  }
  const pacer = pace(timeline, { speed, signal });
  return {
    boards: placed.map(({ board, model }, at) => ({ board, model, url: servers[at].url })),
    stop: pacer.stop,
    done: pacer.done.finally(close),
  };
}

/** One board alone on its air, powered, in real time, with its console on TCP. */
export async function startDeskBoard({ storage, ...options }: DeskBoardOptions): Promise<DeskBoard> {
  const { boards, stop, done } = await startDesk({ ...options, boards: [{ name: 'board', storage }] });
  return { ...boards[0], stop, done };
}
