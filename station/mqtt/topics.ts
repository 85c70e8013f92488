import { InputError } from '../common/errors.js';
import type { Deployment } from '../deployment/deployment.js';
import { hasSeveralZones, type ZoneName } from '../record/zones.js';

/**
 * Any text as one topic level that is also a valid Home Assistant id. Every byte but a letter, a digit or a
 * hyphen becomes `_` and two hex digits. That includes `_` itself, so two names never share a topic.
 */
export function topicSafe(name: string): string {
  return name.replace(/[^A-Za-z0-9-]/gu, (character) =>
    Buffer.from(character).toString('hex').replace(/../g, '_$&'),
  );
}

/** Simulated verdicts stay out of the tree that real ones use. */
export function defaultPrefix(deployment: Deployment, simulated: boolean): string {
  return `${simulated ? 'motevote-sim' : 'motevote'}/${topicSafe(deployment.name)}-${deployment.networkId}`;
}

export function checkPrefix(flag: string, prefix: string): string {
  const trimmed = prefix.replace(/\/$/, '');
  if (/^(?!\$)[^+#\p{C}]{1,200}$/u.test(trimmed)) return trimmed;
  throw new InputError(`${flag} must be a topic of up to 200 characters, without "+", "#" or a leading "$"`);
}

export interface Topics {
  prefix: string;
  availability: string;
  verdict: string;
  event: string;
  /** A site of one zone passes no name. */
  latest(zone?: string): string;
  node(name: string): string;
}

export function latestTopicOf(topics: Topics, site: Deployment, zone: ZoneName): string {
  return topics.latest(hasSeveralZones(site) ? zone : undefined);
}

export function topicsUnder(prefix: string): Topics {
  return {
    prefix,
    availability: `${prefix}/availability`,
    verdict: `${prefix}/verdict`,
    event: `${prefix}/event`,
    latest: (zone) => (zone === undefined ? `${prefix}/latest` : `${prefix}/zone/${topicSafe(zone)}/latest`),
    node: (name) => `${prefix}/node/${topicSafe(name)}`,
  };
}
