import { once } from 'node:events';
import { request } from 'node:http';
import { text } from 'node:stream/consumers';
import { onTestFinished } from 'vitest';
import { apiRoutes } from '../../station/web/api.js';
import { ownerRoutes } from '../../station/web/owner-routes.js';
import { startWebServer } from '../../station/web/server.js';
import { VerdictStream } from '../../station/web/verdict-stream.js';
import { scratchTrial } from '../record/support.js';

export const TOKEN = 'a-token+of&some/length';

/** The page's server over a new trial. `add` stores a verdict and announces it. */
export async function serveTrial({
  deployment = undefined,
  web = {},
  extraRoutes = [],
  liveNodes = undefined,
} = {}) {
  const { trial, add } = scratchTrial(deployment, { simulated: true });
  const { reader } = trial;
  const stream = new VerdictStream();
  const radio = { name: 'hci:0', up: true };
  const liveState = () => ({
    nowUnixMs: reader.latestVerdict()?.unixMs ?? 0,
    radio,
    hasToken: 'token' in web,
  });
  const owner = ownerRoutes({
    trial,
    unixMs: () => liveState().nowUnixMs,
    requestService() {},
    onEvent() {},
  });
  const routes = [...apiRoutes({ reader, stream, liveState, liveNodes }), ...owner, ...extraRoutes];
  const warnings = [];
  const start = (port) =>
    startWebServer({ host: '127.0.0.1', port, ...web }, routes, (line) => warnings.push(line));
  let server = await start(0);
  onTestFinished(() => server.close());
  const { url } = server;
  return {
    url,
    trial,
    stream,
    radio,
    warnings,
    stop: () => server.close(),
    restart: async () => (server = await start(Number(new URL(url).port))),
    add(epoch, changes = {}) {
      add(epoch, changes);
      stream.announce(reader.latestVerdict());
    },
    /** Unlike fetch, this can set Host and Origin. */
    async ask(path, { method = 'GET', headers = {}, body = undefined } = {}) {
      const [response] = await once(
        request(url, { path, method, headers, agent: false }).end(body),
        'response',
      );
      const reply = await text(response);
      const isJson = response.headers['content-type'].startsWith('application/json');
      return {
        status: response.statusCode,
        headers: response.headers,
        body: isJson ? JSON.parse(reply) : reply,
      };
    },
  };
}
