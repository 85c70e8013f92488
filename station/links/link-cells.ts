// What the cells of a links file mean. Each refusal names its cause, and the reader adds the line.
import { InputError } from '../common/errors.js';
import { hasControlCharacter, quoted } from '../common/user-text.js';
import { parseNumber } from '../common/written-number.js';
import { momentReader } from '../trace/times.js';

const NOT_MEASURED = /^(|nan|n\/?a|#n\/a|null|none|-|\?)$/i;
const ISO_TIME = /^(\d{4}-\d\d-\d\d)[T _](\d\d:\d\d(?::\d\d(?:\.\d+)?)?) ?(Z|[+-]\d\d:?\d\d)?$/i;

/** Of the advertising channels 37, 38 and 39. */
export const ADVERTISING_MHZ: readonly number[] = [2402, 2426, 2480];

/** No figure here reaches a thousand, so a comma is always a decimal mark. */
function numberIn(text: string): number {
  if (/^-?\d+(\.\d+)?$/.test(text)) return Number(text);
  const plain = text.normalize('NFKC');
  return parseNumber(plain, plain.includes(',') ? 'comma' : 'point') ?? NaN;
}

/** An export puts an apostrophe before a name that a spreadsheet would run. */
export function readEnd(column: string, text: string): string {
  if (text === '') throw new InputError(`"${column}" is empty`);
  if (hasControlCharacter(text)) throw new InputError(`${quoted(text)} holds a control character`);
  return text.replace(/^'(?=[=+\-@＝＋－＠])/, '');
}

export function readPdr(text: string): number {
  const pdr = text.endsWith('%') ? numberIn(text.slice(0, -1).trim()) / 100 : numberIn(text);
  if (pdr >= 0 && pdr <= 1) return pdr;
  throw new InputError(`pdr is ${quoted(text)}, but must be from 0 to 1, or a percentage such as 95%`);
}

export function readRssiDbm(text: string): number | undefined {
  if (NOT_MEASURED.test(text)) return undefined;
  const dbm = numberIn(text.replace(/\s*dBm$/i, ''));
  if (dbm >= -150 && dbm <= 20) return dbm;
  throw new InputError(`rssi is ${quoted(text)}, but must be in dBm, from -150 to 20`);
}

/** How many packets a row rests on. Only a repeated row needs that, so a cell that gives none is no fault. */
export function readSentCount(text: string): number | undefined {
  const count = parseNumber(text, 'point') ?? parseNumber(text, 'comma');
  return count !== undefined && count >= 0 && Number.isFinite(count) ? count : undefined;
}

/** Undefined stands for every channel. */
export function readChannelMhz(text: string): number | undefined {
  if (NOT_MEASURED.test(text)) return undefined;
  const channel = numberIn(text);
  if (Number.isInteger(channel) && channel >= 11 && channel <= 26) return 2405 + 5 * (channel - 11);
  if (Number.isInteger(channel) && channel >= 37 && channel <= 39) return ADVERTISING_MHZ[channel - 37];
  throw new InputError(`channel is ${quoted(text)}, but must be 11 to 26 (802.15.4) or 37 to 39 (Bluetooth)`);
}

/** With no time zone it is UTC. */
export function readUnixMs(text: string): number {
  const [, date, clock, zone = 'Z'] = ISO_TIME.exec(text) ?? [];
  const unixMs = date ? Date.parse(`${date}T${clock}${zone}`) : NaN;
  if (!Number.isNaN(unixMs)) return unixMs;
  // As a spreadsheet saves it again, if there is no doubt which number is the month.
  const moments = [momentReader('dmy')(text), momentReader('mdy')(text)];
  const readings = new Set(moments.flatMap((moment) => (moment?.kind === 'date' ? moment.value : [])));
  if (readings.size === 1) return 1000 * [...readings][0];
  throw new InputError(`datetime is ${quoted(text)}, but must be written as 2024-03-05T14:00:00`);
}
