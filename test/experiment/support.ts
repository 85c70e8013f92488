import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { createInterface } from 'node:readline';
import { expect, onTestFinished } from 'vitest';
import { defaultDeployment } from '../../station/deployment/deployment.js';
import { experimentPeriodSeconds, withRogues } from '../../station/experiment/design.js';
import { conditionsOf } from '../../station/experiment/notebook.js';
import { runExperiment } from '../../station/experiment/run-experiment.js';
import { virtualBoards } from '../../station/experiment/virtual-boards.js';
import { BIN, motevote } from '../support/cli.js';

/** On five virtual fusion nodes, two of them rogues, and one sensor. */
export function virtualExperiment({ cells, epochs, seed = 1, loss = 0, path = null, changes = {}, ...rest }) {
  const site = withRogues(defaultDeployment(5, 1), 0, 2);
  const draft = {
    site,
    zone: 0,
    radios: ['virtual'],
    cells,
    epochs,
    blockEpochs: 10,
    threshold: 2,
    prices: site.prices,
    ...changes,
  };
  const design = { ...draft, periodSeconds: experimentPeriodSeconds(draft) };
  return runExperiment({
    design,
    conditions: conditionsOf(design, { loss, links: null }),
    record: { path, simulated: true, fsync: false },
    openNetwork: (first, reader) => virtualBoards(first, { loss, seed }, reader),
    seed,
    signal: new AbortController().signal,
    log: { info() {}, warn() {} },
    ...rest,
  });
}

export async function succeed(args, options = {}) {
  const result = await motevote(args, options);
  expect(result.code, result.stderr).toBe(0);
  return result;
}

export async function startBoards(flags, cwd = undefined) {
  const child = spawn(process.execPath, [BIN, 'board', '--json', ...flags], { cwd });
  onTestFinished(() => void child.kill());
  const [first] = await once(createInterface(child.stdout), 'line');
  const answers = createInterface(child.stderr);
  return {
    ...JSON.parse(first),
    async control(line) {
      child.stdin.write(`${line}\n`);
      return (await once(answers, 'line'))[0];
    },
    async stop() {
      child.kill('SIGINT');
      await once(child, 'exit');
    },
  };
}
