import { statSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { expect, it, onTestFinished, vi } from 'vitest';
import { defaultDeployment } from '../../station/deployment/deployment.js';
import { runStation } from '../../station/live/run-station.js';
import { describeWebhook } from '../../station/live/webhook-message.js';
import { describeBroker } from '../../station/mqtt/broker.js';
import { eventually, MOSQUITTO, startMosquitto } from '../mqtt/mosquitto.js';
import { reportOf } from '../record/support.js';
import { scratchFolder } from '../support/cli.js';
import { TOKEN } from '../web/support.js';
import { startHook } from './hook.js';

/** `run` around a station whose frames are due for as long as the test says. */
async function busyStation(options = {}) {
  const deployment = defaultDeployment(3, 1);
  const rig = { isBusy: false, held: [], asked: [], log: [], hooks: undefined, store: undefined };
  const station = {
    whenQuiet: (action) => (rig.isBusy ? rig.held.push(action) : action()),
    requestService: (name) => rig.asked.push(name),
    nodes: () => [],
    stop() {},
  };
  const stopping = new AbortController();
  const note = (line) => rig.log.push(line);
  const running = runStation({
    deployment,
    record: { path: null },
    web: { host: '127.0.0.1', port: 0, token: TOKEN },
    signal: stopping.signal,
    log: { info: note, warn: note },
    openNetwork({ store }) {
      rig.store = store;
      const startStation = (hooks) => ((rig.hooks = hooks), station);
      return { radios: () => [], unixMs: () => 5, startStation, close() {} };
    },
    ...options,
  });
  const stop = () => (stopping.abort(), running);
  onTestFinished(stop);
  await eventually(() => expect(rig.hooks).toBeDefined());
  const { origin } = new URL(/http:\S+/.exec(rig.log.join('\n'))[0]);
  return Object.assign(rig, {
    stop,
    ask: (path, body = undefined) =>
      fetch(`${origin}/api/v1/${path}`, {
        ...(body && { method: 'POST', body: JSON.stringify(body) }),
        headers: { authorization: `Bearer ${TOKEN}`, origin },
      }),
    conclude(epoch) {
      const report = reportOf(deployment, epoch);
      report.nodes[3].offline = epoch > 1 ? {} : null;
      rig.hooks.journal.commit(report, '{}', []);
      rig.hooks.onEpoch(report);
    },
    fallQuiet() {
      rig.isBusy = false;
      rig.held.splice(0).forEach((action) => action());
    },
  });
}

it.skipIf(!MOSQUITTO)(
  'while a frame is due, no page, hook, pcap file or mosquitto gets at the disk',
  async () => {
    const [broker, hook, pcap] = [
      await startMosquitto(),
      await startHook(),
      join(scratchFolder(), 'air.pcap'),
    ];
    const watcher = await broker.watch();
    const mqtt = { broker: describeBroker(broker.url), prefix: 'lab' };
    const rig = await busyStation({ mqtt, pcap, webhook: describeWebhook(hook.url) });
    await eventually(() => expect(watcher.on('lab/availability')).toEqual(['online']));
    rig.conclude(1);
    rig.conclude(2);
    rig.isBusy = true;
    const pcapBytes = statSync(pcap).size;
    const reads = ['query', 'cells'].map((method) => vi.spyOn(rig.store, method));
    rig.hooks.onFrame({ unixMs: 1, direction: 'sent', frame: new Uint8Array(9), rssiDbm: null });
    const replies = Promise.all([
      ...['status', 'series', 'log'].map((path) => rig.ask(path)),
      rig.ask('notes', { text: 'x' }),
    ]);
    await sleep(500);
    expect(reads.map(({ mock }) => mock.calls.length)).toEqual([0, 0]);
    expect(statSync(pcap).size).toBe(pcapBytes);

    rig.fallQuiet();
    expect((await replies).map(({ status }) => status)).toEqual([200, 200, 200, 200]);
    await eventually(() => expect([watcher.on('lab/verdict').length, hook.taken.length]).toEqual([2, 1]));
    expect(statSync(pcap).size).toBeGreaterThan(pcapBytes);
  },
);

it('breaks off a long query when a frame falls due, and can still be stopped', async () => {
  const rig = await busyStation({ webhook: describeWebhook((await startHook()).url) });
  for (let epoch = 1; epoch <= 1100; epoch++) rig.conclude(epoch);
  const { cells } = rig.store;
  let slices = 0;
  rig.store.cells = (sql, ...values) => {
    const rows = cells.call(rig.store, sql, ...values);
    if (rows.length > 50) rig.isBusy = ++slices > 0;
    return rows;
  };
  const reply = rig.ask('summary').catch(() => {});
  await eventually(() => expect(rig.held).toHaveLength(1));
  expect(slices).toBe(1);
  await Promise.all([rig.stop(), reply]);
});

it("takes notes and requests for service mode, and serves a board's history", async () => {
  const rig = await busyStation();
  for (const epoch of [1, 2]) rig.conclude(epoch);
  await rig.ask('boards/service', { node: 'fusion-2' });
  await rig.ask('notes', { text: 'Up the ladder', node: 'sensor-1' });
  for (const [path, body] of [
    ['notes', { text: 7 }],
    ['boards/service', { node: 'nobody' }],
    ['history?node=x'],
    ['history'],
  ])
    expect((await rig.ask(path, body)).status).toBe(400);
  expect(rig.asked).toEqual(['fusion-2']);
  const get = async (path) => (await rig.ask(path)).json();
  expect((await get('log?node=sensor-1')).map(({ kind }) => kind)).toEqual(['note', 'offline', 'joined']);
  expect((await get('history?node=sensor-1')).points).toMatchObject([
    { epoch: 1, offline: false, reading: reportOf(defaultDeployment(3, 1), 1).nodes[3].reading.value },
    { epoch: 2, offline: true, reading: null, rssiDbm: null },
  ]);
});
