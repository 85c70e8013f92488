import { readFileSync } from 'node:fs';
import { onTestFinished } from 'vitest';
import { bundleForBoard } from '../../scripts/board-bundler.js';
import { CODE_FILE, KEYS_FILE, SETTINGS_FILE } from '../../shared/settings.js';
import { allNodes, defaultDeployment, mapEntries } from '../../station/deployment/deployment.js';
import { ConsoleSession } from '../../station/flash/steps/console-session.js';
import { runAll } from '../../station/hil/index.js';
import { benchOnConsole } from '../../station/hil/open-bench.js';
import {
  fingerprintOf,
  firstFormatFingerprintOf,
  firstFormatSettingsOf,
} from '../../station/keys/board-settings.js';
import { boardFiles, servicePassword } from '../../station/keys/provision.js';
import { Air, Timeline, VirtualBoard } from '../../station/lab/index.js';

/** Longer than any handler takes. */
const LINE_MS = 2500;

export function subjectOf(name, settings = {}, fusionCount = 7, sensorCount = 6) {
  const deployment = { ...defaultDeployment(fusionCount, sensorCount), ...settings };
  const node = allNodes(deployment).find(({ entry }) => entry.name === name);
  return { deployment, node, masterKey: new Uint8Array(32).fill(7) };
}

/** Two zones with their own periods and schemes, and four relays. */
export function siteSubjectOf(name) {
  const zone = (prefix, settings) => ({
    ...mapEntries(defaultDeployment(5, 3), (entry) => ({ ...entry, name: `${prefix}-${entry.name}` })),
    name: prefix,
    ...settings,
  });
  const zones = [zone('hall'), zone('cellar', { periodSeconds: 600, scheme: 'one-round', networkId: 2 })];
  const relays = [1, 2, 3, 4].map((number) => ({ name: `relay-${number}`, offset: 0, revoked: false }));
  return subjectOf(name, { zones, relays, fusion: [], sensors: [] });
}

/** Replaces an exported function, which finds the original as `real`, whatever its body is today. */
export function override(file, name, replacement) {
  const find = `export function ${name}(`;
  return { file, find, replaceWith: `export function ${name}${replacement}\nfunction real(` };
}

export const AGREES_WITH_ANYTHING = override('shared/agreement.ts', 'withinTolerance', '() { return true; }');
export const COUNTS_NO_REPLY = override('shared/node/replies.ts', 'countReply', '() { return true; }');

export function brokenBuild(role, ...replacements) {
  return bundleForBoard(`firmware/entries/${role}.ts`, { replacements });
}

function firstFormatFiles({ deployment, masterKey, node }) {
  const settings = {
    ...firstFormatSettingsOf(deployment, node),
    fingerprint: firstFormatFingerprintOf(deployment, node),
    password: servicePassword(masterKey, node),
  };
  return new Map([
    [CODE_FILE, readFileSync(new URL(`../fixtures/bundles-v1/${node.role}.js`, import.meta.url))],
    [SETTINGS_FILE, Buffer.from(JSON.stringify(settings))],
    [KEYS_FILE, boardFiles(deployment, masterKey, node).get(KEYS_FILE).subarray(0, -4)],
  ]);
}

function secondFormatFiles({ deployment, masterKey, node }) {
  const code = readFileSync(new URL(`../fixtures/bundles-v2/${node.role}.js`, import.meta.url), 'utf8');
  const extraSettings = { format: 2, fingerprint: fingerprintOf(deployment, node, 2) };
  return boardFiles(deployment, masterKey, node, { code, extraSettings });
}

const RELEASED_FILES = { 1: firstFormatFiles, 2: secondFormatFiles };

/** With a settings `format`, it has the firmware of that release. */
export function flashedBoard(subject, { code, air, format, ...options } = {}) {
  const { deployment, masterKey, node } = subject;
  const files = format ? RELEASED_FILES[format](subject) : boardFiles(deployment, masterKey, node, { code });
  air ??= new Air(new Timeline(), { seed: 1 });
  const board = new VirtualBoard(air, { name: 'node', role: node.role, files, ...options });
  onTestFinished(() => board.close());
  board.powerOn();
  air.timeline.runFor(1000);
  return board;
}

/** The board's time passes only when a line is typed, so the host's load changes nothing. */
export async function benchOn(board, subject, { signal, onText = () => {} } = {}) {
  const open = async (events) => {
    const receive = (bytes) => {
      const text = Buffer.from(bytes).toString('latin1');
      onText(text);
      events.onText(text);
    };
    const link = board.connect({ receive, closed: () => events.onLost('hung up') });
    const write = (text) => {
      onText(text);
      link.write(text);
      board.air.timeline.runFor(LINE_MS);
    };
    return { write, close: async () => (link.close(), board.air.timeline.runFor(0)) };
  };
  const session = await ConsoleSession.open(open, {
    passwords: [servicePassword(subject.masterKey, subject.node)],
  });
  return benchOnConsole(subject, session, signal);
}

export async function overCable(subject, boardOptions = {}) {
  return runAll(await benchOn(flashedBoard(subject, boardOptions), subject));
}

export const IN_TREES = ['answering a round', 'new places', 'forwarding', 'reporting a gap', 'wrong hop tag'];

export const named = (results, status) =>
  results.filter((result) => result.status === status).map(({ name }) => name);
export const failuresIn = (results) => results.filter(({ status }) => status === 'failed');
