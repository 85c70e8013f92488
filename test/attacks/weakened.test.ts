// The same attacks succeed once the protection that stops them is taken out. So they are real attacks, and the
// counts of forged and out-of-range results can be other than zero.
import { afterEach, describe, expect, it, vi } from 'vitest';
import { OneRound } from '../../shared/schemes/one-round.js';
import { VariantRound } from '../../shared/schemes/variant-round.js';
import { defaultDeployment } from '../../station/deployment/deployment.js';
import { Dispatch } from '../../station/epoch/dispatch.js';
import { simulate } from '../../station/sim/simulate.js';
import { editedBundle, smallDeployment } from '../faults/rig.js';

const weak = vi.hoisted(() => ({ bundles: new Map(), lacks: new Set() }));

vi.mock('../../station/common/assets.js', async (original) => {
  const real = await original();
  return { ...real, readBundle: (name) => weak.bundles.get(name) ?? real.readBundle(name) };
});

vi.mock('../../shared/crypto/tags.js', async (original) => {
  const real = await original();
  return {
    ...real,
    epochBinding: (session, epoch) =>
      weak.lacks.has('epochs') ? real.epochBinding(0, 0) : real.epochBinding(session, epoch),
    endsInTag: (cipher, key, frame, bodyBytes, binding) =>
      weak.lacks.has('long tags')
        ? real.fullTag(cipher, key, frame.subarray(0, bodyBytes), binding)[0] === frame[bodyBytes]
        : real.endsInTag(cipher, key, frame, bodyBytes, binding),
  };
});

vi.mock('../../shared/polling/start-polling.js', async (original) => {
  const real = await original();
  const startPolling = (rules, ...rest) =>
    real.startPolling(weak.lacks.has('canvass') ? { ...rules, canvasses: false } : rules, ...rest);
  return { ...real, startPolling };
});

vi.mock('../../station/health/evidence.js', async (original) => {
  const real = await original();
  return {
    ...real,
    keepsFailing: (evidence) => !weak.lacks.has('memory of absences') && real.keepsFailing(evidence),
    judgeTurn: (evidence, turn, accepted, rules) =>
      real.judgeTurn(
        evidence,
        turn,
        accepted,
        weak.lacks.has('doubt of senders') ? { ...rules, threshold: 0 } : rules,
      ),
  };
});

afterEach(() => {
  weak.bundles.clear();
  weak.lacks.clear();
  vi.restoreAllMocks();
});

async function weaken(entries, replacement) {
  for (const entry of entries) weak.bundles.set(entry, await editedBundle(entry, replacement));
}

const LARGE = defaultDeployment(11, 16);

function attacked(attack, changes = {}, options = {}) {
  return simulate({ deployment: smallDeployment(changes), attack, epochs: 16, ...options });
}

function expectFalseResults(run) {
  expect(run.forged).toBeGreaterThan(0);
  expect(run.outOfRange).toBe(run.forged);
}

describe('an attack succeeds', () => {
  it('forge, with T + 1 nodes captured', async () => {
    expectFalseResults(await attacked('forge', {}, { compromised: 3 }));
  });

  it.each(['stall', 'mute'])('%s, with M - T nodes captured', async (attack) => {
    expect((await attacked(attack, {}, { compromised: 3, epochs: 4 })).correct).toBe(0);
  });

  it.each([
    ['jam', 'variant'],
    ['jam', 'one-round'],
    ['equivocate', 'variant'],
  ])('%s, against silent votes in the %s scheme', async (attack, scheme) => {
    const silent = { scheme, votes: 'silent' };
    // Even with no loss a "no" is missed now and then, as the scanner changes channel.
    expect((await attacked('forge', silent)).forged).toBeLessThanOrEqual(1);
    const run = await attacked(attack, silent);
    expectFalseResults(run);
    expect(run.forged).toBeGreaterThan(2);
  });

  it('impersonate, against a station that checks 8 bits of a tag', async () => {
    weak.lacks.add('long tags');
    expectFalseResults(await attacked('impersonate', {}, { epochs: 30 }));
  });

  it('impersonate, against the witness-based scheme with 4-bit MACs', async () => {
    const changes = { scheme: 'witness', prices: { ...smallDeployment().prices, macBits: 4 } };
    expectFalseResults(await attacked('impersonate', changes, { epochs: 30 }));
  });

  it('replay, against tags that are not bound to the session and the epoch', async () => {
    weak.lacks.add('epochs');
    await weaken(['fusion', 'sensor'], {
      file: 'shared/crypto/tags.ts',
      find: 'uint32(session).concat(uint32(epoch))',
      replaceWith: 'uint32(0).concat(uint32(0))',
    });
    expect((await attacked('replay', {}, { compromised: 0 })).outOfRange).toBeGreaterThan(0);
  });

  it('spoof-sensor, against fusion nodes that take any tag on a reading', async () => {
    await weaken(['fusion'], {
      file: 'shared/node/gather.ts',
      find: '(tag[0] ^ frame[tagAt]) |',
      replaceWith: 'at < 0 && (tag[0] ^ frame[tagAt]) |',
    });
    const run = await attacked('spoof-sensor');
    expect(run.outOfRange).toBeGreaterThan(run.epochs / 2);
  });

  it('spoof-station, against fusion nodes that take any tag on the time', async () => {
    expect((await attacked('spoof-station')).correct).toBeGreaterThanOrEqual(10);
    await weaken(['fusion'], {
      file: 'shared/node/call.ts',
      find: '!endsInTag(host.cipher, key, frame, WELCOME_BODY_BYTES, nonce)',
      replaceWith: 'false',
    });
    expect((await attacked('spoof-station')).correct).toBe(0);
  });

  it('flood-readings, against fusion nodes with room for little junk', async () => {
    await weaken(['fusion'], {
      file: 'shared/node/gather.ts',
      find: 'MAX_BAD_READINGS = 128',
      replaceWith: 'MAX_BAD_READINGS = 4',
    });
    expect((await attacked('flood-readings', LARGE, { compromised: 0, epochs: 6 })).correct).toBe(0);
  });

  it.each(['variant', 'one-round'])(
    'dawdle, against a station that waits for each node in the %s scheme',
    async (scheme) => {
      weak.lacks.add('memory of absences');
      for (const { prototype } of [VariantRound, OneRound])
        vi.spyOn(prototype, 'reserves').mockReturnValue([]);
      expect((await attacked('dawdle', { ...LARGE, scheme }, { epochs: 30 })).noResult).toBeGreaterThan(3);
    },
  );

  it('edge, against a station that stops where the paper does', async () => {
    weak.lacks.add('canvass');
    expect((await attacked('edge', LARGE, { epochs: 20 })).noResult).toBeGreaterThan(3);
  });

  it('frame, against a station that holds every no to an accepted result against the witness', async () => {
    weak.lacks.add('doubt of senders');
    let nodes;
    const onEpoch = (report) => (nodes = report.nodes);
    const { captured } = await attacked('frame', { ...LARGE, order: 'reputation' }, { epochs: 30, onEpoch });
    const distrusted = nodes.filter(({ suspicion }) => suspicion > 0.4).map(({ name }) => name);
    expect(distrusted).not.toEqual([]);
    expect(distrusted.filter((name) => captured.includes(name))).toEqual([]);
  });

  it('flood-sync, against a station that answers calls at any time', async () => {
    const latencyMs = async () =>
      (await attacked('flood-sync', {}, { compromised: 1, epochs: 12 })).latencyMs.p50;
    const usualMs = await latencyMs();
    vi.spyOn(Dispatch.prototype, 'hasTime').mockReturnValue(true);
    expect(await latencyMs()).toBeGreaterThan(2 * usualMs);
  });
});
