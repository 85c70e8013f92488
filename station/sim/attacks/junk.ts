// The kinds of junk that `mixed` draws from. Each has its turn for one epoch, and none jams an honest frame.
import { MAX_FRAME_BYTES } from '../../../shared/advert.js';
import { stationKeyIn } from '../../../shared/crypto/key-file.js';
import { sign } from '../../../shared/crypto/tags.js';
import { decodeFrame } from '../../../shared/frames/decode-frame.js';
import { FrameType, LONG_TAG_BYTES } from '../../../shared/frames/types.js';
import { PAYLOAD_AT, PAYLOAD_BYTES } from '../../../shared/mesh/slots.js';
import { drawBytes } from '../../common/random.js';
import { hostCipher } from '../../keys/cipher.js';
import { isHop } from '../round-reader.js';
import type { Overheard } from './adversary.js';
import { callAs, helloAs } from './captive-frames.js';
import { echoProbe, preemptProbe } from './false-probes.js';
import { sendJunkReadings } from './flood-readings.js';
import { sendCalls } from './flood-sync.js';
import type { Insider, Question } from './insider.js';
import type { Tape } from './tape.js';

const JUNK_FRAMES = 12;
const TYPES = Object.values(FrameType).filter((type) => typeof type === 'number');

export interface Junk {
  onEpoch?(): void;
  onQuestion?(question: Question): void;
  onFrame?(frame: Overheard): void;
}

/** Random bytes of a length that the type allows. If a captured board can, it signs them as a report. */
function anyFrame(insider: Insider): Uint8Array {
  const { random, scene, deployment } = insider;
  const captive = insider.pick(scene.captives);
  const bytes = drawBytes(random, MAX_FRAME_BYTES);
  bytes.set([insider.pick(TYPES), deployment.networkId]);
  if (captive && random() < 0.5) bytes[2] = captive.address;
  const wholes = [...bytes.keys()]
    .map((last) => bytes.slice(0, last + 1))
    .filter((each) => decodeFrame(each));
  const frame = insider.pick(wholes) ?? bytes;
  if (frame[2] !== captive?.address || frame.length <= 2 * LONG_TAG_BYTES) return frame;
  const body = frame.subarray(0, -LONG_TAG_BYTES);
  return sign(hostCipher, [stationKeyIn(captive.keyFile)], body, insider.binding, LONG_TAG_BYTES);
}

/** What a captured board might say to steer the station. */
function anyHint(insider: Insider): Uint8Array | undefined {
  const { random, scene } = insider;
  const captive = insider.pick(scene.captives);
  if (!captive) return undefined;
  if (random() < 0.3) return helloAs(insider, captive, random() < 0.5);
  const keysPrint = Math.floor(random() * 2 ** 32);
  return callAs(
    insider,
    captive,
    insider.pick([{}, { delayMs: 40 }, { keysPrint }, { stamp: 0, wantedPages: 0xff }]),
  );
}

export function junkKinds(insider: Insider, tape: Tape): Junk[] {
  const { random, scene } = insider;
  const send = (frame?: Uint8Array): void => frame && insider.send(frame);
  const changed = (frame: Uint8Array, from: number, count: number): Uint8Array =>
    frame.with(from + Math.floor(random() * count), Math.floor(random() * 0x100));
  const afterHalf = (frameFor: (heard: Overheard) => Uint8Array | undefined): Junk => ({
    onFrame: (heard) => (random() < 0.5 ? send(frameFor(heard)) : undefined),
  });
  const atAnyTime = (frameFor: () => Uint8Array | undefined): Junk => ({
    onEpoch: () => {
      for (let sent = 0; sent < JUNK_FRAMES; sent++)
        insider.after(random() * scene.times().calendar.periodMs, () => send(frameFor()));
    },
  });
  const onProbe = (trick: typeof echoProbe): Junk => ({
    onFrame: (heard) => (heard.type === FrameType.Beacon ? trick(insider, heard) : undefined),
  });
  return [
    { onEpoch: () => sendJunkReadings(insider, Math.ceil(random() * JUNK_FRAMES)) },
    { onEpoch: () => sendCalls(insider, JUNK_FRAMES) },
    {
      onQuestion: ({ nodes, round }) => {
        const agreement = insider.reply(FrameType.Agree, insider.pick(nodes) ?? round, round);
        send(insider.withGuessedTag(agreement, LONG_TAG_BYTES));
      },
    },
    afterHalf(() => tape.play()),
    afterHalf(({ bytes }) => changed(bytes, 2, bytes.length - 2)),
    afterHalf(() => anyFrame(insider)),
    // With a tree key, it speaks as a captured board's parent, child or sibling.
    afterHalf(({ bytes }) =>
      isHop(bytes)
        ? scene.treeKeys.signerOf(bytes)?.sign(changed(bytes, PAYLOAD_AT, PAYLOAD_BYTES))
        : undefined,
    ),
    atAnyTime(() => tape.play()),
    atAnyTime(() => anyHint(insider)),
    onProbe(echoProbe),
    onProbe(preemptProbe),
  ];
}
