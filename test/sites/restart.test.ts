import { describe, expect, it } from 'vitest';
import { chainSite } from '../../station/sim/sites.js';
import { memoryJournal, Rig } from '../faults/rig.js';

const DAY_MS = 86_400_000;
const hasResult = ({ judgement }) => judgement === 'correct';

it('a lost board with two places looks for invitations in the time of its first tree too', () => {
  const rig = new Rig(chainSite(2, { relaysPerHop: 2, sensors: 2 }));
  rig.run(16);
  const { plan, mesh } = rig.station.term;
  const sensor = plan.zones[0].sensors[0];
  expect(mesh.forest.placeCount(sensor)).toBe(2);
  const { board } = rig.node(sensor.entry.name);
  rig.station.stop();
  const listenedMs = Array.from({ length: 8 }, () => {
    // From after the readings until just before the second tree.
    rig.runInto(6000);
    const { scanMs } = board.usage();
    rig.timeline.runFor(plan.layout.trees.blocks[0].treesAtMs[1] - 8000);
    return board.usage().scanMs - scanMs;
  });
  expect(listenedMs.filter(Boolean).length).toBeGreaterThanOrEqual(2);
});

describe('a station behind which lie four hops of 90% links has its zone back within 12 epochs', () => {
  it.each([
    ['with no record', () => ({})],
    ['with an old backup', (backup) => ({ journal: backup })],
    ['with a wrong clock', (_backup, journal) => ({ journal, unixMs: () => 30 * DAY_MS + 123_456 })],
  ])('%s', (_name, optionsFor) => {
    const journal = memoryJournal();
    const rig = new Rig(chainSite(4, { sensors: 2, pdr: 0.9 }), { journal });
    rig.run(3);
    const backup = memoryJournal();
    backup.remember(structuredClone(journal.recall()));
    expect(rig.run(9).slice(-3).every(hasResult)).toBe(true);
    rig.timeline.runFor(100_000);
    rig.startStation(optionsFor(backup, journal));
    expect(rig.run(14).slice(11).map(hasResult)).toEqual([true, true, true]);
    expect(rig.harm()).toEqual({ forged: 0, nonceReuses: 0, crashes: 0, accused: [] });
  });
});
