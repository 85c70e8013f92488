import { MAX_MAC_BITS } from '../../shared/limits.js';
import { defaultThreshold } from '../common/quorum.js';
import { quoted } from '../common/user-text.js';
import { planSite } from '../layout/layout.js';
import { sharedIdWarnings } from './board-id.js';
import { type Deployment, hasSilentVotes, zonesOf } from './deployment.js';
import { marginsOf, shortagesOf } from './margins.js';
import { shortestPeriodMsOf, siteShapeOf } from './site-shape.js';

const NRF52832_ANALOG_PIN = /^D([2-5]|2[89]|3[01])$/;

function zoneWarnings(deployment: Deployment): string[] {
  const { scheme, prices, threshold, fusion, rule, measurement } = deployment;
  const margins = marginsOf(deployment);
  const half = defaultThreshold(margins.fusionLeft);
  const warnings = Object.values(shortagesOf(margins)).map((cause) => `too many nodes are revoked: ${cause}`);
  if (hasSilentVotes(deployment)) {
    warnings.push(
      'votes are silent: a lost or jammed "no" counts as "yes", so a forged result can be accepted',
    );
  }
  if (scheme === 'witness' && prices.macBits < MAX_MAC_BITS) {
    warnings.push(`MACs of ${prices.macBits} bits can be guessed: use ${MAX_MAC_BITS} outside experiments`);
  }
  if (threshold < half) {
    warnings.push(
      `T = ${threshold} is below half of M = ${margins.fusionLeft}: ${threshold + 1} captured nodes, ` +
        `no majority, can forge a result. The usual T is ${half}`,
    );
  }
  if (margins.lostTolerated === 0 && margins.fusionLeft < fusion.length) {
    warnings.push(
      `only T + 1 = ${threshold + 1} fusion nodes are left: if one more fails there is no result`,
    );
  }
  if (rule.kind === 'median' && rule.tolerance < measurement.resolution) {
    warnings.push(
      'the tolerance is under one step, so honest nodes that heard different sensors will disagree',
    );
  }
  if (measurement.pin !== undefined && !NRF52832_ANALOG_PIN.test(measurement.pin)) {
    warnings.push(
      `pin ${measurement.pin} is not one of an nRF52832's analog inputs, D2 to D5 and D28 to D31: check that your board has it`,
    );
  }
  return warnings;
}

/** The least period has room for a vote. A deep route also needs an invitation and a welcome beside it. */
const ROUTE_FORMING_MS_PER_ZONE = 10_000;

function periodWarnings(site: Deployment): string[] {
  if (!site.relays?.length) return [];
  const neededMs = planSite(siteShapeOf(site)).activeMs + zonesOf(site).length * ROUTE_FORMING_MS_PER_ZONE;
  if (shortestPeriodMsOf(site) >= neededMs) return [];
  return [
    `the period may be too short for routes through relays to form: use ${Math.ceil(neededMs / 1000)} s or more`,
  ];
}

/** What is allowed, but weaker than its owner may think. */
export function deploymentWarnings(site: Deployment): string[] {
  const ofZones = site.zones?.flatMap((zone) =>
    zoneWarnings(zone).map((text) => `zone ${quoted(zone.name)}: ${text}`),
  );
  return [...(ofZones ?? zoneWarnings(site)), ...periodWarnings(site), ...sharedIdWarnings(site)];
}
