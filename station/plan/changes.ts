import { InputError } from '../common/errors.js';
import { type Deployment, allNodes, generationOf } from '../deployment/deployment.js';
import { validateDeployment } from '../deployment/validate.js';
import { fingerprintOf, firstFormatFingerprintOf } from '../keys/board-settings.js';
import type { Radio } from '../radio/radio.js';
import { namesOf } from '../health/cause.js';
import { type Member, admitted, dossierKey, isOldBoard } from '../health/member.js';
import { type Plan, hasTrees } from './plan.js';
import { waysOf } from './ways.js';

/** The guards hold a link that is this much slower than was planned for. */
const LINK_SLACK_MS = 10;

/** Throws unless every board that stays can take `next` over the air. */
export function checkChange(members: readonly Member[], next: Deployment): void {
  validateDeployment(next);
  const nodes = new Map(allNodes(next).map((node) => [dossierKey(node), node]));
  const whoDiffers = (
    differs: (member: Member, node: Parameters<typeof dossierKey>[0]) => boolean,
  ): Member[] =>
    admitted(members).filter((member) => {
      const node = nodes.get(member.key);
      return node && !node.entry.revoked && differs(member, node);
    });
  const altered = whoDiffers((member, node) => fingerprintOf(next, node) !== member.fingerprint);
  if (altered.length > 0) {
    throw new InputError(
      `the network ID, what a sensor measures and whether a node is a rogue are stored on the boards, so ${namesOf(altered)} would have to be flashed again. ` +
        'Stop the station, flash them, and start it',
    );
  }
  const old = whoDiffers(
    (member, node) =>
      isOldBoard(member) && firstFormatFingerprintOf(next, node) !== member.firstFormatFingerprint,
  );
  if (old.length > 0) {
    throw new InputError(
      `${old.map(({ entry }) => entry.name).join(', ')} ${old.length > 1 ? 'have' : 'has'} the first firmware, which carries its settings itself. ` +
        'Flash each once with this release, under the settings that are running, and then make the change',
    );
  }
}

/** The sensors and fusion nodes whose keys `next` revokes, by marking them or by naming a later generation. */
export function revokedBy(next: Deployment, { zones }: Plan): Member[] {
  const nodes = allNodes(next);
  return admitted(zones.flatMap(({ members }) => members)).filter(({ role, entry: own }) =>
    nodes.some(
      ({ role: nextRole, entry }) =>
        nextRole === role &&
        entry.name === own.name &&
        (entry.revoked || generationOf(entry) !== generationOf(own)),
    ),
  );
}

/** Whether the station has learned something that calls for other timetables. */
export function isOutdated({ site, members, zones, relays }: Plan): boolean {
  const { wayOf, hasFirstBoards, hasOldRelays } = waysOf(site, members);
  const hadOldRelays = relays.layout.lastCueAtMs > relays.layout.cuesAtMs;
  return (
    hasOldRelays !== hadOldRelays ||
    zones.some(
      ({ index, layout: { shape } }) =>
        shape.way !== wayOf(index) || (shape.way === 'direct' && hasFirstBoards(index) !== !!shape.released),
    )
  );
}

/** Whether the radio is just now slower than the timetables allow for. */
export function isLinkSlow(plan: Plan, radio: Radio): boolean {
  return plan.zones
    .filter((zone) => !hasTrees(zone))
    .some(
      ({ layout: { shape, cueGapMs, cueStepMs } }) =>
        (radio.roundTripMs?.() ?? 0) > shape.linkDelayMs + LINK_SLACK_MS ||
        (radio.frameMs?.() ?? 0) > Math.min(cueGapMs, cueStepMs) + LINK_SLACK_MS / 2,
    );
}
