// `--from` and `--to` of a report: an epoch's number, or a date.
import { InvalidArgumentError } from 'commander';
import { DateTime } from 'luxon';
import { InputError } from '../common/errors.js';
import type { TrialReader } from '../record/reader.js';
import { datesText } from '../record/report-method.js';
import type { EpochRange } from '../record/rows.js';

/** A date without a time is the whole of that day. */
export type Moment = { epoch: number } | { firstUnixMs: number; lastUnixMs: number };

export function parseMoment(text: string): Moment {
  if (/^\d{1,15}$/.test(text)) return { epoch: Number(text) };
  const [, day, time] = /^(\d{4}-\d\d-\d\d)(?:[T ](\S+?)(?: UTC)?)?$/.exec(text.trim()) ?? [];
  const start = DateTime.fromISO(time ? `${day}T${time}` : (day ?? ''), { zone: 'utc' });
  if (!start.isValid)
    throw new InvalidArgumentError(
      "It must be an epoch's number, or a date such as 2026-03-01 or 2026-03-01T14:30, in UTC.",
    );
  return { firstUnixMs: start.toMillis(), lastUnixMs: start.endOf(time ? 'minute' : 'day').toMillis() };
}

export function rangeBetween(reader: TrialReader, from?: Moment, to?: Moment): EpochRange {
  const whole = reader.wholeRange();
  const firstFrom = (unixMs: number): number => reader.rangeSince(unixMs).from;
  const range = {
    from: Math.max(whole.from, !from ? 0 : 'epoch' in from ? from.epoch : firstFrom(from.firstUnixMs)),
    to: Math.min(whole.to, !to ? Infinity : 'epoch' in to ? to.epoch : firstFrom(to.lastUnixMs + 1) - 1),
  };
  if (reader.count(range) > 0 || reader.lastEpoch() === null) return range;
  throw new InputError(
    `no epoch lies between --from and --to: the trial has epochs ${whole.from} to ${whole.to}, from ${datesText(reader, whole)}`,
  );
}
