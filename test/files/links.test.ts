import { gzipSync } from 'node:zlib';
import { describe, expect, it } from 'vitest';
import { linkTableOf, linksCsv, qualityAt } from '../../station/links/link-table.js';
import { MAX_LINKS_BYTES } from '../../station/links/links-text.js';
import { readLinks } from '../../station/links/read-links.js';
import { AWKWARD_NAMES, SAVED_AS, fileWith } from './support.js';

const read = (content) => readLinks(fileWith(content, 'links.csv'), () => {}).links;
const HOUR_MS = 3_600_000;

describe('a table of links', () => {
  const TEXT = 'from,to,pdr,rssi\nstation,café,0.95,-70.5\ncafé,shed,0.5,\n';
  const { links } = linkTableOf('', [
    { from: 'station', to: 'café', pdr: 0.95, rssiDbm: -70.5 },
    { from: 'café', to: 'shed', pdr: 0.5 },
  ]);

  it('has one-way links, the same on every channel', () => {
    expect(read(TEXT).get('café').get('shed')).toEqual(Array(3).fill([{ atMs: 0, pdr: 0.5 }]));
    expect(read(TEXT).get('shed').size).toBe(0);
  });

  it.each(Object.entries(SAVED_AS))('reads %s, plain and gzipped', (_, save) => {
    expect(read(save(TEXT))).toEqual(links);
    expect(read(gzipSync(save(TEXT)))).toEqual(links);
  });

  it.each([
    'station,café,0.95,-70.5\ncafé,shed,0.5\n',
    'sep=;\nSurvey, March\n\nFrom;To;PDR;RSSI (dBm)\nstation;café;0,95;−70,5\n;;;\ncafé;shed;0,5;n/a\n',
    '"to", "from", "note", "pdr", "rssi"\n"café", "station", "a, b", "95%", "-70.5 dBm"\nshed,café,,.5\n',
    'src\tdst\tpdr (%)\trssi\n# by hand\nstation\tcafé\t95\t-70.5\ncafé\tshed\t50\n',
    'from     to    pdr   rssi\nstation  café  0.95  -70.5\ncafé     shed  0.5\n',
    'from,to,pdr,rssi\n,,%,dBm\nstation,café,95,-70.5\ncafé,shed,50,\n',
    TEXT + TEXT,
  ])('reads %j', (text) => expect(read(text)).toEqual(links));

  it('reads back what it writes, whatever the names', () => {
    const rows = [...AWKWARD_NAMES, '-1', 'a, b; c', '# 1', '#'].map((from) => ({
      from,
      to: 'x',
      pdr: 0.25,
      rssiDbm: -80,
    }));
    expect(read(linksCsv(rows))).toEqual(linkTableOf('', rows).links);
  });

  it.each([
    ['', /is empty/],
    ['from,to,pdr\n', /lists no links/],
    ['from,to,quality\na,b,1\n', /has no header/],
    ['from,to,pdr\na,b,95\n', /:2: pdr is "95", but must be from 0 to 1/],
    ['from,to,pdr\na,b,0,5\n', /:2: the row has 4 cells/],
    ['from,to,pdr,rssi\na,b,1,70\n', /:2: rssi is "70"/],
    ['from,to,pdr\na,,1\n', /:2: "to" is empty/],
    ['from,to,pdr\n"a,b,1\n', /:2: a quotation mark/],
    ['from,to,pdr\na,b,1\na,b,0.5\n', /:3: the link from "a" to "b" was already given/],
    ['from,to,pdr,channel\na,b,1,6\n', /:2: channel is "6"/],
    ['from,to,pdr,datetime\na,b,1,1/2/2024\n', /:2: datetime is/],
  ])('refuses %j', (text, message) => expect(() => read(text)).toThrow(message));

  it('refuses what is past a limit, or damaged', () => {
    const megabyte = gzipSync(Buffer.alloc(1 << 20, '\n'));
    const bomb = Buffer.concat(Array(100 * (MAX_LINKS_BYTES >> 20)).fill(megabyte));
    expect(() => read(bomb)).toThrow(/unpacks to more than the limit/);
    expect(() => read(gzipSync(TEXT).subarray(0, 30))).toThrow(/damaged gzip file/);
    expect(() => read('a'.repeat(5000))).toThrow(/:1: the line is longer/);
    expect(() => read(Array.from({ length: 1024 }, (_, end) => `x,${end},1\n`).join(''))).toThrow(
      /1024 places/,
    );
  });
});

describe('K7', () => {
  const k7 = (...rows) =>
    read(
      [
        '{"location": "lab", "start_date": "2024-03-05T14:00:00.0", "channels": [11, 15, 26]}',
        'datetime,src,dst,channel,mean_rssi,pdr,tx_count',
        ...rows.map(
          ([hour, channel, pdr, to = 2]) => `2024-03-05T${hour}:00:00.0,1,${to},${channel},-70,${pdr},100`,
        ),
      ].join('\n'),
    ).get('1');
  const pdrs = (history, atMs = 0) => history.map((samples) => qualityAt(samples, atMs).pdr);

  it.each(['05.03.2024 15:00', '2024/3/5 15:00:00', '5 Mar 2024 3:00 PM'])('reads the time %s', (time) => {
    const links = read(`from,to,pdr,datetime\na,b,1,2024-03-05T14:00\na,b,0,${time}\n`);
    expect(links.get('a').get('b')[0][1].atMs).toBe(HOUR_MS);
  });

  it('takes 11, 15 and 26 for the advertising channels', () => {
    const links = k7(
      [14, 11, 0.1],
      [14, 12, 0.9],
      [14, 15, 0.2],
      [14, 16, 0.9],
      [14, 26, 0.3],
      [14, 12, 1, 3],
    );
    expect(pdrs(links.get('2'))).toEqual([0.1, 0.2, 0.3]);
    expect(pdrs(links.get('3'))).toEqual([0, 0, 0]);
  });

  it('takes the nearest channels that the file has, and an empty one for all', () => {
    expect(pdrs(k7([14, 13, 0.1], [14, 20, 0.2]).get('2'))).toEqual([0.1, 0.1, 0.2]);
    expect(pdrs(k7([14, '', 0.4]).get('2'))).toEqual([0.4, 0.4, 0.4]);
  });

  it('holds a row until the next, the first from the start and the last for ever', () => {
    const history = k7([17, 11, 0.3], [14, 11, 1, 3], [15, 11, 0.1], [16, 11, 0.2]).get('2');
    const times = [0, 2 * HOUR_MS - 1, 2 * HOUR_MS, 3 * HOUR_MS, 1000 * HOUR_MS];
    expect(times.map((atMs) => pdrs(history, atMs)[0])).toEqual([0.1, 0.1, 0.2, 0.3, 0.3]);
  });
});
