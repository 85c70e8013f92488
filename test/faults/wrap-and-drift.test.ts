import { describe, expect, it } from 'vitest';
import { bookTally, openAccount } from '../../station/health/account.js';
import { MAX_DRIFT_PPM } from '../../station/lab/index.js';
import { FrameType } from '../../shared/frames/types.js';
import { decodeTally } from '../../shared/frames/decode.js';
import { NO_HARM, Rig, countCorrect, editedFusionNodes, smallDeployment } from './rig.js';

const HOUR_MS = 3_600_000;

describe('clock drift', () => {
  const sign = ({ index }) => (index % 2 ? 1 : -1);
  const drifts = {
    'at both ends of the range': (node) => () => sign(node) * MAX_DRIFT_PPM,
    'that follows the temperature across the range every two hours': (node) => (atMs) =>
      sign(node) * MAX_DRIFT_PPM * Math.sin((Math.PI * atMs) / HOUR_MS),
  };

  it.each(Object.keys(drifts))('%s costs no epoch', (name) => {
    const customise = (node) => ({ drift: drifts[name](node) });
    const rig = new Rig({ deployment: smallDeployment({ periodSeconds: 300 }), loss: 0.1, customise });
    expect(countCorrect(rig.run(50))).toBe(50);
    expect(rig.harm()).toEqual(NO_HARM);
  });

  // In the epoch after a jump every board misses its cue, and only some passes of the readings still meet a window.
  it.each([0, 0.1])(
    'that jumps from one end to the other, as in sudden sun, is learned at once (loss %d)',
    (loss) => {
      const drift = (node) => (atMs) =>
        sign(node) * MAX_DRIFT_PPM * (Math.floor(atMs / HOUR_MS) % 2 ? 1 : -1);
      const customise = (node) => ({ drift: drift(node) });
      const rig = new Rig({ deployment: smallDeployment({ periodSeconds: 300 }), loss, customise });
      const followsJump = ({ verdict }) => verdict.epoch > 2 && verdict.epoch % 12 === 2;
      const safe = rig.run(50).filter((epoch) => loss === 0 || !followsJump(epoch));
      expect(countCorrect(safe)).toBe(loss === 0 ? 50 : 46);
      expect(rig.harm()).toEqual(NO_HARM);
    },
  );

  it('of seconds in a period of six hours costs no epoch, even before it is learned', () => {
    const customise = () => ({ drift: () => -MAX_DRIFT_PPM });
    const rig = new Rig({ deployment: smallDeployment({ periodSeconds: 21_600 }), customise });
    expect(countCorrect(rig.run(3))).toBe(3);
  });
});

describe('the epoch number', () => {
  it.each([16, 31, 32])('passes 2 to the %d with every node at work', (bits) => {
    const rig = new Rig(
      { deployment: smallDeployment({ reportEveryEpochs: 1 }) },
      { firstEpoch: 2 ** bits - 3 },
    );
    const epochs = rig.run(7);
    expect(epochs.at(-1).verdict.epoch).toBe(2 ** bits + 3);
    expect(epochs.map(({ isWhole, judgement }) => isWhole && judgement)).toEqual(Array(7).fill('correct'));
    expect(rig.status('fusion-1').reportedThroughEpoch).toBe(2 ** bits + 2);
    expect(rig.harm()).toEqual(NO_HARM);
  });
});

describe("a board's counters", () => {
  it('wrap without a frame being lost or counted twice', async () => {
    // As a veteran's, so that the station takes the first report for a starting point.
    const nearlyFull = await editedFusionNodes({
      file: 'shared/node/life.ts',
      find: '(VETERAN_BIT - 1);',
      replaceWith: `(VETERAN_BIT - 1) | VETERAN_BIT;
        const counters = host.counters;
        counters.results = counters.agrees = counters.frames = counters.syncFrames = 0xffff;
        counters.frameBytes = counters.listenMs = counters.cpuMs = 0xffffff - 20;
        chargedUc = spentUc(host);`,
    });
    const rig = new Rig({ deployment: smallDeployment({ reportEveryEpochs: 1 }), customise: nearlyFull });
    const sent = rig.record(rig.node('fusion-1').board.name);
    rig.run(30);
    rig.runInto(rig.station.calendar.schedule.windowAtMs);
    const replies = sent.filter(
      ([type]) => (type >= FrameType.Result && type < FrameType.Tally) || type === FrameType.Excuse,
    );
    const tallies = sent.filter(([type]) => type === FrameType.Tally).map(decodeTally);
    expect(tallies[0].frames).toBe(0xffff);
    expect(tallies.at(-1).frames).toBe(replies.length - 1);
    expect(rig.status('fusion-1').totals.frames).toBe(replies.length);
    expect(rig.harm()).toEqual(NO_HARM);
  });

  it('are not called impossible when they went all the way round between two reports', () => {
    const { prices } = smallDeployment();
    const none = {
      boot: 1,
      results: 0,
      agrees: 0,
      disagrees: 0,
      macs: 0,
      retries: 0,
      frames: 0,
      frameBytes: 0,
    };
    const afterEpochs = (epochs) => {
      const account = openAccount();
      bookTally(account, none, true, prices);
      Object.assign(account.witnessed, { epochs, agrees: epochs, orderedFrames: epochs });
      bookTally(account, { ...none, agrees: 5, frames: 5, frameBytes: 40 }, true, prices);
      return account.wasImpossible;
    };
    expect(afterEpochs(0x10000 + 5)).toBe(false);
    expect(afterEpochs(100)).toBe(true);
  });
});
