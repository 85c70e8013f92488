import { spanText } from '../../events/wording.js';

export const NOTHING = '–';

export function ago(unixMs: number, nowUnixMs: number): string {
  return `${spanText(Math.max(0, nowUnixMs - unixMs))} ago`;
}

export function localTime(unixMs: number): string {
  return new Date(unixMs).toLocaleString(undefined, { dateStyle: 'medium', timeStyle: 'medium' });
}

export function shortTime(unixMs: number): string {
  return new Date(unixMs).toLocaleString(undefined, { dateStyle: 'medium', timeStyle: 'short' });
}

/** Rounded down, so that 100% means all. */
export function percent(share: number, decimals = 0): string {
  const scale = 10 ** decimals;
  return `${Math.floor(100 * scale * share + 1e-9) / scale}%`;
}

export function milliseconds(ms: number): string {
  return `${Math.round(ms).toLocaleString('en-US')} ms`;
}
