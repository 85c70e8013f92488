// The station's orders and rests as frames, for a scenario to send when it likes, or twice.
import type { Order } from '../../shared/polling/polling.js';
import { hostClock } from '../common/clock.js';
import { Downlink } from '../epoch/downlink.js';
import type { Member } from '../health/member.js';
import { sendOrder, sendRests } from '../epoch/orders.js';
import type { VoteKeys } from '../epoch/reply-checker.js';
import type { Visit } from './visit.js';

/** A downlink that has sent nothing holds no frame back. */
function frameFrom(send: (downlink: Downlink) => void): Uint8Array {
  let frame: Uint8Array = new Uint8Array();
  send(new Downlink(hostClock, (sent) => (frame = sent)));
  return frame;
}

export function voteKeysOf({ zone, epoch }: Visit): VoteKeys {
  const { session, fusion } = zone;
  const voters = new Map(fusion.map((voter) => [voter.index, voter]));
  return { binding: session.binding(epoch), groupKey: session.groupKey, voters };
}

export function orderFor(
  { zone }: Visit,
  keys: VoteKeys,
  order: Pick<Order, 'type' | 'round' | 'attempt' | 'nodes'>,
  extra: number[] = [],
): Uint8Array {
  return frameFrom((downlink) => sendOrder({ ...keys, zone, downlink }, order, extra));
}

/** What lets `member` sleep: a rest, or for a board of settings format 1 a release. */
export function restFor({ zone }: Visit, keys: VoteKeys, member: Member): Uint8Array {
  const voters = new Map([[member.index, member]]);
  return frameFrom((downlink) => sendRests({ ...keys, voters, zone, downlink }, [], 1));
}
