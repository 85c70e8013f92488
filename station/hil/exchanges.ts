// Sending and waiting within one epoch's vote.
import { TURNAROUND_MS } from '../../shared/advert.js';
import { FrameType } from '../../shared/frames/types.js';
import { answerWaitMs } from '../layout/zone-times.js';
import { NotApplicable, Silence } from './checks.js';
import type { TestStation } from './test-station.js';
import { checkAtMs, type Heard, type Visit } from './visit.js';

/** More than a station waits, so that a slow board fails on its reply time and on nothing else. */
const PATIENCE_MS = 100;
const ASKS_OVER_THE_AIR = 3;
const EXCHANGES_PER_SCENARIO = 3;

export interface Timed<Answer> {
  answer: Answer;
  atMs: number;
}

export class Exchanges {
  private lastSentAtMs: number;

  constructor(
    private readonly station: TestStation,
    private readonly visit: Visit,
  ) {
    this.lastSentAtMs = checkAtMs(visit);
  }

  /** Whether the board still listens, and will for long enough. */
  hasRoom(): boolean {
    const nowMs = this.station.medium.clock.nowMs();
    const isFresh = nowMs < this.lastSentAtMs + 2 * this.waitMs();
    return isFresh && nowMs + EXCHANGES_PER_SCENARIO * this.waitMs() < this.endMs();
  }

  /** Sends the frames, and waits as long as a station would. */
  async expectNoAnswer(frames: Uint8Array[], fault: string): Promise<void> {
    const { station } = this;
    const { medium } = station;
    const from = station.heard.length;
    this.send(frames);
    await medium.until(() => false, medium.clock.nowMs() + this.waitMs(frames.length));
    // It could be a late answer to an earlier order.
    if (station.heard.length > from) throw new Silence(fault);
  }

  /** `frames` makes them anew for each attempt. Resolves with the first answer that `read` accepts. */
  async ask<Answer>(frames: () => Uint8Array[], read: (heard: Heard) => Answer | undefined): Promise<Answer> {
    const { station } = this;
    const { medium } = station;
    const from = station.heard.length;
    let unread = from;
    let answer: Answer | undefined;
    const isAnswered = (): boolean => {
      while (answer === undefined && unread < station.heard.length) answer = read(station.heard[unread++]);
      return answer !== undefined;
    };
    for (let asks = medium.isLossless ? 1 : ASKS_OVER_THE_AIR; asks > 0; asks--) {
      const sent = frames();
      this.checkTime();
      this.send(sent);
      const deadlineMs = medium.clock.nowMs() + this.waitMs(sent.length) + PATIENCE_MS;
      if (!(await medium.until(isAnswered, deadlineMs))) continue;
      station.hasProof = true;
      await medium.until(() => false, medium.clock.nowMs() + TURNAROUND_MS);
      return answer!;
    }
    const types = station.heard.slice(from).map(({ type }) => FrameType[type]);
    // The board may not be attending this vote at all, so a further try needs another.
    if (types.length === 0) this.abandon();
    throw new Silence(types.length > 0 ? `its answer (${types[0]}) was not authentic` : 'it did not answer');
  }

  /** The first frame of the epoch that `read` accepts, for an answer that needs no question. */
  async expectUnasked<Answer>(read: (heard: Heard) => Answer | undefined): Promise<Timed<Answer>> {
    const { medium, heard } = this.station;
    let unread = this.visit.heardBefore;
    let found: Timed<Answer> | undefined;
    const isFound = (): boolean => {
      for (; !found && unread < heard.length; unread++) {
        const answer = read(heard[unread]);
        if (answer !== undefined) found = { answer, atMs: heard[unread].atMs };
      }
      return found !== undefined;
    };
    if (await medium.until(isFound, medium.clock.nowMs() + PATIENCE_MS)) return found!;
    throw new Silence('it said nothing authentic in its turn');
  }

  private checkTime(): void {
    if (this.station.medium.clock.nowMs() + this.waitMs() / 2 < this.endMs()) return;
    if (!this.station.medium.isLossless) throw new Silence('the vote ended before it answered');
    const lengthMs = Math.round(this.endMs() - checkAtMs(this.visit));
    throw new NotApplicable(`this deployment's vote of ${lengthMs} ms is too short for it`);
  }

  send(frames: Uint8Array[]): void {
    for (const frame of frames) this.station.send(frame);
    this.lastSentAtMs = this.station.medium.clock.nowMs();
  }

  /** No later scenario may use this vote. */
  abandon(): void {
    this.lastSentAtMs = -Infinity;
  }

  private waitMs(frames = 1): number {
    return answerWaitMs(this.visit.zone.layout.shape, frames);
  }

  private endMs(): number {
    return this.visit.startMs + this.visit.zone.layout.votingEndMs;
  }
}
