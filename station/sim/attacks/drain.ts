// Keeps honest radios on and their processors busy, yet lets the nodes stay joined: a lost node sleeps.
import { encodeOrder, mapOfNodes } from '../../../shared/frames/encode.js';
import { FrameType, SHORT_TAG_BYTES } from '../../../shared/frames/types.js';
import { COPIES, COPY_AT, HOP_TAG_AT, PARTS_PER_STEP } from '../../../shared/mesh/slots.js';
import { TAGS_PER_FRAME } from '../../../shared/schedule.js';
import { drawBytes } from '../../common/random.js';
import { isHop } from '../round-reader.js';
import { dawdle } from './dawdle.js';
import { junkReading } from './flood-readings.js';
import { EVENT_MS, isReport } from './frame-kinds.js';
import type { Insider } from './insider.js';

/** A node that has had neither a cue nor a welcome for three epochs gives the station up. */
const CUED_EVERY_EPOCHS = 3;

/** Wrong tags cost a board the most, but it stops listening after a few dozen. */
const FALSE_ORDERS_PER_EPOCH = 60;
const FALSE_CUES = 7;
const FALSE_HOPS = 3;

/** The flood goes on this long after the last board has stopped listening, in case one is only sending. */
const LINGERING_MS = 100;

/** The share of a pass's frames that have to be checked. With more, a node would stop checking. */
const JUNK_READING_SHARE = 0.5;

/** Nodes wait out their cues, check false ones and make all the calls that they can afford, and reports are asked for again. */
function starve(insider: Insider): void {
  insider.onFrame((frame) => {
    const { type, fields, bytes } = frame;
    if (insider.epochsSeen === 0) return;
    if (type === FrameType.Cue && insider.epochsSeen % CUED_EVERY_EPOCHS > 0) {
      frame.jam('honest');
      for (let count = fields.copy === 0 ? FALSE_CUES : 0; count > 0; count--)
        insider.send(insider.withGuessedTag(bytes, bytes.length - frame.bodyBytes), ['honest']);
    }
    if (frame.from !== 'honest') return;
    if (isReport(type)) frame.jam('station');
    if (type !== FrameType.Call || fields.wantedPages !== 0) return;
    frame.jam('station');
  });
}

/** Enough to make the station ask again, move boards and invite them. */
const SPOILT_HOP_SHARE = 0.15;

/** Each hop's receiver checks false frames, and gets the true one at the end of its slot or not at all. */
function drawOut(insider: Insider): void {
  insider.onFrame(({ bytes, from, jam }) => {
    if (!isHop(bytes)) return;
    const { stepMs } = insider.scene.times().layout.trees;
    jam();
    for (let count = 0; count < FALSE_HOPS; count++)
      insider.after(count * stepMs, () =>
        insider.send(insider.withGuessedTag(bytes, bytes.length - HOP_TAG_AT)),
      );
    if (from !== 'station' && insider.random() < SPOILT_HOP_SHARE) return;
    for (const copy of [COPIES - 3, COPIES - 2])
      insider.after(copy * stepMs, () =>
        insider.send(bytes.with(COPY_AT, bytes[COPY_AT] + copy * PARTS_PER_STEP)),
      );
  });
}

/** All through the epoch's windows, frames that pass the boards' filter and have to be looked at. */
function flood(insider: Insider): void {
  const { layout, deployment, random, honestNodes } = insider;
  const groups = [...Array(layout.groupCount).keys()];
  const falseOrders = groups.flatMap((group) => {
    const nodes = honestNodes.slice(group * TAGS_PER_FRAME, (group + 1) * TAGS_PER_FRAME);
    const fields = { round: 0, attempt: 0, addressees: mapOfNodes(nodes) };
    const body = encodeOrder(FrameType.Poll, deployment.networkId, fields, []);
    return Array.from({ length: nodes.length > 0 ? FALSE_ORDERS_PER_EPOCH : 0 }, () =>
      Uint8Array.from([...body, ...drawBytes(random, nodes.length * SHORT_TAG_BYTES)]),
    );
  });

  const frameAt = (intoEpochMs: number): Uint8Array => {
    const isListening = (group: number): boolean =>
      insider.passesAtMs(group).some((atMs) => intoEpochMs >= atMs && intoEpochMs < atMs + layout.passMs);
    const group = intoEpochMs < layout.windowEndMs ? groups.find(isListening) : undefined;
    if (group !== undefined && random() < JUNK_READING_SHARE) return junkReading(insider, group);
    const isAttending = intoEpochMs >= layout.checkAtMs[insider.caution];
    // The other is short, so that it spoils few of the frames that keep the nodes at work.
    return (
      (isAttending && random() < 0.25 ? falseOrders.pop() : undefined) ??
      insider.body(FrameType.Result, 0, drawBytes(random, 1))
    );
  };

  let last = { listenedMs: insider.scene.listenedMs(), atMs: -Infinity };
  const sendNext = (): void => {
    const intoEpochMs = insider.intoEpochMs();
    if (intoEpochMs > (insider.isInTrees ? layout.turnsEndMs[0] : layout.votingEndMs)) return;
    const listenedMs = insider.scene.listenedMs();
    if (listenedMs > last.listenedMs) last = { listenedMs, atMs: intoEpochMs };
    if (intoEpochMs < last.atMs + LINGERING_MS) insider.send(frameAt(intoEpochMs), ['honest', 'relay']);
    insider.after(EVENT_MS, sendNext);
  };
  insider.at(insider.passesAtMs(0)[0], sendNext);
}

export function drain(insider: Insider): void {
  starve(insider);
  drawOut(insider);
  dawdle(insider);
  insider.onFrame((frame) => frame.type === FrameType.Rest && frame.jam('honest', 'relay'));
  insider.onEpoch(() => flood(insider));
}
