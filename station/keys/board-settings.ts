// What a board is flashed with beside its keys, and the hashes by which the station knows that it is up to date.
import { createHash } from 'node:crypto';
import { type BoardSettings, type SensorSettings, SETTINGS_FORMAT } from '../../shared/settings.js';
import { type Deployment, type NodeRef, hasSilentVotes, zoneOf } from '../deployment/deployment.js';
import { thresholdSteps, toleranceSteps } from '../deployment/steps.js';
import { keyNameOf } from './derive.js';

export { boardIdOf } from '../deployment/board-id.js';

function hashOf(value: unknown): Buffer {
  return createHash('sha256').update(JSON.stringify(value)).digest();
}

export function periodMsOf(deployment: Deployment): number {
  return Math.round(deployment.periodSeconds * 1000);
}

/** Those with whom it shares a pair key, by `keyNameOf`. */
export function peerNamesOf(site: Deployment, node: NodeRef): string[] {
  const zone = zoneOf(site, node);
  return { fusion: zone.sensors, sensor: zone.fusion, relay: [] }[node.role].map(keyNameOf);
}

export function keysPrintOf(peerNames: readonly string[]): number {
  return hashOf(peerNames).readUInt32BE();
}

/** With a sensor's script, all that only flashing can change. */
export function flashedSettingsOf(
  site: Deployment,
  node: NodeRef,
): Pick<BoardSettings, 'format' | 'networkId'> & Partial<SensorSettings> {
  const { networkId, measurement } = zoneOf(site, node);
  const { quantity, pin, script } = measurement;
  const sensing = { quantity, pin, timeLimitMs: script?.timeLimitMs };
  return { format: SETTINGS_FORMAT, networkId, ...(node.role === 'sensor' && sensing) };
}

export function scriptOf(site: Deployment, node: NodeRef): string | undefined {
  return node.role === 'sensor' ? zoneOf(site, node).measurement.script?.source : undefined;
}

export function fingerprintOf(site: Deployment, node: NodeRef, format: number = SETTINGS_FORMAT): number {
  // So no board runs the rogues' bundle unless the deployment says so, and none that is listed runs the honest one.
  const rogue = node.entry.rogue || undefined;
  return hashOf({
    ...flashedSettingsOf(site, node),
    format,
    script: scriptOf(site, node),
    rogue,
  }).readUInt16BE();
}

/** Boards of settings format 1 carry a hash of this, so neither its keys nor their order may change. */
export function firstFormatSettingsOf(zone: Deployment, node: NodeRef): object {
  const { measurement, rule } = zone;
  const common = {
    format: 1,
    index: node.index,
    networkId: zone.networkId,
    periodMs: periodMsOf(zone),
    shape: [zone.fusion.length, zone.sensors.length, zone.attempts, zone.linkDelayMs],
  };
  if (node.role === 'sensor') {
    const { quantity, pin, resolution } = measurement;
    return {
      ...common,
      quantity,
      pin,
      resolution,
      offset: node.entry.offset,
      thresholds: thresholdSteps(zone),
    };
  }
  return {
    ...common,
    rule: rule.kind,
    quorum: rule.kind === 'k-of-n' ? rule.k : 0,
    tolerance: toleranceSteps(zone),
    counterProposes: zone.scheme === 'one-round',
    silent: hasSilentVotes(zone),
    macBits: zone.prices.macBits,
  };
}

export function firstFormatFingerprintOf(site: Deployment, node: NodeRef): number {
  return hashOf([firstFormatSettingsOf(zoneOf(site, node), node), peerNamesOf(site, node)]).readUInt16BE();
}
