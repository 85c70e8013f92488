import { parse } from 'csv-parse/sync';
import { readFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { readLinks } from '../../station/links/read-links.js';
import { nodesAt, readNodeSamples } from '../../station/record/node-samples.js';
import { readPhases } from '../../station/record/phases.js';
import { readSeries } from '../../station/record/series.js';
import { summarise } from '../../station/record/summary.js';
import { motevote } from '../support/cli.js';
import { commitZone, entry, MAP, siteOf, zoneCalled } from './site.js';
import { NO_RESULT, scratchTrial } from './support.js';

const CAUSE = 'east-f2 heard 0 of 2 sensors and needs 2';

function twoZones(site = siteOf()) {
  const made = scratchTrial(site);
  for (let epoch = 23; epoch <= 26; epoch++) {
    commitZone(made.trial, 0, epoch, { value: 20 });
    commitZone(made.trial, 1, epoch, epoch > 24 ? { ...NO_RESULT, cause: CAUSE } : { value: 5 });
  }
  return made;
}

describe("a site's record", () => {
  it('keeps each zone apart, and refuses only an epoch that the same zone has had', async () => {
    const { trial } = twoZones();
    const [hall, east] = ['hall', 'east'].map((name) => trial.reader.zone(name));
    expect(hall.latestVerdict()).toMatchObject({
      network: 'school',
      zone: 'hall',
      value: 20,
      senderName: 'hall-f2',
    });
    expect(await summarise(east, east.wholeRange())).toMatchObject({
      epochs: 4,
      causes: [{ cause: CAUSE, epochs: 2 }],
    });
    expect(
      trial.reader
        .nodes()
        .map(({ name }) => name)
        .join(' '),
    ).toMatch(/^hall-f1 .* east-s2 r1 r2$/);
    expect(trial.reader.map()).toEqual(MAP);
    expect(() => commitZone(trial, 1, 26)).toThrow(/already runs to epoch 26/);
    expect(() => trial.reader.zone('eats')).toThrow(/no zone "eats". Did you mean "east"/);
  });

  it('stays unbroken when nodes come, go and change names between two zones of one epoch', async () => {
    const { trial } = twoZones();
    commitZone(trial, 0, 27);
    const hall = { ...zoneCalled('hall'), periodSeconds: 900, threshold: 2 };
    hall.fusion[1].name = 'north';
    hall.sensors = [hall.sensors[1], entry('new'), entry('newer')];
    trial.adopt(siteOf([zoneCalled('east'), hall], ['r2']));
    expect(trial.reader.nodes().map(({ name }) => name)).not.toContain('hall-s1');
    commitZone(trial, 0, 27);
    for (const epoch of [30, 33]) commitZone(trial, 1, epoch);

    const reader = trial.reader.zone('hall');
    const namesAt = (epoch) =>
      nodesAt(reader, epoch)
        .map(({ name }) => name)
        .join(' ');
    expect(namesAt(27)).toBe('hall-f1 hall-f2 hall-f3 hall-s1 hall-s2');
    expect(namesAt(33)).toBe('hall-f1 north hall-f3 hall-s2 new newer');
    expect(readPhases(reader).map(({ range }) => range)).toEqual([
      { from: 23, to: 29 },
      { from: 30, to: 33 },
    ]);
    expect(readPhases(trial.reader.zone('east'))).toHaveLength(1);
    const { points } = await readSeries(reader, reader.wholeRange(), 99);
    expect(points.map(({ away }) => away)).toEqual(Array(7).fill(0));
    const relays = readNodeSamples(trial.reader, { from: 24, to: 27 }).filter(({ role }) => role === 'relay');
    expect(relays.map(({ epoch, name }) => `${epoch} ${name}`)).toEqual(['24 r1', '24 r2', '27 r2']);
  });

  it('samples a slow zone every twelfth of its own epochs, whichever numbers those have', () => {
    const { trial } = scratchTrial(
      siteOf([zoneCalled('hall'), { ...zoneCalled('east'), periodSeconds: 600 }]),
    );
    for (let epoch = 1; epoch < 60; epoch += 2) commitZone(trial, 1, epoch);
    const samples = readNodeSamples(trial.reader, { from: 0, to: 99 }).filter(
      ({ name }) => name === 'east-f1',
    );
    expect(samples.map(({ epoch }) => epoch)).toEqual([1, 25, 49]);
  });

  it('scans every verdict once, when a slice ends inside an epoch', async () => {
    const { trial } = scratchTrial(
      siteOf(
        ['a', 'b', 'c'].map((name) => zoneCalled(name, 2, 1)),
        [],
      ),
    );
    for (let epoch = 1; epoch <= 340; epoch++) for (const zone of [0, 1, 2]) commitZone(trial, zone, epoch);
    const ids = [];
    for await (const rows of trial.reader.scan(trial.reader.wholeRange()))
      ids.push(...rows.map(({ id }) => id));
    expect(ids).toEqual(Array.from({ length: 1020 }, (_, at) => at + 1));
  });

  it('gives a reading back exactly, with the offset that its board still had', () => {
    const { trial } = scratchTrial(siteOf());
    commitZone(trial, 0, 4, { unixMs: 1234 });
    const reading = { value: -3.07, offset: 0.333, epoch: 4, unixMs: 1234 };
    commitZone(trial, 0, 12, {}, ({ nodes }) => void (nodes[3].reading = reading));
    expect(nodesAt(trial.reader.zone('hall'), 12)[3]).toMatchObject({
      zone: 'hall',
      daysLeft: 400,
      reading: { ...reading, vouched: false },
    });
  });
});

describe('export and report of a site', () => {
  const exported = async (...args) => parse((await motevote(['export', ...args])).stdout, { columns: true });

  it("writes each zone's verdicts with their causes, and each reading once", async () => {
    const { path, trial } = twoZones();
    commitZone(trial, 1, 27, {}, ({ nodes }) => void (nodes[3].flags = ['stuck']));
    expect(await exported(path, '--from', '25', '--to', '25')).toMatchObject([
      { zone: 'hall', value: '20', cause: '' },
      { zone: 'east', value: '', cause: CAUSE },
    ]);
    const readings = await exported(path, '--table', 'readings', '--zone', 'east', '--from', '20');
    expect(readings.map(({ name, epoch }) => `${name} ${epoch}`)).toEqual(['east-s1 23', 'east-s2 22']);
    expect(Number(readings[0].unvouched_reading)).toBeGreaterThan(19);
  });

  it('writes links that the lab reads, under places where the deployment has them', async () => {
    const site = { ...siteOf(), station: [{ place: '47' }] };
    site.relays[0].place = '2';
    const { path } = twoZones(site);
    await motevote(['export', path, '--table', 'links', '--out', `${path}.csv`]);
    const { links } = await readLinks(`${path}.csv`, () => {});
    expect(links.get('2').get('47')[0]).toMatchObject([{ pdr: 0.95, rssiDbm: -66 }]);
    expect(links.get('r2').get('east-f1')[0]).toMatchObject([{ pdr: 0.4 }]);
    expect(await motevote(['export', scratchTrial().path, '--table', 'links'])).toMatchObject({
      code: 2,
      stderr: expect.stringContaining('no measured links'),
    });
  });

  it('writes links on which the same site gets results, though its sensors measure none', async () => {
    const { path } = scratchTrial();
    const network = ['sim', '--fusion', '3', '--sensors', '2'];
    await motevote([...network, '--epochs', '30', '--db', `${path}.sim`]);
    await motevote(['export', `${path}.sim`, '--table', 'links', '--out', `${path}.csv`]);
    const again = await motevote([...network, '--epochs', '5', '--links', `${path}.csv`, '--json']);
    expect(JSON.parse(again.stdout)).toMatchObject({ correct: 5 });
  });

  it('reports on each zone and on the relays', async () => {
    const result = JSON.parse((await motevote(['report', twoZones().path, '--json'])).stdout);
    expect(result.phases).toMatchObject([
      { zone: 'hall', outcomes: { accepted: 4 } },
      { zone: 'east', outcomes: { accepted: 2 } },
    ]);
    const html = readFileSync(result.path, 'utf8');
    for (const text of ['east: 4 epochs', CAUSE, 'not vouched for', 'The loss of r2 would cut off east'])
      expect(html).toContain(text);
    expect(html).not.toMatch(/NaN|undefined/);
  });
});
