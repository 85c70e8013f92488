// The report's account of what happened.
import { type Content, markup } from '../charts/markup.js';
import { note, paragraph, section, table } from '../charts/report-page.js';
import { digestOf, isEveryday } from '../events/digest.js';
import { counted, utcText } from '../events/wording.js';
import { readEvents } from './events.js';
import type { TrialReader } from './reader.js';
import type { EpochRange, EventRecord } from './rows.js';

/** More than anybody reads. Beyond it the everyday kinds give way, and then the oldest. */
const MAX_ROWS = 300;

/** Nothing for a trial of an earlier release, which kept no events. */
export function eventsSection(reader: TrialReader, range?: EpochRange): Content {
  const events = readEvents(reader, { range }, -1);
  if (events.length === 0) return null;
  const all = digestOf(events);
  const kept = all.length > MAX_ROWS ? all.filter((event) => !isEveryday(event)) : all;
  const isVital = ({ alert, kind }: EventRecord): boolean => alert || kind === 'note';
  const shown = kept.filter((event, place) => place >= kept.length - MAX_ROWS || isVital(event));
  const alerts = events.filter(({ alert }) => alert).length;
  return section(
    'What happened',
    paragraph(
      `${counted(events.length, 'event')}. `,
      alerts > 0
        ? `The ${alerts === 1 ? 'one' : alerts} that needed a person ${alerts === 1 ? 'is' : 'are'} in bold.`
        : 'None needed a person.',
    ),
    shown.length < all.length &&
      note(
        `${counted(all.length - shown.length, 'line')} left out: "motevote export --table events" has them all.`,
      ),
    table(
      ['When', 'Epoch', 'What'],
      shown.map(({ unixMs, epoch, kind, text, alert }) => [
        markup`<span style="white-space: nowrap">${utcText(unixMs)}</span>`,
        String(epoch),
        alert ? markup`<b>${text}</b>` : kind === 'note' ? markup`Note: <i>${text}</i>` : text,
      ]),
      [0, 2],
      'Events and notes, oldest first.',
    ),
  );
}
