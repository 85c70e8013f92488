import type { HostCall, HostCalls } from '../../engines/engine.js';
import { TICK_MS } from '../drift.js';
import type { Runtime, Timer } from '../runtime.js';
import { checkCallback, isAbsent } from './arguments.js';

const SHORTEST_DELAY_MS = 0.1;
const LONGEST_DELAY_MS = 100 * 365 * 86_400_000;

export function timerCalls(runtime: Runtime): HostCalls {
  const { timers } = runtime;
  let lastId = 0;

  function arm(timer: Timer): void {
    // Half a tick late, so that rounding never shows the handler a time before the one it asked for.
    const atMs = runtime.machine.clock.timelineMs((Math.ceil(timer.dueMs / TICK_MS) + 0.5) * TICK_MS);
    timer.cancel = runtime.hardware.timeline.at(atMs, timer.ring);
  }

  function fire(id: number, timer: Timer): void {
    if (!timers.has(id)) return;
    const { callback, args, intervalMs } = timer;
    if (intervalMs === undefined) timers.delete(id);
    else {
      timer.dueMs += intervalMs;
      arm(timer);
    }
    runtime.handleNow('timer', () => runtime.guest.call(callback, args));
    if (intervalMs === undefined) runtime.guest.release(callback);
  }

  function remove(id: unknown): void {
    const timer = timers.get(id);
    if (!timer) return;
    timers.delete(id);
    timer.cancel?.();
    runtime.guest.release(timer.callback);
  }

  function setter(repeats: boolean): HostCall {
    return (callback, delay, ...args) => {
      checkCallback(callback);
      const delayMs = Math.max(Number(delay) || 0, SHORTEST_DELAY_MS);
      if (delayMs > LONGEST_DELAY_MS) throw new Error('Interval is too long (>100 years)');
      const id = ++lastId;
      const job = (): void => fire(id, timer);
      const timer: Timer = {
        callback,
        args,
        dueMs: runtime.localMs() + delayMs,
        intervalMs: repeats ? delayMs : undefined,
        cancel: undefined,
        ring: () => runtime.queue(job),
      };
      timers.set(id, timer);
      arm(timer);
      return id;
    };
  }

  /** With no argument it clears every timer of both kinds. */
  function clearer(name: string): HostCall {
    return (...ids) => {
      if (ids.length === 0) for (const id of timers.keys()) remove(id);
      else if (isAbsent(ids[0])) throw new Error(`${name}(undefined) not allowed. Use ${name}() instead`);
      else remove(ids[0]);
    };
  }

  runtime.onStop(() => timers.forEach((timer) => timer.cancel?.()));
  return {
    getTime: () => runtime.localMs() / 1000,
    setTimeout: setter(false),
    setInterval: setter(true),
    clearTimeout: clearer('clearTimeout'),
    clearInterval: clearer('clearInterval'),
  };
}
