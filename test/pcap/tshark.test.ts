import { execFileSync } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { advertFor } from '../../shared/advert.js';
import { encodeReading } from '../../shared/frames/encode.js';
import { FrameType } from '../../shared/frames/types.js';
import { SCHEME_NAMES } from '../../shared/schemes/start-election.js';
import { advertisingPacket } from '../../station/pcap/link-layer.js';
import { pcapHeader } from '../../station/pcap/format.js';
import { StationPcap } from '../../station/pcap/station-pcap.js';
import { frameOf } from '../../station/lab/index.js';
import { motevote, scratchFolder } from '../support/cli.js';
import { DISSECTOR, dissect, expectedFields, oddFrames, packetsIn, tshark, TYPES } from './support.js';

const LINK_TYPE = { bare: 251, nordicSniffer: 272 };
const FAULTS = ['btle.crc.incorrect', 'btle.crc.indeterminate', '_ws.lua.error', '_ws.malformed'];
const READING = Uint8Array.of(
  ...encodeReading(7, { sensor: 3, group: 0, value: -1234 }),
  ...Array(8).fill(9),
);

const packetOf = (advert) => advertisingPacket({ address: 'c1:02:03:04:05:06', connectable: false }, advert);

/** As another program would write it. `keptBytes` is a snapshot length. */
function foreignCapture(linkType, packets, keptBytes = () => Infinity) {
  const header = pcapHeader();
  header.writeUInt32LE(linkType, 20);
  const records = packets.flatMap((packet, at) => {
    const kept = packet.subarray(0, Math.min(keptBytes(at), packet.length));
    return [Buffer.from(Uint32Array.of(at, 0, kept.length, packet.length).buffer), kept];
  });
  const path = join(scratchFolder(), 'foreign.pcap');
  writeFileSync(path, Buffer.concat([header, ...records]));
  return path;
}

describe.skipIf(!tshark)('tshark', () => {
  test('decodes every frame type of the three schemes and of a site as Node does, with valid CRCs', async () => {
    const folder = scratchFolder();
    const lua = join(folder, 'new folder', 'motevote.lua');
    expect(JSON.parse((await motevote(['dissector', '--out', lua, '--json'])).stdout)).toEqual({ path: lua });
    const seen = new Set();
    const site = join(folder, 'site.yaml');
    writeFileSync(site, 'version: 2\nfusion: [a, b]\nsensors: [c]\nrelays: [d]');
    const links = join(folder, 'links.csv');
    const pairs = ['station,d', 'd,a', 'd,b', 'a,b', 'a,c', 'b,c'].flatMap((pair) => [
      pair,
      pair.split(',').reverse().join(),
    ]);
    writeFileSync(links, ['from,to,pdr', ...pairs.map((pair) => `${pair},1`)].join('\n'));
    const lossy = '--fusion 5 --sensors 2 --compromised 1 --pf 1 --loss 0.45 --epochs 8 --scheme'.split(' ');
    const runs = [
      ...SCHEME_NAMES.map((scheme) => [...lossy, scheme]),
      '--fusion 5 --sensors 2 --compromised 2 --epochs 6'.split(' '),
      [site, '--links', links, '--epochs', '6'],
    ];
    for (const [at, flags] of runs.entries()) {
      const path = join(folder, `${at}.pcap`);
      expect((await motevote(['sim', ...flags, '--pcap', path])).code).toBe(0);
      const rows = dissect(path, ['btle_rf.channel', 'frame.time_delta', ...FAULTS], lua);
      const frames = packetsIn(path).map((packet) => frameOf(packet.subarray(12, -3)));
      expect(rows.map((row) => row.fields)).toEqual(frames.map(expectedFields));
      expect(rows.filter(({ others }) => others.slice(2).join('') !== '')).toEqual([]);
      expect(rows.filter(({ others }) => Number(others[1]) < 0)).toEqual([]);
      for (const channel of ['0', '12', '39'])
        expect(rows.filter(({ others }) => others[0] === channel)).toHaveLength(rows.length / 3);
      for (const { fields } of rows) seen.add(fields['motevote.type']);
    }
    const releasedOnly = [
      'Hello',
      'Time',
      'GroupKey',
      'Roster',
      'Release',
      'Abstain',
      'RelayCue',
      'Links',
      'Probe',
    ];
    // A gap needs all nine copies to be lost, so it is left to the test of odd frames.
    const unseen = TYPES.filter((type) => !seen.has(type) && type !== FrameType.HopGap);
    expect(unseen.map((type) => FrameType[type])).toEqual(releasedOnly);
  });

  test('reads what run sends and hears', async () => {
    const path = join(scratchFolder(), 'station.pcap');
    const flags = '--radio virtual --port 0 --epochs 1 --speed 1000 --json'.split(' ');
    expect((await motevote(['run', ...flags, '--pcap', path])).code).toBe(0);
    const rows = dissect(path, ['btle.advertising_address', ...FAULTS]);
    const typesFrom = (address) =>
      rows.filter(({ others }) => others[0] === address).map(({ fields }) => fields['motevote.type']);
    expect(typesFrom('c0:00:00:00:00:01')).toEqual(
      expect.arrayContaining([FrameType.Welcome, FrameType.Cue]),
    );
    expect(typesFrom('c0:00:00:00:00:02')).toEqual(expect.arrayContaining([FrameType.Call, FrameType.Agree]));
    expect(rows.filter(({ others }) => others.slice(1).join('') !== '')).toEqual([]);
  });

  test('does check the CRC', () => {
    const path = join(scratchFolder(), 'station.pcap');
    const capture = new StationPcap(path, expect.unreachable);
    capture.record({ unixMs: 1_700_000_000_123, direction: 'heard', frame: READING, rssiDbm: -71 });
    capture.record({ unixMs: 1_700_000_000_456, direction: 'sent', frame: READING, rssiDbm: null });
    capture.close();
    const file = readFileSync(path);
    file[file.length - 1] ^= 1;
    writeFileSync(path, file);
    const names = [
      'frame.time_epoch',
      'btle.advertising_address',
      'btle_rf.signal_dbm',
      'btle.crc.incorrect',
    ];
    expect(dissect(path, names).map((row) => row.others)).toEqual([
      ['1700000000.123000000', 'c0:00:00:00:00:02', '-71', ''],
      ['1700000000.456000000', 'c0:00:00:00:00:01', '', '1'],
    ]);
  });

  test('agrees with Node on frames of every length, without an error', () => {
    const frames = oddFrames();
    const rows = dissect(foreignCapture(LINK_TYPE.bare, frames.map(advertFor).map(packetOf)), FAULTS);
    expect(rows.map((row) => row.fields)).toEqual(frames.map(expectedFields));
    expect(rows.filter(({ others }) => others.join('') !== '')).toEqual([]);
  });

  test('never takes what a snapshot length left for a shorter frame', () => {
    const packet = packetOf(advertFor(READING));
    const path = foreignCapture(LINK_TYPE.bare, Array(packet.length).fill(packet), (at) => at + 1);
    const rows = dissect(path, ['_ws.lua.error']);
    expect(rows.filter(({ others }) => others[0] !== '')).toEqual([]);
    for (const { fields } of rows) expect([{}, expectedFields(READING)]).toContainEqual(fields);
    expect(rows.at(-1).fields).toEqual(expectedFields(READING));
  });

  test("reads the nRF Sniffer's format", () => {
    const packet = packetOf(advertFor(READING));
    const uartHeader = [0, 10 + packet.length, 0, 3, 1, 0, 2];
    const radioHeader = [10, 1, 37, 60, 0, 0, 0, 0, 0, 0];
    const sniffed = Buffer.from([...uartHeader, ...radioHeader, ...packet]);
    expect(dissect(foreignCapture(LINK_TYPE.nordicSniffer, [sniffed]))[0].fields).toEqual(
      expectedFields(READING),
    );
  });

  test("shows other Espruino boards' adverts exactly as without the dissector", () => {
    const payloads = ['', '{"t":21.5}', '\x01\x02\x03\x04', '  hello'].map((text) => Buffer.from(text));
    const path = foreignCapture(LINK_TYPE.bare, payloads.map(advertFor).map(packetOf));
    const shown = (...args) => String(execFileSync(tshark, [...args, '-r', path, '-PV'], { stdio: 'pipe' }));
    expect(shown()).toContain('0x0590');
    expect(shown('-X', `lua_script:${DISSECTOR}`)).toBe(shown());
  });
});
