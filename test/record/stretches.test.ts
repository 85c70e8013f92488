// A trial on virtual boards whose settings change under it. Every figure must be of its own stretch.
import { parse } from 'csv-parse/sync';
import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { basename, join } from 'node:path';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { defaultDeployment } from '../../station/deployment/deployment.js';
import { compare } from '../../station/record/comparison.js';
import { payloadSender } from '../../station/record/payload.js';
import { readTrial } from '../../station/record/reader.js';
import { readSpending } from '../../station/record/spending.js';
import { openTrial } from '../../station/record/trial.js';
import { VirtualNetwork } from '../../station/sim/network.js';
import { motevote } from '../support/cli.js';
import { reportOf, scratchTrial } from './support.js';

const folder = mkdtempSync(join(tmpdir(), 'motevote-'));
const path = join(folder, 'trial.db');
let forger;

beforeAll(() => {
  let deployment = defaultDeployment(5, 1);
  const network = new VirtualNetwork({ deployment, compromised: 1 });
  const trial = openTrial(path, deployment, { simulated: true, fsync: false });
  let verdicts = 0;
  const station = network.startStation({ journal: trial, onEpoch: () => verdicts++ });
  const run = (epochs, changes) => {
    deployment = { ...deployment, ...changes };
    if (changes) station.setDeployment(deployment);
    if (changes) network.refit(deployment);
    for (const until = verdicts + epochs; verdicts < until;) network.timeline.runFor(10_000);
  };
  forger = deployment.fusion[network.captured[0]];
  run(80);
  run(40, { fusion: deployment.fusion.map((node) => (node === forger ? { ...node, generation: 2 } : node)) });
  run(40, { scheme: 'witness' });
  run(5, { periodSeconds: 600 });
  network.close();
  trial.close();
});
afterAll(() => rmSync(folder, { recursive: true }));

async function report(...flags) {
  const { code, stdout, stderr } = await motevote(['report', folder, '--json', ...flags]);
  expect(code, stderr).toBe(0);
  const result = JSON.parse(stdout);
  return { ...result, html: readFileSync(result.path, 'utf8') };
}

describe('after changes', () => {
  it('each stretch has its own counts, period and suspects, and a dash where no report covers it', async () => {
    const { phases, html } = await report();
    expect(phases.map(({ assumed }) => assumed.compromised)).toEqual([1, 0, 0, 0]);
    const [captured, mended, witness, slower] = phases;
    // With one forger, four honest nodes refuse it at most three times an epoch. A miscounted result would cost 48.
    expect(captured.boards.overheadBitsPerEpoch).toBeGreaterThan(0);
    expect(captured.boards.overheadBitsPerEpoch).toBeLessThan(3);
    expect(mended.boards.overheadBitsPerEpoch).toBeLessThan(3);
    expect(Math.abs(witness.boards.overheadBitsPerEpoch - 128)).toBeLessThan(6);
    expect(witness.boards.airBitsPerEpoch / witness.heard.airBits).toBeCloseTo(1, 1);
    expect(witness.boards.epochs).toBeGreaterThanOrEqual(36);
    expect(slower.boards).toBeNull();
    expect(html.match(/every \d+ s/g)).toEqual(['every 300 s', 'every 300 s', 'every 300 s', 'every 600 s']);
    expect(html).toMatch(new RegExp(`${forger.name}</bdi>.*the quorum (rejects|accepts)`));
  });

  it("a verdict's ledgers run on as released, and say over how many epochs", () =>
    readTrial(path, async (reader) => {
      const ledgers = reader.ledgersAt(160);
      // The witness scheme, at 128 bits, held for only 40 of them.
      expect(ledgers.epochs).toBeGreaterThan(120);
      expect(ledgers.overheadBitsPerEpoch).toBeLessThan(64);
    }));

  it('a part of a stretch uses only the reports within it', () =>
    readTrial(path, async (reader) => {
      const range = { from: 123, to: 158 };
      const spendings = [...(await readSpending(reader, range, 'fusion')).values()];
      expect(spendings.map(({ spans }) => spans.length)).toEqual([1, 1, 1, 1, 1]);
      for (const [{ from, to }] of spendings.map(({ spans }) => spans)) {
        expect(from).toBeGreaterThanOrEqual(range.from);
        expect(to).toBeLessThanOrEqual(range.to);
      }
      const covered = spendings.map(({ spans: [{ from, to }] }) => to - from + 1);
      const { boards } = await compare(reader, range);
      expect(boards.epochs).toBe(Math.round(covered.reduce((sum, each) => sum + each) / 5));
    }));

  it('--from and --to take epochs and dates', async () => {
    expect(await report('--from', '130', '--to', '139')).toMatchObject({
      epochs: 10,
      phases: [{ range: { from: 130 } }],
    });
    // Epoch 1 is at 00:00:30, and the next every five minutes.
    expect(
      (await report('--from', '2026-01-01T01:00', '--to', '2026-01-01T02:59+01:00')).phases,
    ).toMatchObject([{ range: { from: 13, to: 24 } }]);
    expect((await report('--to', '2026-01-01')).phases).toHaveLength(4);
    for (const [when, message] of [
      ['2027-01-01', /no epoch lies between/],
      ['2026-02-30', /a date such as/],
    ])
      expect(await motevote(['report', path, '--from', when])).toMatchObject({ code: 2, stderr: message });
  });

  it('every table is a CSV file and every chart an SVG file, with dates on its axis', async () => {
    const { html, files } = await report();
    const textsOf = (ending) =>
      files.filter((file) => file.endsWith(ending)).map((file) => readFileSync(file, 'utf8'));
    expect(textsOf('.csv')).toHaveLength(html.match(/<table/g).length);
    expect(textsOf('.svg').map((svg) => svg.trim())).toEqual(html.match(/<svg[^]*?<\/svg>/g));
    expect(textsOf('.svg').find((svg) => svg.includes('Accepted value'))).toMatch(/>2026-01-01 0\d:00</);
    expect(basename(files[1])).toBe('table-2.csv');
    const witness = parse(textsOf('.csv')[1], { columns: true, bom: true })[2];
    expect(witness).toMatchObject({ Stretch: '3. witness-based', 'Overhead: exact': '128' });
    expect(Number(witness['Overhead: station: high'])).toBeGreaterThan(120);
  });
});

describe('made-up counters', () => {
  /** Each node says "no" and sends 1,000 air bits in each epoch, unless `change` says otherwise. */
  async function costsWith(change, deployment = defaultDeployment(3, 1), epochs = 48) {
    const { trial } = scratchTrial({ ...deployment, reportEveryEpochs: 1 });
    for (let epoch = 1; epoch <= epochs; epoch++) {
      const report = reportOf(trial.reader.site(), epoch);
      for (const node of report.nodes) {
        const { done = epoch - 1, totals } = change(node, epoch) ?? {};
        node.reportedThroughEpoch = done;
        node.totals = {
          ...node.totals,
          results: 0,
          agrees: 0,
          retries: 0,
          disagrees: done,
          frames: done,
          airBits: 1000 * done,
          ...totals,
        };
      }
      trial.commit(report, '', []);
    }
    return (await compare(trial.reader, trial.reader.wholeRange())).boards;
  }
  const relayed = { ...defaultDeployment(3, 1), relays: [{ name: 'r', offset: 0, revoked: false }] };

  it('lose nothing to a reboot', async () => {
    const boards = await costsWith((node, epoch) => {
      node.reboots = Number(epoch >= 20);
      return epoch >= 20 ? { totals: { airBits: 1000 * (epoch - 6) } } : undefined;
    });
    expect(boards).toMatchObject({ airBitsPerEpoch: 3000, overheadBitsPerEpoch: 3 });
  });

  it("take nothing from the board that has a node's name afterwards", async () => {
    const { trial, deployment, add } = scratchTrial();
    for (let epoch = 1; epoch <= 30; epoch++) add(epoch);
    const range = trial.reader.wholeRange();
    const before = (await compare(trial.reader, { ...range, to: 29 })).boards.airBitsPerEpoch;
    trial.adopt({ ...deployment, fusion: deployment.fusion.map((node) => ({ ...node, generation: 2 })) });
    const report = reportOf(deployment, 31);
    for (const node of report.nodes)
      Object.assign(node, { reportedThroughEpoch: 30, totals: { ...node.totals, airBits: 0 } });
    trial.commit(report, '', []);
    expect((await compare(trial.reader, range)).boards.airBitsPerEpoch).toBe(before);
  });

  it('charge a dead node only until it died', async () => {
    const boards = await costsWith((node, epoch) => {
      if (node.index > 0 || epoch <= 24) return undefined;
      node.lastHeardUnixMs -= 300_000 * (epoch - 24);
      return { done: 23 };
    });
    expect(boards.airBitsPerEpoch).toBeCloseTo(2500);
  });

  it('keep forwarding apart, and give no figure for votes where firmware mixed the two', async () => {
    const apart = await costsWith((_, epoch) => ({ totals: { forwardedAirBits: 5000 * epoch } }), relayed);
    expect(apart).toMatchObject({ airBitsPerEpoch: 3000, forwardingAirBitsPerEpoch: 15_000 });
    const mixed = await costsWith(
      (_, epoch) => ({ totals: { frames: 6 * epoch, airBits: 6000 * epoch } }),
      relayed,
    );
    expect(mixed).toMatchObject({ airBitsPerEpoch: null, votingAndForwardingAirBitsPerEpoch: 18_000 });
    expect((await costsWith(() => undefined, relayed)).airBitsPerEpoch).toBe(3000);
  });
});

it("takes no canvassed result for the paper's payload", () => {
  const stepsOf = (text) => text.split(', ').map((step) => ({ node: Number(step[0]), kind: step.slice(2) }));
  const payload = (text) => payloadSender({ steps: stepsOf(text), sender: 1 }, () => true);
  expect(payload('0 result, 1 disagree, 2 disagree, 1 result, 2 agree')).toBe(1);
  expect(payload('0 result, 1 agree, 2 disagree, 1 result, 2 result')).toBe(0);
});
