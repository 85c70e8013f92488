// The file side of a revocation. The running station watches the file and does the rest.
import { readFileSync } from 'node:fs';
import { InputError } from '../common/errors.js';
import { encodeLike, readText } from '../common/text-file.js';
import { type Warn, quoted, warnOnStderr } from '../common/user-text.js';
import { type Deployment, type NodeRef, allNodes, generationOf, zoneOf } from './deployment.js';
import { replaceFile } from './durable-file.js';
import { type NodeKey, withNodeKey } from './edit-node.js';
import { findNode } from './find-node.js';
import { inspectDeployment, meansExactly, parseDeployment } from './load.js';
import { marginsOf, shortagesOf } from './margins.js';
import {
  type KeyHolder,
  forgetRevoked,
  readRevokedKeys,
  rememberRevoked,
  revokedIn,
  shutsOut,
} from './revoked-keys.js';
import { validateDeployment } from './validate.js';

export interface Revocation {
  path: string;
  /** As the file now stands. */
  deployment: Deployment;
  node: NodeRef;
  /** False when there was nothing to do. */
  changed: boolean;
}

/** Changes `node.entry`, and returns the keys that it changed. */
type Change = (node: NodeRef, deployment: Deployment) => NodeKey[];

interface Plan extends Revocation {
  /** What the file would then hold. */
  bytes: Buffer;
  revokedKeys: KeyHolder[];
}

function planChange(deploymentPath: string, name: string, change: Change): Plan {
  const file = inspectDeployment(deploymentPath);
  const { path } = file;
  const text = readText(file);
  const deployment = parseDeployment(path, text);
  const node = findNode(path, allNodes(deployment), name);
  const bytes = readFileSync(path);
  const revokedKeys = [...revokedIn(deployment).filter((entry) => entry !== node.entry), { ...node.entry }];
  const keys = change(node, deployment);
  if (keys.length === 0) return { path, deployment, node, changed: false, bytes, revokedKeys };

  validateDeployment(deployment);
  const edited = keys.reduce<string | undefined>(
    (draft, key) => draft && withNodeKey(path, draft, node, key),
    text,
  );
  if (
    edited === undefined ||
    !meansExactly(path, edited, deployment) ||
    !encodeLike(file, text).equals(bytes)
  ) {
    const lines = keys.map((key) => `"${key}: ${node.entry[key]}"`).join(' and ');
    throw new InputError(`${path} cannot be edited safely: add ${lines} to ${quoted(name)} by hand`);
  }
  return { path, deployment, node, changed: true, bytes: encodeLike(file, edited), revokedKeys };
}

async function applyChange(
  deploymentPath: string,
  name: string,
  change: Change,
  warn: Warn,
): Promise<Revocation> {
  let plan = planChange(deploymentPath, name, change);
  if (!plan.changed) rememberRevoked(plan.path, plan.revokedKeys, warn);
  else {
    await replaceFile(plan.path, () => {
      // Planned again under the lock, since another revocation may have come between.
      plan = planChange(deploymentPath, name, change);
      rememberRevoked(plan.path, plan.revokedKeys, warn);
      return plan.bytes;
    });
  }
  const { path, deployment, node, changed } = plan;
  return { path, deployment, node, changed };
}

/** Marks a node as revoked, and leaves its entry. */
export function revokeNode(
  deploymentPath: string,
  name: string,
  force = false,
  warn: Warn = warnOnStderr,
): Promise<Revocation> {
  const revoke: Change = (node, deployment) => {
    if (node.entry.revoked) return [];
    node.entry.revoked = true;
    const shortage = node.role !== 'relay' && shortagesOf(marginsOf(zoneOf(deployment, node)))[node.role];
    if (!shortage || force) return ['revoked'];
    throw new InputError(
      `${quoted(name)} was NOT revoked, because results would stop: ${shortage}. Give --force to revoke it anyway`,
    );
  };
  return applyChange(deploymentPath, name, revoke, warn);
}

/** Revokes the keys of a node's board, and gives its name a generation that was never revoked, for another board. */
export async function replaceNode(
  deploymentPath: string,
  name: string,
  warn: Warn = warnOnStderr,
): Promise<Revocation> {
  let mayHaveSuccessor = false;
  const replace: Change = ({ entry }) => {
    const revoked = readRevokedKeys(deploymentPath).filter((holder) => shutsOut(holder, entry));
    mayHaveSuccessor = revoked.length > 0 && !entry.revoked;
    entry.generation = 1 + Math.max(...[entry, ...revoked].map(generationOf));
    if (!entry.revoked) return ['generation'];
    entry.revoked = false;
    return ['generation', 'revoked'];
  };
  const replacement = await applyChange(deploymentPath, name, replace, warn);
  if (mayHaveSuccessor) {
    warn(
      `the deployment was behind its revocations, so a board may already have generation ${replacement.node.entry.generation} ` +
        `of ${quoted(name)}: to shut that one out too, run this command again`,
    );
  }
  return replacement;
}

/** Trusts a node's board again. Only this takes keys off the list of those revoked. */
export async function readmitNode(deploymentPath: string, name: string): Promise<Revocation> {
  const readmit: Change = ({ entry }) => {
    if (!entry.revoked) return [];
    entry.revoked = false;
    return ['revoked'];
  };
  let plan = planChange(deploymentPath, name, readmit);
  const { entry } = plan.node;
  const listed = readRevokedKeys(deploymentPath).filter((holder) => shutsOut(holder, entry));
  const latest = Math.max(...[entry, ...listed].map(generationOf));
  if (latest > generationOf(entry)) {
    throw new InputError(
      `generation ${latest} of ${quoted(name)} replaced this board, and was revoked in turn: give --replace for new keys`,
    );
  }
  if (listed.length > 0) await forgetRevoked(deploymentPath, entry);
  // The deployment is saved last, even if it is the same, so that a running station reads both files again.
  await replaceFile(plan.path, () => (plan = planChange(deploymentPath, name, readmit)).bytes);
  return {
    path: plan.path,
    deployment: plan.deployment,
    node: plan.node,
    changed: plan.changed || listed.length > 0,
  };
}
