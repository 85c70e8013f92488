import { parse } from 'csv-parse/sync';
import { existsSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { chromium } from 'playwright-core';
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { writePaper } from '../../station/paper/write-paper.js';
import { motevote, scratchFolder } from '../support/cli.js';
import { systemTool } from '../support/tools.js';

const folder = mkdtempSync(join(tmpdir(), 'motevote-'));
const read = (name) => readFileSync(join(folder, name), 'utf8');
const rowsOf = (name) => parse(read(name), { columns: true, cast: true });
let written;

beforeAll(async () => {
  const { code, stdout, stderr } = await motevote(['paper', '--out', folder, '--epochs', '30', '--json']);
  expect(code, stderr).toBe(0);
  written = JSON.parse(stdout);
}, 400_000);
afterAll(() => rmSync(folder, { recursive: true }));

test('it writes the files that it lists, with both panels of six figures for M = 11 and 21', () => {
  const names = readdirSync(folder);
  expect(names.map((name) => join(folder, name)).sort()).toEqual(written.files.toSorted());
  expect(names.filter((name) => /^figure-[2-7][ab]-m[12]1\.svg$/.test(name))).toHaveLength(24);
  for (const name of names) expect(read(name), name).not.toMatch(/NaN|undefined|Infinity/);
});

test('the figures hold the exact values', () => {
  const headline = rowsOf('figure-3.csv').filter(
    (row) => row.panel === 'a' && row.fusion === 11 && row.compromised === 2,
  );
  expect(headline.map((row) => [row.line, row.overhead_bits])).toEqual([
    ['Variant-round, Pf = 0', expect.closeTo(59 / 55, 9)],
    ['Variant-round, Pf = 1', expect.closeTo(12 / 11, 9)],
    ['Witness-based', 40],
  ]);
  expect(written.findings[0]).toMatch(/^20 of the 20/);
});

test('each scheme has both ledgers and its energy, with sampling error', () => {
  const rows = rowsOf('boards.csv');
  expect(rows.map((row) => row.epochs)).toEqual([30, 30, 30, 30, 30]);
  for (const row of rows) {
    expect(row.air_bits).toBeGreaterThan(row.overhead_bits);
    expect(row.total_air_bits).toBeGreaterThan(row.air_bits);
    expect(row.air_bits_high).toBeGreaterThan(row.air_bits);
    // The four causes make up the charge that the battery life implies, at 288 epochs a day.
    const chargeUah = row.listening_uah + row.computing_uah + row.asleep_uah + row.sending_uah;
    expect(Math.abs((chargeUah * 288 * row.fusion_days) / 220_000 - 1)).toBeLessThan(0.15);
  }
});

test('loss forges results with silent votes, and never with explicit ones', () => {
  const forged = (votes) => rowsOf('loss.csv').flatMap((row) => (row.votes === votes ? [row.forged] : []));
  expect(forged('explicit')).toEqual([0, 0, 0, 0, 0]);
  expect(Math.max(...forged('silent'))).toBeGreaterThan(0);
});

test('it ends with both schemes over 1 to 6 hops, where each hop costs air and direct voting costs less', () => {
  expect([...read('index.html').matchAll(/<h2[^>]*>(.*?)<\/h2>/g)].at(-1)[1]).toMatch(/several hops/);
  const [direct, witness] = ['variant', 'witness'].map((scheme) =>
    rowsOf('hops.csv').filter((row) => row.scheme === scheme),
  );
  for (const rows of [direct, witness]) {
    expect(rows.map(({ hops }) => hops)).toEqual([1, 2, 3, 4, 5, 6]);
    for (const row of rows) expect(row.correct).toBe(row.epochs);
    for (const row of rows) expect(row.fusion_days_high).toBeGreaterThan(row.fusion_days);
    expect(rows[5].air_bits).toBeGreaterThan(2 * rows[0].air_bits);
  }
  direct.forEach((row, at) => expect(row.overhead_bits).toBeLessThan(witness[at].overhead_bits / 40));
  expect(direct[5].air_bits).toBeLessThan(witness[5].air_bits);
});

test('a folder that cannot be made fails with its name', async () => {
  const file = join(scratchFolder(), 'file');
  writeFileSync(file, '');
  const { code, stderr } = await motevote(['paper', '--out', file, '--epochs', '1000000']);
  expect([code, stderr]).toEqual([1, expect.stringContaining(`cannot write ${file}`)]);
});

test('a run that is stopped writes no report', async () => {
  const out = scratchFolder();
  await expect(writePaper(out, { epochs: 1e6, seed: 1, signal: AbortSignal.abort() })).rejects.toThrow(
    /stopped/,
  );
  expect(existsSync(join(out, 'index.html'))).toBe(false);
});

const executablePath = systemTool('chromium');

describe.skipIf(!executablePath)('in chromium', () => {
  test('the report loads nothing else, fits a phone, and its charts are valid SVG with no text cut off', async () => {
    const browser = await chromium.launch({ executablePath });
    onTestFinished(() => browser.close());
    const page = await browser.newPage({ viewport: { width: 390, height: 800 } });
    const requests = [];
    page.on('request', (request) => requests.push(request.url()));
    await page.goto(`file://${written.report}`);
    const sources = written.files
      .filter((path) => path.endsWith('.svg'))
      .map((path) => readFileSync(path, 'utf8'));
    const found = await page.evaluate((sources) => {
      const isCutOff = (text) => {
        const [inner, outer] = [text, text.ownerSVGElement].map((element) => element.getBoundingClientRect());
        return (
          inner.left < outer.left - 1 || inner.right > outer.right + 1 || inner.bottom > outer.bottom + 1
        );
      };
      const isInvalid = (source) =>
        new DOMParser().parseFromString(source, 'image/svg+xml').querySelector('parsererror');
      return {
        charts: document.querySelectorAll('svg').length,
        width: document.documentElement.scrollWidth,
        cutOff: [...document.querySelectorAll('svg text:not(:empty)')]
          .filter(isCutOff)
          .map((text) => text.textContent),
        invalid: sources.filter(isInvalid).length,
      };
    }, sources);
    expect(found).toEqual({ charts: 33, width: 390, cutOff: [], invalid: 0 });
    expect(requests).toHaveLength(1);
  });
});
