// Both ledgers of one stretch, as the honest fusion nodes' own counters give them.
import { overheadBits } from '../../shared/ledger.js';
import type { Deployment } from '../deployment/deployment.js';
import type { NodeTotals } from '../epoch/outcome.js';
import { payloadSender } from './payload.js';
import type { TrialReader } from './reader.js';
import type { BoardCosts, EpochRange } from './rows.js';
import type { Spending } from './spending.js';
import { unpackSteps } from './steps.js';

const SLICE_VERDICTS = 500;

/** A canvass or an abstention takes a frame that is no message of the paper's. More than this is forwarding. */
const STRAY_FRAMES_PER_EPOCH = 0.25;

/** A node that lets so many reports pass unheard has stopped, and spends nothing from then on. */
const REPORTS_TO_HAVE_STOPPED = 2;
/** When it was last heard may be known only from a sample that is this old. */
const SAMPLE_AGE_EPOCHS = 12;

/** Only a vote with trouble in it needs its steps read. */
const VERDICTS = `
  SELECT epoch, unix_ms, staged, sender,
    CASE WHEN sender IS NULL OR retries > 0 OR (scheme <> 'witness' AND overhead_bits > 0)
      THEN (SELECT steps FROM ballots WHERE ballots.id = epochs.id) END
  FROM epochs`;

type VerdictCells = [
  epoch: number,
  unixMs: number,
  staged: 1 | null,
  sender: number | null,
  steps: string | null,
];

interface Voter extends Spending {
  /** Of the verdicts: those that its reports cover, and in how many of them it sent the one copy that is no overhead. */
  covered: number;
  payloads: number;
  /** Those after it was last heard. */
  unheard: number;
}

/** Returns the number of verdicts, or null if any was staged: the record does not know who played the rogues. */
async function countVerdicts(
  reader: TrialReader,
  range: EpochRange,
  voters: Map<number, Voter>,
): Promise<number | null> {
  const sql = `${VERDICTS} WHERE ${reader.scope} AND epoch BETWEEN ? AND ? ORDER BY epoch LIMIT ${SLICE_VERDICTS}`;
  let verdicts = 0;
  for (let from = range.from; ; await reader.store.awaitTurn()) {
    const rows = reader.store.cells(sql, from, range.to) as VerdictCells[];
    for (const [epoch, unixMs, staged, sender, steps] of rows) {
      if (staged) return null;
      const payload =
        steps === null
          ? sender
          : payloadSender({ sender, steps: unpackSteps(steps) }, (node) => voters.has(node));
      for (const [node, voter] of voters) {
        if (unixMs > (voter.lastHeardUnixMs ?? -Infinity)) voter.unheard++;
        if (!voter.spans.some((span) => epoch >= span.from && epoch <= span.to)) continue;
        voter.covered++;
        if (node === payload) voter.payloads++;
      }
    }
    verdicts += rows.length;
    if (rows.length < SLICE_VERDICTS) return verdicts;
    from = rows.at(-1)![0] + 1;
  }
}

/** Older firmware counts what it forwards among its votes. It did forward if its own messages do not explain its frames. */
function hidesForwarding({ spent, covered }: Voter, { scheme }: Deployment): boolean {
  const { frames, retries, results, agrees, disagrees, forwardedAirBits } = spent as NodeTotals;
  const strays = frames - retries - results - agrees - disagrees;
  return (
    forwardedAirBits === undefined && (scheme === 'witness' || strays > STRAY_FRAMES_PER_EPOCH * covered)
  );
}

/** `honest` is by the nodes' numbers. Null unless every one that took part has two reports within the range. */
export async function boardCosts(
  reader: TrialReader,
  range: EpochRange,
  honest: Map<number, Spending>,
): Promise<BoardCosts | null> {
  const deployment = reader.deploymentAt(range.to);
  const voters = new Map<number, Voter>(
    [...honest].map(([node, spending]) => [node, { ...spending, covered: 0, payloads: 0, unheard: 0 }]),
  );
  const verdicts = await countVerdicts(reader, range, voters);
  if (!verdicts) return null;
  const hasStopped = ({ unheard }: Voter): boolean =>
    unheard > REPORTS_TO_HAVE_STOPPED * deployment.reportEveryEpochs + SAMPLE_AGE_EPOCHS;
  const present = [...voters.values()].filter((voter) => voter.covered > 0 || voter.unheard < verdicts);
  if (present.length === 0 || present.some(({ covered }) => covered === 0)) return null;

  // Nodes report at different times, so each one's own mean is taken first.
  const perEpoch = (amountOf: (spent: NodeTotals, voter: Voter) => number): number =>
    present.reduce((sum, voter) => {
      const share = hasStopped(voter) ? 1 - voter.unheard / verdicts : 1;
      return sum + (share * amountOf(voter.spent as NodeTotals, voter)) / voter.covered;
    }, 0);
  const isRelayed =
    !!reader.site().relays?.length || !!reader.map()?.routes.some(({ via }) => via.length > 0);
  const isMixed = isRelayed && present.some((voter) => hidesForwarding(voter, deployment));
  const airBits = perEpoch((spent) => spent.airBits);
  return {
    epochs: Math.round(present.reduce((sum, { covered }) => sum + covered, 0) / present.length),
    overheadBitsPerEpoch: perEpoch((spent, { payloads }) =>
      overheadBits(spent, Math.min(payloads, spent.results), deployment.prices),
    ),
    airBitsPerEpoch: isMixed ? null : airBits,
    syncAirBitsPerEpoch: perEpoch((spent) => spent.syncAirBits),
    reportAirBitsPerEpoch: perEpoch((spent) => spent.reportAirBits),
    ...(isMixed && {
      votingAndForwardingAirBitsPerEpoch: perEpoch((spent) => spent.airBits + (spent.forwardedAirBits ?? 0)),
    }),
    ...(!isMixed &&
      present.some(({ spent }) => spent.forwardedAirBits !== undefined) && {
        forwardingAirBitsPerEpoch: perEpoch((spent) => spent.forwardedAirBits ?? 0),
      }),
  };
}
