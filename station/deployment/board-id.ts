// The 16 bits by which a board names itself when it calls the station.
import { createHash } from 'node:crypto';
import { quoted } from '../common/user-text.js';
import { type Deployment, type NodeRef, allNodes } from './deployment.js';

/** From the name alone, so that a board with another secret's keys still says who it takes itself for. */
export function boardIdOf({ role, entry }: NodeRef): number {
  return createHash('sha256')
    .update(JSON.stringify([role, entry.name]))
    .digest()
    .readUInt16BE();
}

/** About one site in four of 200 boards has such a pair. It often works, so it is not refused. */
export function sharedIdWarnings(site: Deployment): string[] {
  const firsts = new Map<number, string>();
  return allNodes(site)
    .filter(({ entry }) => !entry.revoked)
    .flatMap((node) => {
      const [id, name] = [boardIdOf(node), quoted(node.entry.name)];
      const first = firsts.get(id);
      if (first === undefined) firsts.set(id, name);
      return first === undefined
        ? []
        : `${first} and ${name} have the same board ID, which comes from a node's name, so one may keep the other ` +
            'from joining: rename either, and flash its board';
    });
}
