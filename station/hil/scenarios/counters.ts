import { FrameType } from '../../../shared/frames/types.js';
import type { Messages } from '../../../shared/ledger.js';
import { COPIES, HOP_TAG_AT } from '../../../shared/mesh/slots.js';
import { toleranceSteps } from '../../deployment/steps.js';
import type { Bench, Scenario } from '../bench.js';
import { check } from '../checks.js';
import { FEW_SENSORS } from '../sensor-window.js';
import { isCall, type TestStation } from '../test-station.js';
import { passAnswerOn } from '../tree-rounds.js';
import { type Heard, type ReportedVisit, type Visit, isHop } from '../visit.js';
import { expectAgreement, expectObjection } from './voting.js';
import { hearReading } from './work.js';

const NOTHING = { results: 0, agrees: 0, disagrees: 0, macs: 0, retries: 0 };

const REPORT_PAGES = [FrameType.Tally, FrameType.Health, FrameType.Sample];

/** Reports carry at least this many of each counter's low bits. */
const COUNTER_MASK = 0xffff;

/** Has the board send each kind of message that its role and scheme know, and one retry. */
async function exercise(bench: Bench, visit: Visit): Promise<Messages & { retries: number }> {
  if (bench.node.role !== 'fusion') {
    if (bench.node.role === 'sensor') await hearReading(bench, visit);
    else if (bench.station.isInTree) await passAnswerOn(bench);
    return NOTHING;
  }
  const { scheme } = bench.deployment;
  const vote = await bench.voteIn(visit, bench.peers.readings().slice(0, FEW_SENSORS));
  await vote.askResult();
  const result = await vote.askResult();
  if (!result) throw vote.deafness();
  const sent = { ...NOTHING, results: 1, retries: 1 };
  if (scheme === 'witness') return { ...sent, macs: (await vote.askRelay(result.value)).relayed.length };
  await expectAgreement(bench, vote, result.value);
  await expectObjection(bench, vote, result.value + toleranceSteps(bench.deployment) + 1);
  return { ...sent, agrees: 1, ...(scheme === 'variant' ? { disagrees: 1 } : { results: 2 }) };
}

/** Each page is signed at a moment of its own, so what it counts is cut off where it was heard. */
function trafficBetween(
  station: TestStation,
  first: ReportedVisit,
  second: ReportedVisit,
): Record<string, number> {
  const between = (page: 'tally' | 'health', frames: Heard[]): Heard[] =>
    frames.filter(({ atMs }) => atMs >= first[page].atMs && atMs < second[page].atMs);
  const isReport = ({ type }: Heard): boolean => REPORT_PAGES.includes(type);
  const { heard, passedOn } = station;
  const syncFrames = between('health', heard.filter(isCall)).length;
  // A busy processor may cost a frame some of its copies. They all have one tag.
  const hopTags = new Set(
    between('health', heard.filter(isHop)).map(({ bytes }) => bytes.subarray(HOP_TAG_AT).join()),
  );
  if (station.isInTree) return { syncFrames, hopFrames: hopTags.size };
  const work = between('tally', [
    ...heard.filter((frame) => !isCall(frame) && !isReport(frame)),
    ...passedOn,
  ]);
  return {
    frames: work.length,
    frameBytes: work.reduce((sum, { bytes }) => sum + bytes.length, 0),
    syncFrames,
    reportFrames: between('health', heard.filter(isReport)).length,
  };
}

function countersOf({ tally, health, forwardedFrames = 0 }: ReportedVisit): Record<string, number | boolean> {
  return {
    ...tally.fields,
    ...health.fields,
    hopFrames: health.fields.reportFrames / COPIES + forwardedFrames,
  };
}

export const counters: Scenario = {
  name: 'counters',
  async run(bench) {
    bench.needOwnEpoch();
    const first = await bench.beginReportedEpoch();
    const messages = await exercise(bench, first);
    const second = await bench.beginReportedEpoch();
    const seen = trafficBetween(bench.station, first, second);
    const growthOf = (name: string): number =>
      (Number(countersOf(second)[name]) - Number(countersOf(first)[name])) & COUNTER_MASK;
    for (const [name, count] of Object.entries({ ...messages, ...seen })) {
      // Over the air the board may have sent more than was heard.
      const isRight = bench.cable ? growthOf(name) === count : growthOf(name) >= count;
      check(isRight, `it counted ${growthOf(name)} ${name} in an epoch that had ${count}`);
    }
    check(growthOf('listenMs') > 0, 'it counted no listening time');
    if (bench.station.isInTree)
      return `its report covers the ${seen.hopFrames} frames that it sent in its slots`;
    return `its report covers the epoch's ${seen.frames} frames and ${seen.frameBytes} bytes`;
  },
};
