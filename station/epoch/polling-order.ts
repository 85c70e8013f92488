import { type Random, shuffled } from '../common/random.js';
import type { Deployment } from '../deployment/deployment.js';
import { keepsFailing, suspicionOf } from '../health/evidence.js';
import { type Member, flagsOf, isOldBoard } from '../health/member.js';

/** A node whose only act was against the quorum stays above this for 100 epochs. */
const DISTRUST_FROM_SUSPICION = 0.45;

/** How often a node that keeps failing gets its usual place, and so a chance to show that it is back. */
const RETRIAL_CHANCE = 0.25;

function reputationRank(member: Member): number {
  if (suspicionOf(member.dossier.evidence) >= DISTRUST_FROM_SUSPICION) return 2;
  return flagsOf(member).includes('hard-to-hear') ? 1 : 0;
}

/** The fusion nodes that take part, by number, in the order in which they are asked. */
export function drawVoters(
  members: readonly Member[],
  order: Deployment['order'],
  random: Random,
): Map<number, Member> {
  const voters = shuffled(
    members.filter((member) => member.role === 'fusion' && !member.entry.revoked),
    random,
  );
  // A turn that goes unused keeps everybody listening, so in either order such nodes come last.
  const failing = voters.filter(
    ({ dossier }) => keepsFailing(dossier.evidence) && random() >= RETRIAL_CHANCE,
  );
  const rank = (voter: Member): number => {
    // One of settings format 1 joins in the epoch itself.
    if (!voter.presence.isWelcomed && !isOldBoard(voter)) return Number.MAX_SAFE_INTEGER;
    if (failing.includes(voter)) return Number.MAX_SAFE_INTEGER - 1;
    return order === 'reputation' ? reputationRank(voter) : 0;
  };
  // The sort is stable, so trusted nodes still share the work evenly.
  voters.sort((one, other) => rank(one) - rank(other));
  return new Map(voters.map((voter) => [voter.index, voter]));
}
