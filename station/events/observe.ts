// Turns successive reports into events. It is a pure function, and what it must recall is plain JSON.
import { allNodes, type Deployment, zonesOf } from '../deployment/deployment.js';
import type { EpochReport, NodeStatus, Verdict } from '../epoch/outcome.js';
import { type BoardWatch, forgetBoard, watchBoard } from './boards.js';
import { editsBetween } from './edits.js';
import type { Happening, TrialEvent } from './event.js';
import { type TroubleList, Troubles } from './troubles.js';
import { counted, listed, spanText, utcText } from './wording.js';

/** A silent board is offline within six epochs, so by then it is known whether one explains the gap. */
const FAILURES_TO_TELL = 7;

/** A run of a zone's epochs without a result. */
interface Gap {
  epochs: number;
  sinceEpoch: number;
  sinceUnixMs: number;
}

/** Pairs, as users' names make poor keys of an object. A site without `zones` has the zone ''. */
export interface Watch {
  boards: [string, BoardWatch][];
  gaps: [string, Gap][];
  troubles: TroubleList;
}

export interface Circumstances {
  site: Deployment;
  /** What the last report that was observed ran under, if that was something else. */
  formerSite?: Deployment;
  /** Set in a run's first report, with the time of the trial's last verdict, or null in a new trial. */
  startedAfterUnixMs?: number | null;
}

/** For a trial that has not been watched so far. Its boards may have joined long ago. */
export function newWatch(nodes: readonly NodeStatus[] = []): Watch {
  return {
    boards: nodes.map((node) => [node.name, { isJoined: node.lastHeardUnixMs !== null, flags: [] }]),
    gaps: [],
    troubles: {},
  };
}

function startOf({ site, startedAfterUnixMs }: Circumstances, unixMs: number): Happening[] {
  if (startedAfterUnixMs === undefined) return [];
  if (startedAfterUnixMs === null)
    return [{ kind: 'start', text: `The trial began, with ${counted(allNodes(site).length, 'board')}.` }];
  const awayMs = unixMs - startedAfterUnixMs;
  const gap = awayMs > 0 ? `, ${spanText(awayMs)} after its last verdict` : '';
  return [{ kind: 'restart', text: `The station was started again${gap}.` }];
}

function gapChange(
  { zone, outcome, cause = '' }: Verdict,
  [before, gap]: (Gap | undefined)[],
  isExplained: boolean,
  troubles: Troubles,
): Happening[] {
  const who = zone ?? 'The network';
  if (outcome !== 'radio-down') troubles.clear('radio');
  if (!gap) {
    troubles.clear(`zone ${who}`);
    if (!before || before.epochs < FAILURES_TO_TELL) return [];
    return [
      { kind: 'results', zone, text: `${who} has results again, after ${before.epochs} epochs without.` },
    ];
  }
  if (gap.epochs !== FAILURES_TO_TELL) return [];
  const text = `${who} has had no result since ${utcText(gap.sinceUnixMs)}. ${cause}`.trimEnd();
  const happening: Happening = { kind: 'no-results', zone, text };
  if (outcome === 'radio-down') return [troubles.raise('radio', happening)];
  return [isExplained ? happening : troubles.raise(`zone ${who}`, happening)];
}

export function observe(
  watch: Watch,
  { verdict, nodes, relays = [], map }: EpochReport,
  circumstances: Circumstances,
): { watch: Watch; events: TrialEvent[] } {
  const { site, formerSite } = circumstances;
  const { epoch, unixMs, outcome, zone = '' } = verdict;
  const [boards, gaps] = [new Map(watch.boards), new Map(watch.gaps)];
  const troubles = new Troubles(watch.troubles, unixMs);
  const happenings = startOf(circumstances, unixMs);

  if (formerSite) {
    const edits = editsBetween(formerSite, site);
    happenings.push(...edits);
    const staying = new Set(allNodes(site).map(({ entry }) => entry.name));
    for (const [name, board] of boards) {
      if (staying.has(name) && !edits.some((edit) => edit.kind === 'revoked' && edit.name === name)) continue;
      forgetBoard(name, board, troubles);
      boards.delete(name);
    }
    for (const name of gaps.keys())
      if (site.zones ? !zonesOf(site).some((each) => each.name === name) : name !== '') gaps.delete(name);
  }

  const before = gaps.get(zone);
  if (outcome === 'accepted') gaps.delete(zone);
  else
    gaps.set(zone, { sinceEpoch: epoch, sinceUnixMs: unixMs, ...before, epochs: (before?.epochs ?? 0) + 1 });
  const gap = gaps.get(zone);

  const consequencesOf = ({ name, role }: NodeStatus): string[] => {
    const served = [...boards].flatMap(([other, { via }]) => (via?.includes(name) ? other : []));
    const failing = [...gaps].flatMap(([each, { epochs }]) =>
      epochs > 1 && (role === 'relay' || each === zone) ? each || 'the network' : [],
    );
    return [
      ...(served.length > 0 ? [`It was forwarding for ${listed(served)}.`] : []),
      ...(failing.length > 0 ? [`There are no results from ${listed(failing)}.`] : []),
    ];
  };
  const routes = new Map(map?.routes.map(({ node, via }) => [node, via]));
  // A deaf station knows nothing of its boards.
  for (const node of outcome === 'radio-down' ? [] : [...relays, ...nodes]) {
    if (node.revoked) continue;
    const look = {
      node,
      epoch,
      troubles,
      others: boards,
      via: routes.get(node.name),
      consequences: () => consequencesOf(node),
    };
    const [board, news] = watchBoard(boards.get(node.name), look);
    boards.set(node.name, board);
    happenings.push(...news);
  }

  // Then the alert about that board has said that the zone has no results.
  const isExplained = [...relays, ...nodes].some(({ name, offline }) => {
    const sinceEpoch = boards.get(offline?.behind ?? name)?.offline?.sinceEpoch;
    return gap !== undefined && sinceEpoch !== undefined && sinceEpoch > gap.sinceEpoch;
  });
  happenings.push(...gapChange(verdict, [before, gap], isExplained, troubles), ...troubles.lasting());
  return {
    watch: { boards: [...boards], gaps: [...gaps], troubles: troubles.list },
    events: happenings.map((happening) => ({ epoch, unixMs, ...happening })),
  };
}
