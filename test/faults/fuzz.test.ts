import { describe, expect, it } from 'vitest';
import { MAX_FRAME_BYTES } from '../../shared/advert.js';
import { decodeFrame } from '../../shared/frames/decode-frame.js';
import { FrameType } from '../../shared/frames/types.js';
import { COPY_AT, Head, PAYLOAD_AT, PAYLOAD_BYTES } from '../../shared/mesh/slots.js';
import { seededRandom } from '../../station/common/random.js';
import { defaultDeployment } from '../../station/deployment/deployment.js';
import { sceneOf } from '../../station/sim/attacks/scene.js';
import { Insider } from '../../station/sim/attacks/insider.js';
import { TreeKeys } from '../../station/sim/attacks/tree-keys.js';
import { copyPrintOf, isHop } from '../../station/sim/round-reader.js';
import { chainSite } from '../../station/sim/sites.js';
import { NO_HARM, Rig, isBackInService, smallDeployment } from './rig.js';

const MILLION = 1_000_000;
const TYPES = Object.values(FrameType).filter((type) => typeof type === 'number');

const roomWith = (scheme) => ({ deployment: smallDeployment({ scheme }) });

/** One in four is random behind a plausible header. The rest are recent true frames, flipped, cut or spliced. */
function fuzzerOf(seeds) {
  const random = seededRandom(1, 'fuzz');
  const below = (limit) => Math.floor(random() * limit);
  const recent = () => seeds[seeds.length - 1 - below(Math.min(seeds.length, below(2) ? 4 : 1000))];
  const mutations = [
    (frame) => (frame[below(frame.length)] ^= 1 << below(8)),
    (frame) => (frame[below(frame.length)] = [0, 0x7f, 0x80, 0xff][below(4)]),
    (frame) => (frame[0] = TYPES[below(TYPES.length)]),
    (frame) => (frame[2] = recent()[2]),
    (frame) => (frame.length = below(frame.length)),
    (frame) => frame.push(...recent().subarray(below(MAX_FRAME_BYTES))),
  ];
  return () => {
    const frame = [];
    if (below(4) === 0) {
      for (let left = below(MAX_FRAME_BYTES + 1); left > 0; left--) frame.push(below(256));
      if (below(8) > 0) frame.splice(0, 2, TYPES[below(TYPES.length)], 1);
    } else {
      frame.push(...recent());
      for (let left = 1 + below(2); left > 0; left--) mutations[below(mutations.length)](frame);
    }
    return new Uint8Array(frame.slice(0, MAX_FRAME_BYTES));
  };
}

describe('a million random and mutated frames', () => {
  it('never make the decoder throw or read past the end', () => {
    const seeds = [roomWith('variant'), roomWith('witness'), chainSite(2)].flatMap((site) => {
      const rig = new Rig({ ...site, compromised: 'threshold', loss: 0.2 });
      const frames = rig.record();
      rig.run(6);
      return frames;
    });
    const next = fuzzerOf(seeds);
    const types = new Set();
    const malformed = [];
    for (let count = 0; count < MILLION; count++) {
      const bytes = next();
      const frame = decodeFrame(bytes);
      if (!frame) continue;
      types.add(frame.type);
      const isSound = Object.values(frame.fields).every((value) => Number.isInteger(+value));
      if (!isSound || frame.bodyBytes > bytes.length) malformed.push(bytes);
    }
    expect(malformed).toEqual([]);
    expect(types.size).toBe(TYPES.length);
  });

  it('never crash or mislead the station, during calls, rounds or votes of any scheme', () => {
    const sites = [...['variant', 'one-round', 'witness'].map(roomWith), chainSite(2)];
    for (const site of sites) {
      const rig = new Rig({ ...site, compromised: 'threshold', pf: 1 });
      const { timeline, air } = rig.network;
      const next = fuzzerOf(rig.record());
      rig.run(1);
      let count = 0;
      // Some frames set off a drizzle, and others a burst that uses up the station's patience.
      const stop = air.watch(() =>
        timeline.after(0, () => {
          for (let left = count % 7 ? 20 : 1000; left > 0 && count < MILLION / sites.length; left--, count++)
            rig.tell(next());
        }),
      );
      while (count < MILLION / sites.length) rig.run(1);
      stop();
      expect(isBackInService(rig.run(3))).toBe(true);
      expect(rig.harm()).toEqual(NO_HARM);
    }
  });

  it('received by boards, in every phase in which they listen, never crash or mislead one', () => {
    const heard = { cue: 0, call: 0, readings: 0, vote: 0 };
    for (const scheme of ['variant', 'witness']) {
      // Many fusion nodes, so that each frame that is sent is tried in many states.
      const rig = new Rig({ deployment: { ...defaultDeployment(15, 8), scheme, periodSeconds: 30 } });
      const { air, stationName } = rig.network;
      const insider = new Insider(sceneOf(rig.network));
      const next = fuzzerOf(rig.record());
      let phase;
      let count = 0;
      air.drop(({ sender }, receiver) => {
        if (sender !== 'attacker' || receiver === stationName) return false;
        heard[phase]++;
        count++;
        return false;
      });
      insider.onEpoch(() => {
        const { senseAtMs, windowEndMs, votingAtMs } = rig.station.calendar.schedule;
        const { callsAtMs } = rig.station.layout;
        // A flood in one phase would keep the nodes from reaching the next, so it takes turns.
        const flooded = ['cue', 'readings', 'vote'][insider.epochsSeen % 3];
        const flood = (name, fromMs, untilMs) => {
          const sendNext = () => {
            phase = name;
            insider.send(next(), ['honest']);
            if (insider.intoEpochMs() < untilMs) insider.after(1.7, sendNext);
          };
          insider.at(fromMs, sendNext);
        };
        if (flooded === 'cue') flood('cue', 20, 500);
        if (flooded === 'readings') flood('readings', senseAtMs, windowEndMs);
        flood('vote', votingAtMs, votingAtMs + 2000);
        // A board that reboots also listens for its pages.
        if (flooded === 'cue') {
          insider.at(callsAtMs, () => {
            for (const { board } of rig.network.nodes.slice(insider.epochsSeen % 12).slice(0, 12))
              board.powerCycle();
          });
          flood('call', callsAtMs, callsAtMs + 5000);
        }
      });
      insider.onFrame((frame) => frame.type === FrameType.Rest && frame.jam());
      for (let epoch = 0; epoch < 200 && count < MILLION / 2; epoch++) rig.run(1);
      expect(count).toBeGreaterThanOrEqual(MILLION / 2);
      insider.stop();
      expect(rig.run(3).at(-1).judgement).toBe('correct');
      // A board that has rebooted in a flood may wait five minutes between calls.
      expect(isBackInService(rig.run(14))).toBe(true);
      expect(rig.harm()).toEqual(NO_HARM);
    }
    expect(Math.min(...Object.values(heard))).toBeGreaterThan(20_000);
  });
});

// A captured parent can put a right hop tag on anything, so that tag must not be what keeps a board from crashing.
it('mutated messages and answers under a right hop tag never crash or mislead a board or the station', () => {
  const rig = new Rig({ ...chainSite(3, { periodSeconds: 60 }), compromisedRelays: 2 });
  const { relayCaptor, nodes } = rig.network;
  const keys = new TreeKeys(rig.network);
  const random = seededRandom(1, 'hops');
  const below = (limit) => Math.floor(random() * limit);
  const last = new Map(nodes.map((node) => [node, {}]));
  let isFuzzing = false;
  let mutated = 0;
  relayCaptor.forwarding = (frame, relay) => {
    const sending = last.get(relay);
    if (sending.print !== copyPrintOf(frame)) {
      const signer = isFuzzing && isHop(frame) && below(4) === 0 && keys.learn(relay, frame);
      const at = PAYLOAD_AT + below(below(2) ? Head.Bytes + 2 : PAYLOAD_BYTES);
      const byte = [0, 0xff, below(256)][below(3)];
      sending.print = copyPrintOf(frame);
      sending.mutant = signer && signer.sign(frame.with(0, FrameType.Hop + below(2)).with(at, byte));
      if (signer) mutated++;
    }
    return [[sending.mutant ? sending.mutant.with(COPY_AT, frame[COPY_AT]) : frame, 0]];
  };
  expect(isBackInService(rig.run(8))).toBe(true);
  isFuzzing = true;
  rig.run(150);
  expect(mutated).toBeGreaterThan(300);
  expect(rig.harm()).toEqual(NO_HARM);
});
