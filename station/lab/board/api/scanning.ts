import { AD_TYPE, companyOf, contentAt, findStructure, manufacturerDataOf } from '../../air/advert-data.js';
import type { AdvertisingEvent } from '../../air/advertising-event.js';
import { CONTINUOUS_SCAN } from '../../air/antenna.js';
import { textOf } from '../../engines/bytes.js';
import type { HostCalls } from '../../engines/engine.js';
import type { Runtime } from '../runtime.js';
import { integerOf, isAbsent, optionsOf } from './arguments.js';

/** With this much for each advert's header, the queue holds 22 full ones. */
const QUEUE_BYTES = 1024;
const QUEUE_HEADER_BYTES = 15;
const SCAN_TIMING_MS = { min: 3, max: 10_240 };

function scanTiming(value: unknown, defaultMs: number): number {
  const { min, max } = SCAN_TIMING_MS;
  return isAbsent(value) ? defaultMs : Math.min(Math.max(integerOf(value), min), max);
}

/** The company IDs that pass, or undefined when everything does. */
function companiesIn(filters: unknown): number[] | undefined {
  if (isAbsent(filters)) return undefined;
  if (!Array.isArray(filters)) throw new Error('requestDevice expecting an array of filters');
  const companies: number[] = [];
  for (let index = 0; index < filters.length; index++) {
    const { manufacturerData } = optionsOf(filters[index]);
    if (isAbsent(manufacturerData)) throw new Error('the virtual board filters on manufacturerData only');
    for (const company of Object.keys(optionsOf(manufacturerData))) companies.push(Number(company));
  }
  return companies;
}

function deviceFor({ address, advert }: AdvertisingEvent, rssi: number): Record<string, unknown> {
  const device: Record<string, unknown> = { id: `${address} random`, rssi, data: advert };
  const manufacturerData = manufacturerDataOf(advert);
  if (manufacturerData) {
    device.manufacturer = companyOf(advert);
    device.manufacturerData = manufacturerData;
  }
  const nameOffset = findStructure(advert, AD_TYPE.name);
  if (nameOffset >= 0) device.name = textOf(contentAt(advert, nameOffset));
  return device;
}

export function scanningCalls(runtime: Runtime): HostCalls {
  const { antenna, cpu, supply, tally } = runtime.hardware;
  let callback: unknown;
  let companies: number[] | undefined;
  let queuedBytes = 0;
  let hasOverflowed = false;

  /** The filter comes after the queue, and an advert meets whichever callback is set when its turn comes. */
  function hear(event: AdvertisingEvent, rssiDbm: number): void {
    const bytes = QUEUE_HEADER_BYTES + event.advert.length;
    if (queuedBytes + bytes > QUEUE_BYTES) {
      tally.queueOverflows++;
      hasOverflowed = true;
      return;
    }
    queuedBytes += bytes;
    runtime.queue(() => {
      queuedBytes -= bytes;
      const passes = callback && (!companies || companies.includes(companyOf(event.advert) ?? -1));
      if (!passes) return runtime.handleNow('filtered', () => undefined, event.advert);
      const device = deviceFor(event, rssiDbm);
      runtime.handleNow('scan', () => runtime.guest.call(callback, [device]), event.advert);
    });
  }

  const stop = (): void => {
    supply.setScanning(false);
    cpu.onceThere(() => antenna.stopScan());
  };
  runtime.onStop(stop);

  return {
    'E.getErrorFlags'() {
      const flags = hasOverflowed ? ['FIFO_FULL'] : [];
      hasOverflowed = false;
      return flags;
    },
    'NRF.setScan'(newCallback, givenOptions) {
      const options = optionsOf(givenOptions);
      companies = companiesIn(options.filters);
      const wasScanning = callback !== undefined;
      runtime.guest.release(callback);
      callback = typeof newCallback === 'function' ? newCallback : undefined;
      if (!callback) return stop();
      // New timing is ignored in mid-scan.
      if (wasScanning) return;
      const windowMs = scanTiming(options.window, CONTINUOUS_SCAN.windowMs);
      const intervalMs = Math.max(scanTiming(options.interval, CONTINUOUS_SCAN.intervalMs), windowMs);
      cpu.onceThere(() => antenna.startScan({ windowMs, intervalMs, hear }));
      supply.setScanning(true);
    },
  };
}
