// A relay's or a fusion node's work in a tree.
import type { Bench, Scenario } from '../bench.js';
import { check } from '../checks.js';
import { askChild, awaitSessionEnd, hopsIn, passAnswerOn, takesPlaces } from '../tree-rounds.js';

function inTree(name: string, run: Scenario['run'], role: Scenario['role'] = ['fusion', 'relay']): Scenario {
  return { name, role, isInTree: true, run: (bench) => bench.enterTree().then(() => run(bench)) };
}

export const answering = inTree('answering a round', async (bench) => {
  await bench.beginReportedEpoch();
  return 'joined a tree, and sent an authentic report in its slots';
});

export const newPlaces = inTree('new places', async (bench) => {
  check(!(await takesPlaces(bench, true)), 'it took a letter with a wrong tag');
  check(await takesPlaces(bench), 'it did not take its letter');
  return 'took a letter with new places, and not one with a wrong tag';
});

export const forwarding = inTree('forwarding', async (bench) => {
  await passAnswerOn(bench);
  return "passed a message down and a child's answer up, unchanged, in the right slots and with the right tags";
});

export const reportingGap = inTree('reporting a gap', async (bench) => {
  check((await askChild(bench, 'is silent')).lostAt, 'it made up an answer for a silent child');
  return 'named the child whose answer did not come';
});

export const wrongHopTag = inTree('wrong hop tag', async (bench) => {
  check((await askChild(bench, 'has a wrong tag')).lostAt, 'it passed on an answer with a wrong tag');
  const visit = await bench.beginEpoch({ falseCue: 'forged' });
  await awaitSessionEnd(bench, visit);
  check(hopsIn(bench, visit).length === 0, 'it passed on a message with a wrong tag');
  return "passed on nothing under another board's key, up or down";
});

/** A new session puts it next to the station, with no child. */
async function restAsLeaf(bench: Bench): Promise<string> {
  const { cable, station } = bench;
  const visit = await bench.join();
  await awaitSessionEnd(bench, visit);
  const isEarly = ({ atMs }: { atMs: number }): boolean => atMs < visit.tally.atMs;
  check(!hopsIn(bench, visit).some(isEarly), 'it passes messages on though it has no child');
  const hasWoken = await cable?.until(
    () => cable.isListening,
    visit.startMs + station.desk.plan.layout.surveyEndMs,
  );
  check(!hasWoken, 'it listens for a zone that it does not serve');
  return 'passed nothing on, and slept after its session';
}

export const offDuty = inTree('serving no zone', restAsLeaf, 'relay');
