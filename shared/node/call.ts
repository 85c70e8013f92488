// One exchange with the station: a call with a fresh nonce, the time under a tag that covers that nonce, and pages of
// the session's timetable. Nothing recorded earlier fits, so nobody can bring back an old session or old settings.
import { keysPrintIn, stationKeyIn, wrappingKeyIn } from '../crypto/key-file.js';
import { wrapBlock } from '../crypto/seal.js';
import { endsInTag, epochBinding, sign } from '../crypto/tags.js';
import { readInt32, readUint16, readUint32, uint32 } from '../frames/bytes.js';
import { encodeCall } from '../frames/encode.js';
import {
  CALL_BODY_BYTES,
  FrameType,
  NAMED_BYTES,
  PAGES_PER_CALL,
  PAGE_BODY_BYTES,
  PAGE_BYTES,
  PAGE_TAG_BYTES,
  SHORT_TAG_BYTES,
  WELCOME_BODY_BYTES,
  type WelcomeFields,
} from '../frames/types.js';
import { type Host, isSlow } from './host.js';

const MAX_BAD_TAGS = 8;

/** From asking for a burst to its packet, on average. */
const FLIGHT_MS = 7;

/** For each page that is still due, and one more. */
const PAGE_WAIT_MS = 70;

/** What a node has of one session's timetable. It is kept from call to call, in RAM alone. */
export interface Fetch {
  session: number;
  /** Undefined once the node has taken it up. */
  bytes?: Uint8Array;
  /** 1 for each page that has come. */
  have: Uint8Array;
}

export interface Answer {
  welcome?: Pick<WelcomeFields, 'session' | 'epoch' | 'intoEpochMs'>;
  /** The board's clock at the welcome's `intoEpochMs`. */
  sentAtMs: number;
  /** From then to the welcome. The time can be out by a part of this. */
  tookMs: number;
  fetch?: Fetch;
  /** Whether it is any nearer to a timetable. */
  isPromising: boolean;
}

export function call(
  host: Host,
  had: Fetch | undefined,
  listenMs: number,
  done: (answer: Answer) => void,
): void {
  const settings = host.settings;
  const key = stationKeyIn(host.keyFile);
  const keysPrint = keysPrintIn(host.keyFile);
  // Its last bit tells the station how long the board takes to pass a frame on.
  const nonce = uint32(host.randomWord()).concat(uint32((host.randomWord() << 1) | +isSlow(host)));
  const answer: Answer = { sentAtMs: 0, tookMs: 0, fetch: had, isPromising: false };
  let firstPage = had ? Math.max(had.have.indexOf(0), 0) : 0;
  let badTags = 0;
  let wantedPages = 0;
  for (let page = 0; had && page < PAGES_PER_CALL; page++)
    if (had.have[firstPage + page] === 0) wantedPages |= 1 << page;

  const finish = (): void => {
    host.listen();
    host.setAlarm(0, () => done(answer));
  };

  const awaitPagesFrom = (page: number): void => {
    // Not `subarray`, which on a board runs past the end and finds zeros there.
    const nextDue = answer
      .fetch!.have.join('')
      .slice(0, firstPage + PAGES_PER_CALL)
      .indexOf('0', page);
    if (nextDue < 0) finish();
    else host.setAlarm(host.nowMs() + (firstPage + PAGES_PER_CALL + 1 - page) * PAGE_WAIT_MS, finish);
  };

  const takeWelcome = (frame: Uint8Array): void => {
    const session = readUint32(frame, NAMED_BYTES);
    const pageCount = frame[NAMED_BYTES + 12];
    if (!pageCount) return;
    answer.welcome = {
      session,
      epoch: readUint32(frame, NAMED_BYTES + 4),
      intoEpochMs: readInt32(frame, NAMED_BYTES + 8),
    };
    answer.tookMs = host.nowMs() - answer.sentAtMs;
    if (!had || had.session !== session || had.have.length !== pageCount) {
      const bytes = new Uint8Array(pageCount * PAGE_BYTES);
      answer.fetch = { session, bytes, have: new Uint8Array(pageCount) };
      answer.isPromising = true;
      firstPage = 0;
    }
    awaitPagesFrom(firstPage);
  };

  const onFrame = (frame: Uint8Array): void => {
    if (
      frame[0] < FrameType.Welcome ||
      frame[0] > FrameType.Page ||
      readUint16(frame, 2) !== settings.boardId
    )
      return;
    const fetch = answer.fetch!;
    const page = frame[NAMED_BYTES];
    let isForged = false;
    if (answer.welcome) {
      if (frame[0] !== FrameType.Page || frame.length !== PAGE_BODY_BYTES + PAGE_TAG_BYTES) return;
      if (fetch.have[page] !== 0) return;
      // The count is in every page's tag, so a guessed welcome cannot cut a timetable short.
      const binding = epochBinding(fetch.session, keysPrint).concat(fetch.have.length);
      isForged = !endsInTag(host.cipher, key, frame, PAGE_BODY_BYTES, binding);
      if (!isForged) {
        const wrapped = frame.subarray(NAMED_BYTES + 1);
        const block = wrapBlock(
          host.cipher,
          wrappingKeyIn(host.keyFile),
          FrameType.Page,
          page,
          binding,
          wrapped,
        );
        fetch.bytes!.set(block, page * PAGE_BYTES);
        fetch.have[page] = 1;
        answer.isPromising = true;
        awaitPagesFrom(page + 1);
      }
    } else if (frame[0] === FrameType.Welcome && frame.length === WELCOME_BODY_BYTES + SHORT_TAG_BYTES) {
      isForged = !endsInTag(host.cipher, key, frame, WELCOME_BODY_BYTES, nonce);
      if (!isForged) takeWelcome(frame);
    }
    if (!isForged) return;
    host.counters.badTags++;
    if (++badTags >= MAX_BAD_TAGS) finish();
  };

  const fields = {
    boardId: settings.boardId,
    fingerprint: settings.fingerprint,
    keysPrint,
    stamp: had ? had.session : 0,
    firstPage,
    wantedPages: had ? wantedPages : 0xff,
  };
  const frame = new Uint8Array(CALL_BODY_BYTES + SHORT_TAG_BYTES + 1);
  frame.set(sign(host.cipher, [key], encodeCall(settings.networkId, fields, nonce), [], SHORT_TAG_BYTES));
  host.send(frame);
  answer.sentAtMs = host.nowMs() + FLIGHT_MS;
  host.counters.syncFrames++;
  host.listen(onFrame);
  host.setAlarm(answer.sentAtMs + listenMs, finish);
}
