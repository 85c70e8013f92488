// What a cell looks like, before anything is known about its column.
import { isNumber } from '../common/written-number.js';
import { looksLikeTime } from './times.js';
import { splitUnit } from './units.js';

const SILENCE = /^(|[-+]?nan|n\/?a|#n\/a|#nv|<na>|null|none|nil|undefined|unavailable|unknown|[-–—?]|--)$/i;

/** A sensor that said nothing. */
export function isSilent(cell: string): boolean {
  return SILENCE.test(cell);
}

export function isNumberOrTime(cell: string): boolean {
  // `2F` is more likely a floor than a reading.
  return (
    isNumber(cell) || looksLikeTime(cell) || (!/^\d+[a-z]+$/i.test(cell) && splitUnit(cell) !== undefined)
  );
}

/** Sensors are often numbered, but never with fractions. */
export function isFraction(cell: string): boolean {
  return /^-?\d+[.,]0*[1-9]\d*$/.test(cell);
}

export function isText(cell: string): boolean {
  return !isSilent(cell) && !isNumberOrTime(cell);
}

/** `#N/A` and a sensor named `#1` start rows too. */
export function isComment(cells: string[]): boolean {
  const [first] = cells;
  if (!first.startsWith('#') || isSilent(first)) return false;
  return /^#+(\s|$)/.test(first) || !cells.slice(1).some(isNumber);
}

export function filledWidth(cells: string[]): number {
  return cells.findLastIndex((cell) => cell !== '') + 1;
}
