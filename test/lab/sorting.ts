// A fusion node's gathering on a bare board, with no radio and the readings put straight into their places.
import { gather, sensorsOf } from '../../shared/node/gather.js';

const nothing = () => 0;
let alarm;
const host = {
  settings: { networkId: 1 },
  counters: { badTags: 0 },
  randomWord: nothing,
  nowMs: nothing,
  listen: nothing,
  hasOverflowed: nothing,
  setAlarm: (atMs, action) => (alarm = action),
};
const times = { passMs: 0, revokedSensors: [], minSensors: 1, rule: 0 };
const epoch = { startMs: 0, rate: 1, binding: [], news: 0, errorMs: 0 };
let sensors;

global['replan'] = (count) => {
  sensors = sensorsOf(host, new Uint8Array(32 * count), times);
};

global['sortEpoch'] = (values) => {
  gather(host, 0, sensors, { lastPassAtMs: 0, passStepMs: 0, passes: [1] }, times, epoch, nothing);
  sensors.values.set(values);
  while (alarm) {
    const action = alarm;
    alarm = undefined;
    action();
  }
};

/** McIlroy's adversary: values are fixed only as the sort compares them, so that each pivot is among the lowest. */
global['worstOrder'] = (count) => {
  const values = new Uint8Array(count).fill(count);
  const items = [];
  let fixed = 0;
  let candidate = 0;
  while (items.length < count) items.push(items.length);
  items.sort.call(items, (a, b) => {
    if (values[a] === count && values[b] === count) values[a === candidate ? a : b] = fixed++;
    if (values[a] === count) candidate = a;
    else if (values[b] === count) candidate = b;
    return values[a] - values[b];
  });
  return values;
};
