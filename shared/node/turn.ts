// A fusion node's turn in the part of the vote that needs no questions: it speaks when its cue said, and sleeps.
import { CueAsks, CueNews, CuePart, FIRST_WITNESS_TURN, FrameType, SENDER_TURN } from '../frames/types.js';
import { Scheme } from '../timetable.js';
import { sendSpaced } from './host.js';
import { type Ballot, countFrames, countReply, overhear, repliesTo } from './replies.js';
import { type Epoch, localMs } from './role.js';

/** What a witness needs between the last moment to hear the result and its turn. */
export const JUDGING_MS = 60;

/** What the baseline's chosen node needs between the last MAC and its turn. */
export const BUNDLING_MS = 260;

export function takeTurn(ballot: Ballot, epoch: Epoch, done: () => void): void {
  const host = ballot.host;
  const times = ballot.times;
  const turn = epoch.part & CuePart.Turn;
  const caution = epoch.news & CueNews.Caution;
  const sender = epoch.asks & CueAsks.Sender;
  const resultAtMs = localMs(epoch, times.resultAtMs[caution]);
  const votesAtMs = localMs(epoch, times.votesAtMs[caution]);
  const isSender = turn === SENDER_TURN;
  const turnAtMs = isSender ? resultAtMs : votesAtMs + (turn - FIRST_WITNESS_TURN) * times.turnMs;

  const say = (frames: Uint8Array[]): void => {
    const due: Uint8Array[] = [];
    for (let copies = (isSender ? times.resultCopies : times.voteCopies)[caution]; copies > 0; copies--)
      for (const frame of frames) if (countReply(ballot, frame, sender)) due.push(frame);
    ballot.spoken = due[0] ? frames : due;
    countFrames(host, due);
    sendSpaced(host, due, turnAtMs, isSender ? times.resultStepMs : times.voteStepMs, done);
  };

  const listenUntil = (fromMs: number, untilMs: number, isOver: () => boolean, then: () => void): void => {
    const stop = (): void => {
      host.listen();
      then();
    };
    host.setAlarm(fromMs, () => {
      host.listen((frame) => {
        overhear(ballot, frame);
        if (isOver()) stop();
      });
      host.setAlarm(untilMs, stop);
    });
  };

  const hasResult = (): boolean => !!ballot.overheard && ballot.overheard[2] === sender;

  const judge = (): void => {
    const frames = repliesTo(ballot, FrameType.Poll, sender);
    if (times.scheme !== Scheme.OneRound || turn === FIRST_WITNESS_TURN) return say(frames);
    // Once another witness has sent its own result, the next are to judge whichever leads, and wait to be asked.
    const isOutdated = (): boolean => !!ballot.overheard && !hasResult();
    listenUntil(votesAtMs - times.guardMs, turnAtMs, isOutdated, () => (isOutdated() ? done() : say(frames)));
  };

  if (times.scheme !== Scheme.Witness) {
    if (isSender) say(repliesTo(ballot, FrameType.Request, sender));
    else if (!ballot.result) judge();
    else listenUntil(resultAtMs - times.guardMs, votesAtMs - JUDGING_MS, hasResult, judge);
  } else if (!isSender) say(repliesTo(ballot, FrameType.Endorse, sender));
  else {
    const relay = (): void => say(repliesTo(ballot, FrameType.Relay, sender));
    listenUntil(votesAtMs - times.guardMs, resultAtMs - BUNDLING_MS, () => !ballot.result, relay);
  }
}
