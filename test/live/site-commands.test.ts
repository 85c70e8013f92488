import { existsSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { withFlags } from '../../station/cli/sim-settings.js';
import { demoSite } from '../../station/sim/sites.js';
import { eventually } from '../mqtt/mosquitto.js';
import { motevote, scratchFolder } from '../support/cli.js';
import { startRun } from './support.js';

const placed = (place, ...names) => names.map((name) => ({ name, place }));
const zone = (name) => ({
  name,
  fusion: placed(name, `${name}-f1`, `${name}-f2`, `${name}-f3`),
  sensors: placed(name, `${name}-s1`, `${name}-s2`),
});
const SITE = {
  version: 2,
  name: 'house',
  station: { place: 'desk' },
  relays: placed('stairs', 'relay'),
  zones: [zone('hall'), zone('attic')],
};
const bothWays = (...pairs) =>
  ['from,to,pdr', ...pairs.flatMap(([one, other]) => [`${one},${other},1`, `${other},${one},1`])].join('\n');
const LINKS = bothWays(['desk', 'hall'], ['desk', 'stairs'], ['stairs', 'attic']);

function house(links = LINKS) {
  const folder = scratchFolder();
  const [file, linksFile, db] = ['deployment.yaml', 'links.csv', 'trial.db'].map((name) =>
    join(folder, name),
  );
  writeFileSync(file, JSON.stringify(SITE));
  writeFileSync(linksFile, links);
  return { folder, file, linksFile, db, args: [file, '--links', linksFile] };
}

async function printed(args) {
  const { code, stdout, stderr } = await motevote(args);
  expect(code, stderr).toBe(0);
  return stdout;
}

describe('sim on a site', () => {
  it('applies each flag to every zone', () => {
    const flags = { scheme: 'witness', period: 600, tolerance: 2, threshold: 2 };
    const each = { scheme: 'witness', periodSeconds: 600, rule: { tolerance: 2 }, threshold: 2 };
    expect(withFlags(demoSite(), flags).zones).toMatchObject([each, each, each, each]);
  });

  it.each([
    [['--fusion', '5'], LINKS, /--fusion does not apply to a site/],
    [['--sensors', '5'], LINKS, /--sensors does not apply to a site/],
    [[], bothWays(['desk', 'hall'], ['desk', 'stairs']), /no links for "attic-f1"/],
  ])('refuses %j before it writes anything', async (flags, links, cause) => {
    const { args, db } = house(links);
    const refusal = { code: 2, stderr: expect.stringMatching(cause) };
    expect(await motevote(['sim', ...args, ...flags, '--db', db])).toMatchObject(refusal);
    expect(existsSync(db)).toBe(false);
  });

  it('has a line for each zone, and names one that is cut off with its cause', async () => {
    const { args } = house(`${bothWays(['desk', 'hall'], ['desk', 'stairs'])}\nattic,stairs,0`);
    const summary = await printed(['sim', ...args, '--epochs', '5']);
    // Until the next survey, one lost probe can send a node's route through its neighbour.
    expect(summary).toMatch(/^hall +[12] +5 +5 +0 +0 /m);
    expect(summary).toMatch(/^attic +no route +5 +0 +0 +5 /m);
    expect(summary).toMatch(/The zone "attic" ended without a result: No route reaches the zone/);
    expect(summary).toMatch(/in all from the fusion nodes[^]*worst relay \d/);
  });

  it('gives each sensor of each zone its own column of a trace', async () => {
    const { args, folder } = house();
    const trace = join(folder, 'trace.csv');
    writeFileSync(trace, `a,b,c,d\n${'20,20,30,30\n'.repeat(6)}`);
    const { zones } = JSON.parse(await printed(['sim', ...args, '--trace', trace, '--json']));
    expect(zones.map(({ results }) => results.at(-1))).toEqual([20, 30]);
  });
});

describe('run --radio virtual on a site', () => {
  const VIRTUAL = ['--radio', 'virtual', '--speed', '3000'];

  it('measures links that sim plays again, with the attic still behind a relay', async () => {
    const { args, file, folder, db } = house();
    await printed(['run', ...args, ...VIRTUAL, '--port', '0', '--epochs', '8', '--db', db]);
    const measured = join(folder, 'measured.csv');
    await printed(['export', db, '--table', 'links', '--out', measured]);
    const { zones } = JSON.parse(
      await printed(['sim', file, '--links', measured, '--epochs', '10', '--json']),
    );
    expect(zones.map(({ name, hops }) => [name, hops])).toEqual([
      ['hall', expect.toBeOneOf([1, 2])],
      ['attic', expect.toBeOneOf([2, 3])],
    ]);
    for (const { correct } of zones) expect(correct).toBeGreaterThanOrEqual(8);
  });

  it('reaches its first verdict at once in real time', async () => {
    const run = await startRun([...house().args, '--radio', 'virtual', '--speed', '1']);
    await run.says(/epoch 1 {2}zone "hall"/);
  });

  it('gives a board to an entry that an edit adds, and says who has the change', async () => {
    const { args, file } = house();
    const run = await startRun([...args, ...VIRTUAL]);
    await run.says(/All 11 boards have joined/);
    const edited = structuredClone(SITE);
    edited.zones[1].sensors.unshift(...placed('attic', 'newcomer'));
    writeFileSync(file, JSON.stringify(edited));
    await run.says(/flashed as "newcomer"[^]*is in force[^]*All 12 boards have the new settings/);
    await eventually(async () => {
      const nodes = await run.get('nodes');
      expect(nodes.find(({ name }) => name === 'newcomer').reading.value).toBeGreaterThan(10);
    });
  });
});

it('demo --site shows zones, hops and routes with no files', async () => {
  const shown = await printed(['demo', '--site']);
  expect(shown).toMatch(/greenhouse .* °C from greenhouse-fusion-\d, over [2-6] hops/);
  expect(shown).toMatch(/greenhouse-fusion-\d +(-> [a-z-]+ )+-> station/);
  expect(shown).toMatch(/^greenhouse +[2-6] +12 +\d+ +0 /m);
});
