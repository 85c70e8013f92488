import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { ACCUSATIONS } from '../../station/health/member.js';
import { Attendance } from '../../station/mesh/attendance.js';
import { LinkMap } from '../../station/plan/links.js';
import { simulate } from '../../station/sim/simulate.js';
import { chainSite, randomSite } from '../../station/sim/sites.js';

/** Relays that drop everything from the start would leave no vote and no survey to attack. */
function biding(epochs) {
  let epoch = 0;
  const onStart = ({ relayCaptor }) => {
    const byHabit = relayCaptor.forwarding;
    relayCaptor.forwarding = (frame, relay) => (epoch < epochs ? [[frame, 0]] : byHabit(frame, relay));
  };
  return { onStart, onEpoch: ({ verdict }) => (epoch = verdict.epoch) };
}

describe('with T nodes of each zone and every relay captured', () => {
  it.each(['forge', 'mixed'])('%s forges nothing', async (attack) => {
    const deployment = randomSite(3, { zones: 2, hops: 2 });
    const { zones, relays } = deployment;
    const run = await simulate({
      deployment,
      seed: 3,
      attack,
      compromisedRelays: relays.length,
      epochs: 24,
      ...biding(8),
    });
    expect(run.captured).toHaveLength(zones.reduce((sum, { threshold }) => sum + threshold, relays.length));
    expect(run).toMatchObject({ forged: 0, nonceReuses: 0 });
    expect(run.correct).toBeGreaterThan(0);
  });
});

it('a flood of calls behind relays leaves most results', async () => {
  const run = await simulate({ ...chainSite(3), attack: 'flood-sync', compromised: 1, epochs: 16 });
  expect(run.correct).toBeGreaterThanOrEqual(11);
});

describe('a relay that loses frames beside an honest route', () => {
  it.each([2, 3])('is gone round, and nobody is accused, at %i hops', async (hops) => {
    const flags = new Set();
    let epoch = 0;
    let dropped = 0;
    const run = await simulate({
      ...chainSite(hops, { relaysPerHop: 2 }),
      compromisedRelays: 1,
      epochs: 50,
      onStart: ({ relayCaptor }) =>
        (relayCaptor.forwarding = (frame) => (epoch >= 10 && ++dropped ? [] : [[frame, 0]])),
      onEpoch: ({ verdict, nodes, relays }) => {
        epoch = verdict.epoch;
        for (const flag of [...nodes, ...relays].flatMap((node) => node.flags)) flags.add(flag);
      },
    });
    expect(dropped).toBeGreaterThan(0);
    expect(ACCUSATIONS.filter((flag) => flags.has(flag))).toEqual([]);
    expect(run.results.slice(10).filter((value) => value === null).length).toBeLessThanOrEqual(5);
  });
});

it("a captured relay's boasts and altered answers get past the hop tags, and forge nothing", async () => {
  const notes = vi.spyOn(Attendance.prototype, 'note');
  const measures = vi.spyOn(LinkMap.prototype, 'measure');
  onTestFinished(() => vi.restoreAllMocks());
  const run = await simulate({
    ...chainSite(3, { pdr: 0.7, periodSeconds: 60 }),
    compromisedRelays: 2,
    // A relay alters frames in one spell in ten, and only some of those are signed answers.
    epochs: 360,
    ...biding(12),
  });
  const surveyed = measures.mock.calls.filter(
    ([, to, pdr]) => run.captured.includes(to?.entry.name) && pdr > 0,
  );
  expect(surveyed.filter(([, , pdr, rssiDbm]) => pdr === 1 && rssiDbm > -45)).not.toEqual([]);
  expect(notes.mock.calls.some(([{ isAuthentic }]) => isAuthentic === false)).toBe(true);
  expect(run).toMatchObject({ forged: 0, nonceReuses: 0 });
});
