// Whether the board has the memory and the speed that the deployment asks of it.
import { replyAllowanceMs } from '../../layout/zone-times.js';
import { toleranceSteps } from '../../deployment/steps.js';
import type { Bench, Scenario } from '../bench.js';
import type { OpenVote } from '../open-vote.js';
import { check, NotApplicable } from '../checks.js';
import { workOneEpoch } from './work.js';

/** The console, the event queue and fragmentation need room too. */
const MIN_FREE_SHARE = 0.2;
const LEAK_EPOCHS = 3;

/** The costliest question to a witness. */
async function askAsWitness({ deployment }: Bench, vote: OpenVote): Promise<void> {
  if (deployment.scheme === 'witness') await vote.askMac();
  else await vote.askVote((await vote.ownValue()) + toleranceSteps(deployment) + 1, 'repeated');
}

export const memoryHeadroom: Scenario = {
  name: 'memory headroom',
  async run(bench) {
    const cable = bench.needCable('only the console tells of memory');
    if (!cable.board.countsMemory()) {
      throw new NotApplicable(
        'this board does not count its memory; a virtual one needs --engine espruino or chip',
      );
    }
    await cable.setMemorySampling(true);
    if (bench.node.role !== 'fusion') await workOneEpoch(bench);
    else await askAsWitness(bench, await bench.vote(bench.peers.readings()));
    await cable.setMemorySampling(false);
    const { peak, total } = await cable.board.memory();
    const use = `${peak} of ${total} variables at the peak`;
    check(
      peak <= total * (1 - MIN_FREE_SHARE),
      `it uses ${use}, which leaves less than ${MIN_FREE_SHARE * 100}%`,
    );

    const levels: number[] = [];
    while (levels.length < LEAK_EPOCHS) {
      await workOneEpoch(bench);
      levels.push((await cable.board.memory()).used);
    }
    const isGrowing = levels.slice(1).every((used, at) => used > levels[at]);
    check(!isGrowing, `its memory grows with every epoch: ${levels.join(', ')} variables`);
    return `${use}, and no steady growth`;
  },
};

export const replyTime: Scenario = {
  name: 'reply time',
  role: 'fusion',
  async run(bench) {
    const cable = bench.needCable("over the air the radio's delays hide the board's");
    const vote = await bench.vote(bench.peers.readings());
    check(
      vote.lateMs === 0,
      `it was still fusing ${vote.lateMs.toFixed(1)} ms after the first order was due`,
    );
    await askAsWitness(bench, vote);
    const witnessMs = cable.lastReplyMs!;
    await vote.askResult();
    const resultMs = cable.lastReplyMs!;
    const allowedMs = replyAllowanceMs(bench.schedule.shape);
    const times = `${witnessMs.toFixed(1)} ms as a witness and ${resultMs.toFixed(1)} ms for its result`;
    check(
      Math.max(witnessMs, resultMs) <= allowedMs,
      `it took ${times}, but the schedule allows ${allowedMs}`,
    );
    return `${times}, of ${allowedMs} allowed`;
  },
};
