// Who hears whom among the boards of `motevote board`, which are blank at first.
import { CODE_FILE, SETTINGS_FILE } from '../../shared/settings.js';
import { quoted, type Warn } from '../common/user-text.js';
import { allNodes, type Deployment, type NodeRef } from '../deployment/deployment.js';
import type { LinkModel, VirtualBoard } from '../lab/index.js';
import { type LinkTable, NO_LINK, qualityAt } from '../links/link-table.js';
import { linksFor } from './range.js';

/** Fixes the walls of a site that has positions, as in `sim`. */
const SHADOWING_SEED = 1;

export function boardName(place: number): string {
  return `board-${place + 1}`;
}

/** The boards stand in this order, and the bridges after them. */
export function deskNodesOf(deployment: Deployment): NodeRef[] {
  return allNodes(deployment).filter(({ entry }) => !entry.revoked);
}

export function boardsNeededBy(deployment: Deployment): number {
  return deskNodesOf(deployment).length + (deployment.station?.length ?? 1);
}

export function linksByDeployment(deployment: Deployment, table?: LinkTable): LinkModel | undefined {
  const entries = deskNodesOf(deployment).map(({ entry }) => entry);
  const bridges = (deployment.station ?? [{}]).map((_, radio) => boardName(entries.length + radio));
  const nameOnAir = ({ entry }: NodeRef): string => boardName(entries.indexOf(entry));
  return linksFor(deployment, table, SHADOWING_SEED, nameOnAir, bridges);
}

/** Code without a node's settings is taken for the bridge. */
function flashedNameOf({ storage }: VirtualBoard): string | undefined {
  const settings = storage.read(SETTINGS_FILE);
  if (!settings) return storage.read(CODE_FILE) && 'station';
  try {
    return decodeURIComponent((JSON.parse(Buffer.from(settings).toString()) as { name: string }).name);
  } catch {
    // It is being written.
    return undefined;
  }
}

/** A board is the file's end that has the name it was flashed with, or else `board-N`, or else its number. */
export function linksByName(
  boards: readonly VirtualBoard[],
  { source, links }: LinkTable,
  warn: Warn,
): LinkModel {
  const firstNumber = links.has('0') ? 0 : 1;
  const found = new Map<string, { writes: number; end?: string }>();
  const warned = new Set<string>();

  function endOf(board: VirtualBoard): string | undefined {
    const { writes } = board.storage;
    if (found.get(board.name)?.writes === writes) return found.get(board.name)!.end;
    const flashed = flashedNameOf(board);
    const names = [flashed ?? [], board.name, String(boards.indexOf(board) + firstNumber)].flat();
    const end = names.find((name) => links.has(name));
    found.set(board.name, { writes, end });
    const warning = `${source} has no row with ${names.map(quoted).join(' or ')}, so that board hears nobody`;
    if (end === undefined && flashed !== undefined && !warned.has(warning)) warn(warning);
    warned.add(warning);
    return end;
  }

  return (...names) =>
    (channel, atMs) => {
      const [from, to] = names
        .map((name) => boards.find((board) => board.name === name))
        .map((board) => board && endOf(board));
      const history = from === undefined || to === undefined ? undefined : links.get(from)?.get(to);
      return history ? qualityAt(history[channel], atMs) : NO_LINK;
    };
}
