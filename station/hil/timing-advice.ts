// What a board's measured timing means for a deployment.
import { DEFAULT_BURST_MS, MAX_BURST_MS } from '../deployment/deployment.js';
import type { RadioTiming } from './radio-timing.js';
import type { ScenarioResult } from './scenario.js';

/** An advertising event's three packets. */
const EVENT_MS = 2;
/** Simulated networks lose nothing to a receiver that is 10 ms late, and a board takes up to 3 to reach its handler. */
const MAX_SCAN_START_MS = 13;
const MAX_DRIFT_PPM = 600;

type Finding = Omit<ScenarioResult, 'seconds'>;

function finding(name: string, measured: string, isSound: boolean, advice: string): Finding {
  return { name, status: isSound ? 'passed' : 'failed', detail: `${measured}: ${advice}` };
}

function firstAdvert({ least, most }: RadioTiming['firstAdvertMs'], burstMs: number): Finding {
  const neededMs = Math.max(DEFAULT_BURST_MS, Math.round(most) + EVENT_MS);
  const remedy =
    neededMs > MAX_BURST_MS
      ? `no burstMs is long enough, and ${MAX_BURST_MS} loses the fewest frames`
      : `set burstMs to ${neededMs}`;
  const enough = `burstMs ${burstMs} is enough${neededMs < burstMs ? `, and ${neededMs} would do` : ''}`;
  const measured = `${least.toFixed(1)} to ${most.toFixed(1)} ms into a burst`;
  return finding('first advert', measured, neededMs <= burstMs, neededMs <= burstMs ? enough : remedy);
}

function scanStart(soonestMs: number | undefined): Finding {
  const name = 'scan start';
  if (soonestMs === undefined)
    return finding(name, 'it heard nothing', false, 'check the radio with "motevote doctor"');
  const isSound = soonestMs <= MAX_SCAN_START_MS;
  const advice = isSound ? 'nothing to set' : `over ${MAX_SCAN_START_MS} ms loses frames, so raise attempts`;
  return finding(
    name,
    `it hears ${soonestMs.toFixed(1)} ms into a scan, its handler included`,
    isSound,
    advice,
  );
}

function drift(ppm: number): Finding {
  const isSound = Math.abs(ppm) <= MAX_DRIFT_PPM;
  const measured = `about ${10 * Math.round(Math.abs(ppm) / 10)} ppm ${ppm > 0 ? 'fast' : 'slow'} against this host`;
  const remedy = `nodes allow for ${MAX_DRIFT_PPM}, so update its Espruino or use another board`;
  return finding('clock drift', measured, isSound, isSound ? 'nothing to set' : remedy);
}

export function judgeTiming(timing: RadioTiming, burstMs: number): Finding[] {
  return [firstAdvert(timing.firstAdvertMs, burstMs), scanStart(timing.scanStartMs), drift(timing.driftPpm)];
}
