import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { join } from 'node:path';
import { expect, onTestFinished } from 'vitest';
import { eventually } from '../mqtt/mosquitto.js';
import { BIN, motevote, scratchFolder } from '../support/cli.js';

/** A small deployment, as `init` writes it. */
export async function initDeployment(flags = []) {
  const folder = join(scratchFolder(), 'roof');
  const { code, stderr } = await motevote(['init', folder, '--fusion', '5', '--sensors', '3', ...flags]);
  expect(code, stderr).toBe(0);
  return folder;
}

/** Starts `motevote run`, and resolves once its page is up. */
export async function startRun(args, env = {}) {
  const child = spawn(process.execPath, [BIN, 'run', '--port', '0', ...args], {
    env: { ...process.env, ...env },
  });
  onTestFinished(() => void child.kill('SIGKILL'));
  const closed = once(child, 'close');
  let output = '';
  for (const stream of [child.stdout, child.stderr]) stream.on('data', (chunk) => (output += chunk));
  const says = (pattern) => eventually(() => expect(output).toMatch(pattern));
  await says(/http:\S+\n/);
  const [url] = /http:\S+/.exec(output);
  return {
    url,
    says,
    output: () => output,
    announced: () => [...output.matchAll(/Z {2}epoch (\d+) /g)].map((match) => Number(match[1])),
    get: async (route, headers = {}) => (await fetch(`${url}api/v1/${route}`, { headers })).json(),
    async end(signal) {
      child.kill(signal);
      return (await closed)[0];
    },
  };
}
