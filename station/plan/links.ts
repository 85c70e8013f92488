// Who hears whom: measured by surveys and joins, whose tags the station has checked, and corrected by use.
import { COPIES } from '../../shared/mesh/slots.js';
import type { MeasuredLink } from '../epoch/outcome.js';
import type { Member } from '../health/member.js';

/** A board, or with null the station. */
export type End = Member | null;

/** Receiver, sender, delivery ratio and signal. */
export type StoredLinks = [string, string, number, number][];

const STATION_KEY = '';
const WEIGHT_OF_A_SAMPLE = 0.5;

/** A link is given up after about four hours without a success. A shorter fade is sat out. */
const DEAD_AFTER_BEATS = 48;

/** A failure counts for half after this many beats, so that a link that was given up is tried again. */
const FAILURE_HALF_LIFE_BEATS = 48;

/** Nine copies can flatter a link, and a receiver that changes channel misses a few. */
const TRUSTED_SHARE = 0.9;

const keyOf = (end: End): string => end?.key ?? STATION_KEY;
const pairOf = (one: End, other: End): string => [keyOf(one), keyOf(other)].sort().join('\0');

/** The chance that a slot's frame gets across. */
export function slotChance(pdr: number): number {
  return 1 - (1 - TRUSTED_SHARE * pdr) ** COPIES;
}

export class LinkMap {
  /** Rises with each change that could matter to a plan. */
  version = 0;
  private readonly byReceiver = new Map<string, Map<string, { pdr: number; rssiDbm: number }>>();
  private readonly failures = new Map<string, { count: number; beatsFailing: number }>();

  constructor(stored: StoredLinks = []) {
    for (const [to, from, pdr, rssiDbm] of stored) this.heardBy(to).set(from, { pdr, rssiDbm });
  }

  stored(): StoredLinks {
    return [...this.byReceiver].flatMap(([to, heard]) =>
      [...heard].map(([from, link]): StoredLinks[0] => [to, from, link.pdr, link.rssiDbm]),
    );
  }

  measured(members: readonly Member[]): MeasuredLink[] {
    const names = new Map<string, string | null>(members.map(({ key, entry }) => [key, entry.name]));
    names.set(STATION_KEY, null);
    return this.stored()
      .filter(([to, from]) => names.has(to) && names.has(from))
      .map(([to, from, pdr, rssiDbm]) => ({ from: names.get(from)!, to: names.get(to)!, pdr, rssiDbm }));
  }

  /** Drops the links of the boards with those keys, which are gone or may have been moved. */
  forget(isStale: (key: string) => boolean): void {
    for (const [to, heard] of this.byReceiver) {
      if (to !== STATION_KEY && isStale(to)) this.byReceiver.delete(to);
      for (const from of heard.keys()) if (from !== STATION_KEY && isStale(from)) heard.delete(from);
    }
    for (const pair of this.failures.keys())
      if (pair.split('\0').some((key) => key !== STATION_KEY && isStale(key))) this.failures.delete(pair);
    this.version++;
  }

  /** A direction that nobody measures, as into a sensor, is taken to be as good as the way back. */
  pdr(from: End, to: End): number {
    const [there, back] = [this.link(from, to), this.link(to, from)];
    return (there ?? back)?.pdr ?? 0;
  }

  /** Its recent failures in use, less one that any link may have. */
  faults(one: End, other: End): number {
    return Math.max(0, Math.round(this.failuresOf(one, other)?.count ?? 0) - 1);
  }

  /** Its last use failed. */
  isFailing(one: End, other: End): boolean {
    return !!this.failuresOf(one, other)?.beatsFailing;
  }

  isDead(one: End, other: End): boolean {
    return this.faults(one, other) > 0 && this.failuresOf(one, other)!.beatsFailing > DEAD_AFTER_BEATS;
  }

  /** That nothing was heard is kept only of a link that is known. */
  measure(from: End, to: End, pdr: number, rssiDbm?: number): void {
    const known = this.link(from, to);
    const near = known ?? this.link(to, from);
    if (!near && pdr === 0) return;
    const blend = (old: number | undefined, next: number): number =>
      old === undefined ? next : old + WEIGHT_OF_A_SAMPLE * (next - old);
    this.heardBy(keyOf(to)).set(keyOf(from), {
      pdr: Math.round(100 * blend(known?.pdr, pdr)) / 100,
      rssiDbm: Math.round(blend(known?.rssiDbm, rssiDbm ?? near!.rssiDbm)),
    });
    this.version++;
  }

  /** Once in a beat, for a link that was used in it. */
  noteUse(one: End, other: End, worked: boolean): void {
    const pair = pairOf(one, other);
    const { count = 0, beatsFailing = 0 } = this.failures.get(pair) ?? {};
    if (worked && count === 0) return;
    this.failures.set(
      pair,
      worked
        ? { count: Math.min(count / 2, 1), beatsFailing: 0 }
        : { count: count + 1, beatsFailing: beatsFailing || 1 },
    );
    this.version++;
  }

  /** Once in a beat. */
  age(): void {
    for (const [pair, failures] of this.failures) {
      const before = Math.round(failures.count);
      failures.count *= 0.5 ** (1 / FAILURE_HALF_LIFE_BEATS);
      if (failures.beatsFailing > 0) failures.beatsFailing++;
      if (failures.count < 0.3) this.failures.delete(pair);
      if (Math.round(failures.count) !== before || failures.beatsFailing === DEAD_AFTER_BEATS + 1)
        this.version++;
    }
  }

  private failuresOf(one: End, other: End): { count: number; beatsFailing: number } | undefined {
    return this.failures.size > 0 ? this.failures.get(pairOf(one, other)) : undefined;
  }

  private link(from: End, to: End): { pdr: number; rssiDbm: number } | undefined {
    return this.byReceiver.get(keyOf(to))?.get(keyOf(from));
  }

  private heardBy(key: string): Map<string, { pdr: number; rssiDbm: number }> {
    if (!this.byReceiver.has(key)) this.byReceiver.set(key, new Map());
    return this.byReceiver.get(key)!;
  }
}
