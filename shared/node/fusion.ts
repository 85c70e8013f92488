// A fusion node: gather, take its turn, and obey the station's orders.
import { stationKeyIn } from '../crypto/key-file.js';
import type { FusedResult } from '../crypto/seal.js';
import { CuePart, FrameType, HEADER_BYTES } from '../frames/types.js';
import { HEARD_SENSORS } from '../mesh/slots.js';
import { readFusionTimes, readSensingTimes } from '../timetable.js';
import { attend } from './attend.js';
import type { ConductFor } from './conduct.js';
import { gather, sensorsOf } from './gather.js';
import type { Host } from './host.js';
import { pairKeys } from './pair-keys.js';
import { type Ballot, obey, overhear } from './replies.js';
import type { Role } from './role.js';
import { takeTurn } from './turn.js';

/** A long vote spends what short ones saved, up to this many epochs' allowance. */
const SAVED_EPOCHS = 12;

/** For a tree: each frame after its length. An excuse is cut after its last byte that is not 0, and its tag follows. */
function packed(frames: Uint8Array[]): number[] {
  const bytes: number[] = [];
  for (const frame of frames) {
    let end = frame.length;
    const tagAt = frame[0] === FrameType.Excuse ? end - 5 : end;
    for (end = tagAt; tagAt < frame.length && end > HEADER_BYTES && !frame[end - 1];) end--;
    bytes.push(end + frame.length - tagAt);
    frame.forEach((byte, at) => (at < end || at >= tagAt) && bytes.push(byte));
  }
  return bytes;
}

/** `onFused` is told what the node itself made of each epoch. */
export function fusionRole(
  host: Host,
  conductFor: ConductFor,
  onFused: (binding: number[], result: FusedResult | undefined) => void,
): Role {
  return {
    callsPerEpoch: 2,
    wearyMs: 0,
    takeUp: (timetable, reader, groupKey) => {
      const sensing = readSensingTimes(reader);
      const times = readFusionTimes(reader);
      const sensors = sensorsOf(
        host,
        pairKeys(host.keyFile, sensing.keyRuns, reader.bytes.subarray(reader.at)),
        times,
      );
      let creditMs = Infinity;
      /** In a tree it is kept for the orders of later rounds. */
      let kept: Ballot | undefined;
      return {
        leadMs: 0,
        prepare: (_epoch, done) => {
          kept = undefined;
          done();
        },
        work: (epoch, done) =>
          gather(host, timetable.address, sensors, sensing, times, epoch, (result, excuse) => {
            const node = timetable.address;
            const ballot: Ballot = {
              host,
              times,
              node,
              binding: epoch.binding,
              key: stationKeyIn(host.keyFile),
              result,
              excuse,
              groupKey,
              conduct: conductFor(node, times),
              said: [],
              spoken: [],
              obeyed: [],
              relayed: 0,
              badTags: 0,
            };
            const check = (): void =>
              attend(ballot, epoch, timetable.zone, creditMs, (spentMs) => {
                creditMs = Math.max(0, creditMs - spentMs);
                done();
              });
            onFused(epoch.binding, result);
            creditMs = Math.min(creditMs + times.allowanceMs, SAVED_EPOCHS * times.allowanceMs);
            if (timetable.beatMs) kept = ballot;
            if (epoch.part & CuePart.Turn) takeTurn(ballot, epoch, kept ? done : check);
            else if (kept) done();
            else check();
          }),
        answer: (orders) => {
          let frames = kept && !orders[0] ? kept.spoken : [];
          // The baseline's chosen node is sent its witnesses' MACs with the order.
          for (const order of kept ? orders : [])
            if (order[0] === FrameType.Mac) overhear(kept!, order);
            else frames = obey(kept!, order) || frames;
          const bytes = packed(frames);
          if (kept && kept.result && kept.excuse && !orders[0]) {
            bytes.push(2 + (sensors.places.length >> 3), HEARD_SENSORS);
            kept.excuse.forEach(
              (byte, at) => at && at <= 1 + (sensors.places.length >> 3) && bytes.push(byte),
            );
          }
          return bytes;
        },
      };
    },
  };
}
