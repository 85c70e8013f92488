// Which way each zone's frames take. It follows from the deployment and from what its boards have proved.
import { SETTINGS_FORMAT } from '../../shared/settings.js';
import { type Deployment, zonesOf } from '../deployment/deployment.js';
import { type Conditions, shortestPeriodMsOf, siteShapeOf } from '../deployment/site-shape.js';
import { SILENCES_TO_BE_AWAY } from '../health/evidence.js';
import { type Member, admitted, formatOf } from '../health/member.js';
import { planSite } from '../layout/layout.js';
import type { Way } from '../layout/paces.js';

/** The release that made such boards noted this many calls in a row by way of a forwarder. */
const OLD_FORWARDED_CALLS = 3;

export interface Ways extends Required<Pick<Conditions, 'wayOf' | 'hasFirstBoards' | 'hasOldRelays'>> {
  lacksRoomToForward: boolean;
}

function wayFor(zone: Deployment, members: Member[], relays: Member[], mayForward: boolean): Way {
  const some = (format: number, among = members): boolean =>
    among.some((member) => formatOf(member) === format);
  // Once a board has come in through a tree, no older board's word takes the trees away.
  if (mayForward && members.some(({ dossier }) => dossier.isFar)) return 'trees';
  const isOldAndFar = ({ dossier }: Member): boolean =>
    dossier.settingsFormat === 2 && (dossier.forwardedCalls ?? 0) >= OLD_FORWARDED_CALLS;
  if (relays.length === 0)
    return mayForward && !some(1) && members.some(isOldAndFar) ? 'old-forwarders' : 'direct';
  // Once boards on their route have been flashed, the older ones are cut off, and only trees can find who else has been.
  const isCutOff = members.every(
    ({ role, dossier }) => role === 'sensor' || dossier.evidence.silences >= SILENCES_TO_BE_AWAY,
  );
  if (isCutOff && some(SETTINGS_FORMAT, relays)) return 'trees';
  if (some(2, relays) && !some(1) && (some(2) || !some(SETTINGS_FORMAT))) return 'old-forwarders';
  const near = members.filter((member) => member.role === 'fusion' && formatOf(member) !== null);
  return (some(1) || some(2)) && near.length > zone.threshold ? 'direct' : 'trees';
}

export function waysOf(site: Deployment, all: readonly Member[]): Ways {
  const members = admitted(all);
  const relays = members.filter(({ role }) => role === 'relay');
  const membersIn = (zone: number): Member[] =>
    members.filter((member) => member.role !== 'relay' && (member.zone ?? 0) === zone);
  const waysIf = (mayForward: boolean): Ways => {
    const ways = zonesOf(site).map((zone, index) => wayFor(zone, membersIn(index), relays, mayForward));
    return {
      wayOf: (zone) => ways[zone],
      hasFirstBoards: (zone) => membersIn(zone).some((member) => formatOf(member) === 1),
      hasOldRelays: relays.some((relay) => formatOf(relay) === 2),
      lacksRoomToForward: !mayForward,
    };
  };
  const forwarded = waysIf(true);
  const isOptional =
    relays.length === 0 && zonesOf(site).some((_, zone) => forwarded.wayOf(zone) !== 'direct');
  // In a period with no room for forwarding, it is better to do without the boards that need it than to lose all.
  return isOptional && planSite(siteShapeOf(site, forwarded)).activeMs > shortestPeriodMsOf(site)
    ? waysIf(false)
    : forwarded;
}
