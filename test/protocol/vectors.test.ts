// Flashed boards depend on these bytes. The expected values stand in docs/protocol.md and nowhere else.
import { cbc, cmac, ctr } from '@noble/ciphers/aes.js';
import { createCipheriv, createHash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { expandMacKey } from '../../shared/crypto/cmac.js';
import { bucketOf, endorsement } from '../../shared/crypto/endorsement.js';
import { sealResult, wrapBlock } from '../../shared/crypto/seal.js';
import { epochBinding, replyBinding, sign } from '../../shared/crypto/tags.js';
import { uint24, uint32 } from '../../shared/frames/bytes.js';
import { decodeFrame } from '../../shared/frames/decode-frame.js';
import * as encode from '../../shared/frames/encode.js';
import { FrameType } from '../../shared/frames/types.js';
import { INVITE_NOTE_BYTES, Note } from '../../shared/mesh/slots.js';
import { createCounters } from '../../shared/node/counters.js';
import { invite } from '../../shared/node/invite.js';
import { restTagBytes } from '../../shared/node/rest.js';
import { seek } from '../../shared/node/seek.js';
import { createSlots } from '../../shared/node/slot.js';
import { survey } from '../../shared/node/survey.js';
import { planSchedule } from '../../shared/schedule.js';
import { allNodes, defaultDeployment, shapeOf } from '../../station/deployment/deployment.js';
import { pageFrames } from '../../station/epoch/calls.js';
import { cueFrame } from '../../station/epoch/cues.js';
import { firstFormatFingerprintOf, firstFormatSettingsOf } from '../../station/keys/board-settings.js';
import { hostCipher } from '../../station/keys/cipher.js';
import { boardFiles } from '../../station/keys/provision.js';
import { letterTo } from '../../station/mesh/errands.js';
import { hopTagOf } from '../../station/mesh/session.js';

const hex = (bytes) => Buffer.from(bytes).toString('hex');
const counting = (first, length) => Uint8Array.from({ length }, (_, at) => first + at);
const MANUAL = readFileSync('docs/protocol.md', 'utf8');

const KEY = counting(0, 16);
const GROUP_KEY = counting(16, 16);
const MAC_KEY = expandMacKey(hostCipher, KEY);
const NONCE = [...counting(0xa0, 8)];
const EPOCH = epochBinding(0x11223344, 5);
const SEALED = sealResult(hostCipher, GROUP_KEY, EPOCH, 2, { value: 2150, sensorsHeard: 16 });
const MAC = endorsement(hostCipher, MAC_KEY, EPOCH, bucketOf(2150, 50), 32);

const padded = (bytes, length) => Uint8Array.from({ length }, (_, at) => bytes[at] ?? 0);

/** By an independent CMAC. */
function tagged(frameBody, binding, tagBytes) {
  const signed = [...frameBody, ...binding];
  return [
    ...frameBody,
    ...cmac(padded(signed, Math.ceil(signed.length / 16) * 16), KEY).subarray(0, tagBytes),
  ];
}

const body = (type, node, payload = []) => encode.encodeBody(FrameType[type], 7, node, payload);
const order = (type, node, extra = []) =>
  encode.encodeOrder(FrameType[type], 7, { round: 2, attempt: 1, addressees: 1 << node }, extra);
const TIME = { wantsReport: true, session: 0x11223344, epoch: 5, intoEpochMs: -20 };
const TALLY = { boot: 1, results: 2, agrees: 3, disagrees: 4, macs: 5, retries: 6, frames: 7, frameBytes: 8 };
const HEALTH = {
  boot: 1,
  batteryPercent: 2,
  listenMs: 3,
  cpuMs: 4,
  syncFrames: 5,
  reportFrames: 6,
  faults: 7,
  badTags: 8,
};
const HELLO = { fingerprint: 0xbeef, wantsKeys: true, stamp: 0x3341 };
const READING = { sensor: 9, group: 0, value: -125 };
const CALL = {
  boardId: 0xb0a2,
  fingerprint: 0xbeef,
  keysPrint: 0xcafef00d,
  stamp: 0x3344,
  firstPage: 0,
  wantedPages: 1,
};
const WELCOME = {
  boardId: 0xb0a2,
  session: 0x11223344,
  epoch: 5,
  intoEpochMs: -20,
  pageCount: 1,
  searchSeconds: 4,
};
const ORDER = { round: 2, attempt: 1 };

/** Name, body, binding, tag bytes, and some of the decoded fields. */
const VECTORS = [
  ['Hello', body('Hello', 3, encode.helloPayload(HELLO, NONCE)), [], 4, HELLO],
  ['Time', body('Time', 3, encode.timePayload(TIME)), NONCE, 4, TIME],
  [
    'GroupKey',
    body('GroupKey', 3, wrapBlock(hostCipher, KEY, FrameType.GroupKey, 3, EPOCH, GROUP_KEY)),
    EPOCH,
    8,
    { address: 3 },
  ],
  ['Roster', body('Roster', 3, encode.rosterPayload(8, [9])), EPOCH, 8, { minSensors: 8 }],
  ['Reading', encode.encodeReading(7, READING), EPOCH, 4, READING],
  ['Request', order('Request', 2), EPOCH, 4, { ...ORDER, addressees: 4 }],
  ['Poll', order('Poll', 3), EPOCH, 4, { ...ORDER, addressees: 8 }],
  ['Repeat', order('Repeat', 3, SEALED), EPOCH, 4, ORDER],
  ['Release', order('Release', 3), EPOCH, 4, ORDER],
  ['Endorse', order('Endorse', 3), EPOCH, 4, ORDER],
  ['Relay', order('Relay', 2, uint32(0b1100)), EPOCH, 4, { wanted: 12 }],
  ['Result', body('Result', 2, SEALED), replyBinding(EPOCH, 2), 5, { address: 2 }],
  ['Agree', body('Agree', 3), replyBinding(EPOCH, 2, SEALED), 4, { address: 3 }],
  ['Disagree', body('Disagree', 3), replyBinding(EPOCH, 2, SEALED), 5, { address: 3 }],
  ['Abstain', body('Abstain', 3), replyBinding(EPOCH, 2), 5, { address: 3 }],
  ['Missed', body('Missed', 3), replyBinding(EPOCH, 2), 5, { address: 3 }],
  ['Mac', body('Mac', 3, MAC), [], 0, { address: 3 }],
  ['MacBundle', body('MacBundle', 2, [...uint32(8), ...MAC]), [], 0, { witnesses: 8 }],
  ['Tally', body('Tally', 3, encode.tallyPayload(TALLY)), EPOCH, 5, TALLY],
  ['Health', body('Health', 3, encode.healthPayload(HEALTH)), EPOCH, 5, HEALTH],
  ['Welcome', encode.encodeWelcome(7, WELCOME), NONCE, 4, WELCOME],
  [
    'Excuse',
    body('Excuse', 3, encode.rosterPayload(0, [9])),
    replyBinding(EPOCH, 2),
    5,
    { isFlooded: false },
  ],
  ['Sample', body('Sample', 0x89, padded([1, ...uint24(-125)], 18)), EPOCH, 5, { value: -125 }],
  ['Links', body('Links', 3, padded([0, 255, 2, 0xc0 + 30], 18)), EPOCH, 5, { address: 3, number: 0 }],
  ['Probe', body('Probe', 3, [0]), [], 0, { number: 3 }],
];

const memberAs = (role) => ({
  ...{ role, boardId: 0xb0a2, stationKey: MAC_KEY, wrappingKey: KEY },
  ...{ settings: { networkId: 7 }, entry: {}, dossier: {} },
});

function cueFor(role, part) {
  const member = memberAs(role);
  const news = { caution: 1, searchCode: 0, hasSurvey: false, hasReports: true, sender: 2 };
  return cueFrame({ networkId: 7, cues: [[member]] }, 0, 1, EPOCH, news, new Map([[member, part]]));
}

const CALL_BODY = encode.encodeCall(7, CALL, NONCE);
const OF_PAGES = [...uint32(0x11223344), ...uint32(CALL.keysPrint)];
const page = (binding) =>
  tagged(
    [
      FrameType.Page,
      7,
      0xb0,
      0xa2,
      0,
      ...ctr(KEY, padded([FrameType.Page, 0, ...binding], 16)).encrypt(GROUP_KEY),
    ],
    binding,
    6,
  );

const BEAT = 1;
const SLOT = 258;
const TOKEN = [0xc0, 0xc1, 0xc2];
const PAYLOAD = counting(0x30, 20);

/** The last frame that a board repeats, when its alarms fall due at once. */
function repeatedBy(work, heard) {
  let frame;
  let alarm;
  let listener;
  const words = [0xa0a1a2a3, 0xa4a5];
  const host = {
    ...{ cipher: hostCipher, blockMs: 6, counters: createCounters(), nowMs: () => 0 },
    settings: { networkId: 7, boardId: 0xb0a2, fingerprint: 0xbeef },
    keyFile: Uint8Array.of(...MAC_KEY, ...KEY, ...uint32(CALL.keysPrint)),
    randomWord: () => words.shift() ?? 0,
    setAlarm: (_, action) => (alarm = action),
    listen: (next) => (listener = next),
    repeat: (bytes) => (frame = bytes.slice()),
  };
  const slots = createSlots(host, 16);
  slots.bind(uint32(5), BEAT);
  work(host, slots);
  if (heard) listener(heard);
  while (!frame) alarm();
  return frame;
}

function hopVector(name, payload, fields) {
  const head = [FrameType[name], 7, 0, 3];
  const message = [head[0], 7, BEAT, 3, ...padded(payload, 20), SLOT >> 8, SLOT & 0xff, 0, ...uint32(5), 0];
  const tag = cbc(KEY, new Uint8Array(16), { disablePadding: true }).encrypt(Uint8Array.from(message));
  return [
    name,
    repeatedBy((_, slots) => slots.send(SLOT, 3, KEY, padded([...head, ...payload], 27), () => {})),
    [...padded([...head, ...payload], 24), ...tag.subarray(16, 19)],
    { copy: 0, address: 3, ...fields },
  ];
}

/** By an independent CMAC: a block of the kind, the length and the binding, and then the body. */
function longTagged(kind, binding, signed, tagBytes) {
  const head = padded([kind, 0, signed.length, ...binding], 16);
  return tagged([...head, ...signed], [], tagBytes).slice(-tagBytes);
}

const INVITE = [FrameType.Invite, 7, 6, 3, ...TOKEN, 16, 14, 0xa2 ^ 7];
const INVITE_NOTE = Uint8Array.of(
  ...padded([Note.Invite, 250], INVITE_NOTE_BYTES),
  ...TOKEN,
  16,
  12,
  0xa2 ^ 7,
);
const JOINER = [0xb0, 0xa2, 0xbe, 0xef, ...uint32(CALL.keysPrint), 0, ...NONCE.slice(0, 6)];
const PROBING = { zone: 2, address: 3, probeSlot: 4, heardProbes: 0 };

/** Name, the frame as the product makes it, the same from the manual's words, and some of the decoded fields. */
const ODD_VECTORS = [
  [
    'Call',
    Uint8Array.of(...sign(hostCipher, [MAC_KEY], CALL_BODY, [], 4), 11),
    [...tagged(CALL_BODY, [], 4), 11],
    { ...CALL, delayMs: 22 },
  ],
  [
    'Page',
    pageFrames(memberAs('fusion'), 2, 0x11223344, CALL.keysPrint, GROUP_KEY)[0],
    page(OF_PAGES),
    { boardId: 0xb0a2, page: 0 },
  ],
  [
    'Page/3',
    pageFrames(memberAs('fusion'), 3, 0x11223344, CALL.keysPrint, GROUP_KEY)[0],
    page([...OF_PAGES, 1]),
    { boardId: 0xb0a2, page: 0 },
  ],
  [
    'Cue',
    cueFor('fusion', { turn: 2, pages: [FrameType.Tally, FrameType.Health] }),
    [...tagged([FrameType.Cue, 7, 1, 0x41, 0x62, 0x22], EPOCH, 4), 0],
    { group: 0, copy: 1, caution: 1, sender: 2, parts: 0x22, searchCode: 0, hasSurvey: false },
  ],
  [
    'RelayCue',
    cueFor('relay', { forwards: true, zones: 5 }),
    [...tagged([FrameType.RelayCue, 7, 1, 0x41, 2, 0x80, 0, 5], EPOCH, 4), 0],
    { parts: 0x80, delayMs: 0 },
  ],
  [
    'Rest',
    body('Rest', 0x21, restTagBytes(hostCipher, MAC_KEY, 7, 2, EPOCH)),
    [FrameType.Rest, 7, 0x21, ...tagged([FrameType.Rest, 7, 2], EPOCH, 4).slice(3)],
    { zone: 2, copy: 1 },
  ],
  hopVector('Hop', PAYLOAD),
  hopVector('HopMore', PAYLOAD),
  hopVector('HopGap', [0x89], { missing: 0x89 }),
  [
    'Invite',
    repeatedBy((host, slots) => invite(host, slots, INVITE_NOTE, 3, 2, 0, 1, () => {})),
    INVITE,
    { copy: 6, address: 3, token: 0xc0c1c2, stepMs: 16, waitSlots: 14, wantedBoards: 1 },
  ],
  [
    'Join',
    repeatedBy((host) => seek(host, () => {}), Uint8Array.from(INVITE)),
    [FrameType.Join, 7, 0, 3, ...JOINER, ...longTagged(0x52, TOKEN, JOINER, 4)],
    { inviter: 3, boardId: 0xb0a2, fingerprint: 0xbeef, keysPrint: CALL.keysPrint, isSlow: false },
  ],
  [
    'Beacon',
    repeatedBy((host, slots) => survey(host, slots, PROBING, [...EPOCH, BEAT], 0, () => {})),
    [FrameType.Beacon, 7, 0, 4, 3, ...longTagged(0x51, [...EPOCH, BEAT], [], 2)],
    { number: 4, zone: 2 },
  ],
];

const inManual = (name) => MANUAL.match(new RegExp(`^${name} +([0-9a-f]+)$`, 'm'))?.[1];

describe("the manual's test vectors", () => {
  const all = [
    ...VECTORS.map(([name, frameBody, binding, tagBytes, fields]) => [
      name,
      sign(hostCipher, [MAC_KEY], frameBody, binding, tagBytes),
      tagged(frameBody, binding, tagBytes),
      fields,
    ]),
    ...ODD_VECTORS,
  ];

  it('cover every frame type', () => {
    const names = Object.keys(FrameType).filter((key) => isNaN(Number(key)));
    expect(all.flatMap(([name]) => (name.includes('/') ? [] : name)).sort()).toEqual(names.sort());
  });

  it.each(all)('%s', (name, frame, expected, fields) => {
    expect(hex(frame)).toBe(hex(expected));
    expect(decodeFrame(frame)).toMatchObject({ type: FrameType[name.split('/')[0]], networkId: 7, fields });
    expect(decodeFrame(Uint8Array.of(frame[0] + 0x40, ...frame.subarray(1)))).toBeUndefined();
    expect(inManual(name), `VEC ${name} ${hex(frame)}`).toBe(hex(frame));
  });

  it('hold for the station too, which tags a hop by code of its own', () => {
    const frame = Buffer.from(inManual('Hop'), 'hex');
    expect(hex(hopTagOf(frame, KEY, 5, BEAT, SLOT))).toBe(hex(frame.subarray(24)));
  });

  it('Letter', () => {
    const binding = [...EPOCH, BEAT, 4, SLOT >> 8, SLOT & 0xff];
    const veiled = createCipheriv('aes-128-ofb', KEY, padded([0x55, ...binding], 16)).update(PAYLOAD);
    const letter = hex(letterTo(memberAs('fusion'), Note.Places, binding, [...PAYLOAD]));
    expect(letter).toBe(hex([0x55, 0xb0, 0xa2, ...veiled, ...longTagged(0x55, binding, veiled, 8)]));
    expect(inManual('Letter'), `VEC Letter ${letter}`).toBe(letter);
  });
});

describe('format 1 of what a board stores', () => {
  const deployment = defaultDeployment(11, 16);

  it.each([0, 11])('gives node %i the same settings and keys in every release', (at) => {
    const node = allNodes(deployment)[at];
    const files = boardFiles(deployment, counting(0, 32), node);
    const { name, password } = JSON.parse(Buffer.from(files.get('mv.json')).toString());
    const fingerprint = firstFormatFingerprintOf(deployment, node);
    const settings = JSON.stringify({
      ...firstFormatSettingsOf(deployment, node),
      name,
      fingerprint,
      password,
    });
    // Today's key file ends in a print of the peers' names.
    const keys = createHash('sha256').update(files.get('mv.keys').subarray(0, -4)).digest('hex');
    expect({ settings, keys }).toMatchSnapshot();
  });

  it.each([
    [3, 3, [1398, 132, 1560, 1693, 4087, 4280]],
    [11, 16, [3416, 192, 4022, 4363, 13141, 13418]],
    [31, 100, [13096, 1200, 21531, 23216, 47954, 48404]],
  ])('gives %i fusion nodes and %i sensors the schedule that they work out', (fusion, sensors, times) => {
    const plan = planSchedule(shapeOf(defaultDeployment(fusion, sensors)));
    const names = ['windowAtMs', 'groupMs', 'windowEndMs', 'votingAtMs', 'votingEndMs', 'activeMs'];
    expect(names.map((name) => plan[name])).toEqual(times);
  });
});
