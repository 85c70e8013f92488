// A running station, as `upgrade` reaches it through its API.
import { InputError, JobError } from '../common/errors.js';
import type { Fleet } from '../flash/fleet.js';
import type { RunningStation } from '../flash/upgrade.js';
import type { StatusReply } from '../web/replies.js';

/** A station answers only when no frame is due. */
const REPLY_MS = 120_000;

function baseOf(address: string): URL {
  const url = URL.canParse(address) ? new URL(address) : undefined;
  if (!url || !['http:', 'https:'].includes(url.protocol) || url.username || url.password)
    throw new InputError(
      "--station must be the address of the station's page, such as http://127.0.0.1:8080",
    );
  return new URL(`${url.pathname.replace(/\/?$/, '/')}api/v1/`, url.origin);
}

/** Throws unless it answers, and serves the network of `fleet`. */
export async function remoteStation(address: string, token: string, fleet: Fleet): Promise<RunningStation> {
  const base = baseOf(address);
  if (/[^!-~]/.test(token))
    throw new InputError("a station's token has only ASCII characters, and no spaces");

  async function ask<Reply>(path: string, body?: object): Promise<Reply> {
    const response = await fetch(new URL(path, base), {
      ...(body && { method: 'POST', body: JSON.stringify(body) }),
      headers: { Authorization: `Bearer ${token}`, Origin: base.origin },
      redirect: 'error',
      signal: AbortSignal.timeout(REPLY_MS),
    }).catch((error: Error & { cause?: { code?: string } }) => {
      throw new JobError(
        `no station answers at ${base.origin} (${error.cause?.code ?? error.name}): see --station`,
      );
    });
    const reply = (await response.json().catch(() => {
      throw new JobError(`what answers at ${base.origin} is not a motevote station`);
    })) as Reply & { error?: string };
    if (response.ok) return reply;
    if (response.status === 400) throw new InputError(String(reply.error));
    throw new JobError(`the station refused "${path}": ${reply.error}`);
  }

  const { deployment } = await ask<StatusReply>('status');
  const [theirs, ours] = [deployment, fleet.deployment].map(
    (site) => `${site?.name} (network ${site?.networkId})`,
  );
  if (theirs !== ours)
    throw new InputError(`the station at ${base.origin} serves ${theirs}, and not ${ours}`);
  return {
    nowUnixMs: async () => (await ask<StatusReply>('status')).nowUnixMs,
    nodes: () => ask('nodes'),
    map: () => ask('map'),
    requestService: (node) => ask('boards/service', { node }),
    async noteFlashed({ target, board, port }) {
      const digest = fleet.boardOf(target!)!.image;
      await ask('boards/note', { node: target!.entry.name, board, port, milestone: 'verified', digest });
    },
  };
}
