import { describe, expect, it } from 'vitest';
import { advertFor, BURST_MS } from '../../shared/advert.js';
import { eventAt } from '../../station/lab/air/advertising-event.js';
import { Antenna } from '../../station/lab/air/antenna.js';
import { LabRadio } from '../../station/lab/index.js';
import { room } from './bench.js';

const FULL_FRAME = new Uint8Array(27);

function listener(air, name = 'station') {
  const radio = new LabRadio(air, { name });
  const heard = [];
  radio.listen((frame) => heard.push(frame));
  return { radio, heard };
}

/** Begins an event at an exact time, with no advertising delay. */
function transmitAt(air, atMs, frame = FULL_FRAME) {
  const advertisement = {
    sender: 'other',
    address: '',
    advert: advertFor(frame),
    connectable: false,
    foreign: false,
  };
  air.timeline.at(atMs, () => air.transmit(eventAt(atMs, advertisement)));
}

/** Which of `count` events, 10 ms apart and clear of any change of channel, a receiver heard. */
function reception(options, count = 4000) {
  const { air, timeline } = room(options);
  const { heard } = listener(air);
  for (let index = 0; index < count; index++)
    transmitAt(air, 10 * index + 4, Uint8Array.of(index, index >> 8, 1, ...new Uint8Array(24)));
  timeline.runFor(10 * count + 100);
  const indices = new Set(
    heard.filter(({ frame }) => frame[2] === 1).map(({ frame }) => frame[0] + 256 * frame[1]),
  );
  return Array.from({ length: count }, (_, index) => indices.has(index));
}

const lostShare = (outcomes) => outcomes.filter((isHeard) => !isHeard).length / outcomes.length;

describe('the air', () => {
  it.each([
    [undefined, 0, 10],
    [3, 3, 13],
  ])('with a start-up of %s ms sends a first advert %i to %i ms after the start', (startUpMs, from, to) => {
    const { air, timeline, events } = room({ advertiserStartUpMs: startUpMs });
    const antenna = new Antenna(air, 'sender', false);
    for (let burst = 0; burst < 500; burst++) {
      antenna.advertise(advertFor(FULL_FRAME));
      timeline.runFor(100);
    }
    const delaysMs = events.map((event) => event.packetsAtMs[0] % 100);
    expect(delaysMs).toHaveLength(500);
    expect(Math.min(...delaysMs)).toBeCloseTo(from, 0);
    expect(Math.max(...delaysMs)).toBeCloseTo(to, 0);
  });

  it('takes 376 µs for a full packet, on the channel where the scanner dwells', () => {
    const { air, timeline, events } = room();
    const { heard } = listener(air);
    for (const atMs of [50, 150, 250, 350]) transmitAt(air, atMs);
    timeline.runFor(1000);
    expect(events[0].airtimeMs).toBeCloseTo(0.376, 9);
    expect(heard.map(({ atMs }) => atMs)).toEqual(
      [0, 1, 2, 0].map((packet, index) => events[index].packetsAtMs[packet] + events[index].airtimeMs),
    );
  });

  it.each([
    [0.37, 0],
    [0.38, 2],
  ])('with events %d ms apart lets %d through', (apartMs, survivors) => {
    const { air, timeline } = room();
    const { heard } = listener(air);
    transmitAt(air, 50);
    transmitAt(air, 50 + apartMs);
    timeline.runFor(100);
    expect(heard).toHaveLength(survivors);
  });

  it('loses nothing unasked, and the stated share when asked', () => {
    expect(lostShare(reception({}))).toBe(0);
    expect(lostShare(reception({ loss: 0.2 }))).toBeCloseTo(0.2, 1.5);
  });

  it('loses in runs under burst loss', () => {
    const outcomes = reception({ burst: { meanGoodMs: 400, meanBadMs: 100 } }, 20_000);
    expect(lostShare(outcomes)).toBeCloseTo(0.2, 1);
    expect(lostShare(outcomes.filter((_, index) => outcomes[index - 1] === false))).toBeGreaterThan(0.85);
  });

  it('loses to foreign adverts what pure ALOHA predicts', () => {
    // The mean foreign packet lasts 0.32 ms and ours 0.376 ms.
    expect(lostShare(reception({ foreignAdvertsPerSecond: 200 }))).toBeCloseTo(
      1 - Math.exp(-0.2 * 0.696),
      1.5,
    );
  });

  it('repeats itself for a seed, and not for another', () => {
    expect(reception({ loss: 0.5 }, 100)).toEqual(reception({ loss: 0.5 }, 100));
    expect(reception({ loss: 0.5 }, 100)).not.toEqual(reception({ loss: 0.5, seed: 2 }, 100));
  });

  it('drops chosen events for chosen receivers, and takes a new loss at any time', () => {
    const { air, timeline } = room();
    const [jammed, free] = [listener(air, 'jammed'), listener(air, 'free')];
    const stop = air.drop((_event, receiver) => receiver === 'jammed');
    for (const atMs of [10, 20, 30]) transmitAt(air, atMs);
    timeline.at(15, stop);
    timeline.at(25, () => (air.loss = 1));
    timeline.runFor(100);
    expect([jammed.heard.length, free.heard.length]).toEqual([1, 2]);
  });

  it('hears only within a scan window, and counts only that time', () => {
    const { air, timeline } = room();
    const antenna = new Antenna(air, 'duty', false);
    let heard = 0;
    antenna.startScan({ windowMs: 20, intervalMs: 100, hear: () => heard++ });
    for (const atMs of [10, 50, 110, 150]) transmitAt(air, atMs);
    timeline.runUntil(205);
    expect([heard, antenna.scanMs()]).toEqual([2, 45]);
  });
});

describe('the longest listening', () => {
  const scan = (forMs, windowMs = 100, intervalMs = 100) => ({ forMs, windowMs, intervalMs });
  it.each([
    ['joins scans less than 100 ms apart', [scan(300), 99, scan(200)], 599],
    ['parts scans 100 ms apart', [scan(300), 100, scan(200)], 300],
    ['joins windows less than 100 ms apart', [scan(1050, 20, 100)], 1020],
    ['parts windows further apart', [scan(5000, 30, 200)], 30],
    ['joins a last window to the next scan', [scan(450, 30, 200), 10, scan(100)], 160],
  ])('%s', (_, steps, longestMs) => {
    const { air, timeline } = room();
    const antenna = new Antenna(air, 'board', false);
    for (const step of steps) {
      antenna.stopScan();
      if (step.forMs) antenna.startScan({ ...step, hear() {} });
      timeline.runFor(step.forMs ?? step);
    }
    expect(antenna.longestListenMs()).toBe(longestMs);
  });
});

describe('the lab’s radio', () => {
  it('sends in order, one event a burst, after the link and an advertising delay', () => {
    const { air, timeline, events } = room();
    const { radio } = listener(air);
    for (let index = 0; index < 200; index++) radio.send(Uint8Array.of(index));
    timeline.runFor(5000);
    expect(events.map((event) => event.advert[4])).toEqual([...Array(200).keys()]);
    const delaysMs = events.map((event, index) => event.packetsAtMs[0] - 10 - index * (BURST_MS + 4));
    expect([Math.floor(Math.min(...delaysMs)), Math.ceil(Math.max(...delaysMs))]).toEqual([0, 10]);
  });

  it('loses an advert that is later than its burst, until it is given a longer one', () => {
    const { air, timeline, events } = room({ firstAdvertMs: [5, 20] });
    const { radio } = listener(air);
    const sentShare = () => {
      events.length = 0;
      for (let index = 0; index < 2000; index++) radio.send(FULL_FRAME);
      timeline.runFor(2000 * radio.frameMs() + 10);
      return events.length / 2000;
    };
    expect(sentShare()).toBeCloseTo(2 / 3, 1);
    radio.setBurstMs(22);
    expect([sentShare(), radio.frameMs()]).toEqual([1, 25]);
  });

  it('is deaf while it sends, even on another channel', () => {
    const { air, timeline } = room();
    const [sender, bystander] = [listener(air), listener(air, 'bystander')];
    air.watch((event) => event.sender === 'station' && transmitAt(air, event.packetsAtMs[1]));
    sender.radio.send(FULL_FRAME);
    timeline.runFor(100);
    expect([sender.heard.length, bystander.heard.length]).toEqual([0, 2]);
  });

  it('stamps a frame with its time on the air, and hands it over a link delay later', () => {
    const { air, timeline } = room();
    const lagsMs = [];
    new LabRadio(air, { roundTripMs: 50 }).listen(({ atMs }) => lagsMs.push(timeline.nowMs() - atMs));
    transmitAt(air, 10);
    timeline.runFor(100);
    expect(lagsMs).toEqual([expect.closeTo(25)]);
  });

  it('forgets its queue and hears nothing while it is off', () => {
    const { air, timeline, events } = room();
    const { radio, heard } = listener(air);
    radio.send(FULL_FRAME);
    radio.switchOff();
    radio.send(FULL_FRAME);
    for (const atMs of [3, 50]) transmitAt(air, atMs);
    expect(radio.isUp()).toBe(false);
    timeline.at(5, () => radio.switchOn());
    timeline.runFor(100);
    expect([events.length, heard.length]).toEqual([2, 1]);
  });
});
