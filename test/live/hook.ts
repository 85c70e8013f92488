import { once } from 'node:events';
import { createServer } from 'node:http';
import { json } from 'node:stream/consumers';
import { onTestFinished } from 'vitest';

/** A webhook's far end, on loopback. With `status` null it never answers. */
export async function startHook() {
  const hook = { url: '', status: 200, tries: 0, taken: [] };
  const server = createServer(async (request, response) => {
    const body = await json(request);
    hook.tries++;
    if (hook.status === 200) hook.taken.push({ ...body, headers: request.headers, path: request.url });
    if (hook.status !== null) response.writeHead(hook.status, { location: '/elsewhere' }).end();
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => void server.close().closeAllConnections());
  hook.url = `http://127.0.0.1:${server.address().port}/hunter2`;
  return hook;
}
