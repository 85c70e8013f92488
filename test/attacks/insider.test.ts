// Single tricks that a review of the protocol turned up.
import { describe, expect, it } from 'vitest';
import { TURNAROUND_MS } from '../../shared/advert.js';
import { sign } from '../../shared/crypto/tags.js';
import { encodeWelcome } from '../../shared/frames/encode.js';
import {
  FrameType,
  CALL_BODY_BYTES,
  LONG_TAG_BYTES,
  NONCE_BYTES,
  REPORT_BODY_BYTES,
  RESULT_BYTES,
  SHORT_TAG_BYTES,
} from '../../shared/frames/types.js';
import { drawBytes } from '../../station/common/random.js';
import { boardIdOf } from '../../station/keys/board-settings.js';
import { hostCipher } from '../../station/keys/cipher.js';
import { stationKeyOf } from '../../station/keys/derive.js';
import { sceneOf } from '../../station/sim/attacks/scene.js';
import { dawdle } from '../../station/sim/attacks/dawdle.js';
import { isReply } from '../../station/sim/attacks/frame-kinds.js';
import { Insider } from '../../station/sim/attacks/insider.js';
import { NO_HARM, Rig, countCorrect, isBackInService, smallDeployment } from '../faults/rig.js';

function infiltrated(changes = {}, options = { compromised: 2 }) {
  const rig = new Rig({ deployment: smallDeployment({ reportEveryEpochs: 1, ...changes }), ...options });
  return { rig, insider: new Insider(sceneOf(rig.network)) };
}

describe('the attacker', () => {
  it('knows from the cues who has a turn, so that attacks reach the turns too', () => {
    const { rig, insider } = infiltrated({}, {});
    const named = [];
    insider.onQuestion(({ attempt, nodes }) => attempt < 0 && named.push(...nodes));
    const spoken = rig.run(3).flatMap(({ verdict }) => verdict.steps.map(({ node }) => node));
    expect(named.sort()).toEqual(spoken.sort());
  });
});

describe('a captured node with its own key', () => {
  it.each(['variant', 'one-round', 'witness'])('gains nothing by any reply to any order (%s)', (scheme) => {
    const { rig, insider } = infiltrated({ scheme });
    const { random } = insider;
    insider.onFrame((frame) => frame.from === 'captured' && isReply(frame.type) && frame.jam());
    insider.onQuestion(({ round }) => {
      for (const node of rig.network.captured) {
        const type = FrameType.Result + Math.floor(random() * (FrameType.Mac - FrameType.Result));
        const payload = drawBytes(random, type === FrameType.Result ? RESULT_BYTES : 0);
        insider.send(insider.reply(type, node, round, payload, insider.sealedResults.get(round)));
        insider.send(insider.reply(type, node, round, payload));
      }
    });
    const epochs = rig.run(40);
    const kinds = epochs.flatMap(({ verdict }) =>
      verdict.steps.filter(({ node }) => insider.isCaptured(node)).map(({ kind }) => kind),
    );
    expect(kinds).toEqual(expect.arrayContaining(['result', 'abstain']));
    expect(countCorrect(epochs)).toBeGreaterThanOrEqual(36);
    expect(rig.harm()).toEqual(NO_HARM);
  });

  it('is flagged for made-up reports, which stay out of the ledgers, until it has made a dozen sound ones', () => {
    const { rig, insider } = infiltrated();
    insider.onFrame(({ from, type, bytes, jam }) => {
      if (from !== 'captured' || type !== FrameType.Tally) return;
      const body = insider.body(type, bytes[2], drawBytes(insider.random, REPORT_BODY_BYTES - 3));
      jam();
      insider.send(
        sign(hostCipher, [insider.stationKeyFor(bytes[2])], body, insider.binding, LONG_TAG_BYTES),
      );
    });
    const { nodes, ledgers } = rig.run(6).at(-1);
    const flagged = nodes.filter(({ flags }) => flags.includes('impossible-report'));
    expect(flagged.map(({ index }) => index)).toEqual(rig.network.captured);
    expect(ledgers.airBitsPerEpoch).toBeLessThan(10_000);
    insider.stop();
    expect(
      rig
        .run(16)
        .at(-1)
        .nodes.flatMap(({ flags }) => flags),
    ).not.toContain('impossible-report');
  });
});

describe('a node that reboots after its vote', () => {
  it('is not held to what it said in its last life', () => {
    const { rig, insider } = infiltrated({ scheme: 'one-round', attempts: 8 });
    dawdle(insider);
    insider.onFrame(({ from, type, bytes }) => {
      if (from === 'honest' && type === FrameType.Result && insider.epochsSeen % 4 === 0)
        insider.after(5, () => rig.node(`fusion-${bytes[2] + 1}`).board.powerCycle());
    });
    expect(
      Math.max(
        ...rig
          .run(60)
          .at(-1)
          .nodes.map(({ reboots }) => reboots),
      ),
    ).toBeGreaterThan(1);
    expect(rig.harm()).toEqual(NO_HARM);
  });
});

describe('an attacker with no key', () => {
  it('can get an honest node named, by hiding the cooler sensors from it when readings lie far apart', () => {
    const rig = new Rig({ world: (sensor) => 20 + 2 * sensor });
    const victim = rig.node('fusion-1').board.name;
    const hidden = ['sensor-1', 'sensor-2'].map((name) => rig.node(name).board.name);
    rig.network.air.drop(({ sender }, receiver) => receiver === victim && hidden.includes(sender));
    expect(countCorrect(rig.run(60))).toBe(60);
    expect(rig.harm().accused).toContain('fusion-1: forging');
  });

  it('cannot make a report look impossible by holding it back until after the vote', () => {
    const { rig, insider } = infiltrated({}, {});
    rig.run(2);
    insider.onFrame(({ type, bytes, jam }) => {
      if (type !== FrameType.Tally) return;
      jam();
      insider.after(5000, () => insider.send(bytes));
    });
    rig.run(4);
    expect(insider.framesSent).toBeGreaterThanOrEqual(30);
    expect(rig.flagsRaised()).toEqual([]);
  });

  it('cannot make a node look out of date with a call from before it was last flashed', () => {
    const earlier = new Rig({
      deployment: smallDeployment({ measurement: { ...smallDeployment().measurement, quantity: 'light' } }),
    });
    const recorded = earlier.record(earlier.node('sensor-1').board.name);
    earlier.station.stop();
    earlier.timeline.runUntil(1_000_000);
    const { rig, insider } = infiltrated({}, {});
    rig.run(1);
    insider.onEpoch(() => rig.tell(recorded.pop()));
    rig.network.air.loss = 0.3;
    rig.run(20);
    expect(rig.flagsRaised()).toEqual([]);
    // The recording is authentic: it does count once the node itself has fallen silent.
    rig.node('sensor-1').board.powerOff();
    rig.run(4);
    expect(rig.status('sensor-1').flags).toEqual(['needs-reflash']);
  });

  it('gets no second answer out of a node by repeating an order', () => {
    const { rig, insider } = infiltrated({}, {});
    const frames = rig.record();
    // With the turns spoilt, there are orders to repeat.
    let inTurns = 0;
    insider.onFrame(
      ({ type, jam }) => type === FrameType.Agree && insider.question.attempt < 0 && ++inTurns && jam(),
    );
    insider.onFrame((frame) => frame.type === FrameType.Rest && frame.jam());
    insider.onOrder(({ bytes }) => insider.after(150, () => insider.send(bytes)));
    const epochs = rig.run(5);
    const agreements = epochs.flatMap(({ verdict }) => verdict.steps.filter(({ kind }) => kind === 'agree'));
    const retries = epochs.reduce((sum, { verdict }) => sum + verdict.retries, 0);
    expect(insider.framesSent).toBeGreaterThanOrEqual(5);
    expect(frames.filter(([type]) => type === FrameType.Agree).length).toBeLessThanOrEqual(
      inTurns + agreements.length + retries,
    );
  });

  it('costs a node under 3 epochs by hitting the tag of a welcome', () => {
    const { rig, insider } = infiltrated({}, {});
    const victim = rig.node('fusion-1');
    rig.run(1);
    // The node's real key stands in for the lucky guess.
    const key = stationKeyOf(rig.network.masterKey, victim.ref);
    const time = {
      session: insider.session,
      epoch: 2,
      intoEpochMs: -(2 ** 31),
      pageCount: 1,
      searchSeconds: 0,
    };
    insider.onFrame(({ type, bytes, fields: { boardId }, jam }) => {
      if (type === FrameType.Cue) jam();
      if (type !== FrameType.Call || boardId !== boardIdOf(victim.ref)) return;
      const nonce = bytes.subarray(CALL_BODY_BYTES - NONCE_BYTES, CALL_BODY_BYTES);
      const body = encodeWelcome(bytes[1], { ...time, boardId });
      jam();
      insider.after(TURNAROUND_MS, () => insider.send(sign(hostCipher, [key], body, nonce, SHORT_TAG_BYTES)));
    });
    rig.run(1);
    rig.runInto(-100);
    insider.stop();
    expect(insider.framesSent).toBeGreaterThan(0);
    expect(isBackInService(rig.run(3))).toBe(true);
  });

  it('wins the median with two liars of five by jamming honest sensors, unless minSensors forbids it', () => {
    const outOfRangeWith = (minSensors) => {
      const { rig, insider } = infiltrated({ minSensors }, { lyingSensors: 2 });
      const silenced = rig.network
        .honest('sensor')
        .slice(1)
        .map(({ ref }) => ref.index);
      insider.onFrame(({ fields, jam }) => silenced.includes(fields.sensor) && jam());
      return rig.run(3).filter(({ isOutOfRange }) => isOutOfRange).length;
    };
    expect(outOfRangeWith(undefined)).toBe(3);
    expect(outOfRangeWith(5)).toBe(0);
  });
});
