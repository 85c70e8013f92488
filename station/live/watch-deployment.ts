// Edits and revocations reach a running station through its deployment file.
import { statSync } from 'node:fs';
import { isDeepStrictEqual } from 'node:util';
import type { Cancel } from '../common/clock.js';
import { messageOf } from '../common/errors.js';
import { quoted } from '../common/user-text.js';
import { allNodes, type Deployment } from '../deployment/deployment.js';
import { loadDeployment } from '../deployment/load.js';
import { withRevocations } from '../deployment/revocations.js';
import { rememberRevoked, revokedBetween } from '../deployment/revoked-keys.js';
import { revokedNamesIn } from '../deployment/revoked-names.js';
import { deploymentWarnings } from '../deployment/warnings.js';
import { renamings } from '../events/edits.js';
import type { Log } from './network.js';

/** Polling survives editors that replace the file, links, and network file systems. */
const POLL_MS = 500;

function versionOf(path: string): string {
  try {
    const { ino, size, ctimeMs } = statSync(path);
    return `${ino} ${size} ${ctimeMs}`;
  } catch {
    return 'absent';
  }
}

export interface EditHandlers {
  /** Throws if it refuses the deployment. */
  apply(deployment: Deployment): void;
  /** Why the file differs from what runs, or null once it no longer does. */
  onRefusal(cause: string | null): void;
  /** Reading the file may stall the host, so it waits for this. */
  awaitTurn?(): Promise<void>;
}

export function watchDeployment(path: string, started: Deployment, handlers: EditHandlers, log: Log): Cancel {
  let running = started;
  let version = '';

  const warned = new Set<string>();
  function warnOnce(warning: string): void {
    if (!warned.has(warning)) log.warn(warning);
    warned.add(warning);
  }

  function change(next: Deployment): void {
    rememberRevoked(path, revokedBetween(running, next), log.warn);
    if (isDeepStrictEqual(next, running)) return;
    handlers.apply(next);
    const before = running;
    running = next;
    const entries = allNodes(next).map(({ entry }) => entry);
    if (!isDeepStrictEqual(withRevocations(before, entries), next))
      log.info(`The edit of ${path} is accepted, and goes to the boards over the air`);
    const earlier = new Map(allNodes(before).map(({ entry }) => [entry.name, entry]));
    for (const { name, revoked, generation } of entries) {
      const was = earlier.get(name);
      if (was?.revoked !== !revoked || was.generation !== generation) continue;
      log.info(
        `${quoted(name)} is ${revoked ? 'revoked' : 'admitted again'} from the next epoch, under a new group key`,
      );
    }
    renamings(before, next).forEach((advice) => log.warn(advice));
    const known = deploymentWarnings(before);
    for (const warning of deploymentWarnings(next)) if (!known.includes(warning)) log.warn(warning);
  }

  /** Returns why the deployment was not taken, if it was not. */
  function attempt(deploymentOf: () => Deployment): string | null {
    try {
      change(deploymentOf());
      return null;
    } catch (error) {
      const refusal = `${messageOf(error)}. The station carries on with the settings that it has`;
      log.warn(refusal);
      return refusal;
    }
  }

  function look(): void {
    const found = versionOf(path);
    if (found === version) return;
    version = found;
    const refusal = attempt(() => loadDeployment(path, warnOnce));
    // An unrelated slip must not keep a captured node in. Nor may it let one back: the name may mean a new board.
    if (refusal)
      attempt(() =>
        withRevocations(
          running,
          revokedNamesIn(path, running).map((name) => ({ name, revoked: true })),
        ),
      );
    handlers.onRefusal(refusal);
  }

  let state: 'idle' | 'waiting' | 'stopped' = 'idle';
  const timer = setInterval(async () => {
    if (state !== 'idle') return;
    state = 'waiting';
    if (handlers.awaitTurn) await handlers.awaitTurn();
    if (state !== 'waiting') return;
    state = 'idle';
    look();
  }, POLL_MS);
  return () => {
    clearInterval(timer);
    state = 'stopped';
  };
}
