// Boards that fall silent, and boards that the station sends into service mode.
import { describe, expect, it } from 'vitest';
import { chainSite } from '../../station/sim/sites.js';
import { deploymentOf } from './support.js';
import { Trial } from './trial.js';

const oneHop = () => ({ deployment: deploymentOf(7, 3, { periodSeconds: 30 }) });
const ladder = () => chainSite(3, { relaysPerHop: 2, sensors: 3 });

const offlineIn = ({ nodes, relays = [] }) =>
  Object.fromEntries(
    [...nodes, ...relays].flatMap(({ name, offline }) => (offline ? [[name, offline]] : [])),
  );

describe('a board that falls silent', () => {
  it.each([
    ['fusion-2', 'in one hop', oneHop],
    ['sensor-2', 'in one hop', oneHop],
    ['fusion-2', 'behind relays', ladder],
    ['sensor-2', 'behind relays', ladder],
    ['relay-1', 'beside another', ladder],
    ['relay-2', 'beside another', ladder],
  ])('is offline within 6 epochs, and online once it is back: %s %s', (name, _where, siteOf) => {
    const trial = new Trial(siteOf());
    trial.run(7);
    // Just after its report, so that none is due.
    const { reportedThroughEpoch } = trial.status(name);
    while (trial.status(name).reportedThroughEpoch === reportedThroughEpoch) trial.run(1);
    trial.runInto(-2000);
    trial.node(name).board.powerOff();
    const found = trial.run(6).map(offlineIn);
    expect(found.at(-1)[name]).toEqual({});
    // A spare relay has one place, which may be behind it.
    for (const [other, offline] of found.flatMap(Object.entries).filter(([other]) => other !== name))
      expect([other, offline]).toEqual([expect.stringMatching(/^relay/), { behind: name }]);
    trial.node(name).board.powerOn();
    // Behind relays it waits for an invitation, and those grow as rare as one in 16 epochs.
    for (let epochs = 0; trial.status(name).offline && epochs < 34; epochs++) trial.run(1);
    expect(trial.status(name).offline).toBeNull();
  });

  it('is the one problem, if it is the only relay to the others', () => {
    const trial = new Trial(chainSite(3, { sensors: 2 }));
    trial.run(7);
    trial.node('relay-1').board.powerOff();
    const found = trial.run(60).map(offlineIn);
    expect(found[5]['relay-1']).toEqual({});
    expect(Object.keys(found.at(-1))).toHaveLength(7);
    for (const { 'relay-1': relay, ...others } of found)
      for (const other of Object.values(others)) expect([relay, other]).toEqual([{}, { behind: 'relay-1' }]);
  });

  it.each([
    ['in one hop', () => ({ deployment: deploymentOf(5, 3, { periodSeconds: 20 }), loss: 0.2 })],
    ['behind relays', () => chainSite(2, { sensors: 2, pdr: 0.8, periodSeconds: 60 })],
  ])('is none of a healthy network in 1,000 epochs at a loss of 0.2, %s', (_where, siteOf) => {
    const epochs = new Trial(siteOf()).run(1000);
    expect(epochs.flatMap((epoch) => Object.keys(offlineIn(epoch)))).toEqual([]);
  });
});

describe('a request for service', () => {
  const isInService = ({ board }) => {
    const link = board.connect({ receive() {} }, 'Bluetooth');
    link?.close();
    if (link) board.air.timeline.runFor(1000);
    return !!link;
  };
  const openIn = ({ network }) => network.nodes.filter(isInService).map(({ ref }) => ref.entry.name);

  it.each([
    ['sensor-2', 'in one hop', oneHop],
    ['sensor-2', 'behind relays', ladder],
    ['relay-3', 'behind relays', ladder],
  ])('opens %s alone, %s, and it rejoins once it is flashed', (name, _where, siteOf) => {
    const trial = new Trial(siteOf());
    // By then a ladder's two trees have moved apart.
    trial.run(18);
    trial.station.requestService(name);
    let waitedMs = 0;
    for (; !isInService(trial.node(name)); waitedMs += 10_000) {
      expect(waitedMs).toBeLessThan(2 * trial.periodMs);
      trial.timeline.runFor(10_000);
    }
    expect(openIn(trial)).toEqual([name]);
    const { lastHeardUnixMs } = trial.status(name);
    trial.reflash(name);
    trial.run(6);
    expect(trial.status(name).lastHeardUnixMs).toBeGreaterThan(lastHeardUnixMs);
    expect([trial.behind(), openIn(trial)]).toEqual([[], []]);
    expect(trial.epochs.slice(18).map(({ verdict }) => verdict.value)).not.toContain(null);
  });
});

it('a board that is only removed is never called revoked', () => {
  const trial = new Trial();
  trial.run(2);
  trial.change({ ...trial.deployment, sensors: trial.deployment.sensors.slice(0, -1) });
  expect(trial.run(3).flatMap(({ nodes }) => nodes.filter(({ revoked }) => revoked))).toEqual([]);
});
