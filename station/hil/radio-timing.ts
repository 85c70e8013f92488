// Measures what the lab can only assume of a board's radio and clock, with the station's radio as the other end.
import type { Cancel, Clock } from '../common/clock.js';
import { JobError } from '../common/errors.js';
import { MAX_BURST_MS } from '../deployment/deployment.js';
import type { ConsoleSession } from '../flash/steps/console-session.js';
import type { Radio } from '../radio/radio.js';
import { AirMedium } from './medium.js';
import { type Burst, BURSTS, PROBE_TYPE, RadioProbe } from './radio-probe.js';

const FEWEST_HEARD = 30;
/** A busy radio stamps a frame late now and then, so this share at each end is passed over. */
const TAIL_SHARE = 0.07;

export interface RadioTiming {
  /** From the start of a burst to its advert. */
  firstAdvertMs: { least: number; most: number };
  /** From the start of a scan to the first handler, at best. Undefined if the board heard nothing. */
  scanStartMs: number | undefined;
  /** The board's clock against the host's. Fast is positive. */
  driftPpm: number;
}

interface HeardBurst extends Burst {
  /** On the host's clock. */
  heardAtMs: number;
}

function mean(values: number[]): number {
  return values.reduce((sum, value) => sum + value) / values.length;
}

function rising(values: number[]): number[] {
  return values.toSorted((a, b) => a - b);
}

/** Bluetooth spreads the delay evenly, so its ends follow from the bulk, whatever the strays are. */
function rangeOf(delaysMs: number[]): RadioTiming['firstAdvertMs'] {
  const sorted = rising(delaysMs);
  const [low, high] = [TAIL_SHARE, 1 - TAIL_SHARE].map(
    (share) => sorted[Math.round(share * (sorted.length - 1))],
  );
  const tailMs = ((high - low) * TAIL_SHARE) / (1 - 2 * TAIL_SHARE);
  return { least: Math.max(0, low - tailMs), most: high + tailMs };
}

/** Where evenly spread values begin. Strays below that lie under a fifth as densely. */
function lowerEdgeOf(values: number[]): number {
  const lower = rising(values).slice(0, values.length >> 1);
  const from = lower.length >> 2;
  const density = (lower.length - 1 - from) / (lower[lower.length - 1] - lower[from]);
  const scores = lower.map((value, below) => (value * density) / 5 - below);
  return lower[scores.indexOf(Math.max(...scores))];
}

/**
 * The two clocks are never set against each other. A line through the times gives the drift, and each advert's
 * delay but for a constant. No advert comes after its burst has ended, and some come just before: that fixes it.
 */
function fit(bursts: HeardBurst[]): Omit<RadioTiming, 'scanStartMs'> {
  const middleMs = mean(bursts.map(({ startMs }) => startMs));
  const rate =
    mean(bursts.map(({ startMs, heardAtMs }) => (startMs - middleMs) * heardAtMs)) /
    mean(bursts.map(({ startMs }) => (startMs - middleMs) ** 2));
  const lagsMs = bursts.map(({ startMs, heardAtMs }) => heardAtMs - rate * startMs);
  const shiftMs = lowerEdgeOf(bursts.map(({ lengthMs }, at) => lengthMs - lagsMs[at]));
  const delaysMs = lagsMs.map((lagMs) => lagMs + shiftMs);
  // A short burst shows only early adverts, so the range comes from those that were long enough for any.
  const rough = rangeOf(delaysMs);
  const uncut = delaysMs.filter((_, at) => bursts[at].lengthMs > rough.most);
  return {
    firstAdvertMs: uncut.length >= FEWEST_HEARD ? rangeOf(uncut) : rough,
    driftPpm: (1 / rate - 1) * 1e6,
  };
}

function keepSending(radio: Radio, clock: Clock, frame: Uint8Array): Cancel {
  let cancel: Cancel;
  const send = (): void => {
    radio.send(frame);
    cancel = clock.after(radio.frameMs?.() ?? MAX_BURST_MS, send);
  };
  send();
  return () => cancel();
}

/** Takes about a minute, and reboots the board. `networkId` must pass the radio's filter. */
export async function measureRadioTiming(
  session: ConsoleSession,
  radio: Radio,
  clock: Clock,
  networkId: number,
  signal?: AbortSignal,
): Promise<RadioTiming> {
  const medium = new AirMedium(radio, clock, signal);
  const probe = new RadioProbe(session, medium);
  const heardAtMs = new Map<number, number>();
  medium.listen(({ frame: [type, network, run, place], atMs }) => {
    const number = run * BURSTS + place;
    if (type === PROBE_TYPE && network === networkId && !heardAtMs.has(number)) heardAtMs.set(number, atMs);
  });
  // The station's own adverts may be late too.
  radio.setBurstMs?.(MAX_BURST_MS);
  try {
    await probe.load(networkId);
    // The scans go between two runs of bursts, as drift shows better over a longer time.
    const first = await probe.sendBursts(0);
    const stopSending = keepSending(radio, clock, Uint8Array.of(PROBE_TYPE, networkId, 0xff, 0xff));
    const scanStartMs = await probe.soonestHeardMs().finally(stopSending);
    const runs = [first, await probe.sendBursts(1)].map((bursts, run) =>
      bursts.flatMap((burst, place) => {
        const atMs = heardAtMs.get(run * BURSTS + place);
        return atMs === undefined ? [] : { ...burst, heardAtMs: atMs };
      }),
    );
    if (runs.some(({ length }) => length < FEWEST_HEARD / 2)) {
      throw new JobError(
        `the radio heard ${runs.flat().length} of the board's ${2 * BURSTS} bursts, which is too few: bring the two closer`,
      );
    }
    return { ...fit(runs.flat()), scanStartMs };
  } finally {
    // A board that cannot be told reboots by itself.
    await probe.reboot().catch(() => undefined);
  }
}
