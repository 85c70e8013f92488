// Which boards have fallen silent, and which of those are only behind a relay that has.
import type { NodeStatus } from './outcome.js';
import { type Plan, homeOf } from '../plan/plan.js';
import type { Member } from '../health/member.js';

/** It has been asked in vain so often, or is behind a board that was. In a tree each ask is many tries. */
const OFFLINE_FROM = { silences: 3, silencesInTree: 2, unheardEpochs: 5 };

function isSilent(plan: Plan, member: Member): boolean {
  const { dossier, presence, entry } = member;
  return (
    dossier.lastHeardUnixMs !== null &&
    !entry.revoked &&
    dossier.evidence.silences >= OFFLINE_FROM[homeOf(plan, member) ? 'silencesInTree' : 'silences'] &&
    presence.unheardEpochs >= OFFLINE_FROM.unheardEpochs
  );
}

/** `blocking` is the silent relay that its routes now lead through. Routes that stay silent are dropped, so that is kept. */
export function offlineOf(plan: Plan, member: Member, blocking?: Member): NodeStatus['offline'] {
  const { dossier } = member;
  const known = plan.relays.members.find(
    ({ key, entry, dossier: { evidence } }) =>
      key === dossier.behindKey && !entry.revoked && evidence.silences,
  );
  const relay = dossier.evidence.silences > 0 ? (blocking ?? known) : undefined;
  dossier.behindKey = relay?.key;
  if (!isSilent(plan, member)) return null;
  if (!relay) return {};
  return isSilent(plan, relay) ? { behind: relay.entry.name } : null;
}
