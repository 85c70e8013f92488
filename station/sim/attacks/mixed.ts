// Searches where the other attacks list. In each epoch it draws afresh when each captured node speaks, what it claims,
// how it votes, whom the lying sensors tell what, and which junk goes on the air. It jams no honest frame.
import { type Part, drawPart, speakFor } from './captured-votes.js';
import { isReply } from './frame-kinds.js';
import type { Insider } from './insider.js';
import { type Junk, junkKinds } from './junk.js';
import { Tape } from './tape.js';
import { twoFacedSensors } from './two-faced-sensor.js';

/** How often the captured nodes all do the same. */
const UNISON_CHANCE = 0.5;
const JUNK_CHANCE = 0.8;

/** In each epoch, that one captured board falls silent or comes back, which sets the station looking for it. */
const VANISHING = { goes: 0.03, returns: 0.15 };

export function mixed(insider: Insider): void {
  const { random, deployment, scene } = insider;
  const kinds = junkKinds(insider, new Tape(insider));
  let parts = new Map<number, Part>();
  let toldLow: boolean[] = [];
  let junk: Junk = {};
  let vanishedId: number | undefined;

  insider.onEpoch(() => {
    const shared = random() < UNISON_CHANCE ? drawPart(insider) : undefined;
    parts = new Map(insider.capturedNodes.map((node) => [node, shared ?? drawPart(insider)]));
    toldLow = deployment.fusion.map(() => random() < 0.5);
    if (random() < (vanishedId === undefined ? VANISHING.goes : VANISHING.returns))
      vanishedId = vanishedId === undefined ? insider.pick(scene.captives)?.boardId : undefined;
    junk = random() < JUNK_CHANCE ? insider.pick(kinds) : {};
    junk.onEpoch?.();
  });

  insider.onQuestion((question) => junk.onQuestion?.(question));

  insider.onFrame((frame) => {
    const part = frame.from === 'captured' && isReply(frame.type) && parts.get(frame.bytes[2]);
    if (frame.sender.captive && frame.sender.boardId === vanishedId) frame.jam();
    else if (part) speakFor(insider, frame, part);
    else junk.onFrame?.(frame);
  });

  twoFacedSensors(insider, (node) => toldLow[node]);
}
