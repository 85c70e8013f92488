import fc from 'fast-check';
import { afterEach, beforeEach, describe, expect, it, vi } from 'vitest';
import { seededRandom } from '../../station/common/random.js';
import { DriftingClock } from '../../station/lab/board/drift.js';
import { pace, temperatureDrift, Timeline } from '../../station/lab/index.js';

describe('the timeline', () => {
  it('runs what is due in time order, ties as scheduled, and nothing cancelled', () => {
    const plans = fc.array(fc.record({ atMs: fc.nat(20), isCancelled: fc.boolean() }), { maxLength: 60 });
    const property = fc.property(plans, (plan) => {
      const timeline = new Timeline();
      const ran = [];
      for (const step of plan) {
        const cancel = timeline.at(step.atMs, () => ran.push([plan.indexOf(step), timeline.nowMs()]));
        if (step.isCancelled) cancel();
      }
      timeline.runUntil(15);
      const due = plan.filter((step) => !step.isCancelled && step.atMs <= 15).sort((a, b) => a.atMs - b.atMs);
      expect(ran).toEqual(due.map((step) => [plan.indexOf(step), step.atMs]));
      expect(timeline.nowMs()).toBe(15);
    });
    fc.assert(property, { seed: 1 });
  });
});

describe('pacing', () => {
  beforeEach(() => void vi.useFakeTimers());
  afterEach(() => void vi.useRealTimers());

  it('follows the wall clock at the given speed, until it is aborted', async () => {
    const timeline = new Timeline();
    const controller = new AbortController();
    const { done } = pace(timeline, { speed: 10, signal: controller.signal });
    vi.advanceTimersByTime(105);
    let injectedAtMs;
    timeline.inject(() => (injectedAtMs = timeline.nowMs()));
    expect(injectedAtMs).toBe(1050);
    controller.abort();
    await done;
    expect(vi.getTimerCount()).toBe(0);
  });

  it('stops with what an action threw', async () => {
    const timeline = new Timeline();
    timeline.after(5, () => JSON.parse('{'));
    const { done } = pace(timeline);
    vi.advanceTimersByTime(10);
    await expect(done).rejects.toThrow(SyntaxError);
    expect(vi.getTimerCount()).toBe(0);
  });
});

describe('drift', () => {
  it('moves through the day and stays within 500 ppm', () => {
    const random = seededRandom(1);
    const days = Array.from({ length: 300 }, () => temperatureDrift(random)).map((drift) =>
      Array.from({ length: 24 }, (_, hour) => drift(hour * 3_600_000)),
    );
    expect(Math.max(...days.flat().map(Math.abs))).toBeLessThanOrEqual(500);
    expect(Math.max(...days.flat().map(Math.abs))).toBeGreaterThan(480);
    expect(Math.max(...days.map((day) => Math.max(...day) - Math.min(...day)))).toBeGreaterThan(90);
  });

  it('is integrated over time, in both directions', () => {
    const clock = new DriftingClock((atMs) => (atMs < 600_000 ? 200 : -100), 0);
    expect(clock.timelineMs(1_200_060)).toBeCloseTo(1_200_000, 3);
    expect(clock.localMs(1_200_000)).toBeCloseTo(1_200_060, 1);
  });
});
