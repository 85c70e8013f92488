import { NOTED_CALLS, type NotedCall, type ShimReport, STEPS_PER_MS } from './shim.js';

/** One run of the firmware, timed on the board's own clock. */
export interface Handler {
  kind: 'boot' | 'timer' | 'scan';
  tookMs: number;
  cipherCalls: number;
  clockReads: number;
  /** `atMs` is on the host's timeline. */
  calls: { name: NotedCall; atMs: number; argument: unknown }[];
}

export function handlerOf(kind: Handler['kind'], dueMs: number, report: ShimReport): Handler {
  const [waited, took, cipherCalls, clockReads, notes] = report;
  const calls = notes.map(([call, intoHandler, argument]) => ({
    name: NOTED_CALLS[call],
    atMs: dueMs + (waited + intoHandler) / STEPS_PER_MS,
    argument,
  }));
  return { kind, tookMs: took / STEPS_PER_MS, cipherCalls, clockReads, calls };
}
