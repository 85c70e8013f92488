// A node's life. Each step sets an alarm or a listener for the next, and `state` names where it has got to.
//
//   Lost ─▶ Calling ─▶ Asleep ─▶ Working ─▶ Asleep
//    ▲         │                    │ no cue, or one that says so
//    └─────────┴────────────────────┴─▶ Calling; or in a tree, Lost between its beats
import { epochBinding } from '../crypto/tags.js';
import { uint32 } from '../frames/bytes.js';
import { CueNews, CuePart, PAGE_BYTES, VETERAN_BIT } from '../frames/types.js';
import { ASKED_WITHIN_BEATS, Note, PROOF_WITHIN_BEATS, PlaceField } from '../mesh/slots.js';
import { clockAt, doubtMore, errorAt, learnTime, newClock } from '../timekeeper.js';
import { type Reader, type Timetable, readList, readNumber, readTimetable } from '../timetable.js';
import { spend, spentUc } from './budget.js';
import type { Answer } from './call.js';
import type { HeardCue } from './cue.js';
import { cueOpensAtMs, runCuedEpoch } from './direct.js';
import { type Host, RESTING_MS, Signal, isSlow, randomBelow } from './host.js';
import { type Mesh, type MeshEvents, createMesh } from './mesh.js';
import { type Epoch, type Role, type Shift, localMs } from './role.js';
import { type Caller, type Search, WEARY_MS, callStation, searchOnce, startSearch } from './search.js';
import type { Found } from './seek.js';

export enum State {
  Calling,
  Lost,
  Asleep,
  Working,
}

/** Epochs, or beats, that it works on its own clock before it gives its times up. A tree is harder to find again. */
const COASTED_DIRECT = 2;
const COASTED_IN_TREES = 36;

/** Calls are saved up, so that someone who spoils the first few cannot make a node use them all in each epoch. */
const MAX_SAVED_CALLS = 12;
const SPARE_CALLS_PER_EPOCH = 0.25;
const MAX_CALLS_IN_A_ROW = 8;

/** A node that calls on its own does so within this time of the start of the calls. */
const LONE_CALL_SPREAD_MS = 2500;

/** A clock that may be further out is set by a call before the cue, which costs less than listening for that long. */
const MOST_CUE_ERROR_MS = 250;
const CALL_BEFORE_CUE_MS = 6000;

/** A coin cell is rated for pulses of 2 s. */
const WIDEST_GUARD_MS = 450;

/** A board is told to wait a period and the answer's own time. A new plan, and `hil`, may take longer than a short one. */
const LONGEST_ANSWER_MS = 3000;
const LONGEST_START_MS = 600000;
const LONGEST_BENCH_LEAD_MS = 20000;

/** For what every role does before its cue. */
const PREPARING_MS = 30;

/** The station asks a newcomer at once, and if it does not, it has not heard that the board came. */
const ON_PROBATION = ASKED_WITHIN_BEATS - 3;

/** Of the time that it is heard. */
const RECOVERY = 0.1;

/** Time for a look or a call. */
const SEARCH_STEP_MS = 1500;

/** Until the station gives it an allowance: four times what looking and calling take in the long run. */
const FIRST_ALLOWANCE_UA = 300;
const TIMES_WITHOUT_AES = 3;
const SAVED_MS = 86400000;

/** Returns a way to ask for its state. */
export function live(host: Host, role: Role): () => State {
  const events: MeshEvents = { clock: newClock(), savedMs: SAVED_MS, unaskedBeats: 0, onLetter };
  const caller: Caller = { wearyMs: role.wearyMs };
  const budget = { earnedAtMs: -Infinity };
  const epoch: Epoch = { startMs: 0, rate: 1, binding: [], news: 0, asks: 0, part: 0, errorMs: 0 };
  let chargedUc = 0;
  let state = State.Lost;
  let timetable: Timetable;
  let shift: Shift | undefined;
  let mesh: Mesh | undefined;
  let session = 0;
  /** The epoch that is under way or next, and the beat in it. */
  let number = 0;
  let beat = 0;
  /** Epochs or beats since the station last gave the time and wanted no call, and beats since its last letter. */
  let coasted = 0;
  let unproven = 0;
  /** The time that it has lately been lost for. A board on a link that keeps fading must not search hard each time. */
  let wearyMs = 0;
  let savedCalls = MAX_SAVED_CALLS;
  /** Set while it is lost. */
  let search: Search | undefined = startSearch(host, 0, 0);
  /** A letter with the timetable of a coming session. */
  let coming: Uint8Array | undefined;
  let isServiceDue = false;

  function onLetter(kind: Note, contents: Uint8Array): void {
    unproven = 0;
    if (kind === Note.Timetable) coming = contents;
    if (kind === Note.Service) isServiceDue = true;
  }

  /** All of a timetable takes effect at once, and with it the session that every tag covers. */
  function takeUp(newSession: number, reader: Reader): void {
    const head = new Uint8Array(reader.bytes.subarray(reader.at, reader.at + PAGE_BYTES));
    if (shift) host.counters.boot |= VETERAN_BIT;
    shift = mesh = coming = undefined;
    reader.at += PAGE_BYTES;
    timetable = readTimetable(reader);
    shift = role.takeUp(timetable, reader, head);
    // The role's closures would keep the bytes alive.
    reader.bytes = host.keyFile;
    session = newSession;
    caller.listenMs = timetable.callListenMs;
    savedCalls = MAX_SAVED_CALLS;
    events.clock.periodMs = timetable.periodMs;
    epoch.news = beat = unproven = 0;
    host.setBurstMs(timetable.burstMs);
  }

  /** Made on first use: a board that the station cues itself seldom needs it, and it takes a tenth of the memory. */
  function meshNow(): Mesh {
    return (mesh ??= createMesh(host, timetable, shift!, uint32(session), events));
  }

  function advance(): void {
    if (timetable.beatMs && ++beat < Math.floor(timetable.periodMs / timetable.beatMs)) return;
    beat = 0;
    number = (number + (timetable.beatMs ? 1 : timetable.epochStep)) >>> 0;
    savedCalls = Math.min(savedCalls + role.callsPerEpoch + SPARE_CALLS_PER_EPOCH, MAX_SAVED_CALLS);
  }

  /** Afresh, as a small board's stack has no room for a new plan above the work that went before. */
  function rest(): void {
    host.setAlarm(0, decide);
  }

  /** The one place that decides what comes next. */
  function decide(): void {
    const nowMs = host.nowMs();
    const chargeUc = spentUc(host) - chargedUc;
    const allowanceUa = mesh ? mesh.allowanceUa : shift ? timetable.places[0] : FIRST_ALLOWANCE_UA;
    chargedUc += chargeUc;
    spend(budget, chargeUc, allowanceUa * (isSlow(host) ? TIMES_WITHOUT_AES : 1), nowMs, SAVED_MS);
    if (isServiceDue) return host.setAlarm(nowMs + SEARCH_STEP_MS, host.enterService);
    const freeAtMs = Math.max(nowMs, budget.earnedAtMs);
    const keepsTimes = shift && coasted <= (timetable.beatMs ? COASTED_IN_TREES : COASTED_DIRECT);
    const wakeAtMs = keepsTimes ? planWork(freeAtMs) : Infinity;
    const searchAtMs = search
      ? Math.max(freeAtMs + RESTING_MS, Math.min(search.callAtMs, search.lookAtMs))
      : Infinity;
    state = search ? State.Lost : State.Asleep;
    if (searchAtMs + SEARCH_STEP_MS < wakeAtMs) host.setAlarm(searchAtMs, searchStep);
    else if (epoch.errorMs < MOST_CUE_ERROR_MS || wakeAtMs - CALL_BEFORE_CUE_MS < freeAtMs)
      host.setAlarm(wakeAtMs, work);
    else host.setAlarm(wakeAtMs - CALL_BEFORE_CUE_MS, callForTime);
  }

  /** Moves on to the first epoch or beat that it can be ready for, and returns when it must wake for that. */
  function planWork(freeAtMs: number): number {
    for (; ; advance()) {
      if (coming) takeUpIfDue();
      const clock = events.clock;
      epoch.startMs = clockAt(clock, number, 0);
      epoch.rate = clock.rate;
      epoch.errorMs = timetable.beatMs ? 0 : errorAt(clock, localMs(epoch, timetable.cueAtMs));
      const opensAtMs = timetable.beatMs ? meshNow().plan(number, beat) : cueOpensAtMs(timetable, epoch);
      if (opensAtMs + 2 * epoch.errorMs + WIDEST_GUARD_MS > freeAtMs)
        return opensAtMs - shift!.leadMs - PREPARING_MS;
    }
  }

  /** The new session's first epoch begins when it would have under the old one. */
  function takeUpIfDue(): void {
    const reader = { bytes: coming!, at: 0 };
    const newSession = readNumber(reader);
    if (((number - readNumber(reader)) | 0) < 0) return;
    const clock = events.clock;
    clock.noiseMs = errorAt(clock, (clock.localMs = clockAt(clock, number, 0)) + clock.periodMs);
    clock.epoch = number;
    clock.intoEpochMs = 0;
    caller.fetch = undefined;
    takeUp(newSession, reader);
    if (!timetable.beatMs) number = Math.ceil(number / timetable.epochStep) * timetable.epochStep;
  }

  function work(): void {
    const hasWork = !beat && number % timetable.epochStep === 0;
    state = State.Working;
    epoch.binding = epochBinding(session, number);
    epoch.errorMs = Math.min(epoch.errorMs, WIDEST_GUARD_MS);
    if (!timetable.beatMs)
      shift!.prepare(epoch, () =>
        host.setAlarm(cueOpensAtMs(timetable, epoch), () =>
          runCuedEpoch(host, timetable, shift!, events.clock, number, epoch, endCuedEpoch),
        ),
      );
    else if (hasWork) shift!.prepare(epoch, () => mesh!.run(epoch, true, endBeat));
    else mesh!.run(epoch, false, endBeat);
  }

  function endBeat(wasHeard: boolean): void {
    coasted = ++unproven > PROOF_WITHIN_BEATS ? Infinity : wasHeard ? 0 : coasted + 1;
    const isLost = coasted > 1 || ++events.unaskedBeats > ASKED_WITHIN_BEATS;
    wearyMs = Math.max(0, Math.min(wearyMs + (isLost ? 1 : -RECOVERY) * timetable.beatMs, SAVED_MS / 8));
    search = isLost
      ? (search ?? startSearch(host, timetable.beatMs * mesh!.beatsPerCall(), wearyMs + WEARY_MS))
      : undefined;
    advance();
    rest();
  }

  function endCuedEpoch(cue: HeardCue): void {
    const isWanted = cue.frame ? epoch.part & CuePart.Call : cue.sawStranger;
    // When all must call, each has a slot.
    const slotAtMs =
      isWanted && !coasted
        ? timetable.callSlotAtMs
        : randomBelow(host, Math.min(LONE_CALL_SPREAD_MS, timetable.periodMs / 8));
    const callAtMs = localMs(epoch, timetable.callsAtMs + slotAtMs);
    const end = (): void => {
      advance();
      if (coasted) host.setAlarm(callAtMs, callAfterEpoch);
      else rest();
    };
    if (!cue.frame && coasted) doubtMore(events.clock);
    coasted = cue.frame && !isWanted ? 0 : coasted + 1;
    isServiceDue = !!(epoch.part & CuePart.Service);
    if (coasted || !(epoch.news & CueNews.Search) || !timetable.places[1 + PlaceField.AtMs]) return end();
    // The station wants to know whether a missing board is out of its range.
    meshNow().plan(number, 0);
    mesh!.run(epoch, false, () => {
      mesh = undefined;
      end();
    });
  }

  function callUpTo(tries: number, inVain: () => void): void {
    state = State.Calling;
    callStation(host, caller, Math.min(tries, Math.floor(savedCalls)), (answer, vainCalls) => {
      savedCalls = Math.max(savedCalls - vainCalls, 0);
      if (answer) join(answer);
      else inVain();
    });
  }

  function callAfterEpoch(): void {
    callUpTo(MAX_CALLS_IN_A_ROW, () => {
      if (coasted > COASTED_DIRECT) search = startSearch(host, timetable.periodMs, Infinity);
      rest();
    });
  }

  function callForTime(): void {
    callUpTo(MAX_CALLS_IN_A_ROW, () => {
      epoch.errorMs = Math.min(epoch.errorMs, WIDEST_GUARD_MS);
      host.setAlarm(cueOpensAtMs(timetable, epoch) - shift!.leadMs - PREPARING_MS, work);
    });
  }

  function searchStep(): void {
    state = State.Calling;
    searchOnce(host, search!, caller, shift && !timetable.beatMs ? role.callsPerEpoch : 1, (answer, found) =>
      // Afresh, so that the board's memory is rid of the search first.
      answer ? join(answer) : found ? host.setAlarm(0, joinTree.bind(null, found)) : rest(),
    );
  }

  function arrive(): void {
    if (search) host.show(Signal.Joined);
    search = undefined;
    coasted = 0;
  }

  function join(answer: Answer): void {
    const welcome = answer.welcome!;
    const fetch = caller.fetch!;
    const isNew = !!fetch.bytes;
    if (fetch.bytes) {
      const reader = { bytes: fetch.bytes, at: 0 };
      fetch.bytes = undefined;
      takeUp(welcome.session, reader);
      events.clock.noiseMs = 0;
    }
    // A welcome's tag is short, and one lucky guess must not put a board to sleep for weeks.
    const longestWaitMs = Math.max(
      timetable.periodMs * timetable.epochStep + LONGEST_ANSWER_MS,
      isNew ? LONGEST_START_MS : LONGEST_BENCH_LEAD_MS,
    );
    const intoEpochMs = Math.max(welcome.intoEpochMs, -longestWaitMs);
    learnTime(events.clock, welcome.epoch, intoEpochMs, answer.sentAtMs, answer.tookMs / 3);
    // It starts again from the place that its timetable gives it, next to the station.
    mesh = undefined;
    number = welcome.epoch;
    beat = unproven = 0;
    events.unaskedBeats = ON_PROBATION;
    if (!isNew || !timetable.beatMs) return (arrive(), rest());
    // Any recording could have brought those pages. A call with their stamp shows the station that the board is there.
    coasted = 1;
    host.setAlarm(host.nowMs() + RESTING_MS, () => callUpTo(MAX_CALLS_IN_A_ROW, rest));
  }

  /** The welcome begins with the session, epoch, beat, tree and slot of the round, and when the inviter sent it. */
  function joinTree(found: Found): void {
    const reader = { bytes: found.welcome, at: 0 };
    const when = readList(reader);
    caller.fetch = undefined;
    takeUp(when[0], reader);
    events.clock.noiseMs = 0;
    learnTime(events.clock, (number = when[1]), when[5], found.heardAtMs, PREPARING_MS / 2);
    epoch.binding = epochBinding(session, number);
    found.round.slot = when[4];
    meshNow().plan(number, (beat = when[2]));
    arrive();
    mesh!.resume(epoch, when[3], found.round, found.heardAtMs, endBeat);
    events.unaskedBeats = ON_PROBATION;
  }

  host.counters.boot = host.randomWord() & (VETERAN_BIT - 1);
  decide();
  return () => state;
}
