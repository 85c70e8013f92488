// A few frames that prove nothing must not change a plan, a route or a session, or keep other boards awake.
import { afterEach, describe, expect, it, vi } from 'vitest';
import { FrameType } from '../../shared/frames/types.js';
import { defaultDeployment } from '../../station/deployment/deployment.js';
import { ACCUSATIONS } from '../../station/health/member.js';
import { frameOf } from '../../station/lab/index.js';
import { PeerLists } from '../../station/plan/peer-lists.js';
import { callAs } from '../../station/sim/attacks/captive-frames.js';
import { Insider } from '../../station/sim/attacks/insider.js';
import { sceneOf } from '../../station/sim/attacks/scene.js';
import { simulate } from '../../station/sim/simulate.js';
import { chainSite } from '../../station/sim/sites.js';
import { Rig, smallDeployment } from '../faults/rig.js';

const EPOCHS = 40;
const JOINING_EPOCHS = 3;
const SITES = {
  'in one hop': { deployment: defaultDeployment(3, 4) },
  'behind relays': chainSite(3, { relaysPerHop: 2 }),
};
const PLACES = Object.keys(SITES);

async function runOn(place, options) {
  const calendars = new Set();
  const accused = new Set();
  let network;
  const run = await simulate({
    ...{ ...SITES[place], epochs: EPOCHS, ...options },
    onStart: (started) => (network = started),
    onEpoch: ({ nodes, relays = [] }) => {
      calendars.add(network.station.calendar);
      for (const { name, flags } of [...nodes, ...relays])
        if (flags.some((flag) => ACCUSATIONS.includes(flag))) accused.add(name);
    },
  });
  const lost = run.results.slice(JOINING_EPOCHS).filter((value) => value === null).length;
  return { ...run, lost, plans: calendars.size, accused: [...accused] };
}

const quietRuns = {};

/** The least share of its usual life that the worst board of any role is left. */
async function lifeShare(place, { batteryDays }) {
  const usual = (await (quietRuns[place] ??= runOn(place))).batteryDays;
  return Math.min(
    ...Object.keys(usual).flatMap((role) => (usual[role] ? batteryDays[role] / usual[role] : [])),
  );
}

afterEach(() => vi.restoreAllMocks());

describe.each(PLACES)('%s', (place) => {
  // Looking for a board that has fallen silent has a price, which its neighbours' caps bound.
  it.each(['old-hello', 'hello-and-call'])('%s costs no result and brings no new plan', async (attack) => {
    const run = await runOn(place, { attack });
    expect(run.attack.framesSent).toBeGreaterThan(30);
    expect(run).toMatchObject({ lost: 0, plans: 1, accused: [] });
  });

  it.each([
    ['delayed-calls', 25],
    ['recorded-calls', 4],
    ['trickle', 2000],
  ])('%s costs no result, and under 20%% of any life', async (attack, frames) => {
    const run = await runOn(place, { attack });
    expect(run.attack.framesSent).toBeGreaterThanOrEqual(frames);
    expect(run).toMatchObject({ lost: 0, plans: 1, accused: [] });
    expect(await lifeShare(place, run)).toBeGreaterThan(0.8);
  });

  it('new-prints gets two timetables written in an epoch, and its sensor alone is named', async () => {
    const writes = vi.spyOn(PeerLists.prototype, 'flashedWith');
    const run = await runOn(place, { attack: 'new-prints', epochs: 16 });
    expect(run.attack.framesSent).toBeGreaterThan(1000);
    const ofLiar = writes.mock.calls.filter(([, { entry }]) => run.lyingSensors.includes(entry.name));
    expect(ofLiar.length).toBeLessThanOrEqual(2 * 17);
    expect(run).toMatchObject({ lost: 0, accused: run.lyingSensors });
  });
});

it('false-probes costs no result', async () => {
  const run = await runOn('behind relays', { attack: 'false-probes' });
  expect(run.attack.framesSent).toBeGreaterThan(32);
  expect(run).toMatchObject({ lost: 0, accused: [] });
});

it('short-welcome gets no false result accepted, as the true pages do not fit the guess', async () => {
  let guesses = 0;
  const run = await simulate({
    ...{ deployment: smallDeployment(), attack: 'short-welcome', epochs: 10 },
    onStart: ({ air }) =>
      air.watch(({ sender, advert }) => {
        if (sender === 'attacker' && frameOf(advert)[0] === FrameType.Welcome) guesses++;
      }),
  });
  expect(guesses).toBe(1);
  expect(run).toMatchObject({ correct: 10, outOfRange: 0 });
});

describe('a board that calls a little more often than an honest one can', () => {
  it('is named once it keeps doing so, and cleared when it stops', () => {
    const rig = new Rig({ lyingSensors: 1 });
    const insider = new Insider(sceneOf(rig.network));
    const name = `sensor-${rig.network.liars[0] + 1}`;
    const callIn = (epochs) => {
      for (let epoch = 0; epoch < epochs; epoch++) {
        rig.run(1);
        for (let count = 0; count < 6; count++) rig.tell(callAs(insider, insider.scene.captives[0]));
      }
    };
    callIn(20);
    expect(rig.status(name).flags).not.toContain('flooding');
    callIn(12);
    expect(rig.flagsRaised().filter((flag) => flag.endsWith('flooding'))).toEqual([`${name}: flooding`]);
    rig.run(30);
    expect(rig.status(name).flags).not.toContain('flooding');
  });

  it('is no honest relay that is let have its pages and then hears nothing more', () => {
    const rig = new Rig(chainSite(2));
    const insider = new Insider(sceneOf(rig.network));
    let calls = 0;
    insider.onFrame(({ type, fields, from, jam }) => {
      if (type === FrameType.Call && from === 'relay' && fields.wantedPages === 0) calls++;
      if (calls > 0 && from === 'station') jam();
    });
    rig.run(40);
    expect(calls).toBeGreaterThan(48 + 4 * 40);
    expect(rig.flagsRaised().filter((flag) => flag.endsWith('flooding'))).toEqual([]);
  });
});
