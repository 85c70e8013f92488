// One round of a tree's session, from the station's end: when its frames go and come, and the bytes of its message.
import { LETTER_HEAD_BYTES } from '../../shared/mesh/letters.js';
import { Head, PAYLOAD_BYTES, RoundNews, strideOf } from '../../shared/mesh/slots.js';
import { writeFields } from '../../shared/timetable.js';
import type { Member } from '../health/member.js';
import { type Tree, pathIn, rankOf } from '../plan/tree.js';

export interface Ask {
  member: Member;
  /** The most that its answer may take. */
  frames: number;
  /** Whether the answer was authentic. Undefined if that cannot be told. */
  take(bytes: Uint8Array): boolean | undefined;
}

export interface RoundPlan {
  asks: Ask[];
  notes: number[][];
  news: number;
  /** The boards need this long between the message and their answers, or until this slot of the session. */
  pauseMs?: number;
  readyAtSlot?: number;
}

/** Slots are counted from the round's first. */
export interface Timing {
  stride: number;
  /** In the order of answering, each with the slot in which the station hears its first frame. */
  answers: { ask: Ask; path: Member[]; slot: number }[];
  answersSlot: number;
  /** After the message has reached everybody, and where the next round can begin. */
  downEndSlot: number;
  nextSlot: number;
  /** All but the byte that says when the next round is. */
  message: number[];
}

/** The head counts in pairs of slots, in one byte. */
export const LONGEST_ROUND_SLOTS = 510;

/** For a board to open a letter or sign an answer: at all, and for each byte of a letter. */
const WORK_MS = { quick: { base: 150, perByte: 1.5 }, slow: { base: 1100, perByte: 16 } };

export function pauseFor(member: Member, letterBytes = 0): number {
  const { base, perByte } = WORK_MS[member.dossier.isSlow ? 'slow' : 'quick'];
  return base + perByte * Math.max(0, letterBytes - LETTER_HEAD_BYTES);
}

const evenAbove = (slots: number): number => 2 * Math.ceil(slots / 2);

/** Depth first, so that those behind a board follow it. Where the paths allow, the asks keep their order. */
function listOf(paths: Member[][], depth = 0): { member: Member; depth: number }[] {
  return [...new Set(paths.flatMap((path) => path[depth] ?? []))].flatMap((member) => [
    { member, depth: depth + 1 },
    ...listOf(
      paths.filter((path) => path[depth] === member),
      depth + 1,
    ),
  ]);
}

/** Every ask must have a path. `linkSlots` is what the link to the station's radio takes, there and back. */
export function timeRound(
  tree: Tree,
  round: RoundPlan,
  firstSlot: number,
  slotMs: number,
  linkSlots: number,
): Timing {
  const paths = new Map(round.asks.map(({ member }) => [member, pathIn(tree, member)!]));
  const list = listOf([...paths.values()]);
  const isSlow = [...tree].some(
    ([member, { forwards }]) => member.dossier.isSlow && (forwards || paths.has(member)),
  );
  const news = round.news | (isSlow ? RoundNews.Slow : 0);
  const stride = strideOf(news);
  const askOf = (member: Member): Ask | undefined => round.asks.find((ask) => ask.member === member);
  const entries = list.flatMap(({ member, depth }) => [
    member.address,
    (depth << 4) | (askOf(member)?.frames ?? 0),
  ]);
  const notes = round.notes.flatMap((note) => [...writeFields([note.length]), ...note]);
  const lastFrameSlot =
    (Math.ceil((Head.Bytes + entries.length + notes.length) / PAYLOAD_BYTES) - 1) * stride;
  const deepest = (members: Member[]): number =>
    Math.max(0, ...members.map((member) => tree.get(member)!.parentRank));
  const lastRank = Math.max(
    0,
    ...round.asks.map(
      ({ member }) => rankOf(member, tree.get(member)!) - Number(!tree.get(member)!.forwards),
    ),
  );
  const downEndSlot = lastFrameSlot + lastRank + 1;
  const readySlot = Math.max(
    downEndSlot + Math.ceil((round.pauseMs ?? 0) / slotMs),
    (round.readyAtSlot ?? 0) - firstSlot,
  );
  const answersSlot = evenAbove(readySlot + deepest([...paths.keys()]));
  let slot = answersSlot;
  const answers = list.flatMap(({ member }) => {
    const ask = askOf(member);
    if (!ask) return [];
    slot += ask.frames * stride;
    return [{ ask, path: paths.get(member)!, slot: slot - ask.frames * stride }];
  });
  const nextSlot = evenAbove(answers.length > 0 ? slot - stride + 1 + linkSlots : lastFrameSlot + stride);
  const message = [answersSlot / 2, news, list.length, ...entries, ...notes];
  return { stride, answers, answersSlot, downEndSlot, nextSlot, message };
}
