// Wakes to learn whether more is wanted, and obeys the station's orders until it is told to rest.
import { ADDRESSED_BYTES, CueNews, FrameType } from '../frames/types.js';
import { sendSpaced } from './host.js';
import { type Ballot, countFrames, obey, overhear, slotIn } from './replies.js';
import { holdsTag, restTag } from './rest.js';
import { type Epoch, localMs } from './role.js';

const MAX_BAD_ORDERS = 64;

/** It looks now and then whether anything has come, which is cheaper than setting an alarm at each frame. */
const LOOKS_PER_QUIET = 4;

/** No attacker can make it listen for longer than `creditMs`. `done` is told how long it did. */
export function attend(
  ballot: Ballot,
  epoch: Epoch,
  zone: number,
  creditMs: number,
  done: (spentMs: number) => void,
): void {
  const host = ballot.host;
  const times = ballot.times;
  const ownTag = restTag(host.cipher, ballot.key, host.settings.networkId, zone, epoch.binding);
  const checkAtMs = localMs(epoch, times.checkAtMs[epoch.news & CueNews.Caution]);
  const opensAtMs = checkAtMs - times.guardMs - epoch.errorMs;
  let quietLooks = 0;

  function leave(): void {
    host.listen();
    done(host.nowMs() - opensAtMs);
  }

  function watch(): void {
    const nowMs = host.nowMs();
    const closesAtMs = Math.min(opensAtMs + creditMs, localMs(epoch, times.votingEndMs));
    if (quietLooks++ === LOOKS_PER_QUIET || nowMs >= closesAtMs - 1) return leave();
    host.setAlarm(Math.min(nowMs + times.quietMs / LOOKS_PER_QUIET, closesAtMs), watch);
  }

  function answer(order: Uint8Array): void {
    const frames = obey(ballot, order);
    if (!frames) return ballot.badTags < MAX_BAD_ORDERS ? undefined : leave();
    countFrames(host, frames);
    // A rest or another order would take the alarm, and with it frames that are already counted.
    host.listen();
    sendSpaced(host, frames, host.nowMs() + slotIn(ballot, order) * times.replySlotMs, 0, open);
  }

  function onFrame(frame: Uint8Array): void {
    const type = frame[0];
    quietLooks = 0;
    if (type === FrameType.Rest) return holdsTag(frame, ownTag) ? leave() : undefined;
    if (type < FrameType.Request || type > FrameType.Relay)
      return type === FrameType.Result || type === FrameType.Mac ? overhear(ballot, frame) : undefined;
    // Most orders are for others, and one byte of the map shows that in half the time that decoding takes.
    if (frame[ADDRESSED_BYTES - 1 - (ballot.node >> 3)] & (1 << (ballot.node & 7))) answer(frame);
  }

  function open(): void {
    quietLooks = 0;
    host.listen(onFrame);
    watch();
  }

  host.setAlarm(opensAtMs, open);
}
