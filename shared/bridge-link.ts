// The link between the station and its bridge board. Each message is one line of text:
//
//   //#VERSION,KIND,FIELD,...*CRC
//
// CRC is the decimal CRC-32 of what lies between `#` and `*`; that much is the same in every version. A line is
// a JavaScript comment, so one that reaches a board's console does nothing. Text is split and joined by native
// calls, where bytes would need a loop.

export const LINK_VERSION = 1;

/** Where a board's console runs, and what the link changes to on a UART. */
export const CONSOLE_BAUD = 9600;
export const LINK_BAUD = 115200;

/** A bridge that hears nothing valid for this long gives the port back to its console. */
export const LEASE_MS = 5000;

/** In a ping, for a filter that lets everything through. */
export const NO_FILTER = -1;

const MARK = '//#';
const MAX_LINE_CHARS = 200;

/** Capitals go to the bridge, so the station can tell a console's echo from an answer. */
export enum MessageKind {
  /** Number, the frame type to leave out, the network ID to keep, and optionally the length of a burst in ms. */
  Ping = 'P',
  /** The frame in base64. */
  Send = 'S',
  Detach = 'D',
  /** The baud rate that the bridge is changing to (or 0), its port, its model. */
  Ready = 'r',
  /** The ping's number, the bridge's time in ms, how many frames it has dropped, and its burst in ms. */
  Pong = 'p',
  /** The bridge's time in ms, RSSI in dBm, the frame in base64. */
  Heard = 'h',
  /** The exception, in base64. */
  Fault = 'f',
}

export type Checksum = (text: string) => number;

export interface LinkMessage {
  version: number;
  kind: string;
  fields: string[];
}

/** No field may hold a comma, `*`, `#` or a line break. */
export function encodeLine(crc32: Checksum, kind: MessageKind, fields: (string | number)[]): string {
  const body = LINK_VERSION + ',' + kind + ',' + fields.join(',');
  return MARK + body + '*' + crc32(body) + '\n';
}

/** Whatever comes before the last mark is noise, such as a prompt or half of an earlier line. */
function decodeLine(crc32: Checksum, line: string): LinkMessage | undefined {
  const parts = line.split(MARK).pop()!.split('*');
  if (parts.length !== 2 || parts[1].trim() !== '' + crc32(parts[0])) return undefined;
  const fields = parts[0].split(',');
  return { version: +fields[0], kind: fields[1], fields: fields.slice(2) };
}

/** Returns a function to feed with text in pieces of any size. Damaged lines are skipped. */
export function lineReader(
  crc32: Checksum,
  onMessage: (message: LinkMessage) => void,
): (text: string) => void {
  let unfinished = '';
  return (text) => {
    const lines = (unfinished + text).split('\n');
    unfinished = lines.pop()!.slice(-MAX_LINE_CHARS);
    for (const line of lines) {
      const message = decodeLine(crc32, line);
      if (message) onMessage(message);
    }
  };
}
