// The commands as a user runs them, with `motevote board` for the hardware.
import { execFile, spawn } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync, writeFileSync } from 'node:fs';
import { connect, createServer } from 'node:net';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import { promisify } from 'node:util';
import { openBench, SCENARIOS } from 'motevote/hil';
import { describe, expect, onTestFinished, test } from 'vitest';
import { packageRoot } from '../../station/common/assets.js';
import { allNodes } from '../../station/deployment/deployment.js';
import { loadDeployment } from '../../station/deployment/load.js';
import { loadMasterKey } from '../../station/deployment/secret.js';
import { Air, pace, serveBoard, Timeline } from '../../station/lab/index.js';
import { bridgeBoard } from '../radio/bench.js';
import { pluggablePty, SOCAT } from '../radio/pty.js';
import { BIN, motevote, scratchFolder } from '../support/cli.js';
import { realFirmware, realInterpreter } from '../support/tools.js';
import { brokenBuild, COUNTS_NO_REPLY, failuresIn, flashedBoard, named } from './rig.js';

async function init(edit = (yaml) => yaml) {
  const folder = join(scratchFolder(), 'roof');
  expect((await motevote(['init', folder, '--fusion', '5', '--sensors', '3'])).code).toBe(0);
  const path = join(folder, 'deployment.yaml');
  writeFileSync(path, edit(readFileSync(path, 'utf8')));
  return folder;
}

const withRelay = (yaml) => `${yaml.replace(/^version: 1/m, 'version: 2')}\nrelays:\n  - name: relay-1\n`;

async function blankBoard(engine, model = 'PUCKJS') {
  const args = [
    BIN,
    'board',
    '--listen',
    'tcp://127.0.0.1:0',
    '--engine',
    engine,
    '--model',
    model,
    '--json',
  ];
  // That engine charges a real board's time for every handler, which a test need not wait for.
  if (engine === 'node') args.push('--speed', '8');
  const child = spawn(process.execPath, args, { stdio: ['pipe', 'pipe', 'inherit'] });
  onTestFinished(() => void child.kill());
  return JSON.parse(await once(child.stdout, 'data')).url;
}

async function ptyTo(url) {
  const pty = pluggablePty((receive) => {
    const socket = connect(Number(new URL(url).port), '127.0.0.1').setNoDelay(true);
    socket.on('data', receive).on('error', () => {});
    return { write: (bytes) => socket.write(bytes), close: () => socket.destroy() };
  });
  await pty.plug();
  return pty.path;
}

/** The deployment's first fusion node in real time, and the address of its console or of a bridge beside it. */
async function servedNode(folder, { code = undefined, isBridged = false } = {}) {
  const deployment = loadDeployment(folder);
  const air = new Air(new Timeline(), { seed: 1 });
  const subject = { deployment, masterKey: loadMasterKey(folder), node: allNodes(deployment)[0] };
  const board = flashedBoard(subject, {
    air,
    code,
    timings: isBridged ? undefined : { format: 1, scale: 0.02 },
  });
  const server = await serveBoard(isBridged ? bridgeBoard(air) : board, 'tcp://127.0.0.1:0');
  const pacer = pace(air.timeline);
  onTestFinished(() => server.close().then(pacer.stop));
  return server.url;
}

describe.each([
  ['node', 'TCP', 'fusion-2', 'PUCKJS'],
  ['node', 'a pty (socat)', 'sensor-3', 'PUCKJS'],
  ['espruino', 'TCP', 'sensor-1', 'PUCKJS'],
  ['espruino', 'TCP', 'relay-1', 'PUCKJS'],
  ['espruino', 'a pty (socat)', 'fusion-5', 'PUCKJS'],
  ['chip', 'TCP', 'fusion-1', 'PUCKJS'],
  ['chip', 'TCP', 'sensor-1', 'PUCKJS'],
  ['chip', 'TCP', 'sensor-2', 'MDBT42Q'],
  ['chip', 'TCP', 'sensor-3', 'PIXLJS'],
  ['chip', 'TCP', 'relay-1', 'MDBT42Q'],
])('the %s engine on %s', (engine, link, node, model) => {
  const isMissing =
    !{ node: true, espruino: realInterpreter, chip: realFirmware }[engine] || (link !== 'TCP' && !SOCAT);
  const title = `init, flash.sh and hil pass for ${node} on a ${model}, and sim loads the profile`;
  test.skipIf(isMissing)(title, { timeout: 600_000 }, async () => {
    const [folder, url] = await Promise.all([
      init(node === 'relay-1' ? withRelay : undefined),
      blankBoard(engine, model),
    ]);
    const board = [folder, '--node', node, '--port', link === 'TCP' ? url : await ptyTo(url)];
    await promisify(execFile)(join(packageRoot, 'flash.sh'), [...board, '--no-scan', '--blink', '0']);
    const [junit, profile] = [join(folder, 'out', 'hil.xml'), join(folder, 'puck.json')];
    const run = await motevote(['hil', ...board, '--junit', junit, '--profile', profile, '--json']);
    const { scenarios, passed } = JSON.parse(run.stdout);
    expect(failuresIn(scenarios)).toEqual([]);
    expect([run.code, passed]).toEqual([0, true]);
    expect(named(scenarios, 'passed')).toEqual(expect.arrayContaining(['joining', 'reboot', 'handing back']));
    expect(named(scenarios, engine === 'node' ? 'skipped' : 'passed')).toContain('memory headroom');
    expect(readFileSync(junit, 'utf8')).toContain(`tests="${scenarios.length}" failures="0"`);
    if (engine === 'chip')
      expect(JSON.parse(readFileSync(profile, 'utf8')).cyclesPerInstruction / 2.4).toBeCloseTo(1, 0.5);
    const sim = await motevote(['sim', folder, '--epochs', '2', '--profile', profile, '--json']);
    expect(JSON.parse(sim.stdout).correct).toBe(2);
  });
});

test('a broken build exits 1, with the failure in the table and in the XML', async () => {
  const folder = await init();
  const code = await brokenBuild('fusion', COUNTS_NO_REPLY);
  const junit = join(folder, 'hil.xml');
  const port = await servedNode(folder, { code });
  const run = await motevote(['hil', folder, '--node', 'fusion-1', '--port', port, '--junit', junit]);
  expect(run.code).toBe(1);
  expect(run.stdout).toMatch(/^counters +failed +it counted 0 results/m);
  expect(run.stdout).toMatch(/^sensing +skipped +only for a sensor$/m);
  expect(readFileSync(junit, 'utf8')).toMatch(/name="counters" time="[\d.]+"><failure message="it counted 0/);
});

test("a board that cannot be reached leaves its own failure in place of an earlier run's XML", async () => {
  const folder = await init();
  const junit = join(folder, 'hil.xml');
  writeFileSync(junit, '<testsuites tests="9" failures="0"/>');
  const run = await motevote([
    'hil',
    folder,
    '--node',
    'fusion-1',
    '--port',
    join(folder, 'absent'),
    '--junit',
    junit,
  ]);
  expect(run.code).toBe(1);
  expect(readFileSync(junit, 'utf8')).toMatch(/tests="1" failures="1".*<failure message="cannot open/s);
});

test('over the air through a bridge, in real time', async () => {
  // A slow link and a short period, so that what a loaded host makes late is soon tried again.
  const folder = await init((yaml) =>
    yaml
      .replace(/^#? ?periodSeconds:.*/m, 'periodSeconds: 21')
      .replace(/^#? ?linkDelayMs:.*/m, 'linkDelayMs: 400'),
  );
  expect(loadDeployment(folder)).toMatchObject({ periodSeconds: 21, linkDelayMs: 400 });
  const radio = await servedNode(folder, { isBridged: true });
  const run = await motevote(['hil', folder, '--node', 'fusion-1', '--radio', radio, '--json']);
  const { scenarios } = JSON.parse(run.stdout);
  expect(failuresIn(scenarios)).toEqual([]);
  expect(named(scenarios, 'passed')).toEqual(expect.arrayContaining(['joining', 'fusing', 'forged poll']));
  expect(named(scenarios, 'skipped')).toContain('radio timing');
});

test('a board whose adverts come after their burst is timed, and the output says what to set', async () => {
  const folder = await init((yaml) => yaml.replace(/^periodSeconds:.*/m, 'periodSeconds: 21'));
  const deployment = loadDeployment(folder);
  const air = new Air(new Timeline(), { seed: 1, firstAdvertMs: [2, 17] });
  const board = flashedBoard(
    { deployment, masterKey: loadMasterKey(folder), node: allNodes(deployment)[0] },
    { air },
  );
  const servers = await Promise.all(
    [bridgeBoard(air), board].map((each) => serveBoard(each, 'tcp://127.0.0.1:0')),
  );
  const pacer = pace(air.timeline);
  onTestFinished(() => Promise.all(servers.map((server) => server.close())).then(pacer.stop));
  const flags = ['--node', 'fusion-1', '--radio', servers[0].url, '--timing-port', servers[1].url];
  const run = await motevote(['hil', folder, ...flags]);
  expect(run.code).toBe(1);
  expect(run.stdout).toMatch(/^first advert +failed .* set burstMs to \d\d$/m);
  expect(run.stdout).toMatch(/^scan start +passed/m);
  // In a log, a bare scenario's name would read as a failure.
  expect(run.stderr.split('\n').filter((line) => SCENARIOS.some(({ name }) => name === line))).toEqual([]);
}, 400_000);

test('the wrong board or the wrong flags get a clear error', async () => {
  const [folder, blank] = await Promise.all([init(), blankBoard('node')]);
  const port = await servedNode(folder);
  for (const [flags, code, message] of [
    [`--node fusion-2 --port ${port}`, 1, 'is not "fusion-2" of this deployment'],
    [`--node fusion-1 --port ${blank}`, 1, 'flash it first'],
    [`--node fusoin-1 --port ${port}`, 2, 'Did you mean "fusion-1"'],
    ['--node fusion-1', 2, '--port'],
    [`--node fusion-1 --port ${port} --radio ${blank}`, 2, 'not both'],
    [`--node fusion-1 --timing-port ${port}`, 2, 'needs --radio'],
    ['--node fusion-1 --radio virtual', 2, 'motevote board'],
  ]) {
    const run = await motevote(['hil', folder, ...flags.split(' ')]);
    expect([run.code, run.stderr]).toEqual([code, expect.stringContaining(message)]);
  }
});

test('Ctrl-C ends the wait for a mute board', async () => {
  const folder = await init();
  const mute = createServer().listen(0, '127.0.0.1');
  onTestFinished(() => void mute.close());
  await once(mute, 'listening');
  const port = `tcp://127.0.0.1:${mute.address().port}`;
  const child = spawn(process.execPath, [BIN, 'hil', folder, '--node', 'fusion-1', '--port', port]);
  const ended = Promise.all([once(child, 'exit'), text(child.stderr)]);
  const [socket] = await once(mute, 'connection');
  await once(
    socket.on('error', () => {}),
    'data',
  );
  child.kill('SIGINT');
  expect(await ended).toEqual([[1, null], 'motevote: interrupted\n']);
});

test("a user's own test can import the bench, and run the scenarios in any order", async () => {
  const deployment = await init();
  const bench = await openBench({ deployment, node: 'fusion-1', port: await servedNode(deployment) });
  const results = [];
  for (const scenario of SCENARIOS.toReversed()) results.push(await bench.run(scenario));
  await bench.close();
  expect(failuresIn(results)).toEqual([]);
  expect(named(results, 'passed')).toEqual(expect.arrayContaining(['reboot', 'fusing', 'joining']));
});
