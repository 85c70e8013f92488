// Members whose mechanism is gone, as a program of the first release uses them.
import { expect, test } from 'vitest';
import { decodeFrame, FrameType } from '../../shared/index.js';
import { hostClock } from '../../station/common/clock.js';
import { Downlink } from '../../station/epoch/downlink.js';
import { benchOn, flashedBoard, subjectOf } from '../hil/rig.js';

async function joinedBench() {
  const subject = subjectOf('fusion-1', {}, 3, 3);
  const bench = await benchOn(flashedBoard(subject), subject);
  await bench.run({ name: 'joins', run: async () => void (await bench.join()) });
  return bench;
}

test("the bench's mode starts an epoch, and holds the board with a new session", async () => {
  const { station, medium } = await joinedBench();
  const nextVisit = async () => {
    const count = station.visits.length;
    expect(await medium.until(() => station.visits.length > count, medium.clock.nowMs() + 1e6)).toBe(true);
    return station.visits.at(-1);
  };
  station.mode = 'starting';
  expect(station.mode).toBe('starting');
  const { session } = await nextVisit();
  expect(station.mode).toBe('running');
  station.mode = 'holding';
  expect(station.mode).toBe('holding');
  await medium.until(() => station.mode === 'running', medium.clock.nowMs() + 1e6);
  expect(station.desk.group.session).not.toBe(session);
});

test("a forged order bears another deployment's network, and goes through another downlink", async () => {
  const bench = await joinedBench();
  const sent = [];
  const order = (await bench.vote()).order(FrameType.Request, 0, [], {
    deployment: { ...bench.deployment, networkId: 77 },
    downlink: new Downlink(hostClock, (frame) => sent.push(frame)),
  });
  expect(decodeFrame(order).networkId).toBe(77);
  expect(sent).toEqual([order]);
});
