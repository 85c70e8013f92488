// Turns one board's cumulative reports into totals. A lost report costs nothing, a counter that wraps is taken
// modulo its width, and a new boot number starts again from zero.
import { MAX_FRAME_BYTES, airBits } from '../../shared/advert.js';
import {
  HEADER_BYTES,
  HELLO_BODY_BYTES,
  type HealthFields,
  LONG_TAG_BYTES,
  REPORT_BODY_BYTES,
  SHORT_TAG_BYTES,
  type TallyFields,
  VETERAN_BIT,
} from '../../shared/frames/types.js';
import { type Prices, overheadBits } from '../../shared/ledger.js';
import { COPIES, HOP_FRAME_BYTES } from '../../shared/mesh/slots.js';
import type { NodeTotals } from '../epoch/outcome.js';

/** The station's own tally since the node's last one. */
export interface Witnessed {
  epochs: number;
  results: number;
  agrees: number;
  disagrees: number;
  /** Epochs in which this node's result was the one copy that is not overhead. */
  payloads: number;
  /** The most frames that the orders it was sent can have called for. Null if unknown, as after a restart or when it forwarded. */
  orderedFrames: number | null;
}

export interface Account {
  tally: TallyFields | null;
  health: HealthFields | null;
  witnessed: Witnessed;
  epochsSinceHealth: number;
  /** @deprecated Never set. */
  searchEpochsLeft?: number;
  /** `totals.frames` at the last health page. */
  framesAtHealth?: number;
  totals: NodeTotals;
  /** Only the spans that reports cover whole, so that a reboot does not thin the averages. */
  voting: { epochs: number; overheadBits: number; airBits: number };
  upkeep: { epochs: number; syncAirBits: number; reportAirBits: number; forwardedAirBits?: number };
  /** @internal Its count of the frames that it has passed on in trees, at its last report. */
  forwarded?: { boot: number; frames: number };
  reportedThroughEpoch: number | null;
  reboots: number;
  wasImpossible: boolean;
  /** Since the last impossible one. A station of memory format 1 may not have counted them. */
  soundReports?: number;
  hasNewFaults: boolean;
}

const TALLY_BITS = {
  results: 16,
  agrees: 16,
  disagrees: 16,
  macs: 16,
  retries: 16,
  frames: 16,
  frameBytes: 24,
};
const HEALTH_BITS = { listenMs: 24, cpuMs: 24, syncFrames: 16, reportFrames: 16, faults: 16, badTags: 16 };

/** After this long without a report, a 16-bit counter may have gone all the way round. */
const MAX_EPOCHS_BETWEEN_REPORTS = 4000;

const SOUND_REPORTS_TO_CLEAR = 12;

function nothingWitnessed(): Witnessed {
  return { epochs: 0, results: 0, agrees: 0, disagrees: 0, payloads: 0, orderedFrames: 0 };
}

export function openAccount(): Account {
  const messages = { results: 0, agrees: 0, disagrees: 0, macs: 0, retries: 0, frames: 0, airBits: 0 };
  const upkeep = { syncFrames: 0, syncAirBits: 0, reportFrames: 0, reportAirBits: 0 };
  return {
    tally: null,
    health: null,
    witnessed: nothingWitnessed(),
    epochsSinceHealth: 0,
    totals: { ...messages, ...upkeep, listenMs: 0, cpuMs: 0, faults: 0, badTags: 0 },
    voting: { epochs: 0, overheadBits: 0, airBits: 0 },
    upkeep: { epochs: 0, syncAirBits: 0, reportAirBits: 0 },
    reportedThroughEpoch: null,
    reboots: 0,
    wasImpossible: false,
    hasNewFaults: false,
  };
}

/**
 * `continued`: the same boot as the last report. `first`: the board has only ever served this station.
 * `inherited`: its counters hold another trial's work, so they are only a starting point.
 */
type Span = 'continued' | 'first' | 'rebooted' | 'inherited';

function spanOf(last: { boot: number } | null, next: { boot: number }): Span {
  if (!last) return next.boot & VETERAN_BIT ? 'inherited' : 'first';
  return (last.boot ^ next.boot) & ~VETERAN_BIT ? 'rebooted' : 'continued';
}

function growth<Name extends string>(
  widths: Record<Name, number>,
  last: Record<NoInfer<Name>, number> | null,
  next: Record<NoInfer<Name>, number>,
): Record<Name, number> {
  const names = Object.keys(widths) as Name[];
  const entries = names.map((name) => [name, (next[name] - (last?.[name] ?? 0)) & (2 ** widths[name] - 1)]);
  return Object.fromEntries(entries) as Record<Name, number>;
}

function addTo<Name extends string>(
  sums: Record<NoInfer<Name>, number>,
  amounts: Record<Name, number>,
): void {
  for (const name of Object.keys(amounts) as Name[]) sums[name] += amounts[name];
}

function isPossible(
  sent: Omit<TallyFields, 'boot'>,
  witnessed: Witnessed,
  span: Span,
  isVoter: boolean,
): boolean {
  if (sent.frameBytes > sent.frames * MAX_FRAME_BYTES || sent.frameBytes < sent.frames * HEADER_BYTES)
    return false;
  const messages = sent.results + sent.agrees + sent.disagrees;
  if (!isVoter) return messages + sent.macs === 0;
  // Agreement may be silent; all else takes a frame.
  if (messages - sent.agrees > sent.frames || sent.macs > sent.frameBytes) return false;
  if (Math.max(sent.frames, messages, sent.retries) > (witnessed.orderedFrames ?? Infinity)) return false;
  // What it sent before a reboot is lost from its counters.
  if (span !== 'continued') return true;
  return (
    sent.results >= witnessed.results &&
    sent.agrees >= witnessed.agrees &&
    sent.disagrees >= witnessed.disagrees
  );
}

export function bookTally(account: Account, tally: TallyFields, isVoter: boolean, prices: Prices): void {
  const { witnessed } = account;
  const span = spanOf(account.tally, tally);
  const sent = growth(TALLY_BITS, span === 'continued' ? account.tally : null, tally);
  account.tally = tally;
  account.witnessed = nothingWitnessed();
  if (span === 'inherited') return;
  if (span === 'rebooted') account.reboots++;
  if (
    witnessed.epochs > MAX_EPOCHS_BETWEEN_REPORTS ||
    (witnessed.orderedFrames ?? 0) >= 2 ** TALLY_BITS.frames
  )
    return;
  if (!isPossible(sent, witnessed, span, isVoter)) {
    account.wasImpossible = true;
    account.soundReports = 0;
    return;
  }
  account.soundReports = (account.soundReports ?? 0) + 1;
  if (account.soundReports >= SOUND_REPORTS_TO_CLEAR) account.wasImpossible = false;
  const { frameBytes, ...counts } = sent;
  const bits = airBits(sent.frames, frameBytes);
  addTo(account.totals, { ...counts, airBits: bits });
  if (span === 'rebooted') return;
  const overhead = overheadBits(sent, Math.min(witnessed.payloads, sent.results), prices);
  addTo(account.voting, { epochs: witnessed.epochs, overheadBits: overhead, airBits: bits });
}

export type Spent = Record<keyof typeof HEALTH_BITS | 'epochs', number>;

/** Returns what the board spent since its last report, if that is known. Its calls are `syncFrameBytes` long. */
export function bookHealth(
  account: Account,
  health: HealthFields,
  syncFrameBytes: number = HELLO_BODY_BYTES + SHORT_TAG_BYTES,
): Spent | undefined {
  const span = spanOf(account.health, health);
  const spent = growth(HEALTH_BITS, span === 'continued' ? account.health : null, health);
  const epochs = account.epochsSinceHealth;
  account.health = health;
  account.epochsSinceHealth = 0;
  if (span === 'inherited') return undefined;
  const bits = {
    syncAirBits: airBits(spent.syncFrames, spent.syncFrames * syncFrameBytes),
    reportAirBits: airBits(spent.reportFrames, spent.reportFrames * (REPORT_BODY_BYTES + LONG_TAG_BYTES)),
  };
  addTo(account.totals, { ...spent, ...bits });
  account.hasNewFaults = spent.faults > 0;
  if (span !== 'continued') return undefined;
  addTo(account.upkeep, { epochs, ...bits });
  return { ...spent, epochs };
}

/** For a report that has come through a tree. Each of its `frames` went on the air as several copies. */
export function bookForwarding(account: Account, boot: number, frames: number): number {
  const span = spanOf(account.forwarded ?? null, { boot });
  const sent =
    COPIES * growth({ frames: 16 }, span === 'continued' ? account.forwarded! : null, { frames }).frames;
  account.forwarded = { boot, frames };
  if (span === 'inherited') return 0;
  const { totals, upkeep } = account;
  const bits = airBits(sent, sent * HOP_FRAME_BYTES);
  totals.forwardedFrames = (totals.forwardedFrames ?? 0) + sent;
  totals.forwardedAirBits = (totals.forwardedAirBits ?? 0) + bits;
  if (span === 'continued') upkeep.forwardedAirBits = (upkeep.forwardedAirBits ?? 0) + bits;
  return sent;
}
