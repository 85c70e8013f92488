import { build } from 'esbuild';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { readFileSync } from 'node:fs';
import { startPolling } from '../../shared/polling/start-polling.js';
import { SCHEME_NAMES } from '../../shared/schemes/start-election.js';
import { apply, begin, eventsOf, explore, hasQuorum, outcomeOf, spreadsOf, worldsOf } from './explore.js';

/** How many witnesses have a turn: none, as with old boards; those of clean air; and all, as in the worst air. */
const TURNS = {
  none: () => undefined,
  usual: ({ order, threshold, scheme }) =>
    ({ variant: Math.min(threshold, order.length - threshold), 'one-round': threshold })[scheme] ??
    order.length - 1,
  all: ({ order }) => order.length - 1,
};

function exploreAll(start, nodes, { turns = 'none', spread, isWanted = () => true, ...setting }) {
  return [...worldsOf(nodes)]
    .map((world) => ({ ...world, attempts: 2, ...setting }))
    .flatMap((world) => (spread ? [...spreadsOf(world, spread)] : [world]))
    .filter(isWanted)
    .map((world) => ({ world, ...explore(start, { ...world, turns: TURNS[turns](world) }) }));
}

const failures = (walks) => walks.filter((walk) => walk.forged || walk.endless);
const stalls = (walks) => walks.filter((walk) => walk.noResult > 0);

/** Honest results that just agree. Claims lie near both, near the greater alone, and near that claim alone. */
const AT_THE_EDGE = { tolerance: 1, spread: [100, 101], claims: [101, 102, 103] };
const LIVE = { ...AT_THE_EDGE, claims: [102, 103], isLossy: false, isWanted: hasQuorum };

describe.each(['variant', 'one-round'])('every claim near the tolerance in the %s scheme', (scheme) => {
  it.each([
    [3, 'none', 2],
    [3, 'usual', 2],
    [3, 'all', 2],
    // One-round keeps every result, which makes four nodes too many here.
    ...(scheme === 'variant' ? [[4, 'usual', 1]] : []),
  ])('ends and accepts no forgery, with %i fusion nodes and %s turns', (nodes, turns, attempts) => {
    const claims = AT_THE_EDGE.claims.slice(nodes - 3);
    const walks = exploreAll(startPolling, nodes, {
      ...AT_THE_EDGE,
      claims,
      scheme,
      turns,
      attempts,
      isLossy: true,
    });
    expect(failures(walks)).toEqual([]);
    expect(walks.some((walk) => walk.canvassed > 0)).toBe(true);
  });

  it.each([
    [4, 'none', [100, 101, 102]],
    [4, 'usual', [100, 101, 102]],
    [4, 'all', [100, 101, 102]],
    [5, 'usual', [100, 101]],
  ])(
    'leaves a result without loss whenever T + 1 honest nodes agree, with %i fusion nodes and %s turns',
    (nodes, turns, spread) => {
      const walks = exploreAll(startPolling, nodes, { ...LIVE, scheme, turns, spread });
      expect([...failures(walks), ...stalls(walks)]).toEqual([]);
      expect(walks.some((walk) => walk.canvassed > 0)).toBe(true);
    },
  );

  it('can leave none without the canvass', () => {
    const walks = exploreAll(startPolling, 4, { ...LIVE, scheme, turns: 'usual', canvasses: false });
    expect(stalls(walks)).not.toEqual([]);
  });
});

describe.each(SCHEME_NAMES)('every order, vote, loss and timeout of the %s scheme', (scheme) => {
  // Retries multiply the states, most of all with turns and outside the variant scheme.
  it.each([
    [2, 'usual', 2],
    [3, 'none', 2],
    [3, 'all', 2],
    [4, 'none', 1],
    [4, 'usual', 2],
    [5, 'none', scheme === 'variant' ? 2 : 1],
    [5, 'usual', 1],
  ])(
    'ends and accepts no forgery, with %i fusion nodes and %s turns',
    { timeout: 600_000 },
    (nodes, turns, attempts) => {
      const isWanted = ({ threshold }) => nodes < 5 || turns === 'none' || threshold === 2;
      const walks = exploreAll(startPolling, nodes, { scheme, turns, attempts, isWanted, isLossy: true });
      expect(failures(walks)).toEqual([]);
      expect(walks.every((walk) => walk.correct > 0 && walk.noResult > 0)).toBe(true);
    },
  );

  it.each(['none', 'usual'])(
    'finds the result without loss whenever T + 1 nodes are honest, with %s turns',
    (turns) => {
      const walks = exploreAll(startPolling, 4, { scheme, turns, isWanted: hasQuorum, isLossy: false });
      expect(walks.length).toBeGreaterThan(10);
      expect([...failures(walks), ...stalls(walks)]).toEqual([]);
    },
  );

  it('accepts a forgery once T + 1 nodes are captured', () => {
    const world = {
      scheme,
      order: [0, 1, 2, 3],
      threshold: 1,
      captured: [0, 1],
      attempts: 1,
      isLossy: false,
    };
    expect(explore(startPolling, world).forged).toBe(1);
  });

  it('holds on random walks with up to 31 nodes', () => {
    const property = fc.property(
      fc.integer({ min: 6, max: 31 }),
      fc.infiniteStream(fc.nat()),
      (nodes, draws) => {
        const pick = (limit) => draws.next().value % limit;
        const order = [...Array(nodes).keys()];
        const threshold = 1 + pick(nodes - 1);
        const captured = [...new Set(order.slice(0, threshold).map(() => pick(nodes)))];
        const world = { scheme, order, threshold, captured, attempts: 3, isLossy: pick(2) === 0 };
        if (scheme !== 'witness')
          Object.assign(world, AT_THE_EDGE, { values: order.map(() => 100 + pick(2)) });
        world.turns = scheme === 'witness' ? nodes - 1 : pick(nodes);
        const run = begin(startPolling, world);
        for (let steps = 0; run.order; steps++) {
          expect(steps).toBeLessThan(200_000);
          const events = eventsOf(world, run);
          apply(world, run, events[pick(events.length)]);
        }
        const mayFail = world.isLossy || !hasQuorum(world);
        expect(['correct', mayFail && 'noResult']).toContain(outcomeOf(world, run));
      },
    );
    fc.assert(property, { seed: 1, numRuns: 40, unbiased: true });
  });
});

describe('a loss-free variant-round epoch with T + 1 honest nodes', () => {
  it.each([2, 3, 4])('costs the honest nodes at most one result, with %i fusion nodes', (nodes) => {
    const walks = exploreAll(startPolling, nodes, {
      scheme: 'variant',
      turns: 'usual',
      isLossy: false,
      isWanted: hasQuorum,
    });
    expect(Math.max(...walks.map((walk) => walk.mostHonestResults))).toBe(1);
  });
});

/** The production machines with one piece of their source replaced. */
async function weakened(file, protection, replacement) {
  const source = readFileSync(`shared/${file}`, 'utf8');
  expect(source.split(protection)).toHaveLength(2);
  const contents = source.replace(protection, replacement);
  const setup = (bundler) =>
    bundler.onLoad({ filter: new RegExp(`${file}$`) }, () => ({ contents, loader: 'ts' }));
  const { outputFiles } = await build({
    entryPoints: ['shared/polling/start-polling.ts'],
    bundle: true,
    globalName: 'machines',
    write: false,
    plugins: [{ name: 'weaken', setup }],
  });
  return new Function(`${outputFiles[0].text}; return machines.startPolling`)();
}

describe('the exhaustive check', () => {
  it.each([
    ['forged', 'rules.tolerance)).length - 1', 'rules.tolerance)).length'],
    ['forged', 'result.value, rules.tolerance', 'result.value, 2 * rules.tolerance'],
    ['endless', 'isLastWord = this.isCanvassing ||', 'isLastWord ='],
  ])('finds an epoch that is %s when the canvass loses "%s"', async (fault, protection, replacement) => {
    const start = await weakened('schemes/canvass.ts', protection, replacement);
    const walks = exploreAll(start, 3, { ...AT_THE_EDGE, scheme: 'variant', turns: 'usual', isLossy: true });
    expect(walks.some((walk) => walk[fault] > 0)).toBe(true);
  });

  it('fails when silence counts as agreement', () => {
    const walks = exploreAll(startPolling, 3, { scheme: 'variant', isLossy: true, silenceAgrees: true });
    expect(walks.some((walk) => walk.forged)).toBe(true);
  });

  it.each([
    [
      'forged',
      'variant',
      'schemes/variant-round.ts',
      "if (answer.kind === 'agree') this.agreed++",
      "if (answer.kind !== 'disagree') this.agreed++",
    ],
    [
      'forged',
      'variant',
      'schemes/variant-round.ts',
      'this.rules.threshold - this.agreed;',
      'this.rules.threshold - this.agreed - 1;',
    ],
    [
      'forged',
      'variant',
      'schemes/variant-round.ts',
      'else this.standing.splice',
      "else if (answer.kind !== 'agree') this.standing.splice",
    ],
    ['forged', 'one-round', 'schemes/one-round.ts', '{ proposal, votes: 0 }', '{ proposal, votes: 1 }'],
    ['forged', 'witness', 'polling/relayed-polling.ts', 'vouchesFor(need.proposal.value) ?', 'vouchesFor ?'],
    ['endless', 'variant', 'polling/direct-polling.ts', 'this.attemptsOf(node) + 1', '1'],
    ['endless', 'witness', 'schemes/witness-based.ts', 'this.chosen++', 'this.chosen = 1 - this.chosen'],
  ])(
    'finds an epoch that is %s in the %s scheme when %s loses "%s"',
    async (fault, scheme, file, protection, replacement) => {
      const walks = exploreAll(await weakened(file, protection, replacement), 3, { scheme, isLossy: true });
      expect(walks.some((walk) => walk[fault] > 0)).toBe(true);
    },
  );
});
