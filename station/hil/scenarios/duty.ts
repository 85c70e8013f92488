// Frames for a forwarder to pass on.
import { FrameType } from '../../../shared/frames/types.js';
import { OLD_HOP_MS as LONGEST_HOP_MS } from '../../layout/paces.js';
import type { Bench } from '../bench.js';
import { check, Silence } from '../checks.js';
import { orderFor, restFor, voteKeysOf } from '../orders.js';
import { checkAtMs, type Heard, type Visit, type Wish } from '../visit.js';

/** A radio that has just sent a frame is often still deaf when a forwarder repeats it. */
const EXCHANGES_OVER_THE_AIR = 5;

/** A relay is asked to serve the first zone. */
export const ON_DUTY: Wish = { forwards: true, zones: 1 };

/** Sends each frame once the one before has had its time, and returns what came back. */
export async function offer(
  { station, medium }: Bench,
  visit: Visit,
  frames: Uint8Array[],
): Promise<Heard[]> {
  const stepMs = visit.zone.layout.frameGapMs + LONGEST_HOP_MS;
  await medium.until(() => false, checkAtMs(visit));
  const [from, startMs] = [station.passedOn.length, medium.clock.nowMs() + station.desk.plan.oneWayMs];
  frames.forEach((frame, at) => station.sendAt(startMs + at * stepMs, frame));
  await medium.until(() => false, startMs + frames.length * stepMs + station.desk.plan.oneWayMs);
  return station.passedOn.slice(from);
}

/** An order to a peer, and its answer. Each `attempt` has other bytes. */
export function exchangeOfPeer({ peers, station }: Bench, visit: Visit, attempt = 0): Uint8Array[] {
  const peer = visit.zone.fusion.find((node) => node !== station.member)!;
  const order = { type: FrameType.Request, round: peer.index, attempt, nodes: [peer.index] };
  return [orderFor(visit, voteKeysOf(visit), order), peers.result(visit, peer, attempt).frame];
}

/** In an epoch in which the board is on duty. Each result is sent twice, and the last frame is the board's rest. */
export async function serveVote(bench: Bench, visit: Visit): Promise<void> {
  const { station, cable } = bench;
  const exchanges = Array.from({ length: cable ? 1 : EXCHANGES_OVER_THE_AIR }, (_, attempt) =>
    exchangeOfPeer(bench, visit, attempt),
  );
  const stranger = Uint8Array.from(exchanges[0][1]);
  while (station.members.some(({ settings }) => settings.networkId === stranger[1])) stranger[1]++;
  const rest = restFor(visit, voteKeysOf(visit), station.member);
  const sent = [stranger, ...exchanges.flatMap(([order, result]) => [order, result, result]), rest];
  const passed = await offer(bench, visit, sent);
  const copiesOf = (frame: Uint8Array): number =>
    passed.filter(({ bytes }) => Buffer.compare(bytes, frame) === 0).length;
  const copies = [...exchanges.flat(), rest].map(copiesOf);
  check(copiesOf(stranger) === 0, "it passed on another network's frame");
  check(copies.reduce((sum, count) => sum + count) === passed.length, 'it changed a frame that it passed on');
  check(Math.max(...copies) <= 1, 'it passed on a frame twice');
  if (passed.length < (cable ? copies.length : 1))
    throw new Silence(`it passed on ${passed.length} of ${copies.length} frames`);
}
