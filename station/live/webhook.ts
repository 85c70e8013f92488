// Posts alerts from the database, never from memory, so that no outage or restart loses one.
import { setTimeout as sleep } from 'node:timers/promises';
import { lastEventId, readEvents } from '../record/events.js';
import type { Trial } from '../record/trial.js';
import type { Log } from './network.js';
import { type Webhook, webhookMessage } from './webhook-message.js';

/** The id of the last event that the endpoint has taken. */
const CURSOR_STATE = 'webhook-cursor';

const ALERTS_PER_MESSAGE = 20;
const REPLY_MS = 15_000;
const RETRY_MS = { first: 1000, longest: 300_000 };
const GOODBYE_MS = 3000;

class Refusal extends Error {}

/** The messages of `fetch` may hold the URL or its host, and its codes do not. */
function causeOf(error: unknown): string {
  if (error instanceof Refusal) return error.message;
  const { name, cause } = error as { name?: string; cause?: { code?: string } };
  return name === 'AbortError' ? 'it did not answer in time' : `the request failed (${cause?.code ?? name})`;
}

export class WebhookSender {
  private readonly stopping = new AbortController();
  private readonly finished: Promise<void>;
  private request: AbortController | undefined;
  private isAbandoned = false;
  private wake = (): void => {};

  constructor(
    private readonly trial: Trial,
    private readonly webhook: Webhook,
    private readonly log: Log,
  ) {
    // Turning alerts on in the middle of a trial does not replay its past.
    if (trial.reader.state(CURSOR_STATE) === null)
      trial.saveState(CURSOR_STATE, String(lastEventId(trial.reader)));
    this.finished = this.serve();
  }

  /** Call it when events may have been stored. */
  notify(): void {
    this.wake();
  }

  /** Whatever it cannot send in time waits for the next run. */
  async stop(): Promise<void> {
    this.stopping.abort();
    this.wake();
    const deadline = setTimeout(() => {
      this.isAbandoned = true;
      this.request?.abort();
    }, GOODBYE_MS);
    await this.finished;
    clearTimeout(deadline);
  }

  private async serve(): Promise<void> {
    const { signal } = this.stopping;
    let retryMs = RETRY_MS.first;
    let lastCause = '';
    for (let isLastPass = false; !isLastPass;) {
      isLastPass = signal.aborted;
      const news = new Promise<void>((resolve) => (this.wake = resolve));
      try {
        await this.sendBacklog();
        if (lastCause && !this.isAbandoned) this.log.info('Webhook: it takes alerts again');
        [retryMs, lastCause] = [RETRY_MS.first, ''];
        if (!signal.aborted) await news;
      } catch (error) {
        const cause = causeOf(error);
        if (cause !== lastCause) this.log.warn(`Webhook: ${cause}. Alerts wait in the database`);
        lastCause = cause;
        await sleep(retryMs, undefined, { signal }).catch(() => {});
        retryMs = Math.min(2 * retryMs, RETRY_MS.longest);
      }
    }
  }

  private async sendBacklog(): Promise<void> {
    const { reader } = this.trial;
    while (!this.isAbandoned) {
      await reader.store.awaitTurn();
      const afterId = Number(reader.state(CURSOR_STATE));
      const alerts = readEvents(reader, { afterId, onlyAlerts: true }, ALERTS_PER_MESSAGE);
      if (alerts.length === 0) return;
      const message = webhookMessage(reader.site().name, alerts);
      await this.post(JSON.stringify(message));
      await reader.store.awaitTurn();
      this.trial.saveState(CURSOR_STATE, String(message.events.at(-1)!.id));
    }
  }

  private async post(body: string): Promise<void> {
    const { url, headers } = this.webhook;
    const request = (this.request = new AbortController());
    const deadline = setTimeout(() => request.abort(), REPLY_MS);
    try {
      // A redirect would turn it into a GET, whose success means nothing.
      const reply = await fetch(url, {
        method: 'POST',
        headers,
        body,
        redirect: 'manual',
        signal: request.signal,
      });
      await reply.body?.cancel();
      if (!reply.ok) throw new Refusal(`it answered with status ${reply.status}`);
    } finally {
      clearTimeout(deadline);
    }
  }
}
