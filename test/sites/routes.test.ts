import { describe, expect, it } from 'vitest';
import { defaultDeployment } from '../../station/deployment/deployment.js';
import { VirtualNetwork } from '../../station/sim/network.js';
import { simulate } from '../../station/sim/simulate.js';
import { chainSite, randomSite } from '../../station/sim/sites.js';
import { linksOfRooms, startNetwork, valuesOf } from '../network/support.js';
import { realFirmware } from '../support/tools.js';

const world = () => 20;
const boardNamed = (network, name) => network.nodes.find(({ ref }) => ref.entry.name === name).board;
const routeOf = (station, name) => station.map().routes.find(({ node }) => node === name)?.via;

describe('a zone beyond the range of the station', () => {
  it.each([2, 6])('joins by itself and has results over %i hops', async (hops) => {
    const { zones, forged, nonceReuses } = await simulate({ ...chainSite(hops), epochs: 16 });
    expect({ forged, nonceReuses }).toEqual({ forged: 0, nonceReuses: 0 });
    expect(zones[0].hops).toBeGreaterThanOrEqual(hops);
    expect(zones[0].results.slice(5)).not.toContain(null);
    expect(zones[0].latencyMs.p95).toBeLessThan(4000);
  });

  it.each(['one-round', 'witness'])('has results in the %s scheme, and none forged', async (scheme) => {
    const { zones, forged } = await simulate({
      ...chainSite(3, { scheme }),
      compromised: 1,
      pf: 1,
      epochs: 14,
    });
    expect(forged).toBe(0);
    expect(zones[0].results.slice(5)).not.toContain(null);
  });

  it('loses no result when a relay dies and another route exists', () => {
    const { network, station, run } = startNetwork({ ...chainSite(3, { relaysPerHop: 2 }), world });
    // After the survey each tree has a turn of six epochs to move away from the other.
    run(18);
    const [dead] = routeOf(station, 'fusion-1');
    boardNamed(network, dead).powerOff();
    expect(valuesOf(run(8))).toEqual(Array(8).fill(20));
    expect(routeOf(station, 'fusion-1')).not.toContain(dead);
  });

  it('joins within 6 epochs of a station that starts a day after the boards', () => {
    const network = new VirtualNetwork({ ...chainSite(3, { sensors: 2 }), world });
    const values = [];
    network.timeline.runFor(86_400_000);
    const station = network.startStation({ onEpoch: ({ verdict }) => values.push(verdict.value) });
    while (values.length < 6) network.timeline.runUntil(station.nextVerdictByMs() + 1);
    network.close();
    expect(values[5]).toBe(20);
  });

  it('takes a sensor back whose cell was changed', () => {
    const { network, run } = startNetwork({ ...chainSite(3, { sensors: 2 }), world });
    run(8);
    boardNamed(network, 'sensor-1').powerCycle();
    // Two silent beats, and then an invitation or, if that comes to nothing, a second.
    expect(valuesOf(run(6)).slice(4)).toEqual([20, 20]);
  });

  it('is named, with the cause, when its only relay dies; and the map said so beforehand', () => {
    const { network, station, run } = startNetwork({ ...chainSite(2), world });
    run(6);
    expect(station.map().soleRelays).toEqual([{ relay: 'relay-1', zones: ['chain'] }]);
    boardNamed(network, 'relay-1').powerOff();
    expect(run(2)[1].verdict.cause).toMatch(/No route reaches the zone; the last known led through relay-1/);
  });

  it.skipIf(!realFirmware)(
    'runs over three hops on the chip, with an MDBT42Q as a relay',
    { timeout: 900_000 },
    async () => {
      const customise = ({ entry }) => (entry.name === 'relay-1' ? { model: 'MDBT42Q' } : undefined);
      const run = await simulate({ ...chainSite(3, { sensors: 1 }), customise, engine: 'chip', epochs: 5 });
      expect(run.zones[0].results.slice(3)).not.toContain(null);
      expect(run.zones[0].hops).toBeGreaterThanOrEqual(3);
      for (const { freeStackBytes, stackBytes } of Object.values(run.headroom))
        expect(freeStackBytes / stackBytes).toBeGreaterThan(0.15);
    },
  );
});

describe('a site with no relays', () => {
  const fusion = ['fusion-1', 'fusion-2', 'fusion-3'];

  it('reaches sensors that hear only their fusion nodes, and fusion nodes that hear only each other', () => {
    const links = linksOfRooms(['station', 'fusion-1'], [...fusion, 'sensor-1', 'sensor-2']);
    const { station, run } = startNetwork({ deployment: defaultDeployment(3, 2), links, world });
    expect(valuesOf(run(12)).slice(6)).toEqual(Array(6).fill(20));
    expect(routeOf(station, 'fusion-3')).toEqual(['fusion-1']);
  });

  it('does without a sensor that is out of range, where the period has no room for forwarding', () => {
    const deployment = { ...defaultDeployment(5, 8), periodSeconds: 6.7 };
    const near = [...deployment.fusion, ...deployment.sensors.slice(1)].map(({ name }) => name);
    const links = linksOfRooms(['station', ...near], [...near, 'sensor-1']);
    const { run } = startNetwork({ deployment, links, world });
    expect(valuesOf(run(150)).slice(-40)).not.toContain(null);
  });

  it('needs no forwarder when a second radio is in range', () => {
    const deployment = { ...defaultDeployment(3, 1), station: [{ place: 'here' }, { place: 'there' }] };
    const links = linksOfRooms(['here', 'fusion-1'], ['there', ...fusion, 'sensor-1']);
    const { station, run } = startNetwork({ deployment, links, world });
    expect(valuesOf(run(3))).toEqual([20, 20, 20]);
    expect(routeOf(station, 'fusion-3')).toEqual([]);
  });
});

describe('relays', () => {
  it('spend little while they stand by, and report what they forward', () => {
    const { network, station, run } = startNetwork({ ...chainSite(2, { relaysPerHop: 2 }), world });
    run(12);
    const busy = routeOf(station, 'fusion-1').at(-1);
    const idle = busy === 'relay-1' ? 'relay-2' : 'relay-1';
    const scanMs = () => [busy, idle].map((name) => boardNamed(network, name).usage().scanMs);
    const epochs = Array.from({ length: 9 }, () => {
      const before = scanMs();
      run(1);
      return scanMs().map((ms, at) => ms - before[at]);
    });
    // The median leaves out the epochs in which the second tree carries reports.
    const [busyMs, idleMs] = [0, 1].map((at) => epochs.map((ms) => ms[at]).sort((a, b) => a - b)[4]);
    expect(busyMs).toBeLessThan(200);
    expect(idleMs).toBeLessThan(busyMs);
    for (const { name, totals } of run(6).at(-1).relays) {
      const sent = boardNamed(network, name).usage().advertisingEvents;
      expect(totals.frames).toBeGreaterThan(20);
      expect(totals.frames).toBeLessThan(sent);
    }
  });
});

it.each([1, 2])('every zone of random site %i has results within 6 epochs, and keeps them', async (seed) => {
  const { zones, forged } = await simulate({ deployment: randomSite(seed, { zones: 3 }), seed, epochs: 14 });
  expect(forged).toBe(0);
  for (const { results } of zones) {
    expect(results.slice(0, 6).some((value) => value !== null)).toBe(true);
    expect(results.slice(6).filter((value) => value === null).length).toBeLessThanOrEqual(1);
  }
});
