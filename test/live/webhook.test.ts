import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it, onTestFinished } from 'vitest';
import { WebhookSender } from '../../station/live/webhook.js';
import { describeWebhook } from '../../station/live/webhook-message.js';
import { openTrial } from '../../station/record/trial.js';
import { eventually } from '../mqtt/mosquitto.js';
import { scratchTrial } from '../record/support.js';
import { motevote } from '../support/cli.js';
import { startHook } from './hook.js';
import { initDeployment } from './support.js';

function send(trial, url) {
  const log = [];
  const note = (line) => log.push(line);
  const sender = new WebhookSender(trial, describeWebhook(url), { info: note, warn: note });
  onTestFinished(() => sender.stop());
  const add = (text, alert = true) => {
    trial.addEvent({ epoch: 1, unixMs: 0, kind: 'offline', text, alert });
    sender.notify();
  };
  return { sender, log, add };
}

describe('a webhook', () => {
  it('gets new alerts alone, as text for Slack and as a template for ntfy', async () => {
    const hook = await startHook();
    const { trial } = scratchTrial();
    trial.addEvent({ epoch: 1, unixMs: 0, kind: 'offline', text: 'long ago', alert: true });
    const { add, sender } = send(trial, hook.url.replace('//', '//ann:p%40ss@'));
    add('a new cell', false);
    add('<!channel> is offline.');
    add('Süd is offline.');
    await sender.stop();
    expect(hook.taken).toMatchObject([
      {
        path: '/hunter2',
        text: 'motevote needs attention\n&lt;!channel&gt; is offline.\nSüd is offline.',
        message: '<!channel> is offline.\nSüd is offline.',
        headers: {
          'x-template': 'yes',
          'x-message': '{{.message}}',
          authorization: `Basic ${btoa('ann:p@ss')}`,
        },
      },
    ]);
  });

  it('loses none to a redirect or a restart, and splits a backlog into messages that ntfy takes', async () => {
    const hook = await startHook();
    hook.status = 302;
    const { trial, path, deployment } = scratchTrial();
    const first = send(trial, hook.url);
    const texts = Array.from({ length: 25 }, (_, place) => `${place} ${'ü'.repeat(150)}`);
    texts.forEach((text) => first.add(text));
    await eventually(() => expect(first.log).toEqual([expect.stringContaining('status 302')]));
    await first.sender.stop();
    trial.close();
    hook.status = 200;
    const again = openTrial(path, deployment);
    await send(again, hook.url).sender.stop();
    await send(again, hook.url).sender.stop();
    again.close();
    expect(hook.taken.flatMap(({ message }) => message.split('\n'))).toEqual(texts);
    expect(Math.max(...hook.taken.map(({ message }) => Buffer.byteLength(message)))).toBeLessThan(4096);
  });

  it('that never answers holds up no vote, and stays out of the log and the record', async () => {
    const hook = await startHook();
    hook.status = null;
    const folder = await initDeployment();
    const db = join(folder, 'v.db');
    const flags = '--radio virtual --speed 6000 --port 0 --compromised 1 --pf 1 --epochs 60 --json'.split(
      ' ',
    );
    const run = await motevote(['run', folder, ...flags, '--db', db, '--webhook', hook.url]);
    expect([run.code, JSON.parse(run.stdout).epochs, hook.tries > 0]).toEqual([0, 60, true]);
    expect(run.stderr).toContain('Alerts wait in the database');
    expect(run.stdout + run.stderr + readFileSync(db, 'latin1')).not.toContain('hunter2');
  });

  it.each(['hunter2', 'ftp://127.0.0.1/hunter2', 'http://a:hunter2%@127.0.0.1'])(
    'is refused unquoted: %s',
    (url) => {
      expect(() => describeWebhook(url)).toThrow(
        /^the webhook must be a URL that starts with http:\/\/ or https:\/\/$/,
      );
    },
  );
});
