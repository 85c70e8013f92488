// What a hand can do to a board on the desk, as lines of text.
import type { VirtualBoard } from '../board/virtual-board.js';

const DEFAULT_PRESS_SECONDS = 0.1;
const MAX_PRESS_SECONDS = 3600;

export const CONTROLS_HELP = 'press [SECONDS], off, on, cycle, wipe, status';

function press(board: VirtualBoard, argument: string | undefined): void {
  const seconds = Number(argument ?? DEFAULT_PRESS_SECONDS);
  if (!(seconds > 0 && seconds <= MAX_PRESS_SECONDS)) {
    throw new RangeError(`press takes a time above 0 and at most ${MAX_PRESS_SECONDS} seconds`);
  }
  board.pressButton(seconds * 1000);
}

const CONTROLS = new Map<string, (board: VirtualBoard, argument?: string) => object | void>([
  ['press', press],
  ['off', (board) => board.powerOff()],
  ['on', (board) => board.powerOn()],
  ['cycle', (board) => board.powerCycle()],
  ['wipe', (board) => board.wipeStorage()],
  [
    'status',
    (board) => ({
      isOn: board.isOn(),
      leds: board.leds(),
      files: [...board.storage.files().keys()],
      usage: board.usage(),
    }),
  ],
]);

/** Does what the line says, and answers with a line that begins with `ok` or `error`. */
function operate(board: VirtualBoard, line: string): string {
  const [word, argument] = line.trim().toLowerCase().split(/\s+/);
  const control = CONTROLS.get(word);
  if (!control) return `error: the controls are ${CONTROLS_HELP}`;
  try {
    const report = control(board, argument);
    return report ? `ok ${word} ${JSON.stringify(report)}` : `ok ${word}`;
  } catch (error) {
    if (error instanceof RangeError) return `error: ${error.message}`;
    throw error;
  }
}

/** Among several boards a line starts with one's number, from 1, or with `all`. */
export function operateAmong(boards: readonly VirtualBoard[], line: string): string {
  const [, which, rest] = /^\s*(\d+|all)\s+(.*)/is.exec(line) ?? [];
  if (which === undefined && boards.length === 1) return operate(boards[0], line);
  if (which?.toLowerCase() === 'all') return boards.map((board) => operate(board, rest)).join('\n');
  const board = boards[Number(which) - 1];
  return board
    ? operate(board, rest)
    : `error: start with a number from 1 to ${boards.length}, or with "all"`;
}
