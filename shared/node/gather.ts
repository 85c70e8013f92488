// Hears the sensors and fuses their readings. Each frame is checked as it comes, so junk takes up time and no room.
import { MAC_KEY_BYTES } from '../crypto/cmac.js';
import type { FusedResult } from '../crypto/seal.js';
import {
  CueNews,
  FrameType,
  READING_BODY_BYTES,
  ROSTER_BYTES,
  SENDER_TURN,
  SHORT_TAG_BYTES,
} from '../frames/types.js';
import { fuseRanked, isSettled } from '../fusion-rules.js';
import { MAX_READING_STEPS, MAX_SENSORS } from '../limits.js';
import { TAGS_PER_FRAME, groupOf } from '../schedule.js';
import { type FusionTimes, RULE_KINDS, type SensingTimes } from '../timetable.js';
import { HOPPING_MS, type Host, randomBelow } from './host.js';
import { type Epoch, localMs } from './role.js';

/** It bounds a forger's guesses. A board has the time for about this many in its longest window. */
export const MAX_BAD_READINGS = 128;

/** A window that closes this late has frames waiting behind it. */
const BACKLOG_MS = 12;

/** The radio refuses a longer one. */
const LONGEST_SCAN_WINDOW_MS = 10240;

const NO_GROUP = -1;

/** Below every reading. */
const UNHEARD = -(MAX_READING_STEPS + 2) * MAX_SENSORS;

/** Espruino never frees a typed array that it has sorted 15 levels deep, so one buffer serves for a board's whole life. */
const SORTING_ROOM = new Int32Array(MAX_SENSORS);

export interface Sensors {
  keys: Uint8Array;
  /**
   * Espruino's sort overflows the stack on readings that are equal, or already in order. So each sensor has a random
   * place from 1 up, and its number is added to its reading to make that unique. A revoked sensor has place 0.
   */
  places: Uint8Array;
  values: Int32Array;
  /** As long as `values`. What it holds lasts only while one handler runs. */
  sorted: Int32Array;
}

export function sensorsOf(host: Host, keys: Uint8Array, times: FusionTimes): Sensors {
  const places = new Uint8Array(keys.length / MAC_KEY_BYTES);
  for (let sensor = 0; sensor < places.length; sensor++) {
    const other = Math.floor(randomBelow(host, sensor + 1));
    places[sensor] = places[other];
    places[other] = sensor + 1;
  }
  for (const sensor of times.revokedSensors) places[sensor] = 0;
  // Made once, because a board's memory fragments.
  return {
    keys,
    places,
    values: new Int32Array(places.length),
    sorted: SORTING_ROOM.subarray(0, places.length),
  };
}

/** 1 if more frames came than the node could check, and a map of the sensors that it heard. */
function excuseOf(isFlooded: boolean, places: Uint8Array, awaitedPlaces: Uint8Array): Uint8Array {
  const bytes = new Uint8Array(1 + ROSTER_BYTES);
  bytes[0] = +isFlooded;
  for (let sensor = 0; sensor < places.length; sensor++)
    if (places[sensor] > awaitedPlaces[sensor]) bytes[1 + (sensor >> 3)] |= 1 << (sensor & 7);
  return bytes;
}

/** `done` gets a result, or else an excuse. */
export function gather(
  host: Host,
  node: number,
  sensors: Sensors,
  sensing: SensingTimes,
  times: FusionTimes,
  epoch: Epoch,
  done: (result: FusedResult | undefined, excuse?: Uint8Array) => void,
): void {
  const awaitedPlaces = new Uint8Array(sensors.places);
  const message = new Uint8Array(16);
  const keys = sensors.keys;
  const values = sensors.values;
  const cipher = host.cipher;
  let group = groupOf(node);
  const tagAt = READING_BODY_BYTES + (node % TAGS_PER_FRAME) * SHORT_TAG_BYTES;
  const tagEndAt = tagAt + SHORT_TAG_BYTES - 1;
  const admitted = values.length - times.revokedSensors.length;
  let awaited = admitted;
  let badTags = 0;
  let isFlooded = false;
  const passes = sensing.passes[epoch.news & CueNews.Caution];
  let pass = 0;

  // Nothing runs more often, and a board reads even the lines that it skips. So this is apart from `check`.
  function onFrame(frame: Uint8Array): void {
    if (
      frame[3] === group &&
      awaitedPlaces[frame[2]] &&
      frame[0] === FrameType.Reading &&
      frame[tagEndAt] >= 0
    )
      check(frame);
  }

  function check(frame: Uint8Array): void {
    const at = (message[2] = frame[2]) * MAC_KEY_BYTES;
    const value =
      (((message[4] = frame[4]) << 24) >> 8) | ((message[5] = frame[5]) << 8) | (message[6] = frame[6]);
    // A reading is one block, and for that CBC with the subkey as its IV is all of CMAC.
    const tag = cipher(message, keys.subarray(at, at + 16), keys.subarray(at + 16, at + MAC_KEY_BYTES));
    if (
      (tag[0] ^ frame[tagAt]) |
      (tag[1] ^ frame[tagAt + 1]) |
      (tag[2] ^ frame[tagAt + 2]) |
      (tag[3] ^ frame[tagEndAt])
    ) {
      if (++badTags === MAX_BAD_READINGS) group = NO_GROUP;
    } else {
      values[awaitedPlaces[frame[2]] - 1] = value * MAX_SENSORS + frame[2];
      awaitedPlaces[frame[2]] = 0;
      if (!--awaited) endPass();
    }
  }

  function awaitPass(): void {
    const opensAtMs = localMs(epoch, sensing.lastPassAtMs - (passes - ++pass) * sensing.passStepMs);
    const closesAtMs = opensAtMs + times.passMs + epoch.errorMs;
    host.setAlarm(opensAtMs - epoch.errorMs, () => {
      // The radio ends the first pass itself, however many frames are still waiting to be checked.
      // Later ones change channel, as a sensor that was not heard may be poor on the first.
      if (pass > 1 || times.alwaysHops) host.listen(onFrame, HOPPING_MS, true);
      else host.listen(onFrame, Math.min(times.passMs + 2 * epoch.errorMs, LONGEST_SCAN_WINDOW_MS));
      host.hasOverflowed();
      host.setAlarm(closesAtMs, () =>
        host.nowMs() > closesAtMs + BACKLOG_MS ? host.setAlarm(0, endPass) : endPass(),
      );
    });
  }

  function endPass(): void {
    host.listen();
    isFlooded = host.hasOverflowed() || isFlooded || badTags >= MAX_BAD_READINGS;
    const count = admitted - awaited;
    const rule = RULE_KINDS[times.rule];
    // A copy, as the next pass needs them shuffled still. The build refuses a plain sort(), which is safe only as here.
    const sorted = sensors.sorted;
    sorted.set(values);
    sorted.sort.call(sorted);
    const ranked = (rank: number): number => Math.floor(sorted[sorted.length - count + rank] / MAX_SENSORS);
    const isSure = !awaited || isSettled(ranked, count, awaited, rule, times.quorum, times.tolerance);
    if (pass < passes && !(isSure && count >= (pass > 1 ? times.minSensors : times.enoughSensors)))
      return awaitPass();
    host.counters.badTags += badTags;
    // A flood may have been timed to hide the honest sensors and not the liars.
    const hasResult = count >= times.minSensors && (isSure || !isFlooded);
    const result = hasResult
      ? { value: fuseRanked(ranked, count, rule, times.quorum), sensorsHeard: count }
      : undefined;
    // Where the station hears no sensor itself, the sender tells it of those that were not heard.
    const isTold = !hasResult || (awaited && times.alwaysHops && epoch.part === SENDER_TURN);
    const excuse = isTold ? excuseOf(isFlooded, sensors.places, awaitedPlaces) : undefined;
    // Afresh, as the vote would not fit on the stack above all this.
    host.setAlarm(0, () => done(result, excuse));
  }

  values.fill(UNHEARD);
  message.set([FrameType.Reading, host.settings.networkId, 0, group, 0, 0, 0].concat(epoch.binding));
  awaitPass();
}
