// Sets one attack on every zone of a virtual network, and ends it.
import { CODE_FILE } from '../../../shared/settings.js';
import { readBundle } from '../../common/assets.js';
import { type Random, seededRandom } from '../../common/random.js';
import { zonesOf } from '../../deployment/deployment.js';
import type { NodeStatus } from '../../epoch/outcome.js';
import type { Judgement, VirtualNetwork } from '../network.js';
import { ATTACKS, type AttackName } from './catalogue.js';
import { Insider } from './insider.js';
import type { AttackSummary } from './plan.js';
import { earlierRecordings } from './recordings.js';
import { sceneOf } from './scene.js';

interface Front {
  insider: Insider;
  epochsSeen: number;
  /** Verdicts since the attack ended, and which of them was the first to be correct. */
  epochsAfter: number;
  recoveredIn: number | null;
}

export class Campaign {
  /** One for each zone. */
  private readonly fronts: Front[];
  private state: 'attacking' | 'ending' | 'over' = 'attacking';
  private readonly random: Random;
  private epochsToRestart: number | undefined;

  constructor(
    private readonly network: VirtualNetwork,
    private readonly name: AttackName,
    private readonly epochs: number = Infinity,
  ) {
    const attack = ATTACKS[name];
    attack.prepare?.(network);
    this.random = seededRandom(network.air.seed, 'restarts');
    const recordings = attack.hasRecordings ? earlierRecordings(network) : [];
    this.fronts = zonesOf(network.deployment).map((_, zone) => {
      const insider = new Insider(sceneOf(network, recordings, zone));
      attack.mount?.(insider);
      return { insider, epochsSeen: 0, epochsAfter: 0, recoveredIn: null };
    });
  }

  /** Call it at each verdict. */
  noteEpoch(judgement: Judgement, zone = 0): void {
    const front = this.fronts[zone];
    if (this.state === 'over') {
      front.epochsAfter++;
      if (judgement === 'correct') front.recoveredIn ??= front.epochsAfter;
    } else if (++front.epochsSeen === this.epochs && this.state === 'attacking') {
      this.state = 'ending';
      // The attacker still gets its turn at the other zones, and at the rests.
      front.insider.at(this.fronts.at(-1)!.insider.layout.activeMs, () => this.end());
    }
  }

  /** Call it once between two epochs. */
  wantsRestart(): boolean {
    const { restartEpochs } = ATTACKS[this.name];
    if (!restartEpochs || this.state !== 'attacking') return false;
    const [least, most] = restartEpochs;
    this.epochsToRestart ||= least + Math.floor(this.random() * (most - least));
    return --this.epochsToRestart === 0;
  }

  /** The attacker's radio falls silent. */
  stop(): void {
    for (const { insider } of this.fronts) insider.stop();
  }

  summary(nodes: readonly NodeStatus[]): AttackSummary {
    const { name, fronts, network } = this;
    const sum = (counts: number[]): number => counts.reduce((total, count) => total + count, 0);
    const honest = nodes.filter((node) => node.role === 'sensor' || !network.isCaptured(node.name));
    const recoveries = fronts.map(({ recoveredIn }) => recoveredIn ?? Infinity);
    return {
      name,
      epochs: Math.max(...fronts.map(({ epochsSeen }) => epochsSeen)),
      framesSent: sum(fronts.map(({ insider }) => insider.framesSent)),
      framesJammed: sum(fronts.map(({ insider }) => insider.framesJammed)),
      badTags: sum(honest.map(({ totals }) => totals.badTags)),
      recoveredIn: recoveries.includes(Infinity) ? null : Math.max(...recoveries),
    };
  }

  private end(): void {
    this.state = 'over';
    this.stop();
    this.network.relayCaptor?.stop();
    for (const { board, ref, isHonest } of this.network.nodes) {
      if (isHonest || ref.role !== 'fusion') continue;
      board.storage.write(CODE_FILE, new TextEncoder().encode(readBundle('fusion')));
      board.powerCycle();
    }
  }
}
