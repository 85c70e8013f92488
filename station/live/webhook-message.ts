// One request that both ntfy and a Slack-style hook take as it is.
import { InputError } from '../common/errors.js';
import type { EventRecord } from '../record/rows.js';

/** The URL is itself a password, so no message may quote it. */
export interface Webhook {
  url: URL;
  headers: Record<string, string>;
}

/** ntfy takes a message of 4,096 bytes. */
const MAX_MESSAGE_BYTES = 3500;

/** Slack reads `text`. These make ntfy, from 2.10, pick its fields from the same JSON. */
const HEADERS = {
  'Content-Type': 'application/json',
  // Alerts are rare, and a connection that was kept may have gone stale.
  Connection: 'close',
  'X-Template': 'yes',
  'X-Title': '{{.title}}',
  'X-Message': '{{.message}}',
};

export function describeWebhook(text: string): Webhook {
  try {
    const url = new URL(text.trim());
    if (!['http:', 'https:'].includes(url.protocol)) throw new Error();
    const login = url.username || url.password ? decodeURIComponent(`${url.username}:${url.password}`) : '';
    url.username = url.password = '';
    const authorization = `Basic ${Buffer.from(login).toString('base64')}`;
    return { url, headers: { ...HEADERS, ...(login && { Authorization: authorization }) } };
  } catch {
    throw new InputError('the webhook must be a URL that starts with http:// or https://');
  }
}

/** Otherwise a board called `<!channel>` would ring everybody. */
const slackText = (text: string): string =>
  text.replaceAll('&', '&amp;').replaceAll('<', '&lt;').replaceAll('>', '&gt;');

/** For as many of the first alerts as fit, and at least one. */
export function webhookMessage(
  network: string,
  alerts: readonly EventRecord[],
): { title: string; message: string; text: string; events: EventRecord[] } {
  let bytes = 0;
  const events = alerts.filter(
    ({ text }, place) => (bytes += Buffer.byteLength(text) + 1) <= MAX_MESSAGE_BYTES || place === 0,
  );
  const title = `${network}${events[0].simulated ? ' (simulated)' : ''} needs attention`;
  const message = events.map(({ text }) => text).join('\n');
  return { title, message, text: slackText(`${title}\n${message}`), events };
}
