import type { ServerResponse } from 'node:http';
import type { VerdictRecord } from '../record/rows.js';

/** Keeps proxies from closing the stream between epochs, and lets the page notice a dead link. */
const HEARTBEAT_MS = 15_000;

/** A reader that falls this far behind is dropped, so that it cannot fill the station's memory. */
const MAX_UNSENT_BYTES = 1 << 20;

/** Verdicts as server-sent events. */
export class VerdictStream {
  private readonly readers = new Set<ServerResponse>();

  attach(response: ServerResponse): void {
    // The reader may have left while the request waited its turn, and then no 'close' follows.
    if (response.destroyed) return;
    response.writeHead(200, { 'Content-Type': 'text/event-stream', 'X-Accel-Buffering': 'no' });
    response.write(':\n\n');
    const heartbeat = setInterval(() => response.write(':\n\n'), HEARTBEAT_MS);
    this.readers.add(response);
    response.on('close', () => {
      clearInterval(heartbeat);
      this.readers.delete(response);
    });
  }

  announce(verdict: VerdictRecord): void {
    this.write(`event: verdict\ndata: ${JSON.stringify(verdict)}\n\n`);
  }

  /** A heartbeat out of turn, which makes the page look again. Other readers ignore it. */
  nudge(): void {
    this.write(':\n\n');
  }

  private write(event: string): void {
    for (const reader of this.readers) {
      if (reader.writableLength > MAX_UNSENT_BYTES) reader.destroy();
      else reader.write(event);
    }
  }
}
