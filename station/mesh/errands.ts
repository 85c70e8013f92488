// What the station has to tell or ask each board once its zone's vote is over: letters, reports and surveyed links.
import { timingSafeEqual } from 'node:crypto';
import { uint16 } from '../../shared/frames/bytes.js';
import { ANSWER_TAG_BYTES, LETTER_TAG_BYTES, longTag, veil } from '../../shared/mesh/letters.js';
import { Note, PROOF_WITHIN_BEATS } from '../../shared/mesh/slots.js';
import { writeFields } from '../../shared/timetable.js';
import type { Member } from '../health/member.js';
import type { Reports } from '../health/reports.js';
import { hostCipher } from '../keys/cipher.js';
import { placeNumbers } from '../plan/timetables.js';
import type { Attendance } from './attendance.js';
import { type Forest, isSilent } from './forest.js';
import { type Ask, pauseFor } from './round.js';
import type { TreeSession } from './session.js';

export const REPORT_FRAMES = 2;

export interface Errand extends Ask {
  note?: number[];
  pauseMs: number;
  /** What is routine waits for the second tree, which shares the work out. Only what is for now comes before invitations. */
  urgency: 'now' | 'soon' | 'routine';
  onSent?(): void;
}

export function letterTo(member: Member, kind: Note, binding: number[], contents: number[]): number[] {
  const body = veil(hostCipher, member.wrappingKey, kind, binding, contents).subarray(0, contents.length);
  const tag = longTag(hostCipher, member.stationKey, kind, binding, body, LETTER_TAG_BYTES);
  return [kind, ...uint16(member.boardId), ...body, ...tag];
}

/** The body of an answer that is its length, the body and the board's tag for that kind of errand. */
export function signedBody(
  member: Member,
  kind: Note,
  binding: number[],
  answer: Uint8Array,
): Uint8Array | undefined {
  const body = answer.subarray(1, 1 + answer[0]);
  const tag = answer.subarray(1 + answer[0], 1 + answer[0] + ANSWER_TAG_BYTES);
  const expected = longTag(hostCipher, member.stationKey, kind, binding, body, ANSWER_TAG_BYTES);
  return tag.length === ANSWER_TAG_BYTES && timingSafeEqual(tag, expected) ? body : undefined;
}

/** A letter that waits for its board. */
export interface Post {
  kind: Note;
  contents(): number[];
  onTaken(): void;
}

export class Errands {
  readonly posts = new Map<Member, Post>();
  private readonly beatsSinceLetter = new Map<Member, number>();

  constructor(
    private readonly masterKey: Uint8Array,
    private readonly forest: Forest,
    private readonly attendance: Attendance,
    private readonly reports: Reports,
    private readonly onProof: (member: Member) => void,
  ) {}

  age(members: readonly Member[]): void {
    for (const member of members)
      this.beatsSinceLetter.set(member, (this.beatsSinceLetter.get(member) ?? 0) + 1);
  }

  /** Every letter is answered with a report. `binding` is the letter's own, where it is not the round's. */
  withLetter(session: TreeSession, member: Member, post: Post, binding = session.binding): Errand {
    const note = letterTo(member, post.kind, binding, post.contents());
    const errand = this.reporting(session, member, post.kind, () => {
      this.beatsSinceLetter.set(member, 0);
      post.onTaken();
    });
    return {
      ...errand,
      note,
      pauseMs: pauseFor(member, note.length),
      urgency: post.kind === Note.Proof ? 'routine' : 'now',
    };
  }

  /** The most urgent thing, if there is any. It is good for the session's next round alone. */
  for(session: TreeSession, member: Member, path: Member[]): Errand | undefined {
    const { forest, posts } = this;
    const isInDoubt = this.attendance.isInDoubt(member, path);
    const isAway = path.some((each) => isSilent(each) && !this.attendance.wasHeard(each));
    if (isAway) return isInDoubt ? this.rollCall(session, member) : undefined;
    const post = posts.get(member);
    if (post)
      return this.withLetter(session, member, {
        ...post,
        onTaken: () => (posts.delete(member), post.onTaken()),
      });
    const places = forest.dueFor(member);
    if (places) {
      const numbers = placeNumbers(session.stage.plan, this.masterKey, member, places, forest.planned);
      const onTaken = (): void => forest.noteTaken(member, places);
      const errand = this.withLetter(session, member, {
        kind: Note.Places,
        contents: () => writeFields([numbers]),
        onTaken,
      });
      return {
        ...errand,
        urgency: forest.isAwaited(member, places) ? 'now' : 'soon',
        onSent: () => forest.noteSent(member, places),
      };
    }
    const beats = this.beatsSinceLetter.get(member) ?? 0;
    const isDue = this.reports.isDueInTree(member);
    if (beats >= PROOF_WITHIN_BEATS / (isDue ? 3 : 2))
      return this.withLetter(session, member, {
        kind: Note.Proof,
        contents: () => [],
        onTaken: () => undefined,
      });
    if (isDue)
      return { ...this.reporting(session, member, Note.Report), urgency: isInDoubt ? 'soon' : 'routine' };
    const isTried = this.attendance.isToTryStandby(member, path, session.number, session.stage.epoch);
    return isInDoubt || isTried ? this.rollCall(session, member) : undefined;
  }

  /** One frame, which shows that the board is there. */
  private rollCall({ binding }: TreeSession, member: Member): Errand {
    const take = (answer: Uint8Array): boolean => !!signedBody(member, Note.Report, binding, answer);
    return { member, frames: 1, pauseMs: pauseFor(member), urgency: 'soon', take };
  }

  private reporting(session: TreeSession, member: Member, kind: Note, onTaken?: () => void): Errand {
    const { binding, stage } = session;
    const take = (answer: Uint8Array): boolean => {
      const body = signedBody(member, kind, binding, answer);
      if (!body) return false;
      this.onProof(member);
      this.reports.takeWhole(member, stage.epoch, body);
      onTaken?.();
      return true;
    };
    return { member, frames: REPORT_FRAMES, pauseMs: pauseFor(member), urgency: 'routine', take };
  }
}
