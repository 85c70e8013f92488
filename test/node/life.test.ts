// One node's life against the real station, with frames handed straight from one to the other.
import { describe, expect, it } from 'vitest';
import { FrameType } from '../../shared/frames/types.js';
import { State, live } from '../../shared/node/life.js';
import { sensorRole } from '../../shared/node/sensor.js';
import { KEYS_FILE, SETTINGS_FILE } from '../../shared/settings.js';
import { seededRandom } from '../../station/common/random.js';
import { allNodes, defaultDeployment } from '../../station/deployment/deployment.js';
import { Station } from '../../station/epoch/station.js';
import { boardFiles } from '../../station/keys/provision.js';
import { fakeHost } from './fake-host.js';

const PERIOD_MS = 20_000;
const DEPLOYMENT = { ...defaultDeployment(2, 1), periodSeconds: PERIOD_MS / 1000 };
const MASTER_KEY = new Uint8Array(32);
const FLIGHT_MS = 7;

/** `tamper` sees each frame of the station's, and returns the one to deliver, if any. */
function sensorAndStation() {
  const files = boardFiles(DEPLOYMENT, MASTER_KEY, allNodes(DEPLOYMENT).at(-1), { code: '' });
  const settings = JSON.parse(Buffer.from(files.get(SETTINGS_FILE)).toString());
  const host = fakeHost({ settings, keyFile: files.get(KEYS_FILE) });
  const { timeline } = host;
  const state = live(host, sensorRole(host, { sensingMs: 10, measure: (done) => done(21) }));
  const world = { host, state, tamper: (frame) => frame };
  const deliver = (frame) => frame && host.hear(frame);
  const radio = {
    isUp: () => true,
    send: (frame) => timeline.after(10 + FLIGHT_MS, () => deliver(world.tamper(frame.slice()))),
    listen: (listener) =>
      (host.onSend = (frame) =>
        timeline.after(FLIGHT_MS, () => listener({ frame, rssiDbm: -60, atMs: timeline.nowMs() }))),
  };
  const station = new Station({
    ...{ deployment: DEPLOYMENT, masterKey: MASTER_KEY, radio, clock: timeline, random: seededRandom(1) },
    ...{ unixMs: () => timeline.nowMs(), firstEpochInMs: PERIOD_MS * 0.75 },
  });
  station.start();

  /** The states that one period takes it through, and the types of frame that it sends. */
  const period = () => {
    const states = [];
    host.sent.length = 0;
    for (let ms = 0; ms < PERIOD_MS; ms += 2) {
      if (states.at(-1) !== State[state()]) states.push(State[state()]);
      timeline.runFor(2);
    }
    return {
      states: states.join(' '),
      sent: [...new Set(host.sent.map(([type]) => FrameType[type]))].join(' '),
    };
  };
  return Object.assign(world, { station, period, start: () => timeline.runFor(PERIOD_MS / 2) });
}

const without = (type) => (frame) => (frame[0] === type ? undefined : frame);
const USUAL = { states: 'Asleep Working Asleep', sent: 'Reading' };

function joined() {
  const world = sensorAndStation();
  world.start();
  world.period();
  return world;
}

describe("a node's life", () => {
  it('takes one call to join, a report in the first epoch, and then only readings', () => {
    const { host, state, start, period } = sensorAndStation();
    expect(state()).toBe(State.Lost);
    start();
    expect([state(), host.sent.length, host.isListening()]).toEqual([State.Asleep, 1, false]);
    expect(period().sent).toBe('Tally Health Sample Reading');
    expect([period(), period()]).toEqual([USUAL, USUAL]);
  });

  it('works on its own clock when a cue is lost, and calls afterwards', () => {
    const world = joined();
    world.tamper = without(FrameType.Cue);
    expect(world.period()).toEqual({
      states: 'Asleep Working Calling Asleep',
      sent: 'Reading Call',
    });
    world.tamper = (frame) => frame;
    expect(world.period()).toEqual(USUAL);
  });

  it('stops working after three epochs without the station, calls at least once a minute, and comes back', () => {
    const world = joined();
    world.tamper = () => undefined;
    const sent = Array.from({ length: 6 }, () => world.period().sent);
    expect(sent.slice(0, 3)).toEqual(Array(3).fill('Reading Call'));
    expect([...new Set(sent.slice(3))].sort()).toEqual(['', 'Call']);
    expect(world.state()).toBe(State.Lost);
    world.tamper = (frame) => frame;
    world.host.timeline.runFor(3 * PERIOD_MS);
    expect(world.period().sent).toContain('Reading');
  });

  it('asks again for just the page that it lacks, and does no work until it has that', () => {
    const world = sensorAndStation();
    world.tamper = (frame) => (frame[0] === FrameType.Page && frame[4] === 1 ? undefined : frame);
    world.start();
    expect(world.period().sent).toBe('Call');
    expect([...world.host.sent.at(-1).subarray(12, 14)]).toEqual([1, 1]);
    world.tamper = (frame) => frame;
    world.period();
    expect(world.period().sent).toContain('Reading');
  });

  it.each([
    ['Welcome', 22],
    ['Page', 27],
  ])('takes no %s in which any byte was changed', (type, length) => {
    for (let at = 1; at < length; at++) {
      const world = sensorAndStation();
      world.tamper = (frame) => (frame[0] === FrameType[type] ? frame.with(at, frame[at] ^ 1) : frame);
      world.start();
      expect(world.state(), `byte ${at}`).toBeOneOf([State.Lost, State.Calling]);
    }
  });

  it('takes no cue in which a byte was changed, but for the delay', () => {
    const world = joined();
    for (let at = 1; at < 11; at++) {
      world.tamper = (frame) => (frame[0] === FrameType.Cue ? frame.with(at, frame[at] ^ 1) : frame);
      expect(world.period().sent.includes('Call'), `byte ${at}`).toBe(at < 10);
    }
  });

  it("lets a false delay move its readings by no more than a few slots' time", () => {
    const world = joined();
    const readingAtMs = () => {
      const { host } = world;
      host.sent.length = 0;
      while (!host.sent.some(([type]) => type === FrameType.Reading)) host.timeline.runFor(1);
      const atMs = host.nowMs() % PERIOD_MS;
      host.timeline.runFor(PERIOD_MS / 2);
      return atMs;
    };
    const usualMs = readingAtMs();
    world.tamper = (frame) => (frame[0] === FrameType.Cue ? frame.with(-1, 255) : frame);
    const shiftMs = usualMs - readingAtMs();
    expect(shiftMs).toBeGreaterThan(0);
    expect(shiftMs).toBeLessThan(50);
  });
});
