// The sensor as the node and the self-test see it: it gives a number, or as text the reason why not.
import type { Host } from '../../shared/node/host.js';
import type { Instrument } from '../../shared/node/sensor.js';
import { StagedPart } from '../../shared/rehearsal.js';
import type { SensorSettings } from '../../shared/settings.js';
import { settings } from '../board.js';
import { readQuantity, SENSING_MS } from './measure.js';
import { askScript, catchLateThrows } from './script.js';

const timeLimitMs = (settings as SensorSettings).timeLimitMs;

/** Starts a measurement. Its outcome can be asked for once the time limit is over. */
function begin(): () => number | string {
  let read = (): unknown => readQuantity(settings as SensorSettings);
  try {
    if (timeLimitMs) read = askScript(timeLimitMs);
  } catch (error) {
    return () => 'the sensor failed: ' + error;
  }
  return () => {
    try {
      const value = read();
      return typeof value === 'number' && isFinite(value) ? value : 'the sensor gave no number, but ' + value;
    } catch (error) {
      return 'the sensor failed: ' + error;
    }
  };
}

let checked: (() => number | string) | undefined;
let checkedBySeconds = 0;

/** For `mvSelfTest`. */
export function checkSensor(): string | null {
  if (!checked) {
    checked = begin();
    checkedBySeconds = getTime() + (timeLimitMs || 0) / 1000;
  }
  if (getTime() < checkedBySeconds) return null;
  const outcome = checked();
  checked = undefined;
  return typeof outcome === 'number' ? '' : outcome;
}

/** A script gets its whole time limit, as only then is it known to have answered once. The node sleeps meanwhile. */
export function createInstrument(setAlarm: Host['setAlarm']): Instrument {
  const instrument: Instrument = {
    sensingMs: SENSING_MS + (timeLimitMs || 0),
    measure: (done) => {
      if (!timeLimitMs) return done(begin()());
      const dueMs = getTime() * 1000 + timeLimitMs;
      const outcome = begin();
      setAlarm(dueMs, () => done(outcome()));
    },
  };
  if (timeLimitMs) catchLateThrows();
  if (global.mvStage)
    global.mvStage(instrument, { sensingMs: StagedPart.SensingMs, measure: StagedPart.Measure });
  return instrument;
}
