// What has become of one board since the last look.
import type { Flag, NodeStatus } from '../epoch/outcome.js';
import type { Happening } from './event.js';
import type { Troubles } from './troubles.js';
import { FLAG_ADVICE, FLAG_TEXT, lastHeardText, listed, offlineAdvice, offlineText } from './wording.js';

/** Once its relay is back, a board has this long to rejoin before its silence counts as its own. */
const REJOINING_EPOCHS = 24;

/** A forwarder may be found offline this much later than the boards behind it. */
const FORWARDER_LAG_EPOCHS = 3;

/** Routes may take turns, so only one that has held for this long is a change. */
const ROUTE_HOLDS_EPOCHS = 6;

/** One board that is in the wrong hands shows several of these, and is one trouble. */
const SIGNS_OF_CAPTURE: readonly Flag[] = ['forging', 'obstructing', 'impossible-report', 'flooding'];

export interface BoardWatch {
  isJoined: boolean;
  flags: Flag[];
  newCells?: number;
  /** `excusedEpoch` is the last in which a silent relay explained it. */
  offline?: { sinceEpoch: number; lastHeardUnixMs: number | null; excusedEpoch?: number };
  /** Since when it has been offline, while it is open whether a forwarder is to blame. */
  doubtedEpoch?: number;
  via?: string[];
  nextRoute?: { via: string[]; sinceEpoch: number };
}

export interface Look {
  node: NodeStatus;
  epoch: number;
  via: string[] | undefined;
  /** What its loss means for others, as sentences. */
  consequences(): string[];
  troubles: Troubles;
  others: ReadonlyMap<string, BoardWatch>;
}

type Said = Omit<Happening, 'zone' | 'name'>;

const subjectOf = (name: string, trouble: Flag | 'offline'): string =>
  `board ${SIGNS_OF_CAPTURE.includes(trouble as Flag) ? 'captured' : trouble} ${name}`;

const about = ({ zone, name }: NodeStatus, said: Said): Happening => ({ ...said, zone, name });

function presence(board: BoardWatch, { node, epoch, troubles, consequences, others }: Look): Happening[] {
  const { name, offline, lastHeardUnixMs } = node;
  const { isJoined: wasJoined, offline: before } = board;
  const subject = subjectOf(name, 'offline');
  board.isJoined = lastHeardUnixMs !== null;
  if (!offline) {
    board.doubtedEpoch = undefined;
    // A station that has just started may have yet to miss it again.
    if (before?.lastHeardUnixMs === lastHeardUnixMs) return [];
    board.offline = undefined;
    troubles.clear(subject);
    if (board.isJoined && !wasJoined) return [about(node, { kind: 'joined', text: `${name} joined.` })];
    return before && board.isJoined ? [about(node, { kind: 'online', text: `${name} is back online.` })] : [];
  }
  // The station drops a route that fails, so it may no longer know who forwarded.
  const forwarder = (isIt: (hop: BoardWatch) => boolean): string | undefined =>
    board.via?.findLast((hop) => others.has(hop) && isIt(others.get(hop)!));
  const behind =
    offline.behind ?? forwarder((hop) => !!hop.offline && hop.offline.excusedEpoch === undefined);
  if (!before && behind === undefined && forwarder(({ flags }) => flags.includes('hard-to-hear'))) {
    board.doubtedEpoch ??= epoch;
    if (epoch - board.doubtedEpoch < FORWARDER_LAG_EPOCHS) return [];
  }
  const facts = [`${name} ${offlineText({ lastHeardUnixMs, offline: { behind } })}.`, ...lastHeardText(node)];
  const sinceEpoch = before?.sinceEpoch ?? epoch;
  if (behind !== undefined) {
    board.offline = { sinceEpoch, lastHeardUnixMs, excusedEpoch: epoch };
    return before ? [] : [about(node, { kind: 'offline', text: facts.join(' ') })];
  }
  if (before && epoch - (before.excusedEpoch ?? epoch) < REJOINING_EPOCHS) return [];
  board.offline = { sinceEpoch, lastHeardUnixMs };
  const text = [...facts, ...consequences(), `${offlineAdvice(node)}.`].join(' ');
  return [troubles.raise(subject, about(node, { kind: 'offline', text }))];
}

function flagChanges(board: BoardWatch, { node, troubles }: Look): Happening[] {
  const { name } = node;
  const before = board.flags;
  // Silence says all that there is to say of a board's link.
  const flags = node.flags.filter(
    (flag) => flag !== 'hard-to-hear' || !node.offline || before.includes(flag),
  );
  board.flags = flags;
  const raised = flags
    .filter((flag) => !before.includes(flag))
    .map((flag) => {
      const text = `${name} ${FLAG_TEXT[flag]}. ${FLAG_ADVICE[flag]}.`;
      const happening = about(node, { kind: 'flagged', flag, text });
      // A poor link needs nobody while the zone has its results.
      return flag === 'hard-to-hear' ? happening : troubles.raise(subjectOf(name, flag), happening);
    });
  const cleared = before
    .filter((flag) => !flags.includes(flag))
    .map((flag) => {
      const subject = subjectOf(name, flag);
      if (flags.every((other) => subjectOf(name, other) !== subject)) troubles.clear(subject);
      return about(node, { kind: 'cleared', flag, text: `${name} is no longer flagged "${flag}".` });
    });
  return [...raised, ...cleared];
}

function cellChange(board: BoardWatch, { node, troubles }: Look): Happening[] {
  const { name, newCells = 0, offline } = node;
  const isNew = newCells > (board.newCells ?? newCells);
  board.newCells = newCells;
  if (!isNew) return [];
  if (!offline) troubles.forget(subjectOf(name, 'offline'));
  return [about(node, { kind: 'new-cell', text: `${name} has a new cell.` })];
}

function routeChange(board: BoardWatch, { node, epoch, via }: Look): Happening[] {
  const isSame = (other?: string[]): boolean => JSON.stringify(other) === JSON.stringify(via);
  if (!via || node.offline || isSame(board.via)) {
    board.nextRoute = undefined;
    return [];
  }
  if (!isSame(board.nextRoute?.via)) board.nextRoute = { via, sinceEpoch: epoch };
  const before = board.via;
  if (before && epoch - board.nextRoute!.sinceEpoch < ROUTE_HOLDS_EPOCHS) return [];
  board.via = via;
  board.nextRoute = undefined;
  if (!before) return [];
  const way = (hops: string[]): string => (hops.length > 0 ? `through ${listed(hops)}` : 'directly');
  const text = `${node.name} now reaches the station ${way(via)}, and no longer ${way(before)}.`;
  return [about(node, { kind: 'route', text })];
}

export function watchBoard(before: BoardWatch | undefined, look: Look): [BoardWatch, Happening[]] {
  const board = { isJoined: false, flags: [], ...before };
  return [board, [presence, cellChange, flagChanges, routeChange].flatMap((step) => step(board, look))];
}

/** A board that has left the deployment, or was revoked, takes its troubles with it. */
export function forgetBoard(name: string, { flags }: BoardWatch, troubles: Troubles): void {
  for (const trouble of ['offline' as const, ...flags]) troubles.forget(subjectOf(name, trouble));
}
