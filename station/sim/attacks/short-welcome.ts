// What one lucky guess at a welcome's tag would bring. It gives an honest fusion node a count of pages that leaves out
// the pair keys at the end of its timetable. If the node took those for zeros, anybody could sign its readings.
import { MAC_KEY_BYTES } from '../../../shared/crypto/cmac.js';
import { pairKeyIn } from '../../../shared/crypto/key-file.js';
import { sign } from '../../../shared/crypto/tags.js';
import { decodeWelcome } from '../../../shared/frames/decode.js';
import { encodeReading, encodeWelcome } from '../../../shared/frames/encode.js';
import {
  CALL_BODY_BYTES,
  FrameType,
  NONCE_BYTES,
  PAGE_BYTES,
  SHORT_TAG_BYTES,
} from '../../../shared/frames/types.js';
import { TAGS_PER_FRAME } from '../../../shared/schedule.js';
import { KEYS_FILE } from '../../../shared/settings.js';
import { hostCipher } from '../../keys/cipher.js';
import { boardFiles } from '../../keys/provision.js';
import { speakFor } from './captured-votes.js';
import { isReply } from './frame-kinds.js';
import type { Insider } from './insider.js';
import type { Target } from './target.js';

const NO_KEY = new Uint8Array(MAC_KEY_BYTES);

/** The honest fusion nodes were flashed when their zone had one sensor, and get the other pair keys over the air. */
export function flashBeforeSensors({ deployment, masterKey, nodes }: Target): void {
  const early = {
    ...deployment,
    sensors: deployment.sensors.slice(0, 1),
    zones: deployment.zones?.map((zone) => ({ ...zone, sensors: zone.sensors.slice(0, 1) })),
  };
  for (const { ref, board, isHonest } of nodes) {
    if (ref.role !== 'fusion' || !isHonest) continue;
    board.storage.write(KEYS_FILE, boardFiles(early, masterKey, ref).get(KEYS_FILE)!);
    board.powerCycle();
  }
}

export function shortWelcome(insider: Insider): void {
  const { scene, deployment } = insider;
  const [victim] = insider.honestNodes;
  const boardId = [...scene.devices.values()].find(
    ({ party, zone, address }) => party === 'honest' && zone === scene.zone && address === victim,
  )?.boardId;
  const keyPages = ((deployment.sensors.length - 1) * MAC_KEY_BYTES) / PAGE_BYTES;
  let nonce: Uint8Array | undefined;
  let hasGuessed = false;
  let value = 0;

  insider.onEpoch(() => (value = insider.falseValue()));
  insider.onFrame((frame) => {
    const { type, bytes, fields, from } = frame;
    if (type === FrameType.Call && fields.boardId === boardId)
      nonce = bytes.subarray(CALL_BODY_BYTES - NONCE_BYTES, CALL_BODY_BYTES);
    else if (type === FrameType.Welcome && fields.boardId === boardId && nonce && !hasGuessed) {
      const welcome = decodeWelcome(bytes)!;
      const body = encodeWelcome(bytes[1], { ...welcome, pageCount: welcome.pageCount - keyPages });
      hasGuessed = true;
      frame.jam();
      insider.send(sign(hostCipher, [scene.luckyKeyFor(boardId!)], body, nonce, SHORT_TAG_BYTES));
    } else if (type === FrameType.Reading && fields.group === Math.floor(victim / TAGS_PER_FRAME)) {
      const { sensor, group } = fields as Required<typeof fields>;
      const keys = [...deployment.fusion.keys()]
        .slice(group * TAGS_PER_FRAME, (group + 1) * TAGS_PER_FRAME)
        .map((node) => scene.loot.fusion.get(node))
        .map((file) => (file ? pairKeyIn(file, sensor) : NO_KEY));
      const body = encodeReading(deployment.networkId, { sensor, group, value });
      insider.send(sign(hostCipher, keys, body, insider.binding, SHORT_TAG_BYTES));
    } else if (from === 'captured' && isReply(type))
      speakFor(insider, frame, {
        timing: 'prompt',
        vote: 'for-accomplices',
        shiftSteps: value - insider.trueValue(),
      });
  });
}
