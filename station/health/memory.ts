import { JobError } from '../common/errors.js';
import { noEvidence } from './evidence.js';
import type { StationMemory } from '../epoch/journal.js';
import type { StoredLinks } from '../plan/links.js';
import { type Dossier, type Member, newDossier } from './member.js';

const MEMORY_FORMAT = 1;

/** What a station knows of its site, beside its nodes' dossiers. */
export interface SiteMemory {
  /** The lists of peers that boards may have been flashed with, oldest first. */
  peerLists?: string[][];
  links?: StoredLinks;
  /** When an epoch began. Boards behind forwarders find a new station only if its epochs keep that place. */
  anchorUnixMs?: number;
}

interface StoredMemory extends SiteMemory {
  format: number;
  nextEpoch: number;
  dossiers: [string, Dossier][];
}

export interface Recollection extends SiteMemory {
  nextEpoch: number;
  dossiers: Map<string, Dossier>;
}

export function writeMemory(
  nextEpoch: number,
  members: readonly Member[],
  site: SiteMemory = {},
): StationMemory {
  const dossiers = members.map((member): [string, Dossier] => [member.key, member.dossier]);
  return JSON.stringify({ format: MEMORY_FORMAT, nextEpoch, dossiers, ...site } satisfies StoredMemory);
}

function completed(stored: Dossier): Dossier {
  // A station that did not note the format knew only the first.
  const settingsFormat =
    'settingsFormat' in stored || (stored as Dossier).lastHeardUnixMs === null ? null : 1;
  const dossier = {
    ...newDossier(),
    ...{ settingsFormat },
    ...stored,
    evidence: { ...noEvidence(), ...stored.evidence },
  };
  // The station may have died in an epoch whose orders it never recorded.
  dossier.account.witnessed.orderedFrames = null;
  dossier.strikes = 0;
  return dossier;
}

export function readMemory(memory: StationMemory): Recollection {
  const { format, dossiers, ...rest } = JSON.parse(memory) as StoredMemory;
  if (format !== MEMORY_FORMAT) {
    throw new JobError(`the trial holds station memory of format ${format}: open it with a newer motevote`);
  }
  return { ...rest, dossiers: new Map(dossiers.map(([key, dossier]) => [key, completed(dossier)])) };
}
