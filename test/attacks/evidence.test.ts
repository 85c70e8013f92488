import { describe, expect, it } from 'vitest';
import { FrameType, ROSTER_BYTES } from '../../shared/frames/types.js';
import { CODE_FILE, Claims } from '../../shared/settings.js';
import { readBundle } from '../../station/common/assets.js';
import { defaultDeployment } from '../../station/deployment/deployment.js';
import { boardFiles } from '../../station/keys/provision.js';
import { Insider } from '../../station/sim/attacks/insider.js';
import { sceneOf } from '../../station/sim/attacks/scene.js';
import { simulate } from '../../station/sim/simulate.js';
import { NO_HARM, Rig, smallDeployment } from '../faults/rig.js';

const namesFlagged = ({ nodes }, flag) =>
  nodes.filter(({ flags }) => flags.includes(flag)).map(({ name }) => name);
const capturedNames = ({ network }) => network.captured.map((node) => `fusion-${node + 1}`);

describe("the station's evidence", () => {
  it.each(['variant', 'one-round', 'witness'])(
    'names every forger and never an honest node in 1,000 epochs with a fifth of all adverts lost (%s)',
    (scheme) => {
      const deployment = smallDeployment({
        scheme,
        periodSeconds: 8,
        sensors: defaultDeployment(5, 3).sensors,
      });
      const rig = new Rig({ deployment, compromised: 2, pf: 1, loss: 0.2 });
      const epochs = rig.run(1000);
      for (const epoch of epochs.slice(100))
        expect(namesFlagged(epoch, 'forging')).toEqual(capturedNames(rig));
      expect(rig.harm()).toEqual(NO_HARM);
    },
  );

  it('tells a node that is hard to hear from one that forges', () => {
    const rig = new Rig({ compromised: 1, pf: 1 });
    const far = rig.network.honest('fusion')[0];
    let count = 0;
    rig.network.air.drop(
      ({ sender }, receiver) =>
        sender === far.board.name && receiver === rig.network.stationName && count++ % 6 > 0,
    );
    rig.run(80);
    const flagsOf = (name) => rig.flagsRaised().filter((flag) => flag.startsWith(name));
    expect(flagsOf(far.ref.entry.name)).toEqual([`${far.ref.entry.name}: hard-to-hear`]);
    expect(rig.status(far.ref.entry.name).suspicion).toBe(0);
    expect(rig.status(capturedNames(rig)[0]).flags).toContain('forging');
    expect(rig.status(capturedNames(rig)[0]).flags).not.toContain('hard-to-hear');
  });

  it('frames no honest node when captured senders shift the result by the whole tolerance', () => {
    const rig = new Rig({ compromised: 2, pf: 1, loss: 0.2, claims: Claims.Edge });
    const shifted = rig.run(120).filter(({ verdict }) => rig.network.captured.includes(verdict.sender));
    expect(shifted.length).toBeGreaterThan(20);
    expect(rig.harm()).toEqual(NO_HARM);
  });

  it('names nodes that reject every honest result', () => {
    const rig = new Rig({ compromised: 2, pf: 0 });
    expect(namesFlagged(rig.run(120).at(-1), 'obstructing')).toEqual(capturedNames(rig));
  });
});

describe('flags that users can believe', () => {
  it.each(['variant', 'one-round', 'witness'])(
    'are never raised in 1,000 healthy epochs at 20% loss (%s)',
    (scheme) => {
      const rig = new Rig({ deployment: smallDeployment({ scheme }), loss: 0.2 });
      rig.run(1000);
      expect(rig.flagsRaised()).toEqual([]);
    },
  );

  it.each(['sensor-2', 'fusion-2'])(
    'show within 12 epochs that %s is dead, and clear once it is back',
    (name) => {
      const rig = new Rig({ loss: 0.1 });
      rig.run(5);
      rig.node(name).board.powerOff();
      rig.run(12);
      expect(rig.flagsRaised()).toEqual([`${name}: hard-to-hear`]);
      rig.node(name).board.powerOn();
      rig.run(12);
      expect(rig.status(name).flags).toEqual([]);
    },
  );

  it('say that a board was flashed from another secret', () => {
    const stranger = new Uint8Array(32).fill(7);
    const customise = (ref) =>
      ref.index === 1 ? { files: boardFiles(smallDeployment(), stranger, ref) } : undefined;
    const rig = new Rig({ customise });
    rig.run(30);
    expect(rig.flagsRaised()).toEqual(['fusion-2: wrong-keys', 'sensor-2: wrong-keys']);
  });

  it('show one guessed tag in each epoch within 12 epochs, and clear after it', () => {
    const rig = new Rig({ deployment: smallDeployment({ threshold: 4 }) });
    const insider = new Insider(sceneOf(rig.network));
    let guessedIn = 0;
    insider.onQuestion(({ round }) => {
      if (guessedIn === insider.epochsSeen || (round !== 0 && !insider.sealedResults.has(round))) return;
      guessedIn = insider.epochsSeen;
      rig.tell(insider.reply(FrameType.Excuse, 0, round, new Uint8Array(1 + ROSTER_BYTES)));
    });
    rig.run(12);
    expect(rig.flagsRaised()).toEqual(['fusion-1: impersonated']);
    insider.stop();
    rig.run(30);
    expect(rig.status('fusion-1').flags).toEqual([]);
  });

  it('accuse nobody when an outsider replays thousands of calls, and makes up others', () => {
    // Boards call again and again while there is no station.
    const earlier = new Rig();
    const recorded = earlier.record(earlier.node('fusion-1').board.name);
    earlier.station.stop();
    earlier.timeline.runUntil(24 * 3600_000);
    const rig = new Rig({ loss: 0.2, seed: 2, masterKey: earlier.network.masterKey });
    const insider = new Insider(sceneOf(rig.network));
    const calls = recorded.filter(([type]) => type === FrameType.Call);
    expect(calls.length).toBeGreaterThan(1500);
    const { calendar } = rig.station;
    for (let epoch = 0; epoch < 30; epoch++) {
      rig.run(1);
      // Some seem to have come through a forwarder.
      for (const call of calls.splice(0, epoch === 3 ? 1000 : 20)) rig.tell(call.with(-1, epoch > 1 ? 9 : 0));
      for (let count = 0; count < 5; count++) rig.tell(insider.withGuessedTag(recorded[0], 5));
    }
    expect(rig.flagsRaised()).toEqual(['fusion-1: impersonated']);
    expect(rig.station.calendar).toBe(calendar);
  });

  it('accuse nobody when a jammer lets out at once all the calls that it kept from the station', () => {
    const rig = new Rig();
    const insider = new Insider(sceneOf(rig.network));
    const hoard = [];
    rig.run(1);
    insider.onFrame(({ type, bytes, jam }) => {
      if (type === FrameType.Cue) jam();
      if (type === FrameType.Call && hoard.push(bytes)) jam();
    });
    rig.run(60);
    insider.stop();
    expect(hoard.length).toBeGreaterThan(4 * 100);
    for (const call of hoard) rig.tell(call);
    rig.run(3);
    expect(rig.flagsRaised().filter((flag) => !flag.endsWith('hard-to-hear'))).toEqual([]);
  });
});

describe('order: reputation', () => {
  it('asks a node again after one bad act, and then trusts it', () => {
    const rig = new Rig({ deployment: smallDeployment({ order: 'reputation' }), compromised: 1 });
    const [name] = capturedNames(rig);
    const spoke = (epochs) => epochs.some(({ verdict }) => verdict.sender === rig.node(name).ref.index);
    while (rig.status(name).suspicion === 0) rig.run(1);
    rig.node(name).board.storage.write(CODE_FILE, new TextEncoder().encode(readBundle('fusion')));
    rig.node(name).board.powerCycle();
    expect(spoke(rig.run(60))).toBe(false);
    expect(spoke(rig.run(80))).toBe(true);
    // Each honest act lowers the suspicion, and it is chance how soon the node is asked for them.
    rig.run(40);
    expect(rig.status(name).suspicion).toBeLessThan(0.1);
  });

  it('saves rounds, polls and air bits once the captured nodes are known', async () => {
    const costIn = async (order) =>
      (await simulate({ deployment: smallDeployment({ order }), attack: 'stall', epochs: 60, loss: 0.1 }))
        .perEpoch;
    const [random, reputation] = [await costIn('random'), await costIn('reputation')];
    expect(reputation.rounds).toBeLessThan(1.1);
    expect(random.rounds).toBeGreaterThan(1.2);
    expect(reputation.polls).toBeLessThan(0.7 * random.polls);
    expect(reputation.airBits).toBeLessThan(random.airBits);
  });
});
