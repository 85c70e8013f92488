// The words for what befalls a board, shared by events, the log, the page and the report.
import type { Flag, NodeStatus } from '../epoch/outcome.js';

export const FLAG_TEXT: Record<Flag, string> = {
  forging: 'keeps sending results that the quorum rejects',
  obstructing: 'keeps voting against results that the quorum accepts',
  'hard-to-hear': 'is hard to hear, which is no sign of capture',
  'impossible-report': 'sent counters that cannot be true',
  impersonated: 'has frames with wrong tags sent in its name',
  'needs-reflash': 'was flashed from other settings, and is kept out until it is flashed again',
  faulty: 'reported failed measurements or exceptions',
  'wrong-keys': 'is called for by a board that has the wrong keys',
  flooding: 'calls the station far more often than an honest board can',
  flooded: 'abstained because more frames came than it could check, which is no sign of its capture',
  'drops-frames': 'loses frames that routes around it deliver',
  stuck: 'keeps reading the same while the accepted value moves',
  'far-off': 'keeps reading far from the accepted value',
  'shared-network-id':
    'is mistaken for a board of a neighbouring network with the same networkId, which is no sign of capture',
  'low-battery': 'has a cell that is running low',
};

const REVOKE_IT = 'Revoke it with "motevote revoke", and inspect the board';

export const FLAG_ADVICE: Record<Flag, string> = {
  forging: `Check that it hears the same sensors as the others. If it does, revoke it with "motevote revoke"`,
  obstructing: `Check that it hears the same sensors as the others. If it does, revoke it with "motevote revoke"`,
  'hard-to-hear': 'Check its cell, move it, or add a relay',
  'impossible-report': REVOKE_IT,
  'shared-network-id':
    'Nothing false gets in, but cells drain faster. Give one of the two networks another networkId, and flash its boards',
  impersonated: 'Nothing false gets in. If it lasts, look for a stray transmitter',
  'needs-reflash': 'Flash this board with "motevote flash"',
  faulty: 'Check its sensor and its wiring',
  'wrong-keys':
    'If this node was replaced, that is its old board, which may be captured: find it, and give it no new keys. ' +
    "If not, check that its board got its keys from this deployment's folder and secret",
  flooding: REVOKE_IT,
  flooded: 'Look for a transmitter near it that repeats or forges frames',
  'drops-frames': 'Check its cell and where it stands. If both are good, revoke it with "motevote revoke"',
  stuck: 'Check its sensor, and take its cell out for a moment',
  'far-off': 'Check where it lies. If that is fine, set its offset with "motevote calibrate"',
  'low-battery': 'Change the cell: it rejoins by itself',
};

type Silent = Pick<NodeStatus, 'offline' | 'lastHeardUnixMs'>;

/** Follows the board's name. */
export function offlineText({ offline, lastHeardUnixMs }: Silent): string {
  if (offline?.behind !== undefined) return `is offline, as ${offline.behind} forwards for it and is offline`;
  return lastHeardUnixMs === null ? 'is offline, and has never been heard' : 'is offline';
}

/** A sentence, or none. */
export function lastHeardText({ lastHeardUnixMs }: Silent): string[] {
  return lastHeardUnixMs === null ? [] : [`It was last heard at ${utcText(lastHeardUnixMs)}.`];
}

/** Being offline says all that there is to say of a board's link. */
export function shownFlags({ flags, offline }: NodeStatus): Flag[] {
  return flags.filter((flag) => flag !== 'hard-to-hear' || !offline);
}

export function offlineAdvice({ lastHeardUnixMs }: Silent): string {
  return lastHeardUnixMs === null
    ? 'Flash a board under this name with "motevote flash", as a renamed board needs too, and bring it within range'
    : 'Check its cell or its supply: it rejoins by itself. If the board is gone, revoke it with "motevote revoke"';
}

/** "a, b and c", or with many "a, b, c and 9 more". */
export function listed(names: readonly string[], most = 8): string {
  const shown =
    names.length > most ? [...names.slice(0, most - 1), `${names.length - most + 1} more`] : names;
  return new Intl.ListFormat('en-GB').format(shown);
}

export function counted(count: number, noun: string): string {
  return `${count.toLocaleString('en-US')} ${noun}${count === 1 ? '' : 's'}`;
}

export function utcText(unixMs: number): string {
  return `${new Date(unixMs).toISOString().slice(0, 16).replace('T', ' ')} UTC`;
}

const SPANS = [
  { unit: 'd', ms: 86_400_000 },
  { unit: 'h', ms: 3_600_000 },
  { unit: 'min', ms: 60_000 },
];

export function spanText(elapsedMs: number): string {
  const { unit, ms } = SPANS.find((span) => elapsedMs >= 2 * span.ms) ?? { unit: 's', ms: 1000 };
  return `${Math.floor(elapsedMs / ms)} ${unit}`;
}
