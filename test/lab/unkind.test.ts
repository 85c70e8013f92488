// What `sim` can make as unkind as the real thing, and what it then reports.
import { describe, expect, it } from 'vitest';
import { defaultDeployment } from '../../station/deployment/deployment.js';
import { LabRadio } from '../../station/lab/index.js';
import { simulate } from '../../station/sim/simulate.js';
import { StallingHost } from '../../station/sim/stalling-host.js';
import { motevote } from '../support/cli.js';
import { latin1, room } from './bench.js';

const SMALL = ['sim', '--fusion', '3', '--sensors', '2', '--epochs', '3', '--json'];

describe('a host that stalls', () => {
  it('holds timers, heard frames and later sends for as long as its writes take', () => {
    const { air, timeline, events } = room();
    const host = new StallingHost(timeline, 150);
    const [radio, journal] = [host.radio(new LabRadio(air)), host.journal()];
    const happened = [];
    const note = (what) => () => happened.push([what, timeline.nowMs()]);
    radio.listen(note('heard'));
    host.after(5, note('timer'));
    host.after(400, note('later timer'));
    timeline.at(250, host.after(200, note('cancelled')));
    new LabRadio(air, { name: 'other', roundTripMs: 100 }).send(Uint8Array.of(0));
    radio.send(Uint8Array.of(1));
    journal.commit();
    journal.commit();
    radio.send(Uint8Array.of(2));
    timeline.runFor(1000);
    expect(happened).toEqual([
      ['timer', 300],
      ['heard', 300],
      ['later timer', 400],
    ]);
    const sentAtMs = events.filter(({ sender }) => sender === 'station').map(({ endMs }) => endMs);
    expect(sentAtMs.map((atMs) => Math.floor(atMs / 100))).toEqual([0, 3]);
  });

  it('is the host of a simulated station', async () => {
    const announcedAtMs = async (hostStallMs) => {
      let [lagMs, lag] = [0, () => 0];
      await simulate({
        deployment: defaultDeployment(3, 2),
        epochs: 2,
        hostStallMs,
        onStart: ({ timeline }, { options }) => (lag = () => options.clock.nowMs() - timeline.nowMs()),
        onEpoch: () => (lagMs = lag()),
      });
      return Math.round(lagMs);
    };
    expect([await announcedAtMs(0), await announcedAtMs(300)]).toEqual([0, 300]);
  });
});

describe('sim', () => {
  it('gives the longest listening of any board on a cell, from the moment it is switched on', async () => {
    const code =
      'NRF.sleep(); NRF.setScan(function () {}); setTimeout(function () { NRF.setScan(); }, 20000);';
    const files = new Map([['.bootcde', latin1(code)]]);
    const { longestListenMs } = await simulate({
      deployment: defaultDeployment(3, 3),
      epochs: 1,
      customise: ({ role, index }) => (role === 'sensor' && index === 0 ? { files } : undefined),
    });
    expect(Math.abs(longestListenMs - 20_000)).toBeLessThan(30);
  });

  it('expects of each node its own capacity, and keeps batteryDays on 220 mAh', async () => {
    const plain = defaultDeployment(3, 2);
    const deployment = { ...plain, fusion: plain.fusion.map((entry) => ({ ...entry, capacityMah: 2200 })) };
    const { batteryDays, expectedDays } = await simulate({ deployment, epochs: 2 });
    expect(batteryDays).toEqual((await simulate({ deployment: plain, epochs: 2 })).batteryDays);
    expect(expectedDays.fusion / batteryDays.fusion).toBeCloseTo(10);
    expect(expectedDays.sensor / batteryDays.sensor).toBeCloseTo(0.75);
  });

  it('has no result when every first advert comes after the burst', async () => {
    const run = async (...flags) => JSON.parse((await motevote([...SMALL, ...flags])).stdout);
    expect(await run('--first-advert', '3-13', '--host-stall', '50')).toMatchObject({ correct: 3 });
    expect(await run('--first-advert', '30-40')).toMatchObject({ correct: 0 });
  });

  it.each(['20-5', '5', '1..2-3', '0-500'])('refuses --first-advert %s', async (range) => {
    const { code, stderr } = await motevote([...SMALL, '--first-advert', range]);
    expect([code, stderr]).toEqual([2, expect.stringContaining('such as 5-20')]);
  });
});
