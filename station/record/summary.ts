import { Sample, studentQuantile } from '../analysis/estimates.js';
import type { TrialReader } from './reader.js';
import type { EpochRange, Summary } from './rows.js';

const AVERAGED = ['overheadBits', 'airBits', 'rounds', 'polls', 'retries'] as const;
const SAMPLED = [...AVERAGED, 'latencyMs'] as const;

const MAX_CAUSES = 5;

function spreadOf(latenciesMs: number[]): Summary['latencyMs'] {
  if (latenciesMs.length === 0) return null;
  const sorted = Float64Array.from(latenciesMs).sort();
  const atShare = (share: number): number => sorted[Math.ceil(share * sorted.length) - 1];
  return { p50: atShare(0.5), p95: atShare(0.95), max: atShare(1) };
}

export async function summarise(reader: TrialReader, range: EpochRange): Promise<Summary> {
  const outcomes = { accepted: 0, 'no-quorum': 0, deadline: 0, 'radio-down': 0 };
  const heard = { overheadBits: 0, airBits: 0, rounds: 0, polls: 0, retries: 0 };
  const latenciesMs: number[] = [];
  const epochsByCause = new Map<number, number>();
  let epochs = 0;
  let silentEpochs = 0;
  let stagedEpochs = 0;
  const samples = SAMPLED.map(() => new Sample());
  for await (const rows of reader.scan(range)) {
    epochs += rows.length;
    for (const row of rows) {
      outcomes[row.outcome]++;
      if (row.causeId !== null) epochsByCause.set(row.causeId, (epochsByCause.get(row.causeId) ?? 0) + 1);
      if (row.votes === 'silent') silentEpochs++;
      if (row.outcome === 'accepted') latenciesMs.push(row.latencyMs);
      if (row.staged) stagedEpochs++;
      if (row.outcome === 'radio-down') continue;
      for (const figure of AVERAGED) heard[figure] += row[figure];
      SAMPLED.forEach((figure, at) => samples[at].add(row[figure]));
    }
  }
  const heardEpochs = epochs - outcomes['radio-down'];
  for (const figure of AVERAGED) heard[figure] /= heardEpochs;
  const intervals = SAMPLED.map((figure, at) => [
    figure,
    samples[at].estimate(studentQuantile(heardEpochs - 1)),
  ]);
  return {
    range,
    epochs,
    outcomes,
    silentEpochs,
    causes: [...epochsByCause]
      .sort(([, one], [, other]) => other - one)
      .slice(0, MAX_CAUSES)
      .map(([id, count]) => ({ cause: reader.store.cause(id), epochs: count })),
    heard: heardEpochs > 0 ? heard : null,
    intervals: heardEpochs > 1 ? (Object.fromEntries(intervals) as Summary['intervals']) : null,
    ...(stagedEpochs > 0 && { stagedEpochs }),
    latencyMs: spreadOf(latenciesMs),
  };
}
