// Why an epoch has no result, in plain words, and what to do about it.
import { minSensorsOf, valueOfResult } from '../deployment/steps.js';
import { SILENCES_TO_BE_AWAY } from './evidence.js';
import { type Member, admitted, isOldBoard } from './member.js';
import type { Outcome } from '../epoch/outcome.js';
import type { Zone } from '../plan/plan.js';
import type { VoteResult } from '../epoch/vote.js';

const MAX_NAMES = 6;

type Named = Pick<Member, 'entry'>;

function comesNext({ entry: earlier }: Named, { entry: later }: Named): boolean {
  const [, stem, number] = /^(.*\D|)(\d+)$/.exec(earlier.name) ?? [];
  return (
    number !== undefined && later.name === stem + String(Number(number) + 1).padStart(number.length, '0')
  );
}

/** "a, b and c", or "s-1 to s-5" for three or more whose names count up. */
export function namesOf(members: readonly Named[]): string {
  const runs: Named[][] = [];
  for (const member of members) {
    const last = runs.at(-1)?.at(-1);
    if (last && comesNext(last, member)) runs.at(-1)!.push(member);
    else runs.push([member]);
  }
  const parts = runs.flatMap((run) =>
    run.length > 2 ? [[run[0], run.at(-1)!]] : run.map((member) => [member]),
  );
  const names = parts.slice(0, MAX_NAMES).map((part) => part.map(({ entry }) => entry.name).join(' to '));
  if (parts.length > MAX_NAMES) names.push('others');
  return names.length > 1 ? `${names.slice(0, -1).join(', ')} and ${names.at(-1)}` : names[0];
}

function deafness(zone: Zone, vote: VoteResult, deaf: Member[]): string {
  const sensors = admitted(zone.sensors);
  const heard = deaf.flatMap(({ index }) =>
    vote.excuses.has(index) ? [vote.excuses.get(index)!.heardSensors] : [],
  );
  const needed = minSensorsOf(zone.settings);
  const need = deaf.length > 1 ? 'need' : 'needs';
  if (heard.length === 0)
    return `${namesOf(deaf)} heard too few of the ${sensors.length} sensors and ${need} ${needed}. Check the sensors' cells, or move them nearer.`;
  const [least, most] = [Math.min, Math.max].map((pick) => pick(...heard.map(({ length }) => length)));
  const count = `${namesOf(deaf)} heard ${least === most ? least : `${least} to ${most}`} of ${sensors.length} sensors and ${need} ${needed}`;
  const unheard = sensors.filter(({ index }) => heard.every((each) => !each.includes(index)));
  if (unheard.length === 0) return `${count}. Move the sensors nearer, or lower minSensors.`;
  const nobody = ['it does not hear', 'neither hears'][deaf.length - 1] ?? 'none of them hears';
  const advice = unheard.every(({ presence }) => !presence.isWelcomed)
    ? 'Those have not joined: check that they are flashed and have cells.'
    : 'Check the cells and sensors of those, move them nearer, or lower minSensors.';
  return `${count}; ${nobody} ${namesOf(unheard)}. ${advice}`;
}

function silence(zone: Zone, relays: Member[], silent: Member[]): string {
  const stale = silent.filter(({ dossier }) => dossier.needsReflash);
  if (stale.length > 0) return `${namesOf(stale)} must be flashed again.`;
  const isBetweenSessions = ({ presence, dossier }: Member): boolean =>
    !presence.isWelcomed &&
    presence.unheardEpochs === 0 &&
    dossier.lastHeardUnixMs !== null &&
    dossier.evidence.silences < SILENCES_TO_BE_AWAY;
  if (silent.every(isBetweenSessions))
    return `The station has just started or taken new settings, and ${namesOf(silent)} had yet to learn of it. The next epoch should have a result.`;
  if (zone.layout.shape.isRelayed && silent.length === admitted(zone.fusion).length) {
    return relays.length > 0
      ? `No route reaches the zone; the last known led through ${namesOf(relays)}. Check those relays, or add one beside them.`
      : 'No route reaches the zone. Check that its fusion nodes are on, or add a relay between them and the station.';
  }
  const [has, them] = silent.length > 1 ? ['have', 'them'] : ['has', 'it'];
  if (silent.every((member) => !member.presence.isWelcomed && !isOldBoard(member)))
    return `${namesOf(silent)} ${has} not joined yet. If that lasts, check the cells, or move ${them} nearer to the station or a relay.`;
  return `${namesOf(silent)} did not answer. Check the cells, or move ${them} nearer to the station or a relay.`;
}

export function distrustOf(sensors: readonly Member[]): string {
  return `No vote was held, as the fusion nodes had still to learn of the revocation of ${namesOf(sensors)}. They are told now.`;
}

/** `relays` are those on the zone's last known routes. */
export function causeOf(zone: Zone, vote: VoteResult, outcome: Outcome, relays: Member[]): string {
  if (outcome === 'radio-down')
    return 'The station\'s radio is down. Check its cable, and run "motevote doctor".';
  const { settings, fusion } = zone;
  const voters = admitted(fusion);
  const needed = settings.threshold + 1;
  if (voters.length < needed)
    return `A result needs ${needed} fusion nodes, and only ${voters.length} are not revoked. Add or replace some.`;
  const did = (member: Member, kind: string): boolean =>
    vote.turns.some((turn) => turn.node === member.index && turn.kind === kind);
  const abstained = voters.filter((member) => vote.excuses.has(member.index) || did(member, 'abstain'));
  const flooded = abstained.filter(({ index }) => vote.excuses.get(index)?.isFlooded);
  const deaf = abstained.filter((member) => !flooded.includes(member));
  const askingsOf = ({ index }: Member): boolean[] =>
    vote.askings.filter(({ node }) => node === index).map(({ wasHeard }) => wasHeard);
  const isAllSilent = vote.askings.every(({ wasHeard }) => !wasHeard);
  const silent = voters.filter(
    (member) =>
      isAllSilent ||
      (!abstained.includes(member) && askingsOf(member).length > 0 && !askingsOf(member).includes(true)),
  );
  const causes = [
    flooded.length > 0 &&
      `${namesOf(flooded)} got more frames than ${flooded.length > 1 ? 'they' : 'it'} could check. Look for a transmitter nearby.`,
    deaf.length > 0 && deafness(zone, vote, deaf),
    silent.length > 0 && silence(zone, relays, silent),
  ].filter((cause) => cause !== false);
  const values = vote.turns.flatMap(({ value }) =>
    value === undefined ? [] : [valueOfResult(settings, value)],
  );
  const wasDisputed = vote.turns.some(({ kind }) => kind === 'disagree') || new Set(values).size > 1;
  if (wasDisputed && voters.length - abstained.length - silent.length >= needed) {
    const range =
      new Set(values).size > 1
        ? `: their results ran from ${Math.min(...values)} to ${Math.max(...values)}`
        : '';
    causes.unshift(
      `No ${needed} fusion nodes agreed${range}. Look for flagged nodes, calibrate the sensors, or widen the tolerance.`,
    );
  }
  return (
    causes.join(' ') || 'Too many answers were lost on the air. Move the station nearer, or raise attempts.'
  );
}
