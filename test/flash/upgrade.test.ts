import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { afterEach, expect, it, onTestFinished, vi } from 'vitest';
import { CODE_FILE } from '../../shared/settings.js';
import { InputError } from '../../station/common/errors.js';
import { loadMasterKey } from '../../station/deployment/secret.js';
import { Fleet } from '../../station/flash/fleet.js';
import { probeBoard } from '../../station/flash/steps/probe.js';
import { boardsBehind, upgradeFleet } from '../../station/flash/upgrade.js';
import { pace, serveBoard } from '../../station/lab/index.js';
import { VIRTUAL_START_UNIX_MS } from '../../station/sim/network.js';
import { chainSite } from '../../station/sim/sites.js';
import { startRun } from '../live/support.js';
import { startNetwork } from '../network/support.js';
import { motevote } from '../support/cli.js';
import { TOKEN } from '../web/support.js';
import { filesOf, heldBy, imageFor, newDeployment, servedBoard, sessionOn } from './rig.js';

const ADAPTER = fileURLToPath(new URL('fixtures/stand-in-adapter.cjs', import.meta.url));
const NAMES = ['f1', 'f2', 'f3', 's1'];

afterEach(() => vi.unstubAllEnvs());

function stubAdapter(boards) {
  vi.stubEnv('NODE_OPTIONS', `--require ${JSON.stringify(ADAPTER)}`);
  vi.stubEnv('STAND_IN_STACK', 'bluez');
  vi.stubEnv('STAND_IN_BOARDS', JSON.stringify(boards));
}

/** By its record, every board holds an older bundle. `first` is the board of f1. */
function mountedFleet(first = undefined) {
  const folder = newDeployment({ fusion: NAMES.slice(0, 3), sensors: ['s1'] });
  const fleet = new Fleet(folder);
  fleet.liveNodes.forEach((node, place) => {
    const made = { serial: `serial-${place}`, address: `c0:00:00:00:00:0${place}` };
    const board = { model: 'PUCKJS', firmware: '2v29', ...((place === 0 && first) || made) };
    fleet.note('verified', board, board.address, node, 'older');
  });
  return { folder, fleet };
}

/** A station on a clock that only pauses move. A board that is asked is away for 20 minutes. */
function standInStation(fleet, { inRange = [], tooOld = [], neverBack = [] }) {
  let nowUnixMs = 0;
  const [leftAt, log] = [new Map(), []];
  const isAway = (name) =>
    leftAt.has(name) && (nowUnixMs < leftAt.get(name) + 1_200_000 || neverBack.includes(name));
  const station = {
    nowUnixMs: async () => nowUnixMs,
    map: async () => null,
    nodes: async () =>
      NAMES.map((name) => ({
        name,
        standing: 'current',
        lastHeardUnixMs: isAway(name) ? leftAt.get(name) : nowUnixMs,
      })),
    async requestService(name) {
      if (tooOld.includes(name)) throw new InputError('only its button will do');
      expect(NAMES.filter(isAway)).toEqual([]);
      leftAt.set(name, nowUnixMs);
      log.push(`asked ${name}`);
    },
    noteFlashed: async ({ target }) => void log.push(`flashed ${target.entry.name}`),
  };
  const scan = async () =>
    fleet.liveNodes
      .filter(({ entry: { name } }) => inRange.includes(name) && isAway(name))
      .map((node) => fleet.boardOf(node).address);
  return {
    log,
    options: { station, scan, pause: async () => void (nowUnixMs += 60_000), say() {}, blinkMs: 0 },
  };
}

it('flashes the boards in range one at a time, and says why it left the others', async () => {
  const { board, url } = await servedBoard({}, 'Bluetooth');
  stubAdapter([{ address: board.address, url, rssi: -80 }]);
  const session = await sessionOn(board, { port: 'Bluetooth' });
  const { serial, address } = await probeBoard(session);
  await session.close();
  const { folder, fleet } = mountedFleet({ serial, address });
  const { log, options } = standInStation(fleet, { inRange: ['f1'], tooOld: ['f3'] });
  expect((await upgradeFleet(fleet, options)).map(({ status, detail }) => detail ?? status)).toEqual([
    'flashed',
    expect.stringContaining('not in Bluetooth range'),
    'only its button will do',
    expect.stringContaining('--force accepts the gap'),
  ]);
  expect(log).toEqual(['asked f1', 'flashed f1', 'asked f2']);
  expect(heldBy(board)).toEqual(filesOf(imageFor(folder, 'f1')));
  expect(boardsBehind(fleet).map(({ entry }) => entry.name)).toEqual(NAMES.slice(1));
});

it.each([
  ['in one hop', 1, ['fusion-1', 'sensor-1']],
  ['that relay for each other', 3, ['relay-1', 'relay-2']],
])('upgrades working boards %s through their station, and loses no result', async (_, hops, names) => {
  const { deployment, links } = chainSite(hops, { sensors: 3, relaysPerHop: 2 });
  const [fusion, sensors, relays] = [deployment.fusion, deployment.sensors, deployment.relays].map((nodes) =>
    nodes?.map(({ name }) => name),
  );
  const folder = newDeployment({ version: 2, fusion, sensors, relays });
  const fleet = new Fleet(folder);
  const { network, station, run } = startNetwork({
    deployment: fleet.deployment,
    links,
    masterKey: loadMasterKey(folder),
  });
  const { timeline } = network;
  const behind = network.nodes.filter(({ ref }) => names.includes(ref.entry.name));
  const inRange = [];
  for (const { board, ref } of behind) {
    board.storage.write(
      CODE_FILE,
      Buffer.concat([board.storage.files().get(CODE_FILE), Buffer.from('// older')]),
    );
    const { address } = board;
    const digits = address.replaceAll(':', '');
    const serial = `${digits.slice(0, 8)}-${digits.slice(4)}`;
    fleet.note('verified', { serial, address, model: 'PUCKJS', firmware: '2v29' }, address, ref, 'older');
    const server = await serveBoard(board, 'tcp://127.0.0.1:0', 'Bluetooth');
    onTestFinished(() => server.close());
    inRange.push({ address, url: server.url, rssi: -80 });
  }
  stubAdapter(inRange);
  run(8);
  onTestFinished(pace(timeline, { speed: 10 }).stop);

  const results = await upgradeFleet(fleet, {
    station: {
      nowUnixMs: async () => VIRTUAL_START_UNIX_MS + timeline.nowMs(),
      nodes: async () => station.nodes(),
      map: async () => station.map(),
      requestService: async (name) => station.requestService(name),
      noteFlashed: async () => {},
    },
    async scan() {
      const before = behind.map(({ board }) => board.usage().connectableEvents);
      timeline.runFor(4000);
      const heard = behind.filter(({ board }, at) => board.usage().connectableEvents > before[at]);
      return heard.map(({ board }) => board.address);
    },
    pause: async () => timeline.runFor(2000),
    say() {},
    blinkMs: 0,
  });
  expect(results.map(({ status, detail }) => detail ?? status)).toEqual(['flashed', 'flashed']);
  for (const { board, ref } of behind)
    expect(heldBy(board)).toEqual(filesOf(imageFor(folder, ref.entry.name)));
  expect(run(3).map(({ verdict }) => verdict.value)).not.toContain(null);
  expect(station.nodes().filter(({ offline, flags }) => offline || flags.length > 0)).toEqual([]);
});

it('takes no further board once one has not come back', async () => {
  const { fleet } = mountedFleet();
  const { log, options } = standInStation(fleet, { neverBack: ['f1'] });
  const results = await upgradeFleet(fleet, options);
  expect([log, results[3].detail]).toEqual([['asked f1'], 'not tried: f1 has not rejoined']);
});

it("the command shows who is behind, and refuses a wrong token or another network's station", async () => {
  const { folder } = mountedFleet();
  const run = await startRun([folder, '--radio', 'virtual'], { MOTEVOTE_TOKEN: TOKEN });
  const plan = (token) =>
    motevote(['upgrade', folder, '--station', run.url, '--dry-run', '--json'], {
      env: { ...process.env, MOTEVOTE_TOKEN: token },
    });
  expect(JSON.parse((await plan(TOKEN)).stdout).boards).toMatchObject(
    NAMES.map((node) => ({ node, status: 'planned' })),
  );
  expect(await plan('wrong')).toMatchObject({ code: 1, stderr: expect.stringContaining('needs its token') });
  const file = join(folder, 'deployment.yaml');
  writeFileSync(file, JSON.stringify({ ...JSON.parse(readFileSync(file, 'utf8')), networkId: 9 }));
  expect(await plan(TOKEN)).toMatchObject({
    code: 2,
    stderr: expect.stringContaining('and not roof (network 9)'),
  });
});
