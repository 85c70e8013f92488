// One vote of a zone that is reached through trees: who has a turn, and what the verdict adds to the books.
import type { Random } from '../common/random.js';
import { minSensorsOf } from '../deployment/steps.js';
import type { Member } from '../health/member.js';
import type { Mesh, ZoneVote } from '../mesh/mesh.js';
import { TreeVote } from '../mesh/tree-vote.js';
import type { Zone } from '../plan/plan.js';
import { pathIn } from '../plan/tree.js';
import type { Verdict } from './outcome.js';
import { drawVoters } from './polling-order.js';
import { type Stage, canVote, concludeVote } from './verdict.js';
import { Vote, type VoteResult } from './vote.js';

export interface FarVoteOptions {
  mesh: Mesh;
  stage: Stage;
  random: Random;
  onProof(member: Member): void;
  /** Otherwise the cue gives nobody a turn, and there is no verdict. */
  holdsVotes: boolean;
  onEnd(verdict?: Verdict): void;
}

export function farVote(
  zone: Zone,
  { mesh, stage, random, onProof, holdsVotes, onEnd }: FarVoteOptions,
): ZoneVote {
  const { attendance, forest } = mesh;
  const isCued = (member: Member): boolean => !!pathIn(forest.trees[2 * zone.index], member);
  const drawn = [...drawVoters(zone.fusion, zone.settings.order, random).values()];
  const rankOf = (member: Member): number =>
    2 * Number(attendance.isMissing(member)) + Number(!isCued(member));
  const order = drawn.sort((one, other) => rankOf(one) - rankOf(other));
  const voters = new Map(order.map((voter) => [voter.index, voter]));
  const reached = (members: Member[]): number =>
    members.filter((member) => forest.pathsTo(member).length > 0).length;
  // Sensors that have lost their place may go on sensing, but one that has never joined cannot.
  const joinedSensors = zone.sensors.filter(({ presence }) => presence.isWelcomed).length;
  const hasBoards = reached(order) > zone.settings.threshold && joinedSensors >= minSensorsOf(zone.settings);
  const isPossible = holdsVotes && canVote(zone, stage) && hasBoards;
  const speakers = isPossible ? order.filter(isCued).slice(0, 1 + zone.layout.witnessTurns[0]) : [];
  const channel = new TreeVote(zone, speakers, onProof);
  const conclude = (result: VoteResult): void => {
    channel.vote = undefined;
    const excuses = [...result.excuses.values()];
    // A sensor that no abstaining node heard may have lost its way, and its next report is long in coming.
    for (const sensor of excuses.length > 0 ? zone.sensors : [])
      if (!excuses.some(({ heardSensors }) => heardSensors.includes(sensor.index))) attendance.doubt(sensor);
    // That is no proof, so it only spares them being asked.
    const hadResult = result.turns[0]?.kind === 'result' && result.turns[0].node === speakers[0]?.index;
    const hasExcused = (sensor: Member): boolean =>
      excuses.some(({ heardSensors }) => heardSensors.includes(sensor.index));
    for (const sensor of hadResult ? channel.sensorsHeard() : zone.sensors.filter(hasExcused))
      sensor.presence.isHeard ||= sensor.dossier.evidence.silences === 0;
    const relays = order
      .flatMap((voter) => forest.pathsTo(voter).flat())
      .filter(({ role }) => role === 'relay');
    onEnd(concludeVote(zone, result, stage, [...new Set(relays)]));
  };
  const setting = {
    zone,
    voters,
    binding: zone.session.binding(stage.epoch),
    groupKey: zone.session.groupKey,
  };
  const open = (closeAtMs?: number): void => {
    if (!holdsVotes) return onEnd();
    channel.vote = new Vote(setting, stage.clock, channel, conclude);
    if (isPossible)
      channel.vote.start(closeAtMs && speakers.length > 0 ? channel.turnsUntil(closeAtMs) : undefined);
  };
  return { channel, open, end: () => channel.vote?.end() };
}
