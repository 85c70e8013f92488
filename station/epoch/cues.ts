// The frames that open an epoch: what all of a group are told, and each member's own part.
import { cmac } from '../../shared/crypto/cmac.js';
import { taggedMessage } from '../../shared/crypto/tags.js';
import { uint16 } from '../../shared/frames/bytes.js';
import { CueAsks, CueNews, CuePart, FrameType, SHORT_TAG_BYTES } from '../../shared/frames/types.js';
import { hostCipher } from '../keys/cipher.js';
import { type Member, isOldBoard } from '../health/member.js';
import type { Group } from '../plan/plan.js';

export interface Part {
  turn?: number;
  /** The pages of its report. */
  pages?: FrameType[];
  mustCall?: boolean;
  /** @internal */
  service?: boolean;
  /** For a board of settings format 2. */
  forwards?: boolean;
  /** For such a relay: a map of the zones that it serves. */
  zones?: number;
}

export interface News {
  caution: number;
  searchCode: number;
  hasReports: boolean;
  sender: number;
}

const ASK_FOR_PAGE = new Map([
  [FrameType.Tally, CueAsks.Tally],
  [FrameType.Health, CueAsks.Health],
]);

function partBytes(member: Member, part: Part): number[] {
  const flags =
    (part.pages?.length ? CuePart.Report : 0) |
    (part.mustCall ? CuePart.Call : 0) |
    // Such a board reads this bit as the order to forward.
    (part.forwards || part.service ? CuePart.Service : 0);
  return [(part.turn ?? 0) | flags, ...(member.role === 'relay' ? uint16(part.zones ?? 0) : [])];
}

/** With a delay of 0. Undefined if nobody in it can use it. All who report in one cue send the same pages. */
export function cueFrame(
  group: Group,
  cue: number,
  copy: number,
  binding: number[],
  news: News,
  parts: ReadonlyMap<Member, Part>,
): Uint8Array | undefined {
  const members = group.cues[cue];
  const isCued = (member: Member): boolean => !member.entry.revoked && !isOldBoard(member);
  if (!members.some(isCued)) return undefined;
  const pages = members.flatMap((member) => parts.get(member)?.pages ?? []);
  const head = [
    members[0].role === 'relay' ? FrameType.RelayCue : FrameType.Cue,
    group.networkId,
    (cue << 2) | copy,
    news.caution | (news.searchCode << 2) | (news.hasReports ? CueNews.Reports : 0),
    pages.reduce((asks, page) => asks | (ASK_FOR_PAGE.get(page) ?? CueAsks.ThirdPage), news.sender),
  ];
  const bytes = head.slice();
  for (const member of members) {
    const part = partBytes(member, parts.get(member) ?? {});
    const message = taggedMessage(Uint8Array.from([...head, ...part]), binding);
    const tag = isCued(member)
      ? cmac(hostCipher, member.stationKey, message)
      : new Uint8Array(SHORT_TAG_BYTES);
    bytes.push(...part, ...tag.subarray(0, SHORT_TAG_BYTES));
  }
  return Uint8Array.from([...bytes, 0]);
}
