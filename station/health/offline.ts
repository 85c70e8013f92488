// Which boards have fallen silent, and which of those are only behind a relay that has.
import type { NodeStatus } from '../epoch/outcome.js';
import type { Member } from './member.js';

/** It has been asked in vain so often, or is behind a board that was. In a tree each ask is many tries. */
const OFFLINE_FROM = { silences: 3, unheardEpochs: 5 };

function isSilent({ dossier, presence, entry }: Member): boolean {
  return (
    dossier.lastHeardUnixMs !== null &&
    !entry.revoked &&
    dossier.evidence.silences >= OFFLINE_FROM.silences &&
    presence.unheardEpochs >= OFFLINE_FROM.unheardEpochs
  );
}

/** `blocking` is the silent relay that its routes now lead through. Routes that stay silent are dropped, so that is kept. */
export function offlineOf(member: Member, relays: Member[], blocking?: Member): NodeStatus['offline'] {
  const { dossier } = member;
  const known = relays.find(
    ({ key, entry, dossier: { evidence } }) =>
      key === dossier.behindKey && !entry.revoked && evidence.silences,
  );
  const relay = dossier.evidence.silences > 0 ? (blocking ?? known) : undefined;
  dossier.behindKey = relay?.key;
  if (!isSilent(member)) return null;
  if (!relay) return {};
  return isSilent(relay) ? { behind: relay.entry.name } : null;
}
