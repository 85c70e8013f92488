import { join } from 'node:path';
import { describe, expect, it, onTestFinished } from 'vitest';
import { meanEstimate, studentQuantile } from '../../station/analysis/estimates.js';
import { defaultDeployment } from '../../station/deployment/deployment.js';
import { Block } from '../../station/experiment/block.js';
import { gridOf, withRogues } from '../../station/experiment/design.js';
import { readExperiment } from '../../station/experiment/notebook.js';
import { boardFiles } from '../../station/keys/provision.js';
import { readTrial } from '../../station/record/reader.js';
import { VirtualNetwork } from '../../station/sim/network.js';
import { scratchFolder } from '../support/cli.js';
import { virtualExperiment } from './support.js';

const SCHEMES = ['variant', 'one-round', 'witness'];

it("has Student's quantiles as the tables print them", () => {
  expect([1, 4, 5, 9, 30, 199].map((degrees) => studentQuantile(degrees).toFixed(2))).toEqual([
    '12.71',
    '2.78',
    '2.57',
    '2.26',
    '2.04',
    '1.97',
  ]);
  expect(meanEstimate([7])).toBeNull();
});

describe('a block', () => {
  const prices = { agreeBits: 0, disagreeBits: 1, resultBits: 48, macBits: 32 };
  /** One honest node that says "no" once an epoch, and whose reports arrive as `pages` says. */
  function observe(pages, extra = () => ({})) {
    const totals = {
      results: 0,
      agrees: 0,
      disagrees: 0,
      macs: 0,
      airBits: 0,
      reportFrames: 0,
      listenMs: 0,
      cpuMs: 0,
    };
    let node = { role: 'fusion', index: 0, reboots: 0, flags: [], reportedThroughEpoch: null, totals };
    const block = new Block([0], prices);
    block.follow([node]);
    pages.forEach((arrived, epoch) => {
      node = { ...node, totals: { ...node.totals }, ...extra(epoch) };
      if (arrived.includes('t')) {
        node.reportedThroughEpoch = epoch - 1;
        Object.assign(node.totals, { disagrees: 500 + epoch, airBits: 100 * epoch ** 2 });
      }
      if (arrived.includes('h'))
        Object.assign(node.totals, { reportFrames: 2 + 2 * epoch, listenMs: 70 * epoch });
      block.add({ verdict: { epoch, outcome: 'accepted', sender: 0, steps: [] }, nodes: [node] });
    });
    return block
      .observations()
      .map(({ epoch, overheadBits, airBits, listenMs }) => [epoch, overheadBits, airBits, listenMs]);
  }

  it('shares a span among its epochs, and counts none that reports leave uncovered', () => {
    expect(observe(['', 'th', 'h', 't', 'th', 't', ''])).toEqual([
      [1, 1, 400, 70],
      [2, 1, 400, 70],
      [3, 1, 700, 70],
      [4, 1, 900, null],
    ]);
  });

  it('leaves out the span in which a board rebooted', () => {
    const epochs = observe(['th', 'th', 'th', 'th'], (epoch) => ({ reboots: Number(epoch >= 2) }));
    expect(epochs.map(([epoch]) => epoch)).toEqual([0, 2]);
  });
});

it('gives a listed rogue other code and the same keys, and it is honest until it is told', () => {
  const plain = defaultDeployment(3, 1);
  const site = withRogues(plain, 0, 2);
  const [honest, rogue] = [plain, site].map((each) =>
    boardFiles(each, new Uint8Array(32), { role: 'fusion', index: 2, entry: each.fusion[2] }),
  );
  expect(rogue.get('.bootcde')).not.toEqual(honest.get('.bootcde'));
  expect(rogue.get('mv.keys')).toEqual(honest.get('mv.keys'));

  const network = new VirtualNetwork({ deployment: site });
  onTestFinished(() => network.close());
  const steps = [];
  network.startStation({
    onEpoch: ({ verdict }) => steps.push(verdict.steps.map(({ kind }) => kind).join()),
  });
  network.timeline.runFor(12 * 300_000);
  expect(new Set(steps)).toEqual(new Set(['result,agree']));
});

it('keeps out a listed rogue that still has the honest bundle, and says which', async () => {
  const cells = gridOf(['variant'], [1], [0]);
  const openNetwork = (first) => {
    const fusion = first.fusion.map((node) => ({ ...node, rogue: node.name === 'fusion-4' }));
    return virtualBoardsWithStation({ ...first, fusion }, first);
  };
  await expect(virtualExperiment({ cells, epochs: 5, openNetwork })).rejects.toThrow(
    /"fusion-5" did not join/,
  );
});

function virtualBoardsWithStation(flashed, deployment) {
  const network = new VirtualNetwork({ deployment: flashed });
  return {
    startStation(hooks) {
      setImmediate(() => network.timeline.runFor(600 * 1000 * deployment.periodSeconds));
      return network.startStation({ ...hooks, deployment });
    },
    close: () => network.close(),
  };
}

it('lets every cell have a turn before any has another, and keeps schemes apart', async () => {
  const path = join(scratchFolder(), 'e.db');
  const { cells } = await virtualExperiment({ cells: gridOf(SCHEMES, [0], [0]), epochs: 30, path });
  expect(cells.map(({ epochs, accepted }) => [epochs, accepted])).toEqual(Array(3).fill([30, 30]));
  // A lost frame costs bits in any scheme, but nowhere near the 128 that set these apart.
  for (const { measured, exact } of cells)
    expect(Math.abs(measured.overheadBits.mean - exact.overheadBits)).toBeLessThan(5);
  expect(cells.map(({ exact }) => exact.overheadBits)).toEqual([0, 0, 128]);
  await readTrial(path, (reader) => {
    const order = readExperiment(reader).blocks.map(({ cell }) => cell.scheme);
    for (const at of [0, 3, 6]) expect(new Set(order.slice(at, at + 3)).size).toBe(3);
    expect(reader.query('SELECT 1 FROM epochs WHERE staged IS NULL')).toEqual([]);
  });
});

it('measures every epoch that was asked for on lossy air, which costs more', async () => {
  const run = async (loss) =>
    (await virtualExperiment({ cells: gridOf(['variant'], [0], [0]), epochs: 40, loss })).cells[0];
  const [clean, lossy] = [await run(0), await run(0.2)];
  expect(lossy.epochs).toBe(40);
  expect(lossy.measured.airBits.low).toBeGreaterThan(clean.measured.airBits.high);
});

it('measures one zone of a site, and stages nothing in the other', async () => {
  const zone = (name, networkId) => {
    const usual = defaultDeployment(3, 1);
    const named = (node) => ({ ...node, name: `${name}-${node.name}` });
    return { ...usual, name, networkId, fusion: usual.fusion.map(named), sensors: usual.sensors.map(named) };
  };
  const site = withRogues({ ...defaultDeployment(0, 0), zones: [zone('hall', 1), zone('shed', 2)] }, 1, 1);
  const path = join(scratchFolder(), 'e.db');
  const changes = { site, zone: 1, threshold: 1 };
  const { cells } = await virtualExperiment({
    cells: gridOf(['witness', 'one-round'], [1], [0]),
    epochs: 20,
    path,
    changes,
  });
  expect(Math.abs(cells[0].measured.overheadBits.mean - 64)).toBeLessThan(10);
  await readTrial(path, (reader) => {
    const hall = reader.zone('hall').verdicts(reader.wholeRange(), 500, 'oldest');
    expect(new Set(hall.map(({ scheme, staged }) => `${scheme} ${staged}`))).toEqual(
      new Set(['variant undefined']),
    );
    expect(hall.filter(({ value }) => value !== null).length).toBeGreaterThan(36);
  });
});

// 36 independent cells. Each bound is missed by a sound method less than once in 10,000 seeds.
it(
  'has intervals that hold the exact values, and are no wider than they need be',
  { timeout: 600_000 },
  async () => {
    const errors = { overheadBits: [], rounds: [], polls: [] };
    for (let seed = 1; seed <= 6; seed++) {
      const { cells } = await virtualExperiment({ cells: gridOf(SCHEMES, [2], [0, 1]), epochs: 50, seed });
      for (const { measured, exact } of cells) {
        for (const [name, list] of Object.entries(errors)) {
          const { mean, high } = measured[name];
          if (high > mean) list.push(Math.abs(mean - exact[name]) / (high - mean));
          else expect(mean, name).toBe(exact[name]);
        }
      }
    }
    for (const [name, list] of Object.entries(errors)) {
      expect(list.filter((margins) => margins > 1).length, name).toBeLessThanOrEqual(10);
      expect(Math.max(...list), name).toBeGreaterThan(0.45);
    }
  },
);
