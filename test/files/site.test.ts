import { readFileSync, writeFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { allNodes, burstMsOf, defaultDeployment } from '../../station/deployment/deployment.js';
import { loadDeployment, parseDeployment } from '../../station/deployment/load.js';
import { describeMargins, marginsOf } from '../../station/deployment/margins.js';
import { withRevocations } from '../../station/deployment/revocations.js';
import { replaceNode, revokeNode } from '../../station/deployment/revoke.js';
import { readRevokedKeys, revokedKeysFile } from '../../station/deployment/revoked-keys.js';
import { deploymentWarnings } from '../../station/deployment/warnings.js';
import { motevote } from '../support/cli.js';
import { SAVED_AS, fileWith } from './support.js';

const SITE = `version: 2
name: school
periodSeconds: 60
attempts: 4
measurement: { unit: K, resolution: 0.1 }
rule: { tolerance: 0.3 }
prices: { resultBits: 24 }
station: { place: 47, at: [0, 0] }
relays:
  - { name: stairs, power: mains, at: [12.5, -3] } # by the socket
  - roof
zones:
  - name: hall
    fusion: [h1, h2, h3]
    sensors: [door]
  - name: café
    periodSeconds: 120
    networkId: 9
    measurement: { quantity: light }
    rule: { kind: plurality, thresholds: [0.5] }
    prices: { macBits: 16 }
    fusion:
      - name: c1 # over the till
        place: 007
      - c2
      - c3
      - c4
    sensors: [window]
`;
const parse = (text) => parseDeployment('site.yaml', text);

function siteOf(zones, boardsEach, relays) {
  const nodes = (prefix, count) =>
    Array.from({ length: count }, (_, index) => ({
      name: `${prefix}${index}`,
      place: index,
      at: [index, 1],
      port: 'COM3',
      generation: 2,
      revoked: false,
    }));
  const zone = (_, index) => ({
    name: `z${index}`,
    fusion: nodes(`f${index}-`, 3),
    sensors: nodes(`s${index}-`, boardsEach - 3),
  });
  return JSON.stringify(
    { version: 2, relays: nodes('r', relays), zones: Array.from({ length: zones }, zone) },
    undefined,
    2,
  );
}

describe("a site's file", () => {
  it("gives each zone the top level's settings, under its own", () => {
    const { zones, relays, station } = parse(SITE);
    expect(zones).toMatchObject([
      { name: 'hall', networkId: 1, threshold: 1, periodSeconds: 60, attempts: 4, rule: { tolerance: 0.3 } },
      {
        name: 'café',
        networkId: 9,
        threshold: 2,
        periodSeconds: 120,
        prices: { resultBits: 24, macBits: 16 },
      },
    ]);
    expect(zones.map(({ measurement }) => measurement)).toEqual([
      { quantity: 'temperature', unit: 'K', resolution: 0.1 },
      { quantity: 'light', unit: '', resolution: 0.001 },
    ]);
    expect(zones[1].rule).toEqual({ kind: 'plurality', thresholds: [0.5] });
    expect(zones[1].fusion[0].place).toBe('007');
    expect(relays).toMatchObject([{ name: 'stairs', power: 'mains', at: [12.5, -3] }, { name: 'roof' }]);
    expect(station).toEqual([{ place: '47', at: [0, 0] }]);
  });

  it.each(Object.entries(SAVED_AS))('reads the same as %s', (_, save) =>
    expect(loadDeployment(fileWith(save(SITE)), () => {})).toEqual(parse(SITE)),
  );

  it('may have relays and several radios without zones', () => {
    const site = parse(
      'version: 2\nfusion: [a, b]\nsensors: [s]\nrelays: [r]\nstation: [{place: 1}, {place: 2}]',
    );
    expect([site.zones, site.station.length]).toEqual([undefined, 2]);
    expect(allNodes(site).map(({ role }) => role)).toEqual(['fusion', 'fusion', 'sensor', 'relay']);
  });

  it.each([
    ['version: 2', 'version: 1', /:12: zones needs "version: 2"/],
    ['attempts: 4', 'sensors: [s]', /:4: sensors belongs in a zone/],
    ['attempts: 4', 'threshold: 3', /:4: zone "hall": threshold 3 is impossible/],
    [
      'periodSeconds: 120',
      'periodSeconds: 90',
      /:17: zone "café": .* multiple of the site's shortest period, 60/,
    ],
    ['periodSeconds: 60', 'periodSeconds: 0.1', /:3: zone "hall": .* too short/],
    ['name: café', 'name: hall', /:16: two zones have the name "hall"/],
    ['- c3', '- h1', /:26: two nodes have the name "h1"/],
    ['- roof', '- door', /:11: two nodes have the name "door"/],
    ['    sensors: [door]\n', '', /:13: zones entry 1 needs the key "sensors"/],
    ['[h1, h2, h3]', '[h1]', /:14: zone "hall": too few fusion nodes/],
    ['place: 007', 'power: mains', /:24: power is for relays/],
    ['place: 007', 'generation: 0', /:24: generation is 0/],
    ['power: mains', 'offset: 1', /:10: offset is for sensors: a relay/],
    ['[12.5, -3]', '[12,5, -3]', /:10: at must be two numbers/],
    ['[0, 0]', '[0, 1e9]', /:8: at is 1000000000/],
  ])('refuses %j as %j', (before, after, message) =>
    expect(() => parse(SITE.replace(before, after))).toThrow(message),
  );

  it('keeps places for version 2, but not generations', () => {
    const withKey = (key) => parse(`version: 1\nfusion: [a, {name: b, ${key}: 2}]\nsensors: [s]`);
    expect(withKey('generation').fusion[1].generation).toBe(2);
    expect(() => withKey('place')).toThrow(/:2: place needs "version: 2"/);
  });

  it('holds 16 zones, 64 relays and 256 boards, and no more', () => {
    expect(allNodes(parse(siteOf(16, 12, 64)))).toHaveLength(256);
    expect(() => parse(siteOf(17, 4, 0))).toThrow('too many zones');
    expect(() => parse(siteOf(1, 4, 65))).toThrow('too many relays');
    expect(() => parse(siteOf(16, 16, 1))).toThrow('too many boards: there are 257');
  });

  it('names the zone in a warning', () =>
    expect(deploymentWarnings(parse(SITE.replace('networkId: 9', 'votes: silent')))).toEqual([
      expect.stringMatching(/^zone "café": votes are silent/),
    ]));
});

describe('revoking on a site', () => {
  it('edits inside zones and relays, and keeps comments', async () => {
    const path = fileWith(SITE);
    for (const name of ['c1', 'stairs']) await revokeNode(path, name);
    const revoked = SITE.replace('till\n', 'till\n        revoked: true\n').replace(
      'stairs,',
      'stairs, revoked: true,',
    );
    expect(readFileSync(path, 'utf8')).toBe(revoked);
    await expect(revokeNode(path, 'c2')).rejects.toThrow(/NOT revoked.*T \+ 1 = 3/);
  });

  it("gives the margins of the node's zone", async () => {
    const { stdout } = await motevote(['revoke', fileWith(SITE), 'c2', '--json']);
    expect(JSON.parse(stdout)).toMatchObject({ zone: 'café', fusionLeft: 3, threshold: 2 });
  });
});

describe('replacing a board', () => {
  it('raises the generation, clears revoked, and notes the old keys', async () => {
    const path = fileWith(SITE);
    await revokeNode(path, 'c1');
    await replaceNode(path, 'c1');
    await replaceNode(path, 'c1');
    const { stdout } = await motevote(['revoke', path, 'roof', '--replace']);
    expect(stdout).toContain('--node=roof');
    expect(readFileSync(path, 'utf8')).toBe(
      SITE.replace('till\n', 'till\n        generation: 3\n        revoked: false\n').replace(
        '- roof',
        '- { name: "roof", generation: 2 }',
      ),
    );
    expect(readFileSync(revokedKeysFile(path), 'utf8')).toBe(
      '{"name":"c1","generation":1}\n{"name":"c1","generation":2}\n{"name":"roof","generation":1}\n',
    );
  });

  it('revokes the old board in a deployment that has not taken the new keys', async () => {
    const { deployment } = await replaceNode(fileWith(SITE), 'h2');
    const running = withRevocations(
      parse(SITE),
      allNodes(deployment).map(({ entry }) => entry),
    );
    expect(running.zones[0].fusion.map(({ revoked }) => revoked)).toEqual([false, true, false]);
  });

  it.each(Object.entries(SAVED_AS))('adds to a list of revoked keys saved as %s', async (_, save) => {
    const path = fileWith(SITE);
    writeFileSync(revokedKeysFile(path), save('{"name":"café","generation":1}\n'));
    await revokeNode(path, 'roof');
    expect(readRevokedKeys(path).map(({ name }) => name)).toEqual(['café', 'roof']);
  });

  it('still revokes when that list is damaged, but picks no generation', async () => {
    const path = fileWith(SITE);
    writeFileSync(revokedKeysFile(path), '{"name":"ro');
    const warnings = [];
    expect(await revokeNode(path, 'roof', false, (text) => warnings.push(text))).toMatchObject({
      changed: true,
    });
    expect(warnings).toEqual([expect.stringContaining(':1: the line is damaged')]);
    await expect(replaceNode(path, 'roof')).rejects.toThrow(':1: the line is damaged');
  });
});

it('says that 9 of 16 sensors withstand 4 liars', () => {
  const margins = marginsOf(defaultDeployment(11, 16));
  expect(margins).toMatchObject({ sensorsNeeded: 9, liarsTolerated: 7, liarsAlwaysTolerated: 4 });
  expect(describeMargins(margins, 'sensor').join(' ')).toContain(
    'as few as 9 (minSensors), and then it holds with only 4',
  );
});

describe('burstMs', () => {
  const load = (text) => loadDeployment(fileWith(text), () => {});

  it('is 15 unless the site sets it, and then holds in every zone', () => {
    expect(burstMsOf(load(SITE))).toBe(15);
    const site = load(`burstMs: 22\n${SITE}`);
    expect([site, ...site.zones].map(burstMsOf)).toEqual([22, 22, 22]);
  });

  it.each([14, 41, 20.5])('cannot be %d', (burstMs) => {
    expect(() => load(`burstMs: ${burstMs}\n${SITE}`)).toThrow(/burstMs.*15 to 40/);
  });

  it('is refused in a zone', () => {
    expect(() => load(SITE.replace('networkId: 9', 'burstMs: 20'))).toThrow(/burstMs/);
  });
});

describe('capacityMah', () => {
  const load = (from, to) => loadDeployment(fileWith(SITE.replace(from, to)), () => {});

  it('is read for a node', () => {
    expect(load('- roof', '- { name: roof, capacityMah: 2400 }').relays[1].capacityMah).toBe(2400);
  });

  it('must be positive, and is refused on the mains', () => {
    expect(() => load('- roof', '- { name: roof, capacityMah: 0 }')).toThrow(/capacityMah.*1 to 100/);
    expect(() => load('power: mains', 'power: mains, capacityMah: 9')).toThrow(/on a battery/);
  });
});
