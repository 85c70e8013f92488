// Every name and generation that was ever revoked, in a file beside the deployment. The deployment forgets a
// revocation when it is edited or restored from a backup, but the captured board still holds the keys.
import { appendFileSync, existsSync } from 'node:fs';
import { extname } from 'node:path';
import { messageOf } from '../common/errors.js';
import { encodeLike, inspectTextFile, readText } from '../common/text-file.js';
import { type Warn, errorAt, quoted } from '../common/user-text.js';
import { deploymentFile } from './deployment-file.js';
import { type Deployment, type NodeEntry, allNodes, generationOf, mapEntries } from './deployment.js';
import { replaceFile } from './durable-file.js';

const MAX_FILE_BYTES = 4 << 20;

/** What a node's keys derive from. */
export type KeyHolder = Pick<NodeEntry, 'name' | 'generation'>;

export function revokedKeysFile(deploymentPath: string): string {
  const file = deploymentFile(deploymentPath);
  return `${file.slice(0, file.length - extname(file).length)}.revoked.jsonl`;
}

export function hasSameKeys(one: KeyHolder, other: KeyHolder): boolean {
  return one.name === other.name && generationOf(one) === generationOf(other);
}

function parseLine(line: string): KeyHolder | undefined {
  try {
    const { name, generation } = JSON.parse(line) as KeyHolder;
    const isWhole = typeof name === 'string' && Number.isInteger(generation);
    return isWhole ? { name: name.normalize('NFC'), generation } : undefined;
  } catch {
    return undefined;
  }
}

function textOf(path: string): string {
  return existsSync(path) ? readText(inspectTextFile(path, MAX_FILE_BYTES)) : '';
}

export function readRevokedKeys(deploymentPath: string): KeyHolder[] {
  const path = revokedKeysFile(deploymentPath);
  return textOf(path)
    .split(/\r\n?|\n/)
    .flatMap((line, index) => {
      if (line.trim() === '') return [];
      const holder = parseLine(line);
      if (holder) return [holder];
      throw errorAt(
        path,
        index + 1,
        'the line is damaged: it should read like {"name":"north","generation":1}',
      );
    });
}

/** A revoked generation takes the earlier ones with it: each of those was replaced, if only by hand. */
export function shutsOut(revoked: KeyHolder, holder: KeyHolder): boolean {
  return revoked.name === holder.name && generationOf(revoked) >= generationOf(holder);
}

/** A copy in which every node is revoked whose keys the file of revoked keys lists. */
export function withRevokedKeys(deployment: Deployment, deploymentPath: string, warn: Warn): Deployment {
  const known = readRevokedKeys(deploymentPath);
  return mapEntries(deployment, (entry) => {
    const generations = known.filter((revoked) => shutsOut(revoked, entry)).map(generationOf);
    if (entry.revoked || generations.length === 0) return entry;
    warn(
      `${quoted(entry.name)} stays revoked: ${revokedKeysFile(deploymentPath)} lists its keys, so the deployment may be an ` +
        `older copy. For the board that replaces it, set "generation: ${Math.max(...generations) + 1}". ` +
        'If you trust the old board again, run "motevote revoke" with --undo',
    );
    return { ...entry, revoked: true };
  });
}

/** The keys that `next` revokes, or that it replaces of those in `before`. */
export function revokedBetween(before: Deployment, next: Deployment): KeyHolder[] {
  const generations = new Map(allNodes(next).map(({ entry }) => [entry.name, generationOf(entry)]));
  const replaced = allNodes(before).filter(
    ({ entry }) => generationOf(entry) < (generations.get(entry.name) ?? 0),
  );
  return [...revokedIn(next), ...replaced.map(({ entry }) => entry)];
}

export function revokedIn(deployment: Deployment): KeyHolder[] {
  return allNodes(deployment).flatMap(({ entry }) => (entry.revoked ? [entry] : []));
}

function lineFor(holder: KeyHolder): string {
  return `${JSON.stringify({ name: holder.name, generation: generationOf(holder) })}\n`;
}

export async function forgetRevoked(deploymentPath: string, holder: KeyHolder): Promise<void> {
  const others = (): KeyHolder[] =>
    readRevokedKeys(deploymentPath).filter((other) => !hasSameKeys(other, holder));
  await replaceFile(revokedKeysFile(deploymentPath), () => Buffer.from(others().map(lineFor).join('')));
}

/** It only warns when it fails, as nothing may hold up a revocation. */
export function rememberRevoked(deploymentPath: string, holders: KeyHolder[], warn: Warn): void {
  if (holders.length === 0) return;
  const path = revokedKeysFile(deploymentPath);
  try {
    const known = readRevokedKeys(deploymentPath);
    const lines = holders.filter((holder) => !known.some((other) => hasSameKeys(holder, other))).map(lineFor);
    if (lines.length === 0) return;
    const text = `${/[^\r\n]$/.test(textOf(path)) ? '\n' : ''}${lines.join('')}`;
    const file = existsSync(path) && inspectTextFile(path, MAX_FILE_BYTES);
    appendFileSync(path, file ? encodeLike({ ...file, hasByteOrderMark: false }, text) : text, {
      flush: true,
    });
  } catch (error) {
    warn(
      `cannot note revoked keys in ${path}, so an older deployment would admit them again: ${messageOf(error)}`,
    );
  }
}
