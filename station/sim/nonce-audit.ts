// Checks every encrypted frame on the air: no keystream may ever meet two plaintexts.
import { keysPrintIn, stationKeyIn, wrappingKeyIn } from '../../shared/crypto/key-file.js';
import { endsInTag, epochBinding } from '../../shared/crypto/tags.js';
import { readInt32, readUint16 } from '../../shared/frames/bytes.js';
import { decodeCall, decodeTime, decodeWelcome } from '../../shared/frames/decode.js';
import {
  FrameType,
  HEADER_BYTES,
  KEY_BYTES,
  LONG_TAG_BYTES,
  NAMED_BYTES,
  PAGE_BODY_BYTES,
  RESULT_BYTES,
  type WelcomeFields,
} from '../../shared/frames/types.js';
import { LETTER_HEAD_BYTES, LETTER_TAG_BYTES, longTag } from '../../shared/mesh/letters.js';
import {
  COPY_AT,
  INVITE_NOTE_BYTES,
  INVITE_TOKEN_BYTES,
  JoinField,
  Note,
  PAYLOAD_AT,
} from '../../shared/mesh/slots.js';
import { KEYS_FILE } from '../../shared/settings.js';
import { boardIdOf } from '../keys/board-settings.js';
import { hostCipher } from '../keys/cipher.js';
import type { VirtualNode } from './virtual-node.js';

/** Months of 5-minute epochs. Older entries are dropped, which keeps a long run's memory flat. */
const MAX_REMEMBERED = 50_000;

const RESULT_FRAME_BYTES = HEADER_BYTES + RESULT_BYTES + LONG_TAG_BYTES;

/** The 48 bits of a result fit a number, which takes a fifth of a string's memory. */
type Text = number | string;

function resultBits(value: number, count: number): number {
  return value * 0x10000 + count;
}

export class NonceAudit {
  checked = 0;
  reuses = 0;
  private readonly plaintexts = new Map<Text, Text>();
  private lastTime = '';
  /** The last of each, by board ID. */
  private readonly welcomes = new Map<number, WelcomeFields>();
  private readonly keysPrints = new Map<number, number>();
  /** The last invitation's token, and the nonces of the joins that answered it. */
  private token: number[] = [];
  private readonly joinNonces = new Map<string, number[]>();
  private readonly boardIds = new WeakMap<VirtualNode, number>();

  constructor(private readonly nodes: () => readonly VirtualNode[] = () => []) {}

  /** The keystream is worked out from the ciphertext and the node's own result, so no claimed nonce is trusted. */
  checkNodeFrame(honestFusionNode: VirtualNode | undefined, frame: Uint8Array): void {
    const call = frame[0] === FrameType.Call ? decodeCall(frame) : undefined;
    if (call) this.keysPrints.set(call.boardId, call.keysPrint);
    if (frame[0] === FrameType.Join) {
      const nonce = frame.subarray(PAYLOAD_AT + JoinField.Nonce, PAYLOAD_AT + JoinField.Tag);
      this.joinNonces.set(nonce.join(), [...nonce]);
    }
    // In a tree a result goes behind its length. The first copy stands for all.
    const isAnswer = frame[0] === FrameType.Hop && frame[PAYLOAD_AT] === RESULT_FRAME_BYTES;
    if (isAnswer && frame[COPY_AT] === 0) frame = frame.subarray(PAYLOAD_AT + 1);
    const isOwnResult = frame[0] === FrameType.Result && frame[2] === honestFusionNode?.ref.index;
    const fused = isOwnResult ? honestFusionNode.lastFused() : undefined;
    if (!fused || fused.value === null || fused.sensorsHeard === null) return;
    const valuePad = readInt32(frame, HEADER_BYTES) ^ fused.value;
    const countPad = readUint16(frame, HEADER_BYTES + 4) ^ fused.sensorsHeard;
    this.note(resultBits(valuePad, countPad), resultBits(fused.value, fused.sensorsHeard));
  }

  /** A group key follows the time frame whose session and epoch are its nonce, and a page follows a welcome. */
  checkStationFrame(frame: Uint8Array): void {
    const time = frame[0] === FrameType.Time ? decodeTime(frame) : undefined;
    if (time) this.lastTime = `${time.session}/${time.epoch}`;
    const welcome = frame[0] === FrameType.Welcome ? decodeWelcome(frame) : undefined;
    if (welcome) this.welcomes.set(welcome.boardId, welcome);
    if (frame[0] === FrameType.Page) this.checkPage(frame);
    if (frame[0] !== FrameType.GroupKey) return;
    this.note(
      `key/${frame[2]}/${this.lastTime}`,
      frame.subarray(HEADER_BYTES, HEADER_BYTES + KEY_BYTES).join(),
    );
  }

  /** For the notes of one round. A welcome is bound to its join, and any other letter to the round. */
  checkLetters(notes: readonly Uint8Array[], ofRound: number[]): void {
    for (const note of notes) {
      const kind: Note = note[0];
      if (kind === Note.Invite) {
        this.token = [...note.subarray(INVITE_NOTE_BYTES, INVITE_NOTE_BYTES + INVITE_TOKEN_BYTES)];
        this.joinNonces.clear();
      }
      if (kind < Note.Proof) continue;
      const [body, tag] = [
        note.subarray(LETTER_HEAD_BYTES, -LETTER_TAG_BYTES),
        note.subarray(-LETTER_TAG_BYTES),
      ];
      const bindings =
        kind === Note.Welcome
          ? [...this.joinNonces.values()].map((nonce) => [...nonce, ...this.token])
          : [ofRound];
      for (const file of this.keyFilesOf(readUint16(note, 1)))
        for (const binding of bindings)
          if (
            longTag(hostCipher, stationKeyIn(file), kind, binding, body, LETTER_TAG_BYTES).join() ===
            tag.join()
          )
            this.note(['letter', wrappingKeyIn(file), kind, binding].join('/'), body.join());
    }
  }

  /** Settings format 2 leaves the count of pages out of the binding. */
  private checkPage(frame: Uint8Array): void {
    const boardId = readUint16(frame, 2);
    const welcome = this.welcomes.get(boardId);
    if (!welcome) return;
    for (const file of this.keyFilesOf(boardId)) {
      const binding = [keysPrintIn(file), this.keysPrints.get(boardId) ?? 0]
        .map((keysPrint) => epochBinding(welcome.session, keysPrint))
        .flatMap((uncounted) => [[...uncounted, welcome.pageCount], uncounted])
        .find((each) => endsInTag(hostCipher, stationKeyIn(file), frame, PAGE_BODY_BYTES, each));
      if (!binding) continue;
      const keystream = ['page', wrappingKeyIn(file), frame[NAMED_BYTES], binding].join('/');
      this.note(keystream, frame.subarray(NAMED_BYTES + 1, PAGE_BODY_BYTES).join());
    }
  }

  /** Two boards may share an ID, and then only the tag shows whom a frame is for. */
  private keyFilesOf(boardId: number): Uint8Array[] {
    return this.nodes().flatMap((node) => {
      if (!this.boardIds.has(node)) this.boardIds.set(node, boardIdOf(node.ref));
      const file = this.boardIds.get(node) === boardId && node.board.storage.files().get(KEYS_FILE);
      return file ? [file] : [];
    });
  }

  private note(keystream: Text, plaintext: Text): void {
    const { plaintexts } = this;
    this.checked++;
    if ((plaintexts.get(keystream) ?? plaintext) !== plaintext) this.reuses++;
    plaintexts.set(keystream, plaintext);
    if (plaintexts.size > MAX_REMEMBERED) plaintexts.delete(plaintexts.keys().next().value!);
  }
}
