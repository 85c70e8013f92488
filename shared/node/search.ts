// How a board without the station finds it: it calls, in case the station is in range, and between calls it looks for a
// neighbour's invitation. Both grow rarer the longer it has been lost.
import { type Answer, type Fetch, call } from './call.js';
import { type Host, Signal, randomBelow } from './host.js';
import { type Found, seek } from './seek.js';

const CALL_WAIT_MS = { shortest: 3000, longest: 60000, perMsLost: 1 / 6 };

/** The shortest invitation lasts as long as the shortest wait. A longer one that divided the period would always miss it. */
const LOOK_WAIT_MS = { shortest: 4000, longest: 29300, perMsLost: 1 / 400 };

/** After so long it looks about once in the time that the longest invitation lasts. */
export const WEARY_MS = 3120000;

/** Where invitations are on the air, the station is probably out of range, unless it has cued this board itself. */
const CALLS_RARER_AMONG_INVITATIONS = 5;

const LOOKS_FOR_MS = 7200000;

const FIRST_LISTEN_MS = 130;
const RETRY_MS = 500;

/** For a station whose link is slow, one first call in 4 listens at least twice as long, and so on up to this. */
const MOST_PATIENCE = 8;

/** A timetable's pages take several calls, and some of those are lost. */
const TRIES_AFTER_PROGRESS = 8;

export interface Caller {
  /** As `Role.wearyMs`. */
  wearyMs: number;
  /** What it has of a timetable. */
  fetch?: Fetch;
  /** From its last timetable: how long to wait for an answer. */
  listenMs?: number;
}

/** Calls until it has the time and a whole timetable, or has tried `tries` times in vain. `done` is told how many did. */
export function callStation(
  host: Host,
  caller: Caller,
  tries: number,
  done: (answer: Answer | undefined, vainCalls: number) => void,
): void {
  let vainCalls = 0;

  function callOnce(): void {
    const count = (caller.fetch ? 0 : host.counters.syncFrames + 1) | (2 * MOST_PATIENCE);
    call(
      host,
      caller.fetch,
      caller.listenMs || FIRST_LISTEN_MS * Math.ceil((count & -count) / 2),
      (answer) => {
        caller.fetch = answer.fetch;
        if (answer.welcome && answer.fetch!.have.indexOf(0) < 0) return done(answer, vainCalls);
        // Only the station can make a call promising, and only as often as the timetable has pages.
        if (answer.isPromising) tries = vainCalls + TRIES_AFTER_PROGRESS;
        else if (++vainCalls >= tries) return done(undefined, vainCalls);
        const waitMs = answer.isPromising ? 2 * FIRST_LISTEN_MS : RETRY_MS;
        host.setAlarm(host.nowMs() + (waitMs + randomBelow(host, waitMs)) / 2, callOnce);
      },
    );
  }

  // Afresh, as a board without native AES needs most of its stack to sign.
  host.setAlarm(0, callOnce);
}

export interface Search {
  lostAtMs: number;
  callAtMs: number;
  lookAtMs: number;
  /** A board that has lost a timetable calls no more often than this. */
  leastCallWaitMs: number;
  /** From then on it looks more rarely than it calls. */
  looksUntilMs: number;
}

function waitMs(rule: typeof CALL_WAIT_MS, lostMs: number): number {
  return Math.max(rule.shortest, Math.min(lostMs * rule.perMsLost, rule.longest));
}

/** With `lostMs` of Infinity the station itself had cued the board, and is more likely away than out of range. */
export function startSearch(host: Host, leastCallWaitMs: number, lostMs: number): Search {
  const nowMs = host.nowMs();
  // Boards that are switched on together must not all call at once.
  const callAtMs = nowMs + randomBelow(host, CALL_WAIT_MS.shortest);
  return {
    lostAtMs: nowMs - lostMs,
    callAtMs,
    lookAtMs: callAtMs + 1000,
    leastCallWaitMs,
    looksUntilMs: nowMs + (lostMs < Infinity ? Infinity : LOOKS_FOR_MS),
  };
}

/** One call or one look, whichever is due, from now. */
export function searchOnce(
  host: Host,
  search: Search,
  caller: Caller,
  tries: number,
  done: (answer?: Answer, found?: Found) => void,
): void {
  const nowMs = host.nowMs();
  const lostMs = nowMs - search.lostAtMs;
  const callWaitMs = Math.max(waitMs(CALL_WAIT_MS, lostMs), search.leastCallWaitMs);
  if (search.callAtMs <= search.lookAtMs) {
    search.callAtMs = nowMs + callWaitMs - randomBelow(host, callWaitMs / 2);
    return callStation(host, caller, tries, (answer) => {
      done(answer);
      // Last, or the LED would stay lit through the work.
      if (!answer) host.show(Signal.Joining);
    });
  }
  search.lookAtMs =
    nowMs +
    (nowMs < search.looksUntilMs ? waitMs(LOOK_WAIT_MS, Math.max(lostMs, caller.wearyMs)) : 2 * callWaitMs);
  seek(host, (found, sawInvitation) => {
    if (sawInvitation && lostMs < Infinity)
      search.leastCallWaitMs = Math.max(
        search.leastCallWaitMs,
        CALLS_RARER_AMONG_INVITATIONS * waitMs(CALL_WAIT_MS, lostMs),
      );
    done(undefined, found);
  });
}
