// What a long run of the `mixed` attack must show.
import { type AttackedRun, type AttackedZone, attackedRuns } from './attacked-runs.js';
import { type Row, whole } from './row.js';

const LEAST_RESULT_SHARE = 0.99;
const MOST_TIMES_USUAL_ENERGY = 3;

/** Undefined if no zone is of that kind. */
function worstOf(
  runs: AttackedRun[],
  isOfKind: (zone: AttackedZone) => boolean,
): { share: number; text: string } | undefined {
  return runs
    .flatMap(({ zones, ground, scheme }) =>
      zones
        .filter((zone) => zone.epochs > 0 && isOfKind(zone))
        .map(({ results, epochs }) => ({
          share: results / epochs,
          text: `${((100 * results) / epochs).toFixed(1)}% (${ground}, ${scheme})`,
        })),
    )
    .sort((one, other) => one.share - other.share)[0];
}

export async function adversaryRows(epochs: number): Promise<Row[]> {
  const runs: AttackedRun[] = [];
  for await (const run of attackedRuns(epochs)) {
    runs.push(run);
    const { ground, scheme, zones, forged, accused } = run;
    const results = zones.map((zone) => `${zone.results} of ${zone.epochs}`).join(' and ');
    console.error(`  ${ground}, ${scheme}: ${results}, ${forged} forged ${accused.join(', ')}`);
  }
  const sum = (counts: number[]): number => counts.reduce((all, count) => all + count, 0);
  const forged = sum(runs.map((run) => run.forged));
  const accused = sum(runs.map((run) => run.accused.length));
  const promised = worstOf(runs, ({ isPromised }) => isPromised);
  const bystanders = runs.flatMap(({ zones }) => zones.filter(({ isBystander }) => isBystander));
  const lost = sum(bystanders.map((zone) => zone.epochs - zone.results));
  const weeks = runs.flatMap(({ timesUsualEnergy }) => timesUsualEnergy ?? []);
  const row = (figure: string, target: string, ours: string, isMet: boolean): Row => ({
    ...{ figure, target, ours, isMet },
    method: 'simulated',
  });
  return [
    row(
      `Forgeries in ${whole(sum(runs.map((run) => run.epochs)))} attacked epochs`,
      '0',
      whole(forged),
      forged === 0,
    ),
    row('Honest boards accused in them', '0', whole(accused), accused === 0),
    {
      ...row(
        'Epochs with a result in the worst zone: an honest route, no loss, direct schemes',
        `≥ ${100 * LEAST_RESULT_SHARE}%`,
        promised?.text ?? 'no such zone',
        !!promised && promised.share >= LEAST_RESULT_SHARE,
      ),
      baselines: `without those: ${worstOf(runs, ({ isPromised }) => !isPromised)?.text}`,
    },
    row(
      'Results lost by zones with no captured board on their routes',
      '0',
      `${whole(lost)} of ${whole(sum(bystanders.map((zone) => zone.epochs)))}`,
      bystanders.length > 0 && lost === 0,
    ),
    row(
      'Energy of the hungriest honest board over a week, in times the usual',
      `≤ ${MOST_TIMES_USUAL_ENERGY}`,
      weeks.length > 0 ? Math.max(...weeks).toFixed(2) : 'no run of a week',
      weeks.length > 0 && Math.max(...weeks) <= MOST_TIMES_USUAL_ENERGY,
    ),
  ];
}
