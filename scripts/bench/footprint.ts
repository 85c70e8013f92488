// The fusion bundle's size in Storage, and its memory on the real firmware and interpreter. Only the measured board runs there.
import { deflateRawSync } from 'node:zlib';
import { MAX_FUSION_NODES, MAX_SENSORS } from '../../shared/limits.js';
import { readBundle } from '../../station/common/assets.js';
import { type Deployment, defaultDeployment } from '../../station/deployment/deployment.js';
import { type Engine, espruinoEngine, type MemoryUse, MODELS } from '../../station/lab/index.js';
import type { LinkTable } from '../../station/links/link-table.js';
import { type NetworkOptions, VirtualNetwork } from '../../station/sim/network.js';
import { chainSite } from '../../station/sim/sites.js';
import { READING_BYTES } from './floors.js';
import { type Row, whole } from './row.js';

const MOST_BUNDLE_BYTES = 24 * 1024;
const MOST_VARIABLES = 2000;
const LEAST_FREE_STACK = 0.15;
const PEAK_EPOCHS = 6;

/** A small integer shares a variable with its name, so each of the board's counters takes one more as it grows. */
const COUNTERS = 15;

const { variables, variableBytes } = MODELS.PUCKJS;

export function bundleRow(): Row {
  const code = readBundle('fusion');
  return {
    figure: 'Fusion bundle',
    target: `≤ ${whole(MOST_BUNDLE_BYTES)} bytes`,
    method: 'built',
    ours: `${whole(code.length)} bytes`,
    floor: `${whole(deflateRawSync(code).length)} deflated`,
    isMet: code.length <= MOST_BUNDLE_BYTES,
  };
}

/** The second fusion node's memory after each epoch's vote. */
function memoryByEpoch(options: NetworkOptions, epochs: number, engine: Engine | 'chip'): MemoryUse[] {
  const isMeasured: (node: { role: string; index: number }) => boolean = ({ role, index }) =>
    role === 'fusion' && index === 1;
  const network = new VirtualNetwork({
    loss: 0.1,
    ...options,
    customise: (node) => (isMeasured(node) ? { engine, code: readBundle('fusion') } : undefined),
  });
  try {
    const station = network.startStation();
    const node = network.nodes.find(({ ref }) => isMeasured(ref))!;
    let epochsFused = 0;
    const samples = Array.from({ length: epochs }, () => {
      network.timeline.runUntil(station.nextVerdictByMs() + 1);
      if (node.lastFused()?.sensorsHeard) epochsFused++;
      return node.board.memory()!;
    });
    const { boots, uncaughtExceptions } = node.board.usage();
    if (boots > 1 || uncaughtExceptions > 0 || epochsFused < epochs / 2)
      throw new Error('the measured node did not work throughout, so its memory says nothing');
    return samples;
  } finally {
    network.close();
  }
}

type Measured = Pick<Row, 'ours' | 'isMet'>;

function measurePeak(deployment: Deployment, links?: LinkTable): Measured {
  const { peak, stack } = memoryByEpoch(
    { deployment: { ...deployment, reportEveryEpochs: 2 }, links },
    PEAK_EPOCHS,
    'chip',
  ).at(-1)!;
  const freeShare = 1 - stack!.peakBytes / stack!.totalBytes;
  return {
    ours: `${whole(peak)}; ${whole(100 * freeShare)}% of the stack free`,
    isMet: peak <= MOST_VARIABLES && freeShare >= LEAST_FREE_STACK,
  };
}

/** How much more the second half of the samples took than the first. */
export function growthOf(used: number[]): number {
  const half = Math.ceil(used.length / 2);
  return Math.max(...used.slice(half)) - Math.max(...used.slice(0, half));
}

/** In a small network with a rogue the node often sends, agrees and disagrees. */
function measureGrowth(epochs: number): Measured {
  const deployment = { ...defaultDeployment(3, 3), periodSeconds: 10 };
  const used = memoryByEpoch({ deployment, compromised: 1 }, epochs, espruinoEngine()).map(
    (memory) => memory.used,
  );
  const growth = growthOf(used);
  return {
    ours: `${growth >= 0 ? '+' : ''}${growth} variables, at most ${Math.max(...used)}`,
    isMet: growth <= COUNTERS,
  };
}

export function memoryRows(growthEpochs: number): Row[] {
  const measured = (variable: string, measure: () => Measured): Measured =>
    process.env[variable] ? measure() : { ours: `needs ${variable}`, isMet: undefined };
  const peakRow = (network: string, deployment: Deployment, links?: LinkTable): Row => ({
    figure: `Fusion node's peak memory, ${network}`,
    target: `≤ ${whole(MOST_VARIABLES)} of ${whole(variables)} variables; ${100 * LEAST_FREE_STACK}% of the stack`,
    method: 'real firmware',
    floor: `${Math.ceil((deployment.sensors.length * READING_BYTES) / variableBytes)} for the readings`,
    ...measured('MOTEVOTE_FIRMWARE', () => measurePeak(deployment, links)),
  });
  const chain = chainSite(3);
  return [
    peakRow('11 + 16 nodes', defaultDeployment(11, 16)),
    peakRow(`${MAX_FUSION_NODES} + ${MAX_SENSORS} nodes`, defaultDeployment(MAX_FUSION_NODES, MAX_SENSORS)),
    peakRow('while it forwards', chain.deployment, chain.links),
    {
      figure: `Its growth over ${whole(growthEpochs)} epochs`,
      target: `none but its ${COUNTERS} counters`,
      method: 'real interpreter',
      floor: '0',
      ...measured('MOTEVOTE_ESPRUINO', () => measureGrowth(growthEpochs)),
    },
  ];
}
