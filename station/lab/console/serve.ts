import { createServer, isIPv4, type AddressInfo, type Socket } from 'node:net';
import { once } from 'node:events';
import { Duplex } from 'node:stream';
import { InputError, JobError, messageOf } from '../../common/errors.js';
import type { VirtualBoard } from '../board/virtual-board.js';
import type { PortName } from './ports.js';

/** One of a board's ports as a byte stream, or undefined when the board takes no connection there. */
export function boardStream(board: VirtualBoard, port?: PortName): Duplex | undefined {
  const link = board.connect(
    { receive: (bytes) => stream.push(bytes), closed: () => stream.push(null) },
    port,
  );
  if (!link) return undefined;
  const stream: Duplex = new Duplex({
    allowHalfOpen: false,
    read() {},
    write(chunk: Buffer, _encoding, done) {
      link.write(chunk);
      done();
    },
    final(done) {
      link.close();
      done();
    },
    destroy(error, done) {
      link.close();
      done(error);
    },
  });
  return stream;
}

export interface BoardServer {
  /** With the port that was really bound. */
  url: string;
  close(): Promise<void>;
}

/** A console runs code on this machine, so it is never offered to the network. */
function loopbackAddress(text: string): { host: string; port: number } {
  const url = URL.canParse(text) ? new URL(text) : undefined;
  if (url?.protocol !== 'tcp:' || url.port === '') {
    throw new InputError(
      `cannot listen on "${text}": write it as tcp://127.0.0.1:PORT, with a port from 0 to 65535`,
    );
  }
  const name = url.hostname.toLowerCase();
  const host = name === 'localhost' ? '127.0.0.1' : name.replace(/^\[|\]$/g, '');
  if (host !== '::1' && !(isIPv4(host) && host.startsWith('127.'))) {
    throw new InputError(`cannot listen on ${name}: a console runs any code it is sent, so use 127.0.0.1`);
  }
  return { host, port: Number(url.port) };
}

/** Any web page can make a browser send a request to loopback, and its body would run as code. */
const HTTP_REQUEST = /^(GET|HEAD|POST|PUT|PATCH|DELETE|OPTIONS) \//;

function bridge(socket: Socket, stream: Duplex): void {
  socket.setNoDelay(true);
  socket.once('data', (first) => HTTP_REQUEST.test(first.toString('latin1')) && socket.destroy());
  socket.on('data', (chunk) => socket.destroyed || stream.writableEnded || stream.write(chunk));
  socket.on('close', () => stream.destroy());
  stream.pipe(socket);
}

/**
 * Serves a port of a board, whose timeline should be paced, on TCP. Like a cable it has one user at a time:
 * a new client takes it over from the last.
 */
export async function serveBoard(board: VirtualBoard, url: string, port?: PortName): Promise<BoardServer> {
  const address = loopbackAddress(url);
  let unplug: (() => void) | undefined;
  const server = createServer((socket) => {
    // A client that vanishes is a pulled cable, and `close` follows.
    socket.on('error', () => undefined);
    unplug?.();
    board.air.timeline.inject(() => {
      const stream = boardStream(board, port);
      unplug = () => {
        socket.destroy();
        stream?.destroy();
      };
      if (stream && !socket.destroyed) bridge(socket, stream);
      else unplug();
    });
  });
  try {
    await once(server.listen(address), 'listening');
  } catch (error) {
    throw new JobError(`cannot listen on ${url}: ${messageOf(error)}`);
  }
  const host = isIPv4(address.host) ? address.host : `[${address.host}]`;
  return {
    url: `tcp://${host}:${(server.address() as AddressInfo).port}`,
    async close() {
      server.close();
      unplug?.();
      await once(server, 'close');
    },
  };
}

const LAST_PORT = 65_535;
const TRIES_FOR_FREE_PORTS = 20;

async function serveInARow(boards: VirtualBoard[], url: string, port?: PortName): Promise<BoardServer[]> {
  const servers = [await serveBoard(boards[0], url, port)];
  const next = new URL(servers[0].url);
  try {
    for (const board of boards.slice(1)) {
      if (Number(next.port) === LAST_PORT)
        throw new JobError(`${boards.length} ports from ${servers[0].url} would pass ${LAST_PORT}`);
      next.port = String(Number(next.port) + 1);
      servers.push(await serveBoard(board, next.href, port));
    }
  } catch (error) {
    await Promise.all(servers.map((server) => server.close()));
    throw error;
  }
  return servers;
}

/**
 * On consecutive ports, or on none. Port 0 looks for a free run of them.
 * @internal
 */
export async function serveBoards(
  boards: VirtualBoard[],
  url: string,
  port?: PortName,
): Promise<BoardServer[]> {
  for (let triesLeft = loopbackAddress(url).port === 0 ? TRIES_FOR_FREE_PORTS : 1; ;) {
    try {
      return await serveInARow(boards, url, port);
    } catch (error) {
      if (--triesLeft === 0) throw error;
    }
  }
}
