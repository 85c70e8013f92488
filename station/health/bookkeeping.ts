// What an epoch adds to the nodes' dossiers, and the ledgers that their reports add up to.
import { type Messages, overheadBits } from '../../shared/ledger.js';
import type { Deployment } from '../deployment/deployment.js';
import { toleranceSteps } from '../deployment/steps.js';
import { judgeTurn, noteAnswer, noteEpochEnd } from './evidence.js';
import { type Member, isSuspect } from './member.js';
import type { Ledgers, Verdict } from '../epoch/outcome.js';
import { noteReading } from './vitals.js';
import type { TimedTurn, VoteResult } from '../epoch/vote.js';

const COUNTER_OF_TURN = new Map<TimedTurn['kind'], 'results' | 'agrees' | 'disagrees'>([
  ['result', 'results'],
  ['agree', 'agrees'],
  ['disagree', 'disagrees'],
]);

/** The paper's steps under the node's own tag. A relayed MAC may have been spoiled by whoever carried it. */
function ownTurns(deployment: Deployment, vote: VoteResult): TimedTurn[] {
  return vote.turns.filter(
    (turn) => !turn.isCanvassed && (deployment.scheme !== 'witness' || turn.proposal === null),
  );
}

/** `members` starts with the fusion nodes, so a turn's node number is its place there. */
export function bookVote(deployment: Deployment, members: readonly Member[], vote: VoteResult): void {
  const rules = { threshold: deployment.threshold, tolerance: toleranceSteps(deployment) };
  const turns = ownTurns(deployment, vote);
  for (const turn of turns) {
    const { evidence, account } = members[turn.node].dossier;
    const counter = COUNTER_OF_TURN.get(turn.kind);
    if (counter) account.witnessed[counter]++;
    if (vote.accepted && !deployment.staging) judgeTurn(evidence, turn, vote.accepted, rules);
  }
  for (const [node, { isFlooded }] of vote.excuses) if (isFlooded) members[node].dossier.evidence.floods++;
  const results = turns.filter((turn) => turn.kind === 'result');
  const payloadSender =
    results.find((turn) => turn.node === vote.accepted?.sender)?.node ??
    results.find((turn) => !isSuspect(members[turn.node]))?.node;
  if (payloadSender !== undefined) members[payloadSender].dossier.account.witnessed.payloads++;
}

/** Silence while the radio was down is no fault of the nodes. That of boards in trees is booked beat by beat. */
export function bookEpoch(members: readonly Member[], isRadioUp: boolean): void {
  for (const { dossier, presence, entry } of members) {
    const { evidence, account } = dossier;
    if (isRadioUp && !entry.revoked) {
      if (presence.isAskedToReport) noteAnswer(evidence, presence.isHeard);
      if (presence.isHeard) evidence.silences = 0;
      else if (presence.isAskedToReport || presence.isAskedToVote) evidence.silences++;
    }
    if (presence.isHeard) dossier.needsReflash = false;
    presence.unheardEpochs = presence.isHeard ? 0 : presence.unheardEpochs + 1;
    presence.isHeard = presence.isAskedToReport = presence.isAskedToVote = false;
    noteEpochEnd(evidence);
    account.witnessed.epochs++;
    account.epochsSinceHealth++;
  }
}

/** A sensor's reading is held against its own epoch's verdict. */
export function bookReadings(zone: Deployment, sensors: readonly Member[], verdict: Verdict): void {
  for (const { dossier, presence, entry } of sensors) {
    if (presence.readingSteps === undefined) continue;
    const value = Number((presence.readingSteps * zone.measurement.resolution).toPrecision(12));
    const reading = { value, offset: entry.offset, epoch: verdict.epoch, unixMs: verdict.unixMs };
    noteReading(dossier.vitals, reading, verdict.value, zone);
    presence.readingSteps = undefined;
  }
}

export function heardOverheadBits(deployment: Deployment, vote: VoteResult): number {
  const heard: Messages = { results: 0, agrees: 0, disagrees: 0, macs: vote.heardMacs };
  for (const turn of ownTurns(deployment, vote)) {
    const counter = COUNTER_OF_TURN.get(turn.kind === 'assumed' ? 'agree' : turn.kind);
    if (counter) heard[counter]++;
  }
  return overheadBits(heard, Math.min(heard.results, 1), deployment.prices);
}

/** Nodes report at different times, so each one's own average is taken first. */
export function ledgersOf(members: readonly Member[]): Ledgers | null {
  const accounts = members
    .filter((member) => member.role === 'fusion' && !member.entry.revoked && !isSuspect(member))
    .map((member) => member.dossier.account);
  const epochs = Math.max(0, ...accounts.map((account) => account.voting.epochs));
  const perEpoch = <Sums extends { epochs: number }>(all: Sums[], bits: (sums: Sums) => number): number =>
    all.reduce((total, sums) => total + (sums.epochs > 0 ? bits(sums) / sums.epochs : 0), 0);
  const voting = accounts.map((account) => account.voting);
  const upkeep = accounts.map((account) => account.upkeep);
  if (epochs === 0) return null;
  return {
    epochs,
    overheadBitsPerEpoch: perEpoch(voting, (sums) => sums.overheadBits),
    airBitsPerEpoch: perEpoch(voting, (sums) => sums.airBits),
    syncAirBitsPerEpoch: perEpoch(upkeep, (sums) => sums.syncAirBits),
    reportAirBitsPerEpoch: perEpoch(upkeep, (sums) => sums.reportAirBits),
    forwardingAirBitsPerEpoch: perEpoch(upkeep, (sums) => sums.forwardedAirBits ?? 0),
  };
}
