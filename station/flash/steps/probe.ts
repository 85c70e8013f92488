// What a board is, and whether it will do.
import { CODE_FILE, KEYS_FILE, SCRIPT_FILE, SETTINGS_FILE } from '../../../shared/settings.js';
import type { ConsoleSession } from './console-session.js';
import type { ImageRole } from './image.js';

const NODE_MODELS = ['PUCKJS', 'PUCKJS_MINIMAL', 'MDBT42Q', 'PIXLJS'];
/** Before 2v20, compacting Storage breaks the code that runs from it. */
const OLDEST_FIRMWARE = { major: 2, minor: 20 };
/** The first release after those with the faults below. */
const SOUND_FIRMWARE = '2v23';

const IGNORES_SCAN_WINDOW = {
  fault: "ignores a scan's window, so that a node misses frames",
  harmsBridge: false,
};
/** From Espruino's change log. A bridge scans with the default window. */
const FIRMWARE_FAULTS: Record<string, { fault: string; harmsBridge: boolean } | undefined> = {
  '2v20': IGNORES_SCAN_WINDOW,
  '2v21': IGNORES_SCAN_WINDOW,
  '2v22': { fault: 'has a clock that runs 549 ppm fast', harmsBridge: true },
};

export const STORAGE = 'require("Storage")';
/** Whatever Espruino runs at boot. */
export const PROGRAM_FILES = [
  CODE_FILE,
  '.bootrst',
  '.bootPowerOn',
  '.varimg',
  ...[0, 1, 2, 3].map((order) => `.boot${order}`),
];
/** What flashing replaces. ERROR is where Espruino notes an uncaught exception. */
export const REPLACED_FILES = [...PROGRAM_FILES, KEYS_FILE, SETTINGS_FILE, SCRIPT_FILE, 'ERROR'];

export interface BoardIdentity {
  /** The chip's own number: this is what tells one physical board from another. */
  serial: string;
  /** Absent on a board without Bluetooth. */
  address?: string;
  model: string;
  firmware: string;
  hasAes: boolean;
}

export interface BoardFacts extends BoardIdentity {
  /** Free once Storage is compacted. */
  freeBytes: number;
  totalBytes: number;
  files: { name: string; bytes: number }[];
  /** The node's name in the settings that the board holds now. */
  heldName?: string;
}

function decodedName(stored: string): string {
  try {
    return decodeURIComponent(stored);
  } catch {
    return stored;
  }
}

export async function probeBoard(session: ConsoleSession): Promise<BoardFacts> {
  const identity = await session.evaluate<BoardIdentity>(
    '{serial:process.env.SERIAL,address:typeof NRF=="undefined"?undefined:NRF.getAddress().slice(0,17),' +
      'model:process.env.BOARD,firmware:process.version,hasAes:typeof AES!="undefined"&&!!AES.encrypt}',
  );
  // A board that will be refused for its age or its kind may lack these calls.
  if (identity.address === undefined || !isRecentEnough(identity.firmware))
    return { ...identity, freeBytes: 0, totalBytes: 0, files: [] };
  const stats = await session.evaluate<Record<string, number>>(`${STORAGE}.getStats()`);
  const files = await session.evaluate<BoardFacts['files']>(
    `${STORAGE}.list().map(function(n){return{name:n,bytes:(${STORAGE}.read(n)||"").length}})`,
  );
  const heldName = await session.evaluate(`(${STORAGE}.readJSON("${SETTINGS_FILE}",true)||{}).name`);
  return {
    ...identity,
    freeBytes: stats.freeBytes + stats.trashBytes,
    totalBytes: stats.totalBytes,
    files,
    heldName: typeof heldName === 'string' ? decodedName(heldName) : undefined,
  };
}

function isRecentEnough(firmware: string): boolean {
  const [major, minor] = firmware.split('v').map((part) => parseInt(part, 10));
  return major > OLDEST_FIRMWARE.major || (major === OLDEST_FIRMWARE.major && minor >= OLDEST_FIRMWARE.minor);
}

/** Why this board cannot take this role, or undefined when it can. */
export function refusalOf(board: BoardIdentity, role: ImageRole): string | undefined {
  const { model, firmware } = board;
  if (role !== 'bridge' && !NODE_MODELS.includes(model)) {
    return `${model} is not supported: a node must be one of ${NODE_MODELS.join(', ')}`;
  }
  if (board.address === undefined) return `${model} has no Bluetooth`;
  const remedy = `update it to ${SOUND_FIRMWARE} or later`;
  if (!isRecentEnough(firmware)) return `${model} runs Espruino ${firmware}: ${remedy}`;
  const known = FIRMWARE_FAULTS[/^\d+v\d+/.exec(firmware)?.[0] ?? ''];
  if (known && (known.harmsBridge || role !== 'bridge'))
    return `${model} runs Espruino ${firmware}, which ${known.fault}: ${remedy}`;
  if (role === 'fusion' && !board.hasAes) {
    return `${model} has no native AES, which a fusion node needs: use it as a sensor, or use a Puck.js with its standard firmware`;
  }
  return undefined;
}
