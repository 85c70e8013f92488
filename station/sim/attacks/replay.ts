// Sends recorded frames at the very moment when their fresh twins are due: from earlier rounds and epochs, and from
// the recordings, which hold earlier boots, another station session and a second network.
import { decodeFrame } from '../../../shared/frames/decode-frame.js';
import { CANVASS_ROUND, FrameType } from '../../../shared/frames/types.js';
import { isHop } from '../round-reader.js';
import type { Overheard } from './adversary.js';
import { isOrder, isReply, isReport } from './frame-kinds.js';
import type { Insider } from './insider.js';

/** One in each epoch: the fresh frames that are jammed, so that only old ones arrive. */
const TACTICS = ['none', 'readings', 'votes', 'time', 'late-relay'] as const;
const KEPT_OF_EACH_KIND = 6;
const REPLAYS_AT_ONCE = 3;

/** Late, yet soon enough for the node to be still listening. */
const RELAY_DELAY_MS = 50;

/** The first half of what it holds of each kind stays for ever, and the rest is the newest. */
class Archive {
  private readonly kinds = new Map<string, Uint8Array[]>();

  add(bytes: Uint8Array): void {
    const { boardId, address, sensor, number, group } = decodeFrame(bytes)!.fields;
    const kind = [bytes[0], boardId ?? address ?? sensor ?? number ?? 0, group ?? 0].join();
    const frames = this.kinds.get(kind) ?? [];
    if (frames.some((other) => Buffer.compare(other, bytes) === 0)) return;
    if (frames.push(bytes) > KEPT_OF_EACH_KIND) frames.splice(KEPT_OF_EACH_KIND / 2, 1);
    this.kinds.set(kind, frames);
  }

  of(type: FrameType, subject = 0, group = 0): Uint8Array[] {
    return this.kinds.get([type, subject, group].join()) ?? [];
  }
}

export function replay(insider: Insider): void {
  const archive = new Archive();
  const heldBack: Uint8Array[] = [];
  const tactic = (): (typeof TACTICS)[number] => TACTICS[insider.epochsSeen % TACTICS.length];
  const resend = (frames: Uint8Array[], count = REPLAYS_AT_ONCE): void => {
    const first = Math.floor(insider.random() * frames.length);
    for (let at = 0; at < Math.min(count, frames.length); at++)
      insider.send(frames[(first + at) % frames.length]);
  };
  const holdUp = ({ jam, bytes }: Overheard): void => {
    jam();
    insider.after(RELAY_DELAY_MS, () => insider.send(bytes));
  };

  const onHonestFrame = (frame: Overheard): void => {
    const { type, bytes, fields } = frame;
    if (type === FrameType.Call) {
      if (tactic() === 'late-relay') holdUp(frame);
      resend(archive.of(FrameType.Welcome, fields.boardId));
      resend(archive.of(type, fields.boardId), tactic() === 'time' ? 1 : 0);
    } else if (type === FrameType.Reading && tactic() === 'readings') {
      frame.jam('honest');
      resend(archive.of(type, fields.sensor, fields.group).slice(0, KEPT_OF_EACH_KIND / 2), 1);
    } else if (isReport(type)) {
      resend(archive.of(type, fields.address), 1);
      // Let out after the vote, an honest report seems to deny what the node has just sent.
      if (insider.random() < 0.5) return;
      frame.jam('station');
      heldBack.push(bytes);
    } else if (isReply(type) && tactic() === 'votes') frame.jam('station');
    else if (type === FrameType.Beacon) resend(archive.of(type, fields.number), 1);
  };

  const onStationFrame = (frame: Overheard): void => {
    const { type, bytes, fields } = frame;
    if (type === FrameType.Cue) {
      if (tactic() === 'late-relay') holdUp(frame);
      if (tactic() !== 'time') return;
      frame.jam('honest');
      resend(archive.of(type, 0, fields.group), 1);
    } else if (type === FrameType.Welcome) resend(archive.of(FrameType.Page, fields.boardId), 1);
    else if (isOrder(type)) {
      resend([...archive.of(FrameType.Rest), ...archive.of(type)], 2);
      insider.send(bytes);
    } else if (type === FrameType.Rest) {
      for (const report of heldBack.splice(0)) insider.send(report, ['station']);
    }
  };

  for (const frame of insider.scene.recordings) archive.add(frame.with(1, insider.deployment.networkId));

  insider.onQuestion(({ type, nodes, round }) => {
    for (const node of nodes.filter((other) => !insider.isCaptured(other))) {
      const vote = type === FrameType.Endorse ? FrameType.Mac : FrameType.Agree;
      resend(archive.of(node === round || round === CANVASS_ROUND ? FrameType.Result : vote, node));
      resend(archive.of(FrameType.Excuse, node), 1);
    }
  });

  // An old frame follows each hop's first copy, or takes the place of all that the station sends.
  const onHop = (frame: Overheard): void => {
    if (tactic() === 'time' && frame.from === 'station') frame.jam();
    resend(archive.of(frame.type, frame.fields.address), 1);
  };

  insider.onFrame((frame) => {
    if (isHop(frame.bytes)) onHop(frame);
    else if (frame.from === 'station') onStationFrame(frame);
    else if (frame.from !== 'captured') onHonestFrame(frame);
    if (frame.from !== 'captured') archive.add(frame.bytes);
  });
}
