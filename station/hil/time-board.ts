// The part of a test over the air that needs a board on a cable as well.
import { hostClock } from '../common/clock.js';
import { burstMsOf } from '../deployment/deployment.js';
import { parsePort } from '../deployment/port.js';
import { type BenchOptions, loadSubject, openAirRadio, openConsole } from './open-bench.js';
import { measureRadioTiming } from './radio-timing.js';
import type { ScenarioResult } from './scenario.js';
import { judgeTiming } from './timing-advice.js';

export const TIMING_NOT_MEASURED: ScenarioResult = {
  name: 'radio timing',
  status: 'skipped',
  detail: "for first advert, scan start and clock drift, give a board's console with --timing-port",
  seconds: 0,
};

/** `port` is the console of the node, or of any board that has no password. */
export async function timeBoard(options: BenchOptions, port: string): Promise<ScenarioResult[]> {
  const startMs = performance.now();
  // The bench that follows gives the files' warnings.
  const subject = loadSubject({ ...options, warn: () => undefined });
  const { deployment } = subject;
  const radio = await openAirRadio(options, { networkId: deployment.networkId });
  try {
    const session = await openConsole(subject, parsePort(port), options.signal);
    const timing = await measureRadioTiming(
      session,
      radio,
      hostClock,
      deployment.networkId,
      options.signal,
    ).finally(() => session.close());
    const findings = judgeTiming(timing, burstMsOf(deployment));
    const seconds = Math.round((performance.now() - startMs) / findings.length) / 1000;
    return findings.map((finding) => ({ ...finding, seconds }));
  } finally {
    await radio.close();
  }
}
