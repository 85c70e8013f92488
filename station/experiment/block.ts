// One turn of one cell: from the boards' cumulative reports to the cost of each epoch.
//
// A report comes before its epoch's vote, so the difference of two in a row is the cost of one epoch. Where reports were
// lost, the difference is shared evenly among the epochs between. None reaches outside the block, so the calls for new
// settings are in no figure.
import { overheadBits, type Prices } from '../../shared/ledger.js';
import type { EpochReport, NodeStatus, Verdict } from '../epoch/outcome.js';
import { payloadSender } from '../record/payload.js';

/** Bits are sums over the honest fusion nodes. Listening and processor time are means over them. */
export interface Observation extends Pick<Verdict, 'epoch' | 'outcome' | 'rounds' | 'polls' | 'latencyMs'> {
  /** A rogue's result was accepted. */
  isForged: boolean;
  overheadBits: number;
  /** Null behind relays, for firmware that counts forwarding among its votes. */
  airBits: number | null;
  listenMs: number | null;
  cpuMs: number | null;
}

type Counted = 'overheadBits' | 'airBits' | 'listenMs' | 'cpuMs';

interface OpenEpoch {
  verdict: Verdict;
  payloadSender: number | undefined;
  /** One from each node whose reports cover the epoch. */
  shares: Record<Counted, number[]>;
}

/** A node's state at a report, and how many of the block's epochs came before that. */
interface Mark {
  node: NodeStatus;
  epochs: number;
}

const sum = (values: number[]): number => values.reduce((total, value) => total + value, 0);
const mean = (values: number[]): number | null => (values.length > 0 ? sum(values) / values.length : null);

export class Block {
  private readonly open: OpenEpoch[] = [];
  private readonly tallies = new Map<number, Mark>();
  private readonly healths = new Map<number, Mark>();
  private previous: NodeStatus[] = [];
  private isClosed = false;

  /** `honest` are the numbers of the fusion nodes in service that play no rogue. */
  constructor(
    private readonly honest: readonly number[],
    private readonly prices: Prices,
    private readonly isRelayed = false,
  ) {}

  get epochs(): number {
    return this.open.length;
  }

  /** Takes the counters as they stood before the next report, so that `add` can tell which pages are new. */
  follow(nodes: NodeStatus[]): void {
    this.previous = nodes.filter(({ role }) => role === 'fusion');
  }

  add({ verdict, nodes }: EpochReport): void {
    if (this.isClosed && this.previous.length === 0) return;
    for (const index of this.honest) {
      const [node, before] = [nodes[index], this.previous[index]];
      // One that comes an epoch late is of no use: the next covers its epochs too.
      const isFresh = node.reportedThroughEpoch !== before.reportedThroughEpoch;
      if (isFresh && node.reportedThroughEpoch === verdict.epoch - 1) this.bookTally(node);
      // The page with the times can be lost on its own. It counts itself among the reports.
      if (node.totals.reportFrames !== before.totals.reportFrames) this.bookHealth(node);
    }
    this.follow(this.isClosed ? [] : nodes);
    if (this.isClosed) return;
    this.open.push({
      verdict,
      payloadSender: payloadSender(verdict, (node) => this.honest.includes(node)),
      shares: { overheadBits: [], airBits: [], listenMs: [], cpuMs: [] },
    });
  }

  /** The next epoch announces a change. Its reports are still taken, and its vote is not. */
  close(): void {
    this.isClosed = true;
  }

  /** The epochs that every honest node's counters cover. */
  observations(): Observation[] {
    return this.open
      .filter(
        ({ verdict, shares }) =>
          shares.overheadBits.length === this.honest.length && verdict.outcome !== 'radio-down',
      )
      .map(({ verdict: { epoch, outcome, sender, rounds, polls, latencyMs }, shares }) => ({
        ...{ epoch, outcome, rounds, polls, latencyMs },
        isForged: sender !== null && !this.honest.includes(sender),
        overheadBits: sum(shares.overheadBits),
        airBits: shares.airBits.length === this.honest.length ? sum(shares.airBits) : null,
        listenMs: mean(shares.listenMs),
        cpuMs: mean(shares.cpuMs),
      }));
  }

  /** The epochs since the node's last such page, and its counters then. A reboot loses counts, and so those epochs. */
  private spanTo(node: NodeStatus, marks: Map<number, Mark>): [OpenEpoch[], NodeStatus['totals']] {
    const last = marks.get(node.index);
    marks.set(node.index, { node, epochs: this.open.length });
    const isWhole = last?.node.reboots === node.reboots && !node.flags.includes('impossible-report');
    return isWhole ? [this.open.slice(last.epochs), last.node.totals] : [[], node.totals];
  }

  private bookTally(node: NodeStatus): void {
    const { totals } = node;
    const [span, before] = this.spanTo(node, this.tallies);
    const sent = {
      results: totals.results - before.results,
      agrees: totals.agrees - before.agrees,
      disagrees: totals.disagrees - before.disagrees,
      macs: totals.macs - before.macs,
    };
    const payloads = span.filter((epoch) => epoch.payloadSender === node.index).length;
    const overhead = overheadBits(sent, Math.min(payloads, sent.results), this.prices);
    for (const { shares } of span) {
      shares.overheadBits.push(overhead / span.length);
      if (this.isRelayed && totals.forwardedAirBits === undefined) continue;
      shares.airBits.push((totals.airBits - before.airBits) / span.length);
    }
  }

  private bookHealth(node: NodeStatus): void {
    const [span, before] = this.spanTo(node, this.healths);
    for (const { shares } of span)
      for (const name of ['listenMs', 'cpuMs'] as const)
        shares[name].push((node.totals[name] - before[name]) / span.length);
  }
}
