// Wires a conductor to a station, a record and a network.
import { setTimeout as sleep } from 'node:timers/promises';
import { JobError } from '../common/errors.js';
import { seededRandom } from '../common/random.js';
import { quoted } from '../common/user-text.js';
import type { Deployment } from '../deployment/deployment.js';
import type { EpochReport, NodeStatus } from '../epoch/outcome.js';
import type { Station } from '../epoch/station.js';
import type { LiveNetwork, Log } from '../live/network.js';
import type { TrialReader } from '../record/reader.js';
import { openTrial, type Trial, type TrialOptions } from '../record/trial.js';
import { listed } from '../record/wording.js';
import { Conductor } from './conductor.js';
import type { Cell, Design } from './design.js';
import { type Conditions, Notebook } from './notebook.js';
import { type CellResult, resultOf } from './results.js';

/** Nobody can mend a virtual network, so it is given up. A real one is waited for. */
const FRUITLESS_VIRTUAL_EPOCHS = 500;

export interface Status {
  measuredEpochs: number;
  totalEpochs: number;
  cell: Cell;
  awaited: string[];
}

export interface ExperimentOptions {
  design: Design;
  conditions: Conditions;
  /** With a null path nothing is kept. */
  record: TrialOptions & { path: string | null };
  openNetwork(first: Deployment, reader: TrialReader): LiveNetwork | Promise<LiveNetwork>;
  /** For the order of the blocks and the choice of rogues. */
  seed: number;
  signal: AbortSignal;
  log: Log;
  onStatus?(status: Status): void;
}

export interface ExperimentResult {
  isComplete: boolean;
  cells: CellResult[];
}

function measuredEpochs({ cells, epochs }: Design, notebook: Notebook): number {
  return cells.reduce((sum, cell) => sum + Math.min(epochs, notebook.epochsIn(cell)), 0);
}

async function measure(options: ExperimentOptions, trial: Trial, notebook: Notebook): Promise<void> {
  const { design, conditions, signal, log } = options;
  const { reader } = trial;
  const totalEpochs = design.cells.length * design.epochs;
  const conductor = new Conductor(
    design,
    notebook,
    seededRandom(options.seed, `blocks/${notebook.blocks.length}`),
  );
  trial.adopt(conductor.site);
  const network = await options.openNetwork(conductor.site, reader);
  let station!: Station;
  let isRestoring = false;
  let fruitlessEpochs = 0;
  const zoneNodes = (): NodeStatus[] =>
    station.nodes().filter(({ role, zone = null }) => role !== 'relay' && zone === conditions.zone);

  /** True once there is nothing left to measure. */
  function take(report: EpochReport): boolean {
    const before = measuredEpochs(design, notebook);
    const next = conductor.take(report);
    const after = measuredEpochs(design, notebook);
    const { cell, awaited } = conductor;
    options.onStatus?.({ measuredEpochs: after, totalEpochs, cell, awaited });
    fruitlessEpochs = after > before ? 0 : fruitlessEpochs + 1;
    if (reader.simulated && fruitlessEpochs >= FRUITLESS_VIRTUAL_EPOCHS) {
      const cause =
        awaited.length > 0
          ? `${listed(awaited.map(quoted))} did not join. Check the links, or try a longer --period`
          : 'too many reports were lost';
      throw new JobError(`none of the last ${fruitlessEpochs} epochs could be measured: ${cause}`);
    }
    if (next) station.setDeployment(next);
    return after === totalEpochs;
  }

  try {
    await new Promise<void>((finish, onError) => {
      station = network.startStation({
        journal: trial,
        onError,
        onNotice: (level, message) => level === 'warn' && log.warn(message),
        onDeployment(site) {
          if (site === design.site) finish();
          else conductor.begin(zoneNodes());
        },
        onEpoch(report) {
          try {
            if (isRestoring || (report.verdict.zone ?? null) !== conditions.zone || !take(report)) return;
            if (reader.simulated) return finish(station.stop());
            isRestoring = true;
            log.info("Giving the boards the deployment's own settings back");
            station.setDeployment(design.site);
          } catch (error) {
            station.stop();
            onError(error);
          }
        },
      });
      conductor.begin(zoneNodes());
      if (signal.aborted) finish();
      signal.addEventListener('abort', () => finish(), { once: true });
    });
    // They call for them in the rest of the period.
    if (isRestoring) await sleep(1000 * design.periodSeconds, undefined, { signal }).catch(() => undefined);
  } finally {
    station?.stop();
    await network.close();
  }
}

/** Measures what the record still lacks, until that is done or the signal aborts. */
export async function runExperiment(options: ExperimentOptions): Promise<ExperimentResult> {
  const { design, record } = options;
  const trial = openTrial(record.path, design.site, record);
  try {
    const notebook = new Notebook(trial, options.conditions, design.cells);
    const isComplete = (): boolean =>
      measuredEpochs(design, notebook) === design.cells.length * design.epochs;
    const earlierEpochs = measuredEpochs(design, notebook);
    if (earlierEpochs > 0) options.log.info(`${record.path} already holds ${earlierEpochs} of the epochs`);
    if (!isComplete()) await measure(options, trial, notebook);
    return {
      isComplete: isComplete(),
      cells: design.cells.map((cell) => resultOf(notebook, cell, design.epochs)),
    };
  } finally {
    trial.close();
  }
}
