// What a board's own readings and reports say of its health. None of it is vouched for, so it only ever warns.
import type { Deployment } from '../deployment/deployment.js';
import { usualTolerance } from '../deployment/quantities.js';
import { NO_USAGE, USABLE_COIN_CELL_MAH, type Usage, chargeMah } from '../common/energy.js';
import type { Flag, SensorReading } from '../epoch/outcome.js';

/** Plain JSON. */
export interface Vitals {
  reading: SensorReading | null;
  /** Since the hardware last read something else: how often, and how far the accepted value is known to have gone. */
  still: { readings: number; least: number; most: number } | null;
  isStuck: boolean;
  /** Rises with each reading that is far off, and falls with each that is not. */
  farScore: number;
  isFarOff: boolean;
  cell: Cell | null;
  newCells?: number;
}

interface Cell {
  percent: number;
  /** The higher of the last two reports: a cell sags for a moment under load. */
  steadyPercent: number;
  isLow: boolean;
  usedMah: number;
  /** The board's reboots as last reported, and when the latest few came with a sagging voltage. */
  reboots?: number;
  brownOutsUnixMs?: number[];
  /** Sums in which old reports fade, so that their ratio follows a change of settings. */
  recent: { mah: number; ms: number; isFirst?: boolean };
}

export interface HealthReport {
  unixMs: number;
  batteryPercent: number;
  /** All that the station has seen of this board. */
  reboots?: number;
  /** Since the last report. */
  spent: { epochs: number; periodMs: number; listenMs: number; cpuMs: number; frames: number };
}

const STUCK_READINGS = 6;
/** In margins. A Puck.js v1 reads in steps of half a margin. */
const STUCK_MOVEMENT = 3;
const FAR_DISTANCE = 4;
const FAR_SCORE = 4;

const LOW_PERCENT = 20;
const RECOVERED_PERCENT = 35;
const NEW_CELL_RISE_PERCENT = 30;
/** A worn cell fails in a long spell of listening, yet may read as high as this (2.62 V) in a short one. */
const SAGGING_PERCENT = 70;
/** One or two reboots may be somebody's hand. */
const BROWN_OUTS_TO_BE_LOW = 3;
const BROWN_OUTS_WITHIN_DAYS = 7;
/** A cell can be changed, or be a larger one, unseen. So its voltage always vouches for this share of what it shows. */
const TRUSTED_VOLTAGE_SHARE = 0.1;
/** The interpreter's work around a handler, which the board cannot time. An estimate from the virtual lab. */
const CPU_PER_TIMED_CPU = 1.4;
const FADE_PER_REPORT = 0.8;
const MS_PER_DAY = 86_400_000;

export function noVitals(): Vitals {
  return { reading: null, still: null, isStuck: false, farScore: 0, isFarOff: false, cell: null };
}

/** How far apart healthy sensors may well be. */
function marginOf({ rule, measurement }: Deployment): number {
  const usual = usualTolerance(measurement);
  return Math.max(usual, rule.kind === 'median' ? rule.tolerance : 0, 2 * measurement.resolution);
}

/** Where the accepted value puts the truth. A class is a band, and the outer ones are open. */
function boundsOf(accepted: number, { rule }: Deployment): { low: number; high: number } {
  if (rule.kind === 'median') return { low: accepted, high: accepted };
  return {
    low: rule.thresholds[accepted - 1] ?? -Number.MAX_SAFE_INTEGER,
    high: rule.thresholds[accepted] ?? Number.MAX_SAFE_INTEGER,
  };
}

/** `acceptedValue` is of the reading's own epoch. A reading that is no newer than the last is ignored. */
export function noteReading(
  vitals: Vitals,
  reading: SensorReading,
  acceptedValue: number | null,
  zone: Deployment,
): void {
  const last = vitals.reading;
  if (last && reading.epoch <= last.epoch) return;
  vitals.reading = { ...reading };
  const rawChange = last ? reading.value - reading.offset - (last.value - last.offset) : Infinity;
  if (Math.abs(rawChange) > zone.measurement.resolution / 2) {
    vitals.still = null;
    vitals.isStuck = false;
  }
  if (last && last.offset !== reading.offset) {
    vitals.farScore = 0;
    vitals.isFarOff = false;
  }
  // Under k-of-n, sensors are meant to differ: most of them may rightly see nothing.
  if (zone.rule.kind === 'k-of-n') vitals.isStuck = vitals.isFarOff = false;
  if (acceptedValue === null || zone.rule.kind === 'k-of-n') return;

  const { low, high } = boundsOf(acceptedValue, zone);
  const margin = marginOf(zone);
  const still = vitals.still ?? { readings: 0, least: high, most: low };
  const [least, most] = [Math.min(still.least, high), Math.max(still.most, low)];
  vitals.still = { readings: still.readings + 1, least, most };
  vitals.isStuck = vitals.still.readings >= STUCK_READINGS && most - least > STUCK_MOVEMENT * margin;

  const isFar = Math.max(low - reading.value, reading.value - high) > FAR_DISTANCE * margin;
  vitals.farScore = Math.min(FAR_SCORE, Math.max(0, vitals.farScore + (isFar ? 1 : -1)));
  vitals.isFarOff = vitals.isFarOff ? vitals.farScore > 0 : vitals.farScore === FAR_SCORE;
}

function usageOf({ epochs, periodMs, listenMs, cpuMs, frames }: HealthReport['spent']): Usage {
  const poweredMs = epochs * periodMs;
  return {
    ...NO_USAGE,
    poweredMs,
    scanMs: listenMs,
    cpuMs: cpuMs * CPU_PER_TIMED_CPU,
    advertisingEvents: frames,
  };
}

/** They are forgotten when two reports in a row show a sound voltage. */
function brownOutsOf(last: Cell | null, { unixMs, batteryPercent, reboots = 0 }: HealthReport): number[] {
  if (!last || Math.min(batteryPercent, last.percent) > SAGGING_PERCENT) return [];
  const added = batteryPercent > SAGGING_PERCENT ? 0 : reboots - (last.reboots ?? reboots);
  return [
    ...(last.brownOutsUnixMs ?? []),
    ...Array.from({ length: Math.min(added, BROWN_OUTS_TO_BE_LOW) }, () => unixMs),
  ]
    .filter((atUnixMs) => unixMs - atUnixMs < BROWN_OUTS_WITHIN_DAYS * MS_PER_DAY)
    .slice(-BROWN_OUTS_TO_BE_LOW);
}

export function isSagging({ cell }: Vitals): boolean {
  return !!cell && cell.percent <= SAGGING_PERCENT;
}

function isBrowningOut(cell: Cell | null): boolean {
  return (cell?.brownOutsUnixMs?.length ?? 0) >= BROWN_OUTS_TO_BE_LOW;
}

export function noteHealth(vitals: Vitals, report: HealthReport): void {
  const { batteryPercent: percent, reboots, spent } = report;
  const last = vitals.cell;
  const steadyPercent = Math.max(percent, last?.percent ?? percent);
  const isNewCell = !last || percent - last.steadyPercent >= NEW_CELL_RISE_PERCENT;
  if (last && isNewCell) vitals.newCells = (vitals.newCells ?? 0) + 1;
  const usage = usageOf(spent);
  const mah = chargeMah(usage);
  const recent = last?.recent ?? { mah: 0, ms: 0 };
  // The first span holds the search for a network, which on a site costs as much as days of work.
  const kept = recent.isFirst ? 0 : FADE_PER_REPORT;
  vitals.cell = {
    percent,
    steadyPercent,
    isLow: !!last && steadyPercent <= (last.isLow ? RECOVERED_PERCENT : LOW_PERCENT),
    reboots,
    brownOutsUnixMs: brownOutsOf(last, report),
    usedMah: (isNewCell ? 0 : last.usedMah) + mah,
    recent:
      usage.poweredMs > 0
        ? { mah: recent.mah * kept + mah, ms: recent.ms * kept + usage.poweredMs, isFirst: recent.ms === 0 }
        : recent,
  };
}

export function vitalFlags(vitals: Vitals): Flag[] {
  const flags: Flag[] = [];
  if (vitals.isStuck) flags.push('stuck');
  if (vitals.isFarOff) flags.push('far-off');
  if (vitals.cell?.isLow || isBrowningOut(vitals.cell)) flags.push('low-battery');
  return flags;
}

export function latestReading(vitals: Vitals): SensorReading | null {
  return vitals.reading && { ...vitals.reading };
}

/** Whole days. A cell's voltage stays flat for most of its life, so until it falls the counters decide. */
export function daysLeft({ cell }: Vitals, capacityMah = USABLE_COIN_CELL_MAH): number | null {
  if (isBrowningOut(cell)) return 0;
  if (!cell || cell.recent.ms === 0) return null;
  const byVoltageMah = (capacityMah * Math.min(100, cell.steadyPercent)) / 100;
  const byCountersMah = Math.max(capacityMah - cell.usedMah, byVoltageMah * TRUSTED_VOLTAGE_SHARE);
  const mahPerDay = (cell.recent.mah / cell.recent.ms) * MS_PER_DAY;
  return Math.floor(Math.min(byVoltageMah, byCountersMah) / mahPerDay);
}
