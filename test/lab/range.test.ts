import { describe, expect, it } from 'vitest';
import { allNodes, defaultDeployment } from '../../station/deployment/deployment.js';
import { validateDeployment } from '../../station/deployment/validate.js';
import { eventAt } from '../../station/lab/air/advertising-event.js';
import { Air } from '../../station/lab/air/air.js';
import { Antenna, CONTINUOUS_SCAN } from '../../station/lab/air/antenna.js';
import { Timeline } from '../../station/lab/timeline.js';
import { linkTableOf } from '../../station/links/link-table.js';
import { qualityBetween } from '../../station/links/path-loss.js';
import { parseLinks } from '../../station/links/read-links.js';
import { linksFor } from '../../station/sim/range.js';
import { GOOD_PDR, chainSite, demoSite, randomSite } from '../../station/sim/sites.js';

const entry = (name, more = {}) => ({ name, offset: 0, revoked: false, ...more });
const siteOf = (...fusion) => ({ ...defaultDeployment(0, 0), fusion });
const modelOf = (site, table, seed = 1, radios = ['station']) =>
  linksFor(site, table, seed, (node) => node.entry.name, radios);

function bench(rows, options = {}) {
  const table = parseLinks('links.csv', rows);
  const site = siteOf(...[...table.links.keys()].map((name) => entry(name)));
  const air = new Air(new Timeline(), { seed: 1, links: modelOf(site, table, 1, []), ...options });
  const advert = new Uint8Array(10);
  return {
    listen(name) {
      const heard = [];
      const hear = ({ sender, packetsAtMs }, rssiDbm) =>
        heard.push({ sender, atMs: packetsAtMs[0], rssiDbm });
      air.drop(({ sender }, receiver) => sender === receiver);
      new Antenna(air, name, false).startScan({ ...CONTINUOUS_SCAN, hear });
      return heard;
    },
    send(atMs, ...senders) {
      air.timeline.runUntil(atMs);
      for (const sender of senders) air.transmit(eventAt(atMs, { sender, advert }));
      air.timeline.runFor(3);
    },
  };
}
const senders = (heard) => heard.map(({ sender }) => sender);

describe('links in the air', () => {
  it('carry one way, with their own signal, and strangers reach everybody', () => {
    const { listen, send } = bench('a,b,1,-90');
    const [a, b, stranger] = ['a', 'b', 'stranger'].map(listen);
    ['a', 'b', 'attacker'].forEach((sender, index) => send(10 + 10 * index, sender));
    expect([a, b, stranger].map(senders)).toEqual([['attacker'], ['a', 'attacker'], ['a', 'b', 'attacker']]);
    expect(Math.abs(b[0].rssiDbm + 90)).toBeLessThanOrEqual(3);
  });

  it('let packets collide only at a receiver that hears both', () => {
    const { listen, send } = bench('a,between,1\nb,between,0.1\na,beside,1');
    const [between, beside] = ['between', 'beside'].map(listen);
    send(10, 'a', 'b');
    expect([between, beside].map(senders)).toEqual([[], ['a']]);
  });

  it('lose their share, with the loss on top', () => {
    const { listen, send } = bench('a,b,0.6', { loss: 0.5 });
    const heard = listen('b');
    for (let count = 0; count < 5000; count++) send(5 + 10 * count, 'a');
    expect(heard.length / 5000).toBeCloseTo(0.3, 1.4);
  });

  it('differ by channel and over time', () => {
    const rows = ['00,11,0', '00,15,1', '00,26,0', '03,15,0', '03,26,1'];
    const { listen, send } = bench(
      ['from,to,datetime,channel,pdr', ...rows.map((row) => `a,b,2024-03-05 14:00:${row}`)].join('\n'),
    );
    const heard = listen('b');
    for (const atMs of [50, 150, 250, 3050, 3150, 3250]) send(atMs, 'a');
    expect(heard.map(({ atMs }) => atMs)).toEqual([150, 3250]);
  });
});

describe('linksFor', () => {
  const table = linkTableOf('links.csv', [
    { from: '7', to: 'station', pdr: 0.5 },
    { from: 'b', to: '9', pdr: 0.25 },
  ]);

  it('gives no model without a table or positions', () =>
    expect(modelOf(siteOf(entry('a', { place: '7' })))).toBeUndefined());

  it('finds an end by its place, or else by its name', () => {
    const site = {
      ...siteOf(entry('a', { place: '7' }), entry('b', { place: '8' })),
      station: [{}, { place: '9' }],
    };
    const links = modelOf(site, table, 1, ['one', 'two']);
    const pairs = [
      ['a', 'one'],
      ['a', 'two'],
      ['b', 'two'],
      ['two', 'b'],
    ];
    expect(pairs.map((pair) => links(...pair)(0, 0).pdr)).toEqual([0.5, 0, 0.25, 0]);
  });

  it('minds letter case only where the deployment tells places apart by it', () => {
    const cased = parseLinks('links.csv', 'A,Station,0.1\na,station,0.2\nSTATION,B,0.3');
    const links = modelOf(siteOf(entry('x', { place: 'A' }), entry('y', { place: 'a' }), entry('b')), cased);
    const pdrs = [links('x', 'station'), links('y', 'station'), links('station', 'b'), links('x', 'y')];
    expect(pdrs.map((link) => link(0, 0).pdr)).toEqual([0.1, 0.2, 0.3, 0]);
  });

  it('finds a numbered place that a data frame gave a decimal point', () => {
    const links = modelOf(siteOf(entry('a', { place: '7' })), parseLinks('links.csv', '7.0,station,0.5'));
    expect(links('a', 'station')(0, 0).pdr).toBe(0.5);
  });

  it('names a board that has no place, unless it is revoked', () => {
    expect(() => modelOf(siteOf(entry('c', { place: '70' })), table)).toThrow(
      /no links for "c".*"70" or "c"/,
    );
    expect(modelOf(siteOf(entry('c', { revoked: true })), table)('c', 'station')(0, 0).pdr).toBe(0);
    expect(() => modelOf(siteOf(entry('c', { at: [0, 0] })))).toThrow(/the station has no "at"/);
  });

  it('loses 30 dB for each tenfold distance, with 3 dB of shadowing', () => {
    const signals = Array.from({ length: 20_000 }, (_, seed) =>
      qualityBetween({ name: 'a', at: [0, 0] }, { name: 'b', at: [6, 8] }, seed),
    ).map(({ rssiDbm }) => rssiDbm);
    const mean = (values) => values.reduce((sum, value) => sum + value) / values.length;
    expect(mean(signals)).toBeCloseTo(-70.2, 0.4);
    expect(Math.sqrt(mean(signals.map((dbm) => (dbm + 70.2) ** 2)))).toBeCloseTo(3, 0.4);
  });
});

/** Of each zone's farthest fusion node, over good links and through relays alone. */
function hopsOfZones(site, links, without) {
  const isGood = (a, b) => links(a, b)(0, 0).pdr >= GOOD_PDR && links(b, a)(0, 0).pdr >= GOOD_PDR;
  const hops = new Map([['station', 0]]);
  for (const [near, count] of hops) {
    for (const { name } of site.relays ?? []) {
      if (name !== without && !hops.has(name) && isGood(near, name)) hops.set(name, count + 1);
    }
  }
  const hopsOf = ({ name }) => ([...hops].find(([near]) => isGood(near, name))?.[1] ?? Infinity) + 1;
  return (site.zones ?? [site]).map(({ fusion, sensors }) => {
    const hearsSensors = fusion.every((node) => sensors.every(({ name }) => isGood(node.name, name)));
    return hearsSensors ? Math.max(...fusion.map(hopsOf)) : Infinity;
  });
}

describe('sites', () => {
  it.each([1, 2, 3, 4, 5, 6])('chains a zone at %i hops', (hops) => {
    const { deployment, links } = chainSite(hops, { fusion: 5, scheme: 'witness' });
    validateDeployment(deployment);
    expect(deployment).toMatchObject({ scheme: 'witness', threshold: 2 });
    expect(hopsOfZones(deployment, modelOf(deployment, links))).toEqual([hops]);
  });

  it('draws valid sites that reach as far as asked, and outlive any one relay', () => {
    for (let seed = 0; seed < Number(process.env.SEEDS ?? 24); seed++) {
      const options = { zones: 1 + ((seed * 5) % 16), hops: 1 + (seed % 6) };
      const site = randomSite(seed, options);
      validateDeployment(site);
      const links = modelOf(site, undefined, seed);
      expect(Math.max(...hopsOfZones(site, links)), `seed ${seed}`).toBe(options.hops);
      const lost = site.relays[seed % site.relays.length]?.name;
      expect(Math.max(...hopsOfZones(site, links, lost))).toBeLessThanOrEqual(options.hops);
    }
    expect(randomSite(3, { zones: 4 })).toEqual(randomSite(3, { zones: 4 }));
  });

  it('has a demo whose four zones are in reach for nearly any shadowing', () => {
    const site = demoSite();
    validateDeployment(site);
    expect(allNodes(site)).toHaveLength(37);
    const isInReach = (seed) => {
      const [office, ...others] = hopsOfZones(site, modelOf(site, undefined, seed));
      return office === 1 && others.every((hops) => hops >= 2 && hops <= 5);
    };
    // Shadowing has no bound, so some draw will cut any link.
    expect([...Array(200).keys()].filter(isInReach).length).toBeGreaterThanOrEqual(190);
  });
});
