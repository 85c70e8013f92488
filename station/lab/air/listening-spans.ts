/** A cell does not recover in a shorter pause. */
const SHORTEST_REST_MS = 100;

/** How long a receiver has stayed on at a stretch. */
export interface ListeningSpans {
  longestMs: number;
  /** Of the latest span. */
  startMs: number;
  endMs: number;
}

export const NO_LISTENING: ListeningSpans = { longestMs: 0, startMs: -Infinity, endMs: -Infinity };

function withWindow(spans: ListeningSpans, fromMs: number, endMs: number): ListeningSpans {
  const startMs = fromMs - spans.endMs < SHORTEST_REST_MS ? spans.startMs : fromMs;
  return { longestMs: Math.max(spans.longestMs, endMs - startMs), startMs, endMs };
}

/** Adds one scan. No window between its first and its last can be part of a longer span than those. */
export function withScan(
  spans: ListeningSpans,
  { windowMs, intervalMs }: { windowMs: number; intervalMs: number },
  fromMs: number,
  untilMs: number,
): ListeningSpans {
  const lastOpensMs = untilMs - ((untilMs - fromMs) % intervalMs);
  const lastClosesMs = Math.min(untilMs, lastOpensMs + windowMs);
  if (intervalMs - windowMs < SHORTEST_REST_MS) return withWindow(spans, fromMs, lastClosesMs);
  const first = withWindow(spans, fromMs, Math.min(untilMs, fromMs + windowMs));
  return withWindow(first, Math.max(fromMs, lastOpensMs), lastClosesMs);
}
