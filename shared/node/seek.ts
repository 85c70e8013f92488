// A newcomer's side of an invitation: one short look, and if it is wanted, a join and the welcome that answers it.
import { keysPrintIn, stationKeyIn } from '../crypto/key-file.js';
import { uint16, uint32 } from '../frames/bytes.js';
import { FrameType } from '../frames/types.js';
import { ANSWER_TAG_BYTES, longTag } from '../mesh/letters.js';
import {
  COPIES,
  COPY_AT,
  FLIGHT_MS,
  Head,
  InviteField,
  LAST_INVITE_COPY,
  Note,
  SENDER_AT,
  wantedCode,
} from '../mesh/slots.js';
import { type Host, isSlow, randomBelow } from './host.js';
import { notesOf, openLetter } from './notes.js';
import { type Round, sweepDown } from './round.js';
import { createSlots } from './slot.js';

/** A little over the two steps between an invitation's copies, and on all three channels. */
const LOOK_MS = 36;
const LOOK_WINDOW_MS = 12;

/** The inviter's clock and its own may each be 650 ppm out, for up to a round. */
const MARGIN_MS = 30;

export interface Found {
  /** The station's letter, opened. */
  welcome: Uint8Array;
  round: Round;
  /** The board's clock at the slot in which the inviter sent the round's first frame. */
  heardAtMs: number;
}

/** `done` is also told whether any invitation was on the air. */
export function seek(host: Host, done: (found: Found | undefined, sawInvitation: boolean) => void): void {
  const settings = host.settings;
  let sawInvitation = false;

  function giveUp(): void {
    host.listen();
    done(undefined, sawInvitation);
  }

  function answer(frame: Uint8Array, heardAtMs: number): void {
    const stepMs = frame[InviteField.StepMs];
    const slots = createSlots(host, stepMs);
    const joinAtMs = heardAtMs - FLIGHT_MS + (LAST_INVITE_COPY + 2 - frame[COPY_AT]) * 2 * stepMs;
    const nonce = uint32(host.randomWord()).concat(uint16(host.randomWord()));
    const fields = uint16(settings.boardId).concat(
      uint16(settings.fingerprint),
      uint32(keysPrintIn(host.keyFile)),
      +isSlow(host),
      nonce,
    );
    // The token is new with each invitation, so the station knows that this is no recording.
    const token = [frame[InviteField.Token], frame[InviteField.Token + 1], frame[InviteField.Token + 2]];
    const join = new Uint8Array(4 + fields.length + ANSWER_TAG_BYTES);
    join.set([FrameType.Join, settings.networkId, 0, frame[SENDER_AT]].concat(fields));
    join.set(
      longTag(host.cipher, stationKeyIn(host.keyFile), Note.Invite, token, fields, ANSWER_TAG_BYTES),
      4 + fields.length,
    );
    slots.originMs = joinAtMs + frame[InviteField.Wait] * slots.slotMs;
    slots.marginMs = MARGIN_MS;
    // Others answer in the same slot, and so each starts at another moment.
    host.setAlarm(joinAtMs + randomBelow(host, 2 * stepMs), () => {
      host.counters.syncFrames += COPIES;
      host.repeat(join, COPIES, stepMs, 0);
      const place = { parent: frame[SENDER_AT], parentRank: 0, rank: 0, forwards: 0 };
      const onTime = (): void => void (slots.originMs += slots.lateMs);
      sweepDown(host, slots, place, -1, 0, onTime, (round) =>
        host.setAlarm(0, () => {
          let welcome: Uint8Array | undefined;
          if (round) {
            for (const note of notesOf(round)) welcome ??= openLetter(host, note, nonce.concat(token));
            // Only the list is still needed. Others' welcomes would take memory while the timetable is read.
            round.bytes = new Uint8Array(round.bytes.subarray(0, Head.Bytes + 2 * round.bytes[Head.Count]));
          }
          done(welcome && { welcome, round: round!, heardAtMs: slots.originMs }, true);
        }),
      );
    });
  }

  function onFrame(frame: Uint8Array): void {
    if (frame[0] !== FrameType.Invite) return;
    const heardAtMs = host.nowMs();
    sawInvitation = true;
    if (!frame.subarray(InviteField.Wanted).includes(wantedCode(settings.boardId, settings.networkId)))
      return;
    host.listen();
    host.setAlarm(0, () => answer(frame, heardAtMs));
  }

  host.listen(onFrame, LOOK_WINDOW_MS, true);
  host.setAlarm(host.nowMs() + LOOK_MS, giveUp);
}
