// What an experiment has measured so far. It lies in the record's `state` table, and is written after every epoch.
import { isDeepStrictEqual } from 'node:util';
import type { Prices } from '../../shared/ledger.js';
import { InputError } from '../common/errors.js';
import { type Deployment, zonesOf } from '../deployment/deployment.js';
import { marginsOf } from '../deployment/margins.js';
import type { TrialReader } from '../record/reader.js';
import type { Trial } from '../record/trial.js';
import type { Observation } from './block.js';
import { type Cell, cellKey, type Design } from './design.js';

/** What the record is called, beside the deployment. A trial's own stays free of staged epochs. */
export const EXPERIMENT_FILE = 'experiment.db';

const FORMAT = 1;
const HEAD = 'experiment';
const BLOCK = 'experiment/block/';

/** Epochs can be pooled only while all of these stay the same. */
export interface Conditions extends Pick<Deployment, 'threshold' | 'votes' | 'attempts' | 'periodSeconds'> {
  zone: string | null;
  fusion: number;
  sensors: number;
  relays: number;
  prices: Prices;
  /** The virtual air's. Null with a radio. */
  loss: number | null;
  links: string | null;
}

interface Head {
  format: number;
  conditions: Conditions;
  cells: Cell[];
}

export interface StoredBlock {
  cell: Cell;
  rogues: string[];
  /** As `--radio` named them. */
  radios: string[];
  observations: Observation[];
}

export interface Experiment extends Omit<Head, 'format'> {
  /** Oldest first. */
  blocks: StoredBlock[];
}

export function conditionsOf(design: Design, air: Pick<Conditions, 'loss' | 'links'>): Conditions {
  const { site, threshold, prices, periodSeconds } = design;
  const zone = zonesOf(site)[design.zone];
  const { fusionLeft, sensorsLeft } = marginsOf(zone);
  return {
    zone: site.zones ? zone.name : null,
    ...{ fusion: fusionLeft, sensors: sensorsLeft, relays: site.relays?.length ?? 0 },
    ...{ threshold, prices, votes: zone.votes, attempts: zone.attempts, periodSeconds, ...air },
  };
}

/** Null in a record without an experiment. */
export function readExperiment(reader: TrialReader): Experiment | null {
  const head = JSON.parse(reader.state(HEAD) ?? 'null') as Head | null;
  if (!head) return null;
  if (head.format > FORMAT)
    throw new InputError(`${reader.store.label} holds an experiment of a newer format: upgrade motevote`);
  const rows = reader.query<{ value: string }>(
    'SELECT value FROM state WHERE name GLOB ? ORDER BY name',
    `${BLOCK}*`,
  );
  return {
    conditions: head.conditions,
    cells: head.cells,
    blocks: rows.map(({ value }) => JSON.parse(value) as StoredBlock),
  };
}

export function blocksOf({ blocks }: Pick<Experiment, 'blocks'>, cell: Cell): StoredBlock[] {
  return blocks.filter((block) => cellKey(block.cell) === cellKey(cell));
}

export class Notebook implements Experiment {
  readonly cells: Cell[];
  readonly blocks: StoredBlock[];
  private readonly counts = new Map<string, number>();

  /** Carries on with the record's experiment, which may gain cells and epochs. */
  constructor(
    private readonly trial: Trial,
    readonly conditions: Conditions,
    cells: Cell[],
  ) {
    const earlier = readExperiment(trial.reader) ?? { conditions, cells: [], blocks: [] };
    const changed = (Object.keys(conditions) as (keyof Conditions)[]).find(
      (name) => !isDeepStrictEqual(earlier.conditions[name], conditions[name]),
    );
    if (changed && earlier.blocks.length > 0) {
      const [was, now] = [earlier.conditions, conditions].map((each) => JSON.stringify(each[changed]));
      throw new InputError(
        `${trial.reader.store.label} holds an experiment whose "${changed}" is ${was}, and not ${now}: choose another --db`,
      );
    }
    this.blocks = earlier.blocks;
    this.cells = [...new Map([...earlier.cells, ...cells].map((cell) => [cellKey(cell), cell])).values()];
    for (const { cell, observations } of this.blocks) this.count(cell, observations.length);
    trial.saveState(HEAD, JSON.stringify({ format: FORMAT, conditions, cells: this.cells } satisfies Head));
  }

  epochsIn(cell: Cell): number {
    return this.counts.get(cellKey(cell)) ?? 0;
  }

  /** `block` is the last one or a new one. One that has measured nothing leaves no trace. */
  write(block: StoredBlock, observations: Observation[]): void {
    if (observations.length === 0) return;
    if (this.blocks.at(-1) !== block) this.blocks.push(block);
    this.count(block.cell, observations.length - block.observations.length);
    block.observations = observations;
    this.trial.saveState(BLOCK + String(this.blocks.length).padStart(9, '0'), JSON.stringify(block));
  }

  private count(cell: Cell, epochs: number): void {
    this.counts.set(cellKey(cell), this.epochsIn(cell) + epochs);
  }
}
