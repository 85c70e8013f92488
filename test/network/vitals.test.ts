import { describe, expect, it } from 'vitest';
import { defaultDeployment } from '../../station/deployment/deployment.js';
import {
  daysLeft,
  latestReading,
  noteHealth,
  noteReading,
  noVitals,
  vitalFlags,
} from '../../station/health/vitals.js';
import { dailyWave } from '../../station/sim/world.js';

const MEDIAN = defaultDeployment(3, 9);
const CLASSES = { ...MEDIAN, rule: { kind: 'plurality', thresholds: [18, 24] } };

/** Each step returns the flags. The state passes through JSON each time, as it does at a restart. */
function watched(zone = MEDIAN) {
  let vitals = noVitals();
  let epoch = 0;
  const step = (note) => {
    note();
    vitals = JSON.parse(JSON.stringify(vitals));
    return vitalFlags(vitals).join();
  };
  const spent = { epochs: 288, periodMs: 300_000, listenMs: 300_000, cpuMs: 0, frames: 0 };
  return {
    vitals: () => vitals,
    read: (value, accepted, offset = 0) =>
      step(() => noteReading(vitals, { value, offset, epoch: ++epoch, unixMs: 0 }, accepted, zone)),
    report: (day, batteryPercent, reboots) =>
      step(() => noteHealth(vitals, { unixMs: day * 86_400_000, batteryPercent, reboots, spent })),
    day: (batteryPercent) => step(() => noteHealth(vitals, { unixMs: 0, batteryPercent, spent })),
  };
}

const times = (count, step) => Array.from({ length: count }, (_, at) => step(at));

describe("a sensor's readings", () => {
  it.each([MEDIAN, CLASSES])(
    'raise no flag over healthy days, even in quarter degrees ($rule.kind)',
    (zone) => {
      const world = dailyWave(zone, 1);
      const sensors = zone.sensors.map(() => watched(zone));
      const flags = times(900, (epoch) => {
        const values = sensors.map((_, sensor) => Math.round(4 * world(sensor, epoch * 300_000)) / 4);
        const median = values.toSorted((one, other) => one - other)[4];
        const accepted = zone.rule.thresholds?.filter((threshold) => median >= threshold).length ?? median;
        return sensors.map((sensor, at) => sensor.read(values[at], accepted)).join('');
      });
      expect(flags.join('')).toBe('');
    },
  );

  it('are stuck only once the accepted value has moved, and until they move too', () => {
    const { read } = watched();
    expect(times(50, () => read(21, 21)).join('')).toBe('');
    expect([read(21, 22), read(21, null), read(21, 22.75), read(22.5, 22.75)]).toEqual(['', '', 'stuck', '']);
  });

  it('are far off after a run of them but not after a spike, and a new offset starts afresh', () => {
    const { read } = watched();
    expect(times(20, (at) => read(at % 2 ? 40 : 21, 21)).join('')).toBe('');
    expect(times(4, () => read(17.5, 21)).at(-1)).toBe('far-off');
    expect(times(4, () => read(21, 21))).toEqual(['far-off', 'far-off', 'far-off', '']);
    times(4, () => read(17.5, 21));
    expect(read(21, 21, 3.5)).toBe('');
  });

  it('are held against the band of a class, and never against an alarm that k sensors raise', () => {
    const after = (zone, value) => {
      const { read } = watched(zone);
      return times(9, () => read(value, 2)).at(-1);
    };
    const alarm = { ...MEDIAN, rule: { kind: 'k-of-n', k: 1, thresholds: [18, 24] } };
    expect([after(CLASSES, 90), after(CLASSES, 15), after(alarm, 15)]).toEqual(['', 'far-off', '']);
  });

  it('do not go back to an older one', () => {
    const { read, vitals } = watched();
    read(20, 20);
    noteReading(vitals(), { value: 5, offset: 0, epoch: 0, unixMs: 0 }, 20, MEDIAN);
    expect(latestReading(vitals()).value).toBe(20);
  });
});

describe('a cell', () => {
  // 300 s of listening at 12 mA is 1 mAh a day, and idling at 3 µA is 0.072.
  it('lasts as the counters say while its voltage is flat, and as the voltage says once that falls', () => {
    const { day, vitals } = watched();
    expect(daysLeft(vitals())).toBeNull();
    times(100, () => day(100));
    expect(daysLeft(vitals())).toBe(Math.floor(165 / 1.072 - 100));
    expect(daysLeft(vitals(), 2000)).toBe(Math.floor(2000 / 1.072 - 100));
    times(2, () => day(10));
    expect(daysLeft(vitals())).toBe(Math.floor(16.5 / 1.072));
    day(100);
    expect(daysLeft(vitals())).toBe(Math.floor(165 / 1.072 - 1));
  });

  it('is low, and has no day left, when its board keeps rebooting at a sagging voltage, until it is changed', () => {
    const { report, vitals } = watched();
    expect(times(4, (reboots) => report(0, 54, reboots))).toEqual(['', '', '', 'low-battery']);
    expect(daysLeft(vitals())).toBe(0);
    expect(times(2, () => report(1, 100, 4))).toEqual(['low-battery', '']);
  });

  it.each([
    ['at a sound voltage', (at) => [0, 95, at]],
    ['weeks apart', (at) => [14 * at, 54, at]],
    ['from before the voltage sagged', () => [0, 54, 9]],
  ])('is not low for reboots %s', (_, reportAt) => {
    const { report } = watched();
    expect(times(9, (at) => report(...reportAt(at))).join('')).toBe('');
  });

  it('is low after two low reports, does not flap, and is never low on its counters alone', () => {
    const { day } = watched();
    expect(times(400, () => day(100)).join('')).toBe('');
    expect([5, 90, 15, 15, 25, 100].map(day)).toEqual(['', '', '', 'low-battery', 'low-battery', '']);
  });
});
