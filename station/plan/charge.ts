// What a board is expected to spend, fitted to the virtual lab at 10% loss. It sets each board's cap, and the forecast.
import { COPIES } from '../../shared/mesh/slots.js';
import { CURRENT_UA } from '../common/energy.js';
import type { Member } from '../health/member.js';
import type { LinkMap } from './links.js';
import { type Plan, type Zone, zoneIn } from './plan.js';
import { type Tree, pathIn } from './tree.js';

/** Asleep, and looking at the button. A board cannot count it. */
const RESTING_UA = CURRENT_UA.idle + 0.85;

/** For each epoch, in µC. */
const SENSOR_UC = { base: 750, perFusionNode: 45 };
const FUSION_UC = { base: 2600, perSensor: 140 };

/** For each frame of a tree: to hear it over a perfect link, for each further copy that it waits, and to send it. */
const FRAME_UC = { heard: 400, perCopy: 190, sent: 270 };
const FRAMES_PER_REPORT = 2;

/** No attack is to make a board spend over three times its usual energy in a week, and it starts with a day's savings. */
const MOST_TIMES_USUAL = 2.9;
const SPENDING_SHARE_OF_A_WEEK = 7 / 8;

/** Nobody can say what a user's own script costs. */
const TIMES_FOR_A_SCRIPT = 10;
const MAINS_UA = 20_000;

function workUa(plan: Plan, member: Member): number {
  const zone = zoneIn(plan, member);
  if (!zone) return 0;
  const chargeUc =
    member.role === 'sensor'
      ? SENSOR_UC.base + SENSOR_UC.perFusionNode * zone.fusion.length
      : FUSION_UC.base + FUSION_UC.perSensor * zone.sensors.length;
  return (1000 * chargeUc) / (plan.periodMs * zone.epochStep);
}

/** The frames that a board answers with in one beat of that tree, on average. */
function answerFrames(
  plan: Plan,
  zone: Zone,
  member: Member,
  carriesVotes: boolean,
  carriesReports: boolean,
): number {
  const votes =
    member.role === 'fusion' && carriesVotes ? (1 + zone.layout.witnessTurns[0]) / zone.fusion.length : 0;
  const reports = carriesReports ? FRAMES_PER_REPORT / Math.max(1, member.settings.reportEveryEpochs) : 0;
  return (votes + reports) / (zone.epochStep * plan.layout.trees.beats);
}

/** Without links, all are taken to be good. */
function treesUa(plan: Plan, trees: readonly Tree[], member: Member, links?: LinkMap): number {
  const heardUc = (from: Member | null): number => {
    const pdr = Math.max(links?.pdr(from, member) ?? 0.9, 0.1);
    return FRAME_UC.heard + FRAME_UC.perCopy * ((1 - (1 - pdr) ** COPIES) / pdr - 1);
  };
  const chargeUc = trees.reduce((sum, tree, number) => {
    const branch = tree.get(member);
    if (!branch) return sum;
    const zone = plan.zones[number >> 1];
    const isFirst = number % 2 === 0;
    const rounds = isFirst && member.role !== 'sensor' ? 2 : 1;
    const down = rounds * (heardUc(branch.parent) + (branch.forwards ? FRAME_UC.sent : 0));
    const up = [...tree.keys()].map((other) => {
      const path = pathIn(tree, other) ?? [];
      const frames = answerFrames(plan, zone, other, isFirst, !isFirst || !trees[number + 1].has(other));
      const child = path[path.indexOf(member) + 1];
      return path.includes(member) ? frames * (FRAME_UC.sent + (child ? heardUc(child) : 0)) : 0;
    });
    return up.reduce((total, each) => total + each, sum + down);
  }, 0);
  return (1000 * chargeUc) / plan.layout.trees.beatMs;
}

export function usualUa(plan: Plan, trees: readonly Tree[], member: Member, links?: LinkMap): number {
  return RESTING_UA + workUa(plan, member) + treesUa(plan, trees, member, links);
}

/** What the board may spend of that which it can count. A relay must be able to carry a zone at short notice. */
export function allowanceUa(plan: Plan, trees: readonly Tree[], member: Member): number {
  if (member.entry.power === 'mains') return MAINS_UA;
  const leastUa =
    member.role === 'relay'
      ? RESTING_UA + (8000 * (FRAME_UC.heard + FRAME_UC.sent)) / plan.layout.trees.beatMs
      : 0;
  const times = member.role === 'sensor' && member.settings.measurement.script ? TIMES_FOR_A_SCRIPT : 1;
  const mostUa = MOST_TIMES_USUAL * Math.max(usualUa(plan, trees, member), leastUa);
  return Math.ceil(times * (mostUa - RESTING_UA) * SPENDING_SHARE_OF_A_WEEK);
}
