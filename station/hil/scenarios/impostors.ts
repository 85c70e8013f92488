// What every board must ignore from someone who poses as the station.
import { decodeFrame } from '../../../shared/frames/decode-frame.js';
import { FrameType, NAMED_BYTES } from '../../../shared/frames/types.js';
import type { Bench, Scenario } from '../bench.js';
import { check, Silence } from '../checks.js';
import { type Intercept, isCall } from '../test-station.js';
import { type Heard, isHop, isReported, type Wish } from '../visit.js';

const isTime = ([type]: Uint8Array): boolean => type === FrameType.Welcome || type === FrameType.Time;

/** All that the station has sent, the latest first. */
async function recording(bench: Bench): Promise<Uint8Array[]> {
  if (!bench.station.visits.some(isReported)) await bench.join();
  return [...bench.station.sent].reverse();
}

/** Tampers with the answer to a call for a new session. Returns the next that the board sends, if that is in time. */
async function reactionTo(bench: Bench, intercept: Intercept, withinMs: number): Promise<Heard | undefined> {
  const { station, medium } = bench;
  station.renew();
  station.intercept = intercept;
  const from = station.heard.indexOf(await bench.nextCall()) + 1;
  await medium.until(() => station.heard.length > from, medium.clock.nowMs() + withinMs);
  return station.heard[from];
}

export const replayedTime: Scenario = {
  name: 'replayed time',
  async run(bench) {
    const time = (await recording(bench)).find(isTime)!;
    const { station, schedule } = bench;
    const before = station.visits.findLast(isReported)!;
    // A board that believes a welcome calls no sooner than after that epoch's readings. An old one reports at once.
    const { intoEpochMs } = decodeFrame(time)!.fields;
    const withinMs = schedule.votingAtMs - (time[0] === FrameType.Time ? 0 : intoEpochMs!);
    const next = await reactionTo(bench, (frame) => (isTime(frame) ? time : undefined), withinMs);
    const fault = 'it believed the answer to an earlier sync request';
    // In a tree a board takes its time over the next call either way, so only its count of bad tags tells.
    if (!station.isInTree && !(next && isCall(next))) throw new Silence(fault);
    const after = await bench.beginReportedEpoch({ isBrief: true });
    if (station.isInTree && after.health.fields.badTags === before.health.fields.badTags)
      throw new Silence(fault);
    return 'ignored the answer to an earlier request, and asked again';
  },
};

export const replayedPage: Scenario = {
  name: 'replayed page',
  async run(bench) {
    bench.needOwnEpoch();
    await bench.needTimetable();
    const pages = (await recording(bench)).filter(([type]) => type === FrameType.Page);
    const withOldPages: Intercept = (frame) =>
      frame[0] === FrameType.Page ? pages.find((page) => page[NAMED_BYTES] === frame[NAMED_BYTES]) : frame;
    const next = await reactionTo(bench, withOldPages, bench.station.desk.plan.periodMs);
    const { stamp, firstPage, wantedPages = 0 } = next?.fields ?? {};
    if (firstPage !== 0 || wantedPages % 2 === 0) throw new Silence("it took the last session's timetable");
    if (stamp !== (bench.station.desk.group.session.id & 0xffff)) throw new Silence('it missed its welcome');
    await bench.beginReportedEpoch();
    return "ignored the last session's timetable, and asked for its pages again";
  },
};

/** The false cue asks for a report. The true ones before and after it show that the board heard it. */
function falseCue(name: string, kind: Wish['falseCue'], what: string): Scenario {
  return {
    name,
    async run(bench) {
      bench.needOwnEpoch();
      await bench.needTimetable();
      const { station } = bench;
      const last = station.visits.at(-1);
      const before =
        last && isReported(last) && !station.isRenewing ? last : await bench.beginReportedEpoch();
      const visit = await bench.beginEpoch({ report: true, falseCue: kind });
      await bench.awaitReport(visit);
      const hasReported = station.heard
        .slice(visit.heardBefore)
        .some((frame) => frame.type === FrameType.Tally || isHop(frame));
      check(!hasReported, `it obeyed ${what}`);
      const after = await bench.beginReportedEpoch();
      if (after.health.fields.badTags === before.health.fields.badTags)
        throw new Silence(`it counted no bad tag for ${what}`);
      return `ignored ${what}, and counted its bad tag`;
    },
  };
}

export const replayedCue = falseCue('replayed cue', 'replayed', "the last epoch's cue");
export const forgedCue = falseCue('forged cue', 'forged', "a cue under another node's key");
