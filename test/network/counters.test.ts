import { describe, expect, it } from 'vitest';
import { airBits } from '../../shared/advert.js';
import { FrameType, SENSOR_ADDRESS, VETERAN_BIT } from '../../shared/frames/types.js';
import { SCHEME_NAMES } from '../../shared/schemes/start-election.js';
import { bookHealth, bookTally, openAccount } from '../../station/health/account.js';
import { frameOf } from '../../station/lab/index.js';
import { deploymentOf, startNetwork } from './support.js';

const isUpkeep = (type) => type >= FrameType.Tally && type !== FrameType.Excuse;

describe.each(SCHEME_NAMES)("the boards' reports in the %s scheme", (scheme) => {
  it('match what the air saw, though a fifth of them are lost', () => {
    const deployment = deploymentOf(7, 4, { scheme, reportEveryEpochs: 5 });
    const lastHeard = new Map();
    const onFrame = ({ frame }) => frame[0] === FrameType.Tally && lastHeard.set(frame[2], frame.join());
    const { network, station, run } = startNetwork(
      { deployment, loss: 0.2, compromised: 2, pf: 0.5 },
      { onFrame },
    );
    const seen = new Map(network.nodes.map((node) => [node.board.name, { frames: 0, airBits: 0 }]));
    // A report counts what came before it.
    const atReport = new Map();
    network.air.watch(({ sender, advert }) => {
      const frame = frameOf(advert);
      const sums = seen.get(sender);
      if (!sums || !frame?.length) return;
      if (frame[0] === FrameType.Tally) atReport.set(frame.join(), { ...sums });
      if (isUpkeep(frame[0])) return;
      sums.frames++;
      sums.airBits += airBits(1, frame.length);
    });
    run(60);
    station.closeBooks();
    for (let epoch = 0; epoch < 20 && station.unreported().length > 0; epoch++) run(1);

    station.nodes().forEach((status, at) => {
      const { board } = network.nodes[at];
      const air = atReport.get(lastHeard.get(status.index + (status.role === 'sensor' ? SENSOR_ADDRESS : 0)));
      expect(air.frames).toBeGreaterThan(20);
      expect(status.totals.frames).toBe(air.frames);
      expect(Math.abs(status.totals.airBits / air.airBits - 1)).toBeLessThan(0.1);
      expect(Math.abs(status.totals.listenMs / board.usage().scanMs - 1)).toBeLessThan(0.15);
      // A board can time its own handlers, but not the interpreter's work around them, nor the button poll.
      expect(status.totals.cpuMs / board.usage().cpuMs).toBeGreaterThan(0.25);
      expect(status.totals.cpuMs / board.usage().cpuMs).toBeLessThanOrEqual(1);
      expect(status.totals.reportAirBits).toBeGreaterThan(0);
      expect(status.flags).not.toContain('impossible-report');
    });
  });
});

describe("the station's ledgers", () => {
  it('count a retry as air bits and not as a new vote', () => {
    const prices = { agreeBits: 1, disagreeBits: 7, resultBits: 48, macBits: 32 };
    const { run } = startNetwork({
      // Both witnesses are needed, so bad air can bring in no spare one.
      deployment: deploymentOf(3, 3, { threshold: 2, prices, reportEveryEpochs: 1 }),
      loss: 0.15,
      seed: 2,
      world: () => 20,
    });
    const reports = run(60);
    const { ledgers, nodes } = reports.at(-1);
    // With this seed no witness misses its sensors, which would bring a second round.
    expect(reports.filter(({ verdict }) => verdict.rounds > 1)).toEqual([]);
    expect(ledgers.overheadBitsPerEpoch).toBeCloseTo(2, 1);
    expect(nodes.reduce((sum, node) => sum + node.totals.retries, 0)).toBeGreaterThan(10);
    expect(ledgers.airBitsPerEpoch).toBeGreaterThan(1.05 * airBits(3, 14 + 2 * 7));
  });

  it('never go down or count twice when a board reboots', () => {
    const { network, run } = startNetwork({
      deployment: deploymentOf(2, 1, { reportEveryEpochs: 1 }),
      world: () => 20,
    });
    const messages = (report) => report.nodes[0].totals.results + report.nodes[0].totals.agrees;
    // A report that collides only delays the count.
    const before = run(5).map(messages);
    expect(before).toEqual([...before].sort());
    expect(before.at(-1)).toBe(4);
    network.nodes[0].board.powerCycle();
    const after = run(3);
    // What it sent after its last report went with the reboot.
    expect(after.map(messages)).toEqual([4, 5, 6]);
    expect(after[2].nodes[0]).toMatchObject({ reboots: 1, flags: [] });
  });
});

describe('an account', () => {
  const PRICES = { agreeBits: 0, disagreeBits: 1, resultBits: 48, macBits: 32 };
  const tally = (changes) => ({
    boot: 5,
    results: 0,
    agrees: 0,
    disagrees: 0,
    macs: 0,
    retries: 0,
    frames: 0,
    frameBytes: 0,
    ...changes,
  });

  function booked(first, witnessed, second) {
    const account = openAccount();
    bookTally(account, tally({ ...first, boot: 5 | VETERAN_BIT }), true, PRICES);
    Object.assign(account.witnessed, { orderedFrames: 10, ...witnessed });
    bookTally(account, tally(second), true, PRICES);
    return account;
  }

  it("starts from another trial's counts, and follows them through a wrap", () => {
    const account = booked(
      { disagrees: 65534, frames: 65535, frameBytes: 2 ** 24 - 8 },
      { disagrees: 3 },
      { disagrees: 1, frames: 2, frameBytes: 16 },
    );
    expect(account).toMatchObject({
      wasImpossible: false,
      totals: { disagrees: 3, frames: 3, airBits: airBits(3, 24) },
    });
  });

  it('follows the listening time through a wrap', () => {
    const account = openAccount();
    const health = {
      boot: 5 | VETERAN_BIT,
      batteryPercent: 90,
      cpuMs: 0,
      syncFrames: 0,
      reportFrames: 0,
      faults: 0,
      badTags: 0,
    };
    bookHealth(account, { ...health, listenMs: 2 ** 24 - 100 });
    bookHealth(account, { ...health, listenMs: 400 });
    expect(account.totals.listenMs).toBe(500);
  });

  it.each([
    ['less than the station heard', {}, { disagrees: 2 }, { disagrees: 1, frames: 1, frameBytes: 8 }],
    ['more than it was asked for', {}, {}, { disagrees: 11, frames: 11, frameBytes: 88 }],
    ['votes without frames', {}, {}, { disagrees: 2 }],
    ['frames longer than an advert', {}, {}, { frames: 1, frameBytes: 28 }],
    ['a counter that went back', { agrees: 9 }, {}, { agrees: 8 }],
  ])('flags, and does not count, %s', (_, first, witnessed, second) => {
    expect(booked(first, witnessed, second)).toMatchObject({
      wasImpossible: true,
      totals: { frames: 0, agrees: 0, disagrees: 0 },
    });
  });
});
