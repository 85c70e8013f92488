// Who hears whom: measured by surveys and joins, whose tags the station has checked, and corrected by use.
import type { MeasuredLink } from '../epoch/outcome.js';
import type { Member } from '../health/member.js';

/** A board, or with null the station. */
export type End = Member | null;

/** Receiver, sender, delivery ratio and signal. */
export type StoredLinks = [string, string, number, number][];

const STATION_KEY = '';
const WEIGHT_OF_A_SAMPLE = 0.5;

/** A link is given up after about four hours without a success. A shorter fade is sat out. */
export const LONGEST_FADE_BEATS = 48;

/** A failure counts for half after this many beats, so that a link that was given up is tried again. */
const FAILURE_HALF_LIFE_BEATS = 48;

/** A survey can flatter a link, and a fade takes several of a slot's nine copies at once. */
const TRUSTED_SHARE = 0.9;
const INDEPENDENT_COPIES = 6;

/** In the chance that a link fails, a survey counts as so many uses, and a use for half after so many beats. */
const USES_OF_A_SURVEY = 8;
const USE_HALF_LIFE_BEATS = 96;

/** Plans are made again when a chance has moved by this much. */
const NOTABLE_CHANGE = 0.01;

const keyOf = (end: End): string => end?.key ?? STATION_KEY;
const pairOf = (one: End, other: End): string => [keyOf(one), keyOf(other)].sort().join('\0');

const slotChance = (pdr: number): number => 1 - (1 - TRUSTED_SHARE * pdr) ** INDEPENDENT_COPIES;

export class LinkMap {
  /** Rises with each change that could matter to a plan. */
  version = 0;
  private readonly byReceiver = new Map<string, Map<string, { pdr: number; rssiDbm: number }>>();
  private readonly failures = new Map<string, { count: number; beatsFailing: number }>();
  private readonly history = new Map<string, { uses: number; failures: number; notedChance: number }>();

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
    for (const byPair of [this.failures, this.history])
      for (const pair of byPair.keys())
        if (pair.split('\0').some((key) => key !== STATION_KEY && isStale(key))) byPair.delete(pair);
    this.version++;
  }

  /** A direction that nobody measures, as into a sensor, is taken to be as good as the way back. */
  pdr(from: End, to: End): number {
    const [there, back] = [this.link(from, to), this.link(to, from)];
    return (there ?? back)?.pdr ?? 0;
  }

  /** That a question or its answer is lost on it, by the surveys alone. */
  surveyedChance(one: End, other: End): number {
    return 1 - slotChance(this.pdr(one, other)) * slotChance(this.pdr(other, one));
  }

  /** The same, corrected by what its use has shown. */
  failureChance(one: End, other: End): number {
    const { uses = 0, failures = 0 } = this.history.get(pairOf(one, other)) ?? {};
    return (USES_OF_A_SURVEY * this.surveyedChance(one, other) + failures) / (USES_OF_A_SURVEY + uses);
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
    return this.faults(one, other) > 0 && this.failuresOf(one, other)!.beatsFailing > LONGEST_FADE_BEATS;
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
    const history = this.history.get(pair) ?? { uses: 0, failures: 0, notedChance: 0 };
    this.history.set(pair, history);
    history.uses++;
    history.failures += Number(!worked);
    const chance = this.failureChance(one, other);
    if (Math.abs(chance - history.notedChance) > NOTABLE_CHANGE) {
      history.notedChance = chance;
      this.version++;
    }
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
    const kept = 0.5 ** (1 / USE_HALF_LIFE_BEATS);
    for (const history of this.history.values()) {
      history.uses *= kept;
      history.failures *= kept;
    }
    for (const [pair, failures] of this.failures) {
      const before = Math.round(failures.count);
      failures.count *= 0.5 ** (1 / FAILURE_HALF_LIFE_BEATS);
      if (failures.beatsFailing > 0) failures.beatsFailing++;
      if (failures.count < 0.3) this.failures.delete(pair);
      if (Math.round(failures.count) !== before || failures.beatsFailing === LONGEST_FADE_BEATS + 1)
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
