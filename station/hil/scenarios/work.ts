// A node's own job: a sensor's readings, and a fusion node's result.
import { FrameType } from '../../../shared/frames/types.js';
import { classOf } from '../../../shared/fusion-rules.js';
import type { FusedResult } from '../../../shared/crypto/seal.js';
import type { Deployment } from '../../deployment/deployment.js';
import { thresholdSteps, valueOfResult } from '../../deployment/steps.js';
import { API_STEPS_PER_UNIT } from '../../sim/world.js';
import type { Bench, Scenario } from '../bench.js';
import type { OpenVote } from '../open-vote.js';
import { check, Silence } from '../checks.js';
import type { Reading } from '../peers.js';
import { fused, passesAtMs, selections } from '../sensor-window.js';
import { passAnswerOn } from '../tree-rounds.js';
import type { Visit } from '../visit.js';

/** What the sensor's call is made to return under the median. */
const KNOWN_STEPS = 1234;

function shown(deployment: Deployment, value: number): string {
  if (deployment.rule.kind !== 'median') return `class ${value}`;
  return `${valueOfResult(deployment, value)} ${deployment.measurement.unit}`.trim();
}

/** The sensor's value, once every group of fusion nodes has had it in time and under the right tags. */
export async function hearReading(bench: Bench, visit: Visit): Promise<number> {
  const { station, schedule, peers, node } = bench;
  await bench.medium.until(() => false, visit.startMs + schedule.votingAtMs);
  const frames = station.heard.slice(visit.heardBefore).filter(({ type }) => type === FrameType.Reading);
  if (frames.length === 0) throw new Silence('it sent no reading; its sensor may be broken or out of range');
  const value = frames[0].fields.value!;
  for (let group = 0; group < schedule.groupCount; group++) {
    const expected = peers.readingFrame(
      { sensor: node.index, value },
      group,
      visit.session.binding(visit.epoch),
    );
    const copies = frames.filter(({ fields }) => fields.group === group);
    check(
      copies.every(({ bytes }) => Buffer.compare(bytes, expected) === 0),
      `its reading for group ${group} has a wrong tag, or another value than the first`,
    );
    const opensAtMs = passesAtMs(visit, group).map((atMs) => atMs - schedule.earlyMs);
    if (
      !copies.some(({ atMs }) =>
        opensAtMs.some((fromMs) => atMs >= fromMs && atMs <= fromMs + schedule.passMs),
      )
    ) {
      throw new Silence(`no reading came while group ${group} of the fusion nodes listens`);
    }
  }
  station.hasProof = true;
  return value;
}

/** `readings` are those that may count. */
export function checkResult(
  bench: Bench,
  vote: OpenVote,
  result: FusedResult | null,
  readings: Reading[] = vote.readings,
): string {
  const { deployment } = bench;
  if (!result) throw vote.deafness();
  const { value, sensorsHeard } = result;
  const heard = `${sensorsHeard} of ${readings.length} readings`;
  check(!bench.cable || sensorsHeard === readings.length, `it counted ${heard}, though none was lost`);
  const rightValues = selections(readings, sensorsHeard).map((some) => fused(deployment, some));
  const expected = shown(deployment, fused(deployment, readings));
  check(rightValues.includes(value), `it fused ${heard} to ${shown(deployment, value)}, not ${expected}`);
  return `fused ${heard} to ${shown(deployment, value)} (${deployment.rule.kind})`;
}

/** An epoch in which the board shows that it works, whatever its result. */
export async function workOneEpoch(bench: Bench): Promise<void> {
  if (bench.node.role === 'sensor') return void (await hearReading(bench, await bench.beginEpoch()));
  if (bench.node.role === 'relay') {
    await bench.needTimetable();
    if (bench.station.isInTree) return passAnswerOn(bench);
    const { startMs } = await bench.beginReportedEpoch();
    return void (await bench.medium.until(
      () => false,
      startMs + bench.station.desk.group.layout.reportsEndMs,
    ));
  }
  const vote = await bench.vote();
  if (!(await vote.askResult())) throw vote.deafness();
}

/** What the sensor's call must return for the node to send `steps`. Vectors have no negative length. */
function inputFor({ deployment, node }: Bench, steps: number): { input: unknown; isPossible: boolean } {
  const { quantity, resolution } = deployment.measurement;
  const value = (steps * resolution - node.entry.offset) * (API_STEPS_PER_UNIT[quantity] ?? 1);
  const vector = { x: 0.6 * value, y: 0, z: -0.8 * value };
  if (quantity === 'magnetometer') return { input: vector, isPossible: value >= 0 };
  if (quantity === 'accelerometer') return { input: { acc: vector }, isPossible: value >= 0 };
  return { input: value, isPossible: true };
}

export const sensing: Scenario = {
  name: 'sensing',
  role: 'sensor',
  async run(bench) {
    const value = await hearReading(bench, await bench.beginEpoch());
    return `sent ${shown(bench.deployment, value)} in time, tagged for ${bench.deployment.fusion.length} fusion nodes`;
  },
};

export const knownInput: Scenario = {
  name: 'known input',
  role: 'sensor',
  async run(bench) {
    const { board } = bench.needCable("it replaces the sensor's value");
    const { deployment, node } = bench;
    const thresholds = thresholdSteps(deployment);
    const aboveOffset = Math.ceil(Math.max(0, node.entry.offset) / deployment.measurement.resolution);
    const edges = thresholds ? [thresholds.at(-1)! - 1, thresholds.at(-1)!] : [-KNOWN_STEPS];
    const values: string[] = [];
    for (const steps of [...edges, aboveOffset + KNOWN_STEPS]) {
      const { input, isPossible } = inputFor(bench, steps);
      if (!isPossible) continue;
      await board.setInput(input);
      const visit = await bench.beginEpoch();
      const sent = shown(deployment, await hearReading(bench, visit));
      const expected = shown(deployment, thresholds ? classOf(steps, thresholds) : steps);
      check(sent === expected, `it sent ${sent} for an input that means ${expected}`);
      values.push(sent);
    }
    await board.setInput(undefined);
    return `turned known inputs into ${values.join(', ')}`;
  },
};

export const fusing: Scenario = {
  name: 'fusing',
  role: 'fusion',
  async run(bench) {
    const vote = await bench.vote(bench.cable && bench.peers.readings());
    return checkResult(bench, vote, await vote.askResult());
  },
};
