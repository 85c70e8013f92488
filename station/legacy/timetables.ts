// The timetable as boards of settings format 2 read it. They carry this order of fields, so it may not change.
import { BURST_MS } from '../../shared/advert.js';
import { FLIGHT_MS } from '../../shared/mesh/slots.js';
import { readFusionTimes, writeFields } from '../../shared/timetable.js';
import type { Member } from '../health/member.js';
import { OLD_HOP_MS } from '../layout/paces.js';
import type { Roll } from '../layout/zone-times.js';
import { type Plan, type Zone, groupIn, zoneIn } from '../plan/plan.js';
import { type Sections, fusionPart } from '../plan/timetables.js';

/** A forwarder wakes this much before a frame can come, and stays this much after. */
const DUTY_GUARD_MS = 25;

/** A forwarder reads its own cue among the others that it passes on, and so its clock lags. */
const ZONE_CUES_GUARD_MS = 45;

/** When a forwarder is awake for the relays, or for a zone: its network ID, cues, reports and vote. */
function dutyOf(networkId: number, roll: Roll, zone?: Zone): number[] {
  const vote = zone?.layout;
  return [
    networkId,
    Math.max(0, roll.cuesAtMs - (vote ? ZONE_CUES_GUARD_MS : DUTY_GUARD_MS)),
    Math.max(0, roll.lastCueAtMs - roll.cueStepMs + BURST_MS + DUTY_GUARD_MS),
    roll.reportsAtMs - DUTY_GUARD_MS,
    roll.reportsEndMs,
    ...(vote ? [vote.votingAtMs - DUTY_GUARD_MS, Math.max(...vote.checkAtMs), vote.votingEndMs] : [0, 0, 0]),
  ];
}

function forwardingFields(
  { layout, relays, zones, members }: Plan,
  zone: Zone | undefined,
): (number | number[])[] {
  const dutyIn = (each: Zone): number[] => dutyOf(each.networkId, each.layout, each);
  const ownDuty = zone?.layout.shape.way === 'old-forwarders' ? dutyIn(zone) : [];
  return [
    [...new Set([relays.networkId, ...zones.map(({ networkId }) => networkId)])],
    members.length,
    // No survey is held.
    ...[0, 0],
    layout.callsAtMs - 2 * DUTY_GUARD_MS,
    Math.max(...(zone ? [zone] : zones).map((each) => each.layout.quietMs)),
    zone ? ownDuty : [...dutyOf(relays.networkId, relays.layout), ...zones.flatMap(dutyIn)],
  ];
}

function commonFields(plan: Plan, member: Member): (number | number[])[] {
  const zone = zoneIn(plan, member);
  const { layout, cues, members } = groupIn(plan, member);
  const { cueStepMs, frameGapMs } = layout;
  const cueGroup = cues.findIndex((cue) => cue.includes(member));
  const cueAtMs = layout.cuesAtMs + cueGroup * layout.cueGapMs;
  // A relay waits for all the relays' cues, as it passes them on.
  const lastAwaitedMs = member.role === 'relay' ? layout.lastCueAtMs - cueStepMs : cueAtMs;
  const cueEndMs =
    lastAwaitedMs + FLIGHT_MS + BURST_MS + (frameGapMs ? OLD_HOP_MS : (layout.cueCopies - 1) * cueStepMs);
  const linkDelayMs = Math.max(...plan.zones.map((each) => each.layout.shape.linkDelayMs));
  const [secondCuesMs, coastedEpochs, callRetryMs] = frameGapMs ? [cueStepMs, 12, 3000] : [0, 2, 500];
  return [
    ...[zone?.index ?? 0, member.address, plan.periodMs, zone?.epochStep ?? 1],
    ...[
      cueGroup,
      cues[cueGroup].indexOf(member),
      cueAtMs,
      cueStepMs,
      cueEndMs,
      secondCuesMs,
      layout.lagMs,
      coastedEpochs,
    ],
    ...[layout.reportsAtMs + members.indexOf(member) * layout.reportSlotMs, frameGapMs],
    ...[
      plan.layout.callsAtMs,
      member.number * plan.layout.callSlotMs,
      linkDelayMs + 5 * BURST_MS + frameGapMs / 2,
      callRetryMs,
    ],
    ...[member.number, []],
    ...(member.role === 'sensor' ? [] : forwardingFields(plan, zone)),
  ];
}

export function secondFormatSections(plan: Plan, member: Member): Sections {
  const fusion = (zone: Zone): number[] => {
    const times = fusionPart(zone, member);
    const names = Object.keys(readFusionTimes({ bytes: new Uint8Array(0), at: 0 })) as (keyof typeof times)[];
    return writeFields(
      names.filter((name) => name !== 'quietMs' && name !== 'staging').map((name) => times[name]),
    );
  };
  return {
    common: writeFields(commonFields(plan, member)),
    fusion,
    sensor: ({ groupStepMs, thresholds }) => writeFields([groupStepMs, thresholds]),
  };
}
