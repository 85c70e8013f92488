import { sign } from '../../shared/crypto/tags.js';
import { encodeOrder, mapOfNodes } from '../../shared/frames/encode.js';
import { FrameType, SHORT_TAG_BYTES } from '../../shared/frames/types.js';
import { restTagBytes } from '../../shared/node/rest.js';
import type { Order } from '../../shared/polling/polling.js';
import { RELEASE_COPIES, TAGS_PER_FRAME } from '../../shared/schedule.js';
import { hostCipher } from '../keys/cipher.js';
import type { Downlink } from './downlink.js';
import { type Member, isOldBoard } from '../health/member.js';
import type { Zone } from '../plan/plan.js';
import type { VoteKeys } from './reply-checker.js';

const TAGS_PER_REST = 6;

export interface VoteSetting extends VoteKeys {
  zone: Zone;
  downlink: Downlink;
}

export function orderFrame(
  { zone, voters, binding }: VoteKeys & { zone: Zone },
  order: Pick<Order, 'type' | 'round' | 'attempt' | 'nodes'>,
  extra: number[],
): Uint8Array {
  const fields = { round: order.round, attempt: order.attempt, addressees: mapOfNodes(order.nodes) };
  const keys = order.nodes.map((node) => voters.get(node)!.stationKey);
  return sign(
    hostCipher,
    keys,
    encodeOrder(order.type, zone.networkId, fields, extra),
    binding,
    SHORT_TAG_BYTES,
  );
}

export function sendOrder(
  setting: VoteSetting,
  order: Parameters<typeof orderFrame>[1],
  extra: number[],
): void {
  setting.downlink.sendAsIs(orderFrame(setting, order, extra), setting.zone.layout.frameGapMs);
}

/** Lets the voters sleep, and then the relays. Whoever has spent most on this epoch already comes first. */
export function sendRests(setting: VoteSetting, forwarders: readonly Member[], copies: number): void {
  const { zone, downlink, voters, binding } = setting;
  const old = [...voters.values()].filter(isOldBoard).map(({ index }) => index);
  // A forwarder that rests passes on no more, so it is in the last frame.
  const resting = [
    ...[...voters.values()].filter((voter) => !isOldBoard(voter) && !forwarders.includes(voter)),
    ...forwarders,
  ];
  const tags = resting.map(({ stationKey }) =>
    restTagBytes(hostCipher, stationKey, zone.networkId, zone.index, binding),
  );
  for (let copy = 0; copy < copies; copy++) {
    for (let at = 0; at < tags.length; at += TAGS_PER_REST) {
      const header = Uint8Array.of(FrameType.Rest, zone.networkId, (zone.index << 4) | copy);
      downlink.sendAsIs(
        Uint8Array.from(Buffer.concat([header, ...tags.slice(at, at + TAGS_PER_REST)])),
        zone.layout.frameGapMs,
      );
    }
    for (let at = 0; at < old.length && copy < RELEASE_COPIES; at += TAGS_PER_FRAME) {
      const nodes = old.slice(at, at + TAGS_PER_FRAME).sort((one, other) => one - other);
      sendOrder(setting, { type: FrameType.Release, round: 0, attempt: copy, nodes }, []);
    }
  }
}
