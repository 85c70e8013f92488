// Flashes mounted boards from the ground, one at a time: the station asks each into service mode, and the next
// waits until that one is back at work.
import { SERVICE_MINUTES } from '../../shared/service.js';
import { InputError, JobError } from '../common/errors.js';
import { type NodeRef, zoneOf } from '../deployment/deployment.js';
import { minSensorsOf } from '../deployment/steps.js';
import type { NodeStatus, SiteMap } from '../epoch/outcome.js';
import { listed } from '../events/wording.js';
import type { Fleet } from './fleet.js';
import { type FlashResult, visitBoard, type VisitOptions } from './visit.js';

/** A board learns of the request in its next epoch, which a lost frame can put off. Rejoining takes as long. */
const PATIENCE_PERIODS = 3;
const SERVICE_MODE_MS = SERVICE_MINUTES * 60_000;

export interface RunningStation {
  /** Its own clock, which dates what it has heard. */
  nowUnixMs(): Promise<number>;
  nodes(): Promise<NodeStatus[]>;
  map(): Promise<SiteMap | null>;
  /** Throws an InputError if that board cannot be asked. */
  requestService(name: string): Promise<void>;
  /** For a station that keeps its own copy of the record of boards. */
  noteFlashed(result: FlashResult): Promise<void>;
}

export interface UpgradeOptions extends VisitOptions {
  station: RunningStation;
  /** The Bluetooth addresses that take connections now. */
  scan(): Promise<string[]>;
  /** Between two looks at the air or the station. */
  pause(): Promise<void>;
  only?: NodeRef;
  dryRun?: boolean;
  /** Takes a board out of work even if its zone then has no result. */
  mayInterrupt?: boolean;
  say(message: string): void;
}

const isAtWork = ({ revoked, offline, lastHeardUnixMs }: NodeStatus): boolean =>
  !revoked && !offline && lastHeardUnixMs !== null;

function whyItIsNeeded(
  fleet: Fleet,
  target: NodeRef,
  nodes: readonly NodeStatus[],
  map: SiteMap | null,
): string | undefined {
  if (target.role === 'relay') {
    const sole = map?.soleRelays.find(({ relay }) => relay === target.entry.name);
    return sole && `it is the only way to ${listed(sole.zones)}`;
  }
  const zone = zoneOf(fleet.deployment, target);
  const [peers, needed] =
    target.role === 'fusion' ? [zone.fusion, zone.threshold + 1] : [zone.sensors, minSensorsOf(zone)];
  const others = peers.filter(
    ({ name }) => name !== target.entry.name && nodes.some((node) => node.name === name && isAtWork(node)),
  );
  if (others.length >= needed) return undefined;
  return `a result needs ${needed} of its kind, and ${others.length} others are at work`;
}

async function waitFor(
  isMet: () => Promise<boolean>,
  limitMs: number,
  { station, pause, signal }: UpgradeOptions,
): Promise<boolean> {
  const endUnixMs = (await station.nowUnixMs()) + limitMs;
  while (!signal?.aborted) {
    if (await isMet()) return true;
    if ((await station.nowUnixMs()) > endUnixMs) return false;
    await pause();
  }
  return false;
}

/** `isAway` says that the board left its work and has not returned, so no other may. */
async function upgradeBoard(
  fleet: Fleet,
  target: NodeRef,
  options: UpgradeOptions,
  followsAnother: boolean,
): Promise<FlashResult & { isAway?: boolean }> {
  const { station, scan, say } = options;
  const { name } = target.entry;
  const { serial, address: port } = fleet.boardOf(target)!;
  const failed = (detail: string): FlashResult => ({ target, port, status: 'failed', detail });
  if (port === undefined) return failed('its Bluetooth address is not known: use "motevote flash"');
  if (options.dryRun) return { target, port, status: 'planned', detail: 'would upgrade it over Bluetooth' };
  const { periodSeconds, reportEveryEpochs } = zoneOf(fleet.deployment, target);
  const patienceMs = PATIENCE_PERIODS * 1000 * periodSeconds;
  const isOpen = async (): Promise<boolean> => (await scan()).includes(port);

  // A board whose upload was cut short, or whose button was pressed, needs no asking.
  let isReached = await isOpen();
  if (!isReached) {
    const nodes = await station.nodes();
    if (!nodes.some((node) => node.name === name && isAtWork(node)))
      return failed('the station does not hear it');
    const needNow = async (): Promise<string | undefined> =>
      options.mayInterrupt ? undefined : whyItIsNeeded(fleet, target, nodes, await station.map());
    // Routes went round the last board while it was away, and take a while to spread out again.
    if (followsAnother && target.role === 'relay' && (await needNow())) {
      say(`${name}: waiting for a route that can spare it`);
      await waitFor(async () => !(await needNow()), patienceMs, options);
      if (options.signal?.aborted) return failed('interrupted');
    }
    const need = await needNow();
    if (need) return failed(`${need}: --force accepts the gap in the results`);
    try {
      await station.requestService(name);
    } catch (error) {
      if (error instanceof InputError) return failed(error.message);
      throw error;
    }
    say(`${name}: waiting for service mode, after its next epoch`);
    isReached = await waitFor(isOpen, patienceMs, options);
  }
  const result = isReached
    ? await visitBoard(fleet, { port, target, serial }, options)
    : failed(options.signal?.aborted ? 'interrupted' : 'it is not in Bluetooth range, or missed the request');
  const leftUnixMs = await station.nowUnixMs();
  if (result.status !== 'failed') await station.noteFlashed(result);

  say(`${name}: ${result.detail ?? result.status}; waiting for it to rejoin`);
  const isBack = async (): Promise<boolean> =>
    (await station.nodes()).some(
      (node) => node.name === name && node.standing === 'current' && (node.lastHeardUnixMs ?? 0) > leftUnixMs,
    );
  // One that never left may be heard only with its next report.
  const reportMs = isReached ? 0 : reportEveryEpochs * 1000 * periodSeconds;
  const isAway = !(await waitFor(isBack, SERVICE_MODE_MS + patienceMs + reportMs, options));
  if (!isAway || options.signal?.aborted) return { ...result, isAway };
  return {
    ...result,
    isAway,
    status: 'failed',
    detail: `${result.detail ?? 'flashed'}, and it has not rejoined`,
  };
}

/** The boards that are behind, by the record of boards. */
export function boardsBehind(fleet: Fleet): NodeRef[] {
  return fleet.liveNodes.filter((node) => ['out-of-date', 'unfinished'].includes(fleet.stateOf(node)));
}

export async function upgradeFleet(fleet: Fleet, options: UpgradeOptions): Promise<FlashResult[]> {
  const { only } = options;
  const results: FlashResult[] = [];
  let stop: string | undefined;
  for (const target of boardsBehind(fleet).filter(({ entry }) => !only || entry === only.entry)) {
    if (options.signal?.aborted) stop = 'interrupted';
    if (stop) {
      results.push({ target, status: 'failed', detail: `not tried: ${stop}` });
      continue;
    }
    try {
      const followsAnother = results.some(({ status }) => status === 'flashed');
      const { isAway, ...result } = await upgradeBoard(fleet, target, options, followsAnother);
      results.push(result);
      // A bundle that does not work must cost one ladder, and not all of them.
      if (isAway) stop = `${target.entry.name} has not rejoined`;
    } catch (error) {
      if (!(error instanceof JobError)) throw error;
      results.push({ target, status: 'failed', detail: (stop = error.message) });
    }
  }
  return results;
}
