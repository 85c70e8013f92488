// A captured sensor tries to steer the station with a few frames under its own key.
import { FrameType } from '../../../shared/frames/types.js';
import { callAs, helloAs } from './captive-frames.js';
import type { Insider } from './insider.js';
import type { Captive } from './scene.js';

/** Time for every board to join. */
const FROM_EPOCH = 4;
const ONE_HOP_MS = 40;
const NEW_PRINTS_PER_EPOCH = 100;
const CALL_GAP_MS = 100;

/** Once in each epoch, whether or not the zone has a vote, at a time when the station takes calls. */
function eachEpoch(insider: Insider, action: (captive: Captive, count: number) => void): void {
  const [captive] = insider.scene.captives;
  const next = (count: number): void => {
    const { calendar, layout } = insider.scene.times();
    const atMs =
      calendar.startMs(calendar.nextBefore(layout.callsAtMs, insider.nowMs() + 1)) + layout.callsAtMs;
    insider.after(atMs - insider.nowMs(), () => {
      if (count >= 0) action(captive, count);
      next(count + 1);
    });
  };
  if (captive) insider.after(0, () => next(-FROM_EPOCH));
}

/** The board itself is switched off from then on, and so misses its reports. */
function switchOff(insider: Insider): void {
  const boardId = insider.scene.captives[0]?.boardId;
  insider.onSiteFrame(({ sender, jam }) => {
    if (sender.captive && sender.boardId === boardId && insider.epochsSeen >= FROM_EPOCH) jam();
  });
}

/** It passes itself off as a board with the first firmware, which cannot forward. */
export function oldHello(insider: Insider): void {
  switchOff(insider);
  eachEpoch(insider, (captive) => insider.send(helloAs(insider, captive, true)));
}

/** It seems to change its firmware in every epoch. Every other sync request is as stale as a recording. */
export function helloAndCall(insider: Insider): void {
  switchOff(insider);
  eachEpoch(insider, (captive, count) =>
    insider.send(count % 2 ? callAs(insider, captive) : helloAs(insider, captive, count % 4 === 0)),
  );
}

/** It seems to be lost behind a forwarder, and to come back in every fifth epoch. */
export function delayedCalls(insider: Insider): void {
  const boardId = insider.scene.captives[0]?.boardId;
  // Its own calls would show that it is in range.
  insider.onFrame(({ type, sender, jam }) => {
    if (type === FrameType.Call && sender.boardId === boardId && insider.epochsSeen >= FROM_EPOCH) jam();
  });
  eachEpoch(insider, (captive, count) => {
    if (count % 5 < 4) insider.send(callAs(insider, captive, { delayMs: ONE_HOP_MS }));
  });
}

/** Each call claims other pair keys, for which the station would have to write a timetable. */
export function newPrints(insider: Insider): void {
  eachEpoch(insider, (captive) => {
    for (let sent = 0; sent < NEW_PRINTS_PER_EPOCH; sent++) {
      const keysPrint = Math.floor(insider.random() * 2 ** 32);
      const call = callAs(insider, captive, { keysPrint, stamp: 0, wantedPages: 0xff });
      insider.after(sent * CALL_GAP_MS, () => insider.send(call));
    }
  });
}
