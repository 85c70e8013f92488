// A sensor measures and signs before its cue, and then sends the reading to each group of fusion nodes.
import { MAC_KEY_BYTES } from '../crypto/cmac.js';
import { uint24 } from '../frames/bytes.js';
import { CueNews, FrameType, READING_BODY_BYTES, SENSOR_ADDRESS, SHORT_TAG_BYTES } from '../frames/types.js';
import { classOf } from '../fusion-rules.js';
import { MAX_READING_STEPS } from '../limits.js';
import { stepMsFor } from '../mesh/slots.js';
import { TAGS_PER_FRAME, groupOf } from '../schedule.js';
import { type Reader, type Timetable, readSensingTimes, readSensorTimes } from '../timetable.js';
import { type Host, Signal } from './host.js';
import { pairKeys } from './pair-keys.js';
import { type Epoch, type Role, type Shift, localMs } from './role.js';
import { WEARY_MS } from './search.js';

export interface Instrument {
  /** The longest that it takes. */
  sensingMs: number;
  /** Calls `done` once, at once or later: in the measurement's unit, or with anything but a number if it failed. */
  measure(done: (value: unknown) => void): void;
}

/** One fusion node's pair key, and where its tag goes. */
interface Signing {
  key: Uint8Array;
  subkey: Uint8Array;
  tag: Uint8Array;
}

/** In the order of sending, with times from the sensor's first slot in the last pass. */
interface Sendings {
  passes: number;
  frames: Uint8Array[];
  offsetsMs: number[];
}

function planSendings(
  frames: Uint8Array[],
  passes: number,
  passStepMs: number,
  groupStepMs: number,
): Sendings {
  const sendings: Sendings = { passes, frames: [], offsetsMs: [] };
  const groups = frames.length;
  for (let turn = 0; turn < passes * groups; turn++) {
    // Either all groups have their turn in each pass, or each has all its passes in a row.
    const group = passStepMs > groupStepMs ? turn % groups : Math.floor(turn / passes);
    const pass = passStepMs > groupStepMs ? Math.floor(turn / groups) : turn % passes;
    sendings.frames.push(frames[group]);
    sendings.offsetsMs.push(group * groupStepMs + (pass + 1 - passes) * passStepMs);
  }
  return sendings;
}

function takeUp(
  host: Host,
  instrument: Instrument,
  timetable: Timetable,
  reader: Reader,
  head: Uint8Array,
): Shift {
  const cipher = host.cipher;
  const counters = host.counters;
  const scale = new Float64Array(head.buffer);
  const sensing = readSensingTimes(reader);
  const times = readSensorTimes(reader);
  const keys = pairKeys(host.keyFile, sensing.keyRuns, reader.bytes.subarray(reader.at));
  let steps: number | undefined;
  const fusionCount = keys.length / MAC_KEY_BYTES;
  const message = new Uint8Array(16);
  /** For each group of fusion nodes. All of this is made once, as making it takes as long as signing does. */
  const frames: Uint8Array[] = [];
  const signings: Signing[] = [];
  const copies = times.copies;
  const repeat =
    copies > 1
      ? (frame: Uint8Array) => host.repeat(frame, copies, stepMsFor(timetable.burstMs), 0)
      : undefined;
  let sendings: Sendings | undefined;

  for (let node = 0; node < fusionCount; node++) {
    const slot = node % TAGS_PER_FRAME;
    if (!slot)
      frames.push(
        new Uint8Array(READING_BODY_BYTES + Math.min(fusionCount - node, TAGS_PER_FRAME) * SHORT_TAG_BYTES),
      );
    const at = node * MAC_KEY_BYTES;
    const tag = frames[groupOf(node)].subarray(READING_BODY_BYTES + slot * SHORT_TAG_BYTES);
    signings.push({
      key: keys.subarray(at, at + 16),
      subkey: keys.subarray(at + 16, at + MAC_KEY_BYTES),
      tag,
    });
  }

  // A reading is one block, and for that CBC with the subkey as its IV is all of CMAC.
  function sign(value: number, binding: number[]): void {
    const body = [FrameType.Reading, host.settings.networkId, timetable.address - SENSOR_ADDRESS, 0].concat(
      uint24(value),
    );
    message.set(body.concat(binding));
    for (let node = 0; node < fusionCount; node++) {
      if (node % TAGS_PER_FRAME === 0) frames[(message[3] = body[3] = node / TAGS_PER_FRAME)].set(body);
      const signing = signings[node];
      signing.tag.set(cipher(message, signing.key, signing.subkey).subarray(0, SHORT_TAG_BYTES));
    }
  }

  function prepare(epoch: Epoch, done: () => void): void {
    instrument.measure((value) => {
      // Not Math.round, which rounds halves differently on a board.
      steps = typeof value === 'number' ? Math.floor((value + scale[0]) / scale[1] + 0.5) : NaN;
      if (Math.abs(steps) <= MAX_READING_STEPS) {
        const thresholds = times.thresholds;
        sign(thresholds.length ? classOf(steps + MAX_READING_STEPS, thresholds) : steps, epoch.binding);
      } else {
        steps = undefined;
        counters.faults++;
        host.show(Signal.Fault);
      }
      // Afresh, as a small board's stack has no room for a tree's work above a measurement.
      host.setAlarm(0, done);
    });
  }

  function work(epoch: Epoch, done: () => void): void {
    if (steps === undefined) return done();
    const passes = sensing.passes[epoch.news & CueNews.Caution];
    if (sendings?.passes !== passes)
      sendings = planSendings(frames, passes, sensing.passStepMs, times.groupStepMs);
    counters.frames += copies * passes * frames.length;
    counters.frameBytes +=
      copies * passes * (frames.length * READING_BODY_BYTES + fusionCount * SHORT_TAG_BYTES);
    const fromMs = localMs(epoch, sensing.lastPassAtMs);
    let sent = 0;
    const send = (): void => {
      (repeat || host.send)(sendings!.frames[sent++]);
      if (sendings!.frames[sent]) host.setAlarm(fromMs + sendings!.offsetsMs[sent], send);
      else done();
    };
    host.setAlarm(fromMs + sendings.offsetsMs[0], send);
  }

  return {
    leadMs: instrument.sensingMs + (fusionCount + 2) * host.blockMs,
    prepare,
    sample: () => (steps === undefined ? [] : [1].concat(uint24(steps))),
    work,
  };
}

export function sensorRole(host: Host, instrument: Instrument): Role {
  return {
    callsPerEpoch: 1,
    wearyMs: WEARY_MS,
    takeUp: (timetable, reader, head) => takeUp(host, instrument, timetable, reader, head),
  };
}
