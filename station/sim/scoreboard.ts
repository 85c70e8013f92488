// Sums up a simulation as it runs. Only the list of results grows with its length.
import { type Messages, overheadBits } from '../../shared/ledger.js';
import { zonesOf } from '../deployment/deployment.js';
import type { NodeStatus, NodeTotals, Verdict } from '../epoch/outcome.js';
import type { Judgement, VirtualNetwork } from './network.js';

export interface PerEpoch {
  /** The paper's ledger, from the honest fusion nodes' own reports. A retry is not a new vote. */
  overheadBits: number;
  rounds: number;
  polls: number;
  /** The honest fusion nodes' results, votes and MACs, on all three channels and with repeats. */
  airBits: number;
  /** What the same nodes spend on keeping time and on reports. */
  syncAirBits: number;
  reportAirBits: number;
  /** All three together, and so all that they send. */
  totalAirBits: number;
  retries: number;
}

export interface Score extends Record<Judgement, number> {
  epochs: number;
  /** Accepted results further than the tolerance outside the honest sensors' range. */
  outOfRange: number;
  /** What each epoch accepted. */
  results: (number | null)[];
  perEpoch: PerEpoch;
  /** From the end of the sensors' window to the verdict. */
  latencyMs: { p50: number; p95: number; max: number };
}

export class Scoreboard {
  readonly results: (number | null)[] = [];
  private readonly judgements: Record<Judgement, number> = { correct: 0, forged: 0, noResult: 0 };
  private readonly sums = { rounds: 0, polls: 0, retries: 0 };
  private readonly epochsByLatencyMs = new Map<number, number>();
  /** By zone. */
  private readonly epochsWithHonestResult: number[] = [];
  private outOfRange = 0;

  constructor(private readonly network: VirtualNetwork) {}

  add(verdict: Verdict, judgement: Judgement): void {
    const { sums, epochsByLatencyMs, network } = this;
    this.results.push(verdict.value);
    this.judgements[judgement]++;
    if (network.isOutOfRange(verdict)) this.outOfRange++;
    sums.rounds += verdict.rounds;
    sums.polls += verdict.polls;
    sums.retries += verdict.retries;
    epochsByLatencyMs.set(verdict.latencyMs, (epochsByLatencyMs.get(verdict.latencyMs) ?? 0) + 1);
    const zone = network.zoneIndexOf(verdict);
    if (
      verdict.steps.some(
        (step) => step.kind === 'result' && !network.capturedByZone[zone].includes(step.node),
      )
    ) {
      this.epochsWithHonestResult[zone] = (this.epochsWithHonestResult[zone] ?? 0) + 1;
    }
  }

  /** `nodes` must hold reports that cover every epoch. On a site, the means are for one epoch of one zone. */
  score(nodes: readonly NodeStatus[]): Score {
    const { network } = this;
    const epochs = this.results.length;
    const isHonest = (node: NodeStatus): boolean =>
      node.role === 'fusion' && !network.capturedByZone[network.zoneIndexOf(node)].includes(node.index);
    const total = (name: keyof NodeTotals, among = nodes): number =>
      among.filter(isHonest).reduce((sum, node) => sum + (node.totals[name] ?? 0), 0);
    const each = (sum: number): number => (epochs === 0 ? 0 : sum / epochs);
    const overheads = zonesOf(network.deployment).map(({ prices }, zone) => {
      const own = nodes.filter((node) => network.zoneIndexOf(node) === zone);
      const [results, agrees, disagrees, macs] = (['results', 'agrees', 'disagrees', 'macs'] as const).map(
        (name) => total(name, own),
      );
      const sent: Messages = { results, agrees, disagrees, macs };
      return overheadBits(sent, Math.min(this.epochsWithHonestResult[zone] ?? 0, results), prices);
    });
    return {
      epochs,
      ...this.judgements,
      outOfRange: this.outOfRange,
      results: this.results,
      perEpoch: {
        overheadBits: each(overheads.reduce((sum, bits) => sum + bits)),
        rounds: each(this.sums.rounds),
        polls: each(this.sums.polls),
        airBits: each(total('airBits')),
        syncAirBits: each(total('syncAirBits')),
        reportAirBits: each(total('reportAirBits')),
        totalAirBits: each(total('airBits') + total('syncAirBits') + total('reportAirBits')),
        retries: each(this.sums.retries),
      },
      latencyMs: {
        p50: this.latencyQuantileMs(0.5),
        p95: this.latencyQuantileMs(0.95),
        max: this.latencyQuantileMs(1),
      },
    };
  }

  private latencyQuantileMs(share: number): number {
    let epochsLeft = Math.ceil(share * this.results.length);
    for (const [latencyMs, epochs] of [...this.epochsByLatencyMs].sort(([one], [other]) => one - other)) {
      epochsLeft -= epochs;
      if (epochsLeft <= 0) return latencyMs;
    }
    return 0;
  }
}
