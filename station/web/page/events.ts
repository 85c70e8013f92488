// What happened, newest first, and a form for the reader's own notes.
import { messageOf } from '../../common/errors.js';
import { digestOf } from '../../events/digest.js';
import type { EventKind } from '../../events/event.js';
import type { EventRecord } from '../../record/rows.js';
import type { StatusReply } from '../replies.js';
import { NeedsToken, request } from './client.js';
import { element, fill, type Tone } from './dom.js';
import { shortTime } from './format.js';
import { askForToken } from './sign-in.js';

/** The most that the API gives. */
export const EVENT_LIMIT = 'limit=500';

const TONES: Partial<Record<EventKind, Tone>> = {
  offline: 'warn',
  flagged: 'warn',
  'no-results': 'warn',
  online: 'good',
  results: 'good',
  note: 'info',
};

export const toneOfEvent = ({ kind, alert }: EventRecord): Tone => (alert ? 'bad' : (TONES[kind] ?? 'muted'));

function row(event: EventRecord): HTMLElement {
  return element(
    'li',
    {},
    element('i', toneOfEvent(event)),
    element('time', { class: 'hint', title: `Epoch ${event.epoch}` }, shortTime(event.unixMs)),
    element(
      'span',
      {},
      event.kind === 'note' && element('b', {}, event.name ? `Note on ${event.name}: ` : 'Note: '),
      event.text,
    ),
  );
}

export class EventList {
  private readonly list = element('ol', { class: 'events', tabindex: '0' });
  private readonly input = element('input', {
    required: '',
    maxlength: '2000',
    'aria-label': 'Note',
    placeholder: 'Your own note',
  });
  private readonly form = element('form', 'choices note', this.input, element('button', {}, 'Add'));
  private readonly remark = element('div');
  private readonly noToken = element(
    'p',
    'hint',
    'Add a note with "motevote note", or here if the station has a token.',
  );
  readonly root = element('div', {}, this.list, this.form, this.noToken, this.remark);
  private node: string | undefined;
  private shown = '';

  constructor(private readonly requestRefresh: () => void) {
    this.form.hidden = this.noToken.hidden = true;
    this.form.addEventListener('submit', (event) => {
      event.preventDefault();
      void this.submit();
    });
  }

  /** `events` come newest first. A note is about `node`, if there is one. */
  show(events: readonly EventRecord[], { hasToken }: StatusReply, node?: string): void {
    this.node = node;
    [this.form.hidden, this.noToken.hidden] = [!hasToken, Boolean(hasToken)];
    // Left alone when nothing changed, so that the reader keeps their place.
    const state = JSON.stringify([node, events.map(({ id }) => id)]);
    if (state === this.shown) return;
    this.shown = state;
    const rows = digestOf([...events].reverse())
      .reverse()
      .map(row);
    fill(
      this.list,
      ...rows,
      rows.length === 0 && element('li', 'hint empty', 'Nothing has happened in this span.'),
    );
  }

  private async submit(): Promise<void> {
    try {
      await request('notes', {
        method: 'POST',
        body: JSON.stringify({ text: this.input.value, node: this.node }),
      });
      this.input.value = '';
      fill(this.remark);
      this.requestRefresh();
    } catch (error) {
      if (error instanceof NeedsToken) return askForToken(this.remark).then(() => this.submit());
      fill(this.remark, element('p', 'notice bad', `The note was not stored: ${messageOf(error)}.`));
    }
  }
}
