// One epoch's voting, step by step, with the means to pick another.
import type { StepKind } from '../../epoch/outcome.js';
import type { NamedStep, VerdictRecord } from '../../record/rows.js';
import { counted, OUTCOME_TEXT, SILENT_WARNING, STAGED_WARNING, valueText } from '../../record/wording.js';
import { get } from './client.js';
import { button, card, element, fill, type Tone } from './dom.js';
import { localTime, milliseconds } from './format.js';
import type { ZoneStatus } from './zones.js';

const STRIP_EPOCHS = 24;

const STEP_LOOKS: Record<StepKind, { sign: string; tone: Tone; text: string }> = {
  result: { sign: '→', tone: 'info', text: 'sent' },
  agree: { sign: '✓', tone: 'good', text: 'agreed' },
  disagree: { sign: '✕', tone: 'bad', text: 'disagreed' },
  abstain: { sign: '–', tone: 'muted', text: 'abstained: it heard too few sensors' },
  missed: { sign: '?', tone: 'muted', text: 'missed the result, so the station repeated it' },
  absent: { sign: '∅', tone: 'muted', text: 'never answered' },
  assumed: { sign: '!', tone: 'warn', text: 'was silent, which counts as agreement' },
};

function stepRow(step: NamedStep, unit: string, resolution: number): HTMLElement {
  const { sign, tone, text } = STEP_LOOKS[step.kind];
  const sent =
    step.kind === 'result' &&
    step.value !== undefined &&
    element('b', {}, valueText(step.value, unit, resolution));
  return element(
    'li',
    step.kind,
    element('span', 'at', milliseconds(step.atMs)),
    element('span', { class: `sign ${tone}`, 'aria-hidden': 'true' }, sign),
    element('span', {}, element('bdi', 'name', step.name), ` ${text} `, sent),
  );
}

function toneOf(verdict: VerdictRecord): Tone {
  if (verdict.value === null) return 'bad';
  return verdict.votes === 'silent' || verdict.staged ? 'warn' : 'good';
}

function ballot(verdict: VerdictRecord, resolution: number): HTMLElement[] {
  const { value, unit, outcome, senderName, rounds, polls, retries } = verdict;
  const conclusion =
    value === null
      ? `No result: ${OUTCOME_TEXT[outcome]}`
      : `Accepted ${valueText(value, unit, resolution)} from ${senderName}`;
  const facts = [
    localTime(verdict.unixMs),
    counted(rounds, 'round'),
    counted(polls, 'poll'),
    `${retries} retried`,
  ];
  return [
    element(
      'p',
      `notice ${toneOf(verdict)}`,
      element('b', {}, conclusion),
      verdict.cause && `. ${verdict.cause.replace(/\.$/, '')}`,
      verdict.votes === 'silent' && `. ${SILENT_WARNING}`,
      verdict.staged && element('span', {}, ` (${STAGED_WARNING})`),
    ),
    element('p', 'hint', facts.join(' · ')),
    element(
      'ol',
      { class: 'steps', tabindex: '0' },
      ...verdict.steps.map((step) => stepRow(step, unit, resolution)),
    ),
  ];
}

export class Voting {
  /** Null follows the latest verdict. */
  private chosen: number | null = null;
  private shown: VerdictRecord | null = null;
  /** Epoch numbers have holes, so a choice means the nearest one in this direction. */
  private direction: 'newest' | 'oldest' = 'newest';
  private readonly input = element('input', { type: 'number', min: '0', 'aria-label': 'Epoch' });
  private readonly follow = button('Follow', () =>
    this.choose(this.chosen === null ? (this.shown?.epoch ?? null) : null),
  );
  private readonly strip = element('div', 'strip');
  private readonly body = element('div');
  readonly root = card(
    'voting',
    'Voting',
    element(
      'div',
      'choices',
      button('‹', () => this.step(-1), { 'aria-label': 'Previous epoch' }),
      this.input,
      button('›', () => this.step(1), { 'aria-label': 'Next epoch' }),
      this.follow,
    ),
    this.strip,
    this.body,
  );

  constructor(private readonly requestRefresh: () => void) {
    this.input.addEventListener('change', () => this.choose(Math.floor(this.input.valueAsNumber) || null));
  }

  choose(epoch: number | null, direction: Voting['direction'] = 'newest'): void {
    this.chosen = epoch;
    this.direction = direction;
    this.requestRefresh();
  }

  async refresh({ range, query, deployment }: ZoneStatus): Promise<void> {
    this.root.style.setProperty('--fusion-count', String(deployment.fusion.length));
    this.follow.setAttribute('aria-pressed', String(this.chosen === null));
    if (!range) {
      this.shown = null;
      fill(this.strip);
      return fill(this.body, element('p', 'hint', 'No epoch has ended yet.'));
    }
    const epoch = Math.max(range.from, Math.min(range.to, this.chosen ?? Infinity));
    const end = this.direction === 'newest' ? 'to' : 'from';
    const [recent, [verdict]] = await Promise.all([
      get<VerdictRecord[]>(`verdicts?${query}&limit=${STRIP_EPOCHS}`),
      get<VerdictRecord[]>(`verdicts?${query}&limit=1&order=${this.direction}&${end}=${epoch}`),
    ]);
    fill(
      this.strip,
      ...recent.reverse().map((other) => this.stripButton(other, other.epoch === verdict.epoch)),
    );
    if (document.activeElement !== this.input) this.input.value = String(verdict.epoch);
    // Left alone when nothing changed, so that the reader keeps their place in a long list.
    if (
      this.shown?.epoch !== verdict.epoch ||
      this.shown.unixMs !== verdict.unixMs ||
      this.shown.zone !== verdict.zone
    )
      fill(this.body, ...ballot(verdict, deployment.measurement.resolution));
    this.shown = verdict;
  }

  private step(by: number): void {
    if (this.shown) this.choose(this.shown.epoch + by, by > 0 ? 'oldest' : 'newest');
  }

  private stripButton(verdict: VerdictRecord, isShown: boolean): HTMLElement {
    const results = verdict.steps.filter((step) => step.kind === 'result').length;
    const title = `Epoch ${verdict.epoch}: ${OUTCOME_TEXT[verdict.outcome]}, ${counted(results, 'result')} sent`;
    return button(results > 1 ? String(results) : '', () => this.choose(verdict.epoch), {
      class: toneOf(verdict),
      title,
      'aria-label': title,
      'aria-pressed': String(isShown),
    });
  }
}
