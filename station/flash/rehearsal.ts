// A role's recorded self-test, cut into pieces that a board's console takes.
import { readBundle } from '../common/assets.js';
import type { Role } from '../deployment/deployment.js';
import { type RecordedScene, recordRehearsal } from '../rehearsal/record-rehearsal.js';
import type { ImageRole } from './steps/image.js';
import type { Rehearsal } from './steps/self-test.js';

/** A tape takes a board's memory four times over as it arrives. */
const MAX_TAPE_BYTES = 250;

const made = new Map<Role, Promise<Rehearsal>>();

const base64 = (bytes: ArrayLike<number>): string => Buffer.from(Uint8Array.from(bytes)).toString('base64');

function tapesOf({ doing, events, checksum }: RecordedScene): Rehearsal['tapes'] {
  const tapes: number[][] = [[]];
  for (const event of events) {
    if (tapes.at(-1)!.length + event.length > MAX_TAPE_BYTES) tapes.push([]);
    tapes.at(-1)!.push(...event);
  }
  return tapes.map((tape) => ({ doing, events: base64(tape), ...(tape === tapes.at(-1) && { checksum }) }));
}

async function make(role: Role): Promise<Rehearsal> {
  const { settings, keyFile, scenes } = await recordRehearsal(role);
  return {
    script: base64(Buffer.from(readBundle('rehearsal'))),
    settings,
    keyFile: base64(keyFile),
    tapes: scenes.flatMap(tapesOf),
  };
}

/** The bridge has none. */
export async function rehearsalFor(role: ImageRole): Promise<Rehearsal | undefined> {
  if (role === 'bridge') return undefined;
  if (!made.has(role)) made.set(role, make(role));
  return made.get(role);
}
