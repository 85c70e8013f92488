// The built bridge on a virtual board and the station's side of the link, on virtual time.
import { readFileSync } from 'node:fs';
import { crc32 } from 'node:zlib';
import { describe, expect, it, onTestFinished } from 'vitest';
import { bundleForBoard } from '../../scripts/board-bundler.js';
import { advertFor, BURST_MS } from '../../shared/advert.js';
import { encodeLine, LEASE_MS, MessageKind, NO_FILTER } from '../../shared/bridge-link.js';
import { FrameType } from '../../shared/frames/types.js';
import { readBundle } from '../../station/common/assets.js';
import { drawBytes, seededRandom } from '../../station/common/random.js';
import { defaultDeployment } from '../../station/deployment/deployment.js';
import { Antenna } from '../../station/lab/air/antenna.js';
import { frameOf } from '../../station/lab/index.js';
import { VirtualNetwork } from '../../station/sim/network.js';
import { booted, onBothEngines, room } from '../lab/bench.js';
import { bridgeBoard, radioOn, run } from './bench.js';

const RELEASED_BRIDGE = readFileSync(new URL('../fixtures/bundles-v1/bridge.js', import.meta.url), 'latin1');

const frameNumbered = (number, type = FrameType.Hello, networkId = 1) =>
  Uint8Array.from({ length: 27 }, (_, at) => [type, networkId, number][at] ?? 255 - at);

async function bench({ board: boardOptions = {}, air: airOptions = {}, ...options } = {}) {
  const lab = room(airOptions);
  const board = bridgeBoard(lab.air, boardOptions);
  const peer = new Antenna(lab.air, 'peer', false);
  /** Puts each advert on the air in turn. */
  const play = async (adverts, gapMs = 40) => {
    adverts.forEach((advert, at) => lab.timeline.after(at * gapMs, () => peer.advertise(advert)));
    await run(lab.timeline, adverts.length * gapMs + 400);
  };
  const sentBy = (name) => lab.events.filter(({ sender }) => sender === name);
  const station = await radioOn(board, options);
  // Espruino advertises its name until the bridge's code has started.
  lab.events.length = 0;
  return { ...lab, board, play, sentBy, ...station };
}

const numbered = (count) => Array.from({ length: count }, (_, number) => frameNumbered(number));

onBothEngines('the bridge', (engine) => {
  it('sends each frame once, in order, a burst apart', async () => {
    const { radio, timeline, sentBy } = await bench({ board: { engine } });
    numbered(20).forEach((frame) => radio.send(frame));
    await run(timeline, 1000);
    const sent = sentBy('bridge');
    expect(sent.map(({ advert }) => frameOf(advert))).toEqual(numbered(20));
    expect(sent.some(({ connectable }) => connectable)).toBe(false);
    // Reading twenty lines at once holds up the first bursts. The advertising delay adds up to 10 ms.
    expect(sent.at(-1).endMs - sent.at(-11).endMs).toBeLessThan(10 * (BURST_MS + 4) + 10);
  });

  it('loses late adverts until the station asks for a longer burst', async () => {
    const { radio, timeline, sentBy, events, logged } = await bench({
      board: { engine },
      air: { firstAdvertMs: [18, 25] },
    });
    const sentOf20 = async () => {
      events.length = 0;
      for (const frame of numbered(20)) {
        radio.send(frame);
        await run(timeline, 60);
      }
      return sentBy('bridge').length;
    };
    // A burst lasts longer when a ping is answered in it, and two may be.
    expect(await sentOf20()).toBeLessThanOrEqual(2);
    radio.setBurstMs(27);
    expect([await sentOf20(), radio.frameMs()]).toEqual([20, 35]);
    radio.setBurstMs(15);
    expect(await sentOf20()).toBeLessThanOrEqual(2);
    expect(logged).toHaveLength(1);
  });

  it('says once that a released bridge cannot change its burst', async () => {
    const { radio, timeline, logged } = await bench({ board: { engine, code: RELEASED_BRIDGE } });
    radio.setBurstMs(27);
    await run(timeline, 5000);
    expect(logged.slice(1)).toEqual([expect.stringMatching(/too old for a burstMs of 27.*flash it again/)]);
  });

  it('stamps frames with their time on the air, through drift and a link that jitters by 60 ms', async () => {
    const random = seededRandom(1, 'jitter');
    const { timeline, play, heard, sentBy } = await bench({
      board: { engine, drift: () => 600 },
      wire: { delayMs: () => 2 + 60 * random() ** 4 },
    });
    await run(timeline, 120_000, 1000);
    await play(numbered(30).map(advertFor));
    expect(heard.length).toBeGreaterThan(25);
    for (const { frame, rssiDbm } of heard) {
      expect(frame).toEqual(frameNumbered(frame[2]));
      expect(rssiDbm).toBeLessThan(-40);
    }
    const errorsMs = heard.map(({ frame, atMs }) => Math.abs(atMs - sentBy('peer')[frame[2]].endMs));
    // Two pings may fall in that time. An advert that comes while the bridge answers one is stamped after it.
    expect(errorsMs.filter((ms) => ms >= 4).length).toBeLessThanOrEqual(2);
    expect(Math.max(...errorsMs)).toBeLessThan(25);
  });

  it('keeps readings, other networks, stock boards and foreign adverts off the link', async () => {
    const { play, heard } = await bench({
      board: { engine },
      air: { foreignAdvertsPerSecond: 50 },
      networkId: 1,
      unwantedType: FrameType.Reading,
    });
    const unwanted = [
      frameNumbered(1, FrameType.Reading),
      frameNumbered(2, FrameType.Hello, 9),
      new Uint8Array(),
    ];
    await play([1, 2, 3, 4].flatMap(() => [...unwanted, frameNumbered(3)]).map(advertFor));
    expect(new Set(heard.map(({ frame }) => frame.join()))).toEqual(new Set([frameNumbered(3).join()]));
  });

  it.each([
    ['passes readings on a quick cable', 2, true],
    ['leaves readings out on a cable as slow as 9600 baud', 60, false],
  ])('%s', async (_, delayMs, isHeard) => {
    const { play, heard } = await bench({
      board: { engine },
      wire: { delayMs: () => delayMs },
      expendableType: FrameType.Reading,
    });
    await play(
      [1, 2, 3].flatMap(() => [frameNumbered(1, FrameType.Reading), frameNumbered(3)]).map(advertFor),
    );
    const types = new Set(heard.map(({ frame }) => frame[0]));
    expect([types.has(frameNumbered(3)[0]), types.has(FrameType.Reading)]).toEqual([true, isHeard]);
  });

  it('never sends a damaged frame, and outlasts a noisy cable', async () => {
    const { radio, wire, timeline, sentBy, board } = await bench({ board: { engine } });
    const random = seededRandom(1, 'noise');
    const noise = () => Buffer.from(drawBytes(random, 1 + Math.floor(random() * 300))).toString('latin1');
    wire.damage = (text) => (random() < 0.3 ? text.slice(0, 12) + noise() + text.slice(12) : noise() + text);
    for (const frame of numbered(40)) {
      radio.send(frame);
      await run(timeline, 60);
    }
    const sent = sentBy('bridge').map(({ advert }) => frameOf(advert));
    expect(sent.length).toBeGreaterThan(20);
    expect(sent.length).toBeLessThan(40);
    expect(sent).toEqual(sent.map((frame) => frameNumbered(frame[2])));
    expect([radio.isUp(), board.usage().uncaughtExceptions]).toEqual([true, 0]);
  });

  it('is found again after a reboot, with its new clock', async () => {
    const { board, timeline, logged, play, heard, sentBy } = await bench({ board: { engine } });
    board.powerCycle();
    await run(timeline, 4000);
    expect(logged[1]).toContain('the bridge has restarted');
    await play([advertFor(frameNumbered(0))]);
    expect(Math.abs(heard[0].atMs - sentBy('peer')[0].endMs)).toBeLessThan(4);
  });

  it('has a console at boot, and again when the station detaches or dies', () => {
    const { type, ask, timeline, board } = booted(readBundle('bridge'), { engine });
    expect(ask('6*7')).toBe(42);
    expect(board.connect({ receive() {} }, 'Bluetooth')).toBeUndefined();
    type('\x10mvBridge(0)\n');
    expect(type('6*7\n')).toBe('');
    type(encodeLine(crc32, MessageKind.Detach, []));
    expect(ask('6*7')).toBe(42);
    type('\x10mvBridge(0)\n');
    timeline.runFor(LEASE_MS);
    expect(ask('6*7')).toBe(42);
  });
});

describe.each([
  ["today's", readBundle('bridge')],
  ['the first released', RELEASED_BRIDGE],
])('%s bridge', (_title, code) => {
  it('hears every network and type when it is given no filter', async () => {
    const { play, heard } = await bench({ board: { code }, networkId: NO_FILTER });
    const frames = [frameNumbered(1, FrameType.Reading), frameNumbered(2, 0x7e, 9)];
    await play([...frames, ...frames].map(advertFor));
    expect(new Set(heard.map(({ frame }) => frame.join()))).toEqual(new Set(frames.map(String)));
  });

  it('carries a station to its verdicts', async () => {
    const network = new VirtualNetwork({ deployment: { ...defaultDeployment(3, 2), periodSeconds: 10 } });
    onTestFinished(() => network.close());
    const { radio } = await radioOn(bridgeBoard(network.air, { code }));
    const judgements = [];
    network.startStation({ radio, onEpoch: ({ verdict }) => judgements.push(network.judge(verdict)) });
    network.timeline.runFor(3 * 10_000 + 29_000);
    expect(judgements).toEqual(Array(3).fill('correct'));
  });
});

describe('a bridge', () => {
  it('keeps up with the default deployment at 10% loss, on a link as slow as its UART', async () => {
    const network = new VirtualNetwork({
      deployment: { ...defaultDeployment(11, 16), periodSeconds: 20 },
      loss: 0.1,
    });
    onTestFinished(() => network.close());
    const { radio } = await radioOn(bridgeBoard(network.air), {
      wire: { delayMs: () => 7 },
      unwantedType: FrameType.Reading,
    });
    const judgements = [];
    network.startStation({ radio, onEpoch: ({ verdict }) => judgements.push(network.judge(verdict)) });
    network.timeline.runFor(30 * 20_000 + 25_000);
    expect(judgements).toEqual(Array(30).fill('correct'));
  });

  it('speeds up a UART, naming its pins, and slows it again for the console', () => {
    const spy = 'var setups=[];Serial1.setup=function(b,p){setups.push([b,p.tx===D28&&p.rx===D29])};';
    const { type, ask, timeline } = booted(spy + readBundle('bridge'));
    expect(type('\x10mvBridge(115200)\n')).toContain(',r,115200,Serial1,PUCKJS*');
    timeline.runFor(LEASE_MS);
    expect(ask('setups')).toEqual([
      [115200, true],
      [9600, true],
    ]);
  });

  it('changes speed only once its last character has left', () => {
    const note = (name) => `Serial1.${name}=function(){calls.push(["${name}",getTime()*1000])};`;
    const spy = `var calls=[];${['write', 'flush', 'setup'].map(note).join('')}`;
    const { type, ask, timeline } = booted(spy + readBundle('bridge'));
    type('\x10mvBridge(115200)\n');
    type(
      encodeLine(crc32, MessageKind.Ping, [1, NO_FILTER, NO_FILTER]) +
        encodeLine(crc32, MessageKind.Detach, []),
    );
    timeline.runFor(100);
    const calls = ask('calls');
    expect(calls.map(([name]) => name)).toEqual(['write', 'flush', 'setup', 'write', 'flush', 'setup']);
    for (const at of [2, 5]) expect(calls[at][1] - calls[at - 1][1]).toBeGreaterThan(2);
  });

  it.each([
    ['PUCKJS', [115200]],
    ['JOLTJS', []],
  ])('on a %s changes the host to %j baud', async (model, bauds) => {
    const { radio, wire } = await bench({ board: { model } });
    expect([radio.isUp(), wire.bauds]).toEqual([true, bauds]);
  });

  it('drops what its queue cannot hold, and says so', async () => {
    const { radio, timeline, sentBy, logged } = await bench();
    numbered(100).forEach((frame) => radio.send(frame));
    await run(timeline, 3000);
    const dropped = 100 - sentBy('bridge').length;
    expect(dropped).toBeGreaterThan(30);
    expect(logged.at(-1)).toContain(`dropped ${dropped} frames`);
  });

  it('sheds a flood that its UART cannot carry, and stays up', async () => {
    // At its counted speed a board takes in too few adverts to fill the UART.
    const { air, timeline, heard, radio, logged } = await bench({
      board: { timings: { format: 1, scale: 0.3 } },
    });
    for (let sender = 0; sender < 6; sender++) {
      new Antenna(air, `flood-${sender}`, false).advertise(advertFor(frameNumbered(sender)), 10);
    }
    await run(timeline, 2000);
    // A line is over 60 characters, and 115200 baud carries 11520 of those a second.
    expect(heard.length).toBeLessThan((2 * 11_520) / 60);
    expect(heard.length).toBeGreaterThan(200);
    expect([radio.isUp(), logged.at(-1)]).toEqual([true, expect.stringContaining('dropped')]);
  });

  it('reports an exception, and works again afterwards', async () => {
    const once = 'var wake=NRF.wake;NRF.wake=function(){NRF.wake=wake;throw new Error("BLE error 0x8")};';
    const { radio, timeline, logged, sentBy } = await bench({ board: { code: once + readBundle('bridge') } });
    radio.send(frameNumbered(0));
    await run(timeline, 3000);
    radio.send(frameNumbered(1));
    await run(timeline, 100);
    expect(logged[1]).toContain('BLE error 0x8');
    expect(sentBy('bridge').map(({ advert }) => frameOf(advert))).toEqual([frameNumbered(1)]);
  });

  it('that goes silent is given up, and retried until it is back', async () => {
    const { radio, board, timeline, logged } = await bench();
    board.powerOff();
    await run(timeline, 6000);
    expect(radio.isUp()).toBe(false);
    radio.send(frameNumbered(0));
    await run(timeline, 60_000, 100);
    board.powerOn();
    await run(timeline, 35_000, 100);
    expect(logged.map((line) => /is up|gone silent|nothing answers/.exec(line)[0])).toEqual([
      'is up',
      'gone silent',
      'nothing answers',
      'is up',
    ]);
  });

  it.each([
    ['a blank board', '0', 'motevote flash --bridge'],
    ['a node', 'E.setPassword("x");E.lockConsole()', 'a node and not a bridge'],
  ])('is told from %s', async (_name, code, cause) => {
    const { logged, radio } = await bench({ board: { code } });
    expect([radio.isUp(), logged]).toEqual([false, [expect.stringContaining(cause)]]);
  });

  it('of a newer link version is refused by name', async () => {
    const replacements = [
      { file: 'shared/bridge-link.ts', find: 'LINK_VERSION = 1', replaceWith: 'LINK_VERSION = 2' },
    ];
    const { logged } = await bench({
      board: { code: await bundleForBoard('firmware/entries/bridge.ts', { replacements }) },
    });
    expect(logged[0]).toContain('link version 2 and this station 1; update motevote');
  });
});
