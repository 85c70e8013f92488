// Decides, epoch by epoch, which cell is on the air and which epochs count. It has no clock and no radio.
//
//   settling ──all boards have the settings──▶ measuring ──block or cell full──▶ changing ──▶ settling, for the next cell
import { type Random, shuffled } from '../common/random.js';
import { type Deployment, zonesOf } from '../deployment/deployment.js';
import { marginsOf } from '../deployment/margins.js';
import type { EpochReport, NodeStatus } from '../epoch/outcome.js';
import { Block } from './block.js';
import { type Cell, type Design, roguesOf, siteFor } from './design.js';
import { blocksOf, type Notebook, type StoredBlock } from './notebook.js';

/** A cell that has nobody to take turns with still gets new rogues now and then. */
const LONGEST_BLOCK_EPOCHS = 100;

/** A board calls about once in the period that it last had. A sensor that lets so many pass is not waited for. */
const PERIODS_TO_AWAIT_SENSORS = 3;

interface Turn {
  stored: StoredBlock;
  site: Deployment;
  block: Block;
  state: 'settling' | 'measuring' | 'changing';
}

export class Conductor {
  /** The boards that the next block waits for. */
  awaited: string[] = [];
  private readonly zone: Deployment;
  private turn: Turn;
  private nextTurn: Turn | undefined;
  private epochsToAwaitSensors: number;

  /** For a design that is not complete. */
  constructor(
    private readonly design: Design,
    private readonly notebook: Notebook,
    private readonly random: Random,
  ) {
    this.zone = zonesOf(design.site)[design.zone];
    this.epochsToAwaitSensors =
      PERIODS_TO_AWAIT_SENSORS * Math.ceil(this.zone.periodSeconds / design.periodSeconds);
    this.turn = this.turnFor(this.nextCell()!);
  }

  get cell(): Cell {
    return this.turn.stored.cell;
  }

  /** The settings that should be in force. */
  get site(): Deployment {
    return this.turn.site;
  }

  /** Takes a report of the measured zone. Returns the next settings when it is time for them. */
  take(report: EpochReport): Deployment | undefined {
    const { turn, design, notebook } = this;
    const { block, stored } = turn;
    if (turn.state === 'settling' && !this.hasSettled(report.nodes)) return void block.follow(report.nodes);
    if (turn.state === 'settling') turn.state = 'measuring';
    block.add(report);
    const room = design.epochs - notebook.epochsIn(this.cell) + stored.observations.length;
    notebook.write(stored, block.observations().slice(0, room));
    const isFull = stored.observations.length === room;
    if (turn.state === 'changing' || (!isFull && block.epochs < design.blockEpochs)) return undefined;
    const next = this.nextCell(this.cell) ?? (!isFull && block.epochs >= LONGEST_BLOCK_EPOCHS && this.cell);
    if (!next) return undefined;
    turn.state = 'changing';
    block.close();
    this.nextTurn = this.turnFor(next);
    return this.nextTurn.site;
  }

  /** The station has started, or has put the next settings in force. `nodes` are the zone's at that moment. */
  begin(nodes: NodeStatus[]): void {
    this.turn = this.nextTurn ?? this.turn;
    this.nextTurn = undefined;
    this.turn.block.follow(nodes);
  }

  /** Every cell has a turn, in random order, before any has another. */
  private nextCell(except?: Cell): Cell | undefined {
    const { design, notebook } = this;
    const open = design.cells.filter((cell) => cell !== except && notebook.epochsIn(cell) < design.epochs);
    const turns = new Map(open.map((cell) => [cell, blocksOf(notebook, cell).length]));
    return shuffled(open, this.random).sort((one, other) => turns.get(one)! - turns.get(other)!)[0];
  }

  /** Rogues are drawn anew for each block, so that no board's place favours a cell. */
  private turnFor(cell: Cell): Turn {
    const { zone, design } = this;
    const rogues = shuffled(roguesOf(zone), this.random)
      .slice(0, cell.compromised)
      .map(({ name }) => name);
    const honest = zone.fusion.flatMap(({ name, revoked }, node) =>
      revoked || rogues.includes(name) ? [] : node,
    );
    return {
      stored: { cell, rogues, radios: design.radios, observations: [] },
      site: siteFor(design, cell, rogues),
      block: new Block(honest, design.prices, !!design.site.relays?.length),
      state: 'settling',
    };
  }

  private hasSettled(nodes: NodeStatus[]): boolean {
    const missing = nodes.filter(({ revoked, standing }) => !revoked && standing !== 'current');
    const canSpareSensors =
      this.epochsToAwaitSensors-- <= 0 &&
      missing.filter(({ role }) => role === 'sensor').length <= marginsOf(this.zone).lostSensorsTolerated;
    this.awaited = missing
      .filter(({ role }) => role === 'fusion' || !canSpareSensors)
      .map(({ name }) => name);
    if (this.awaited.length === 0) this.epochsToAwaitSensors = 0;
    return this.awaited.length === 0;
  }
}
