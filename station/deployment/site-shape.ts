import type { SiteShape } from '../layout/layout.js';
import type { Way } from '../layout/paces.js';
import { type Deployment, burstMsOf, hasSilentVotes, shapeOf, zonesOf } from './deployment.js';

/** What a bridge takes for one frame. */
export const USUAL_FRAME_MS = 18;

/** What a running station has found out, and no file says. */
export interface Conditions {
  /** The radio's measured round trip, and its time for one frame. */
  linkDelayMs?: number;
  frameMs?: number;
  /** By default trees where there are relays. */
  wayOf?(zone: number): Way;
  /** Of settings format 1 and 2. */
  hasFirstBoards?(zone: number): boolean;
  hasOldRelays?: boolean;
}

export function shortestPeriodMsOf(site: Deployment): number {
  return Math.min(...zonesOf(site).map(({ periodSeconds }) => Math.round(periodSeconds * 1000)));
}

export function siteShapeOf(site: Deployment, conditions: Conditions = {}): SiteShape {
  const relayCount = site.relays?.length ?? 0;
  const zones = zonesOf(site).map((zone, index) => {
    const way = conditions.wayOf?.(index) ?? (relayCount > 0 ? 'trees' : 'direct');
    return {
      ...shapeOf(zone),
      linkDelayMs: Math.max(zone.linkDelayMs, Math.ceil(conditions.linkDelayMs ?? 0)),
      threshold: zone.threshold,
      scheme: zone.scheme,
      isSilent: hasSilentVotes(zone),
      way,
      isRelayed: way !== 'direct',
      burstMs: burstMsOf(site),
      released: way === 'direct' && conditions.hasFirstBoards?.(index) ? shapeOf(zone) : undefined,
    };
  });
  return {
    zones,
    relayCount,
    hasOldRelays: conditions.hasOldRelays ?? false,
    periodMs: shortestPeriodMsOf(site),
    frameMs: conditions.frameMs ?? USUAL_FRAME_MS,
  };
}
