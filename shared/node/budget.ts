// A cap on energy that refills slowly. It counts what the board can time itself: its receiver and its processor.
import type { Host } from './host.js';

/** The processor's figure allows for the interpreter's work around a handler, which a board cannot time. */
const LISTENING_MA = 12;
const TIMED_CPU_MA = 5.6;

export interface Budget {
  /** When all that has been spent will have been earned. Work goes on only while that is in the past. */
  earnedAtMs: number;
}

export function spentUc(host: Host): number {
  return host.counters.listenMs * LISTENING_MA + host.counters.cpuMs * TIMED_CPU_MA;
}

/** What is not spent is saved, for up to `savedMs`. */
export function spend(
  budget: Budget,
  chargeUc: number,
  allowanceUa: number,
  nowMs: number,
  savedMs: number,
): void {
  budget.earnedAtMs = Math.max(budget.earnedAtMs, nowMs - savedMs) + (1000 * chargeUc) / allowanceUa;
}
