import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it, onTestFinished } from 'vitest';
import { describeBroker } from '../../station/mqtt/broker.js';
import { MqttPublisher } from '../../station/mqtt/publisher.js';
import { openTrial } from '../../station/record/trial.js';
import { commitZone, siteOf, zoneCalled } from '../record/site.js';
import { hostileDeployment, reportOf, scratchTrial } from '../record/support.js';
import { scratchFolder } from '../support/cli.js';
import { systemTool } from '../support/tools.js';
import { eventually, MOSQUITTO, startMosquitto } from './mosquitto.js';

const [OPENSSL, MOSQUITTO_PASSWD] = ['openssl', 'mosquitto_passwd'].map(systemTool);

function publish(trial, url, login = {}, options = {}) {
  const log = [];
  const note = (line) => log.push(line);
  const publisher = new MqttPublisher(
    trial,
    { broker: describeBroker(url, login), prefix: 'lab', ...options },
    { info: note, warn: note },
  );
  onTestFinished(() => publisher.stop());
  return { publisher, log };
}

/** Delivery is at least once, so a reader drops repeats. */
const epochsSeen = (watcher) => [...new Set(watcher.on('lab/verdict').map((text) => JSON.parse(text).epoch))];

describe.skipIf(!MOSQUITTO)('publishing to mosquitto', () => {
  it('sends, in order, the verdicts made while the broker was being restarted', async () => {
    const broker = await startMosquitto();
    const watcher = await broker.watch();
    const { trial, add } = scratchTrial();
    const { publisher, log } = publish(trial, broker.url);
    add(1);
    publisher.notify();
    await eventually(() => expect(watcher.on('lab/latest')).toHaveLength(1));

    await broker.stop();
    const epochs = Array.from({ length: 50 }, (_, place) => place + 1);
    for (const epoch of epochs.slice(1)) {
      add(epoch);
      publisher.notify();
    }
    await eventually(() => expect(log.join()).toContain('Verdicts wait in the database'));
    await broker.start();

    await eventually(() => expect(JSON.parse(watcher.on('lab/latest').at(-1)).epoch).toBe(50));
    expect(epochsSeen(watcher)).toEqual(epochs);
    expect(new Set(watcher.on('lab/latest').map((text) => JSON.parse(text).epoch))).toEqual(new Set([1, 50]));
    expect(watcher.on('lab/availability').at(-1)).toBe('online');
  });

  it("resumes after the station's own restart, and leaves out what came before MQTT was turned on", async () => {
    const broker = await startMosquitto();
    const watcher = await broker.watch();
    const { path, trial, deployment, add } = scratchTrial();
    add(1);
    const first = publish(trial, broker.url).publisher;
    add(2);
    await first.stop();
    await eventually(() => expect(watcher.on('lab/availability')).toEqual(['online', 'offline']));
    add(3);
    trial.close();

    const reopened = openTrial(path, deployment);
    reopened.commit(reportOf(deployment, 5), '', []);
    await publish(reopened, broker.url).publisher.stop();
    reopened.close();
    await eventually(() =>
      expect(watcher.on('lab/verdict').map((text) => JSON.parse(text).epoch)).toEqual([2, 3, 5]),
    );
  });

  it('retains health and discovery for late readers, and clears those of a renamed node', async () => {
    const broker = await startMosquitto();
    const { trial, deployment, add } = scratchTrial(hostileDeployment());
    add(1);
    await publish(trial, broker.url, {}, { discoveryPrefix: 'ha' }).publisher.stop();
    const renamed = structuredClone(deployment);
    renamed.fusion[1].name = 'north';
    trial.adopt(renamed);
    add(2, { votes: 'silent' });
    await publish(trial, broker.url, {}, { discoveryPrefix: 'ha' }).publisher.stop();

    const watcher = await broker.watch();
    const [configs, nodes] = [2 + 5 * 5 + 3 * 5, 8];
    await eventually(() => expect(watcher.messages).toHaveLength(configs + nodes + 2));
    expect(watcher.messages.filter(({ topic }) => topic.includes('_3d1_2b1'))).toEqual([]);
    expect(JSON.parse(watcher.on('lab/node/a_2f_23')[0])).toMatchObject({ name: 'a/#', batteryPercent: 100 });
    expect(JSON.parse(watcher.on('lab/latest')[0])).toMatchObject({ epoch: 2, votes: 'silent' });
    expect(watcher.on('lab/availability')).toEqual(['offline']);
  });

  it("withdraws the last run's verdict before it says online, and publishes none until it has a new one", async () => {
    const broker = await startMosquitto();
    const { path, trial, deployment, add } = scratchTrial();
    add(1);
    await publish(trial, broker.url).publisher.stop();
    trial.close();
    const watcher = await broker.watch();
    await eventually(() => expect(watcher.messages).toHaveLength(8 + 2));
    watcher.messages.length = 0;

    const reopened = openTrial(path, deployment);
    const { publisher } = publish(reopened, broker.url);
    await eventually(() => expect(watcher.on('lab/availability')).toEqual(['online']));
    const latecomer = await broker.watch();
    reopened.commit(reportOf(deployment, 3), '', []);
    await publisher.stop();
    reopened.close();
    await eventually(() =>
      expect(latecomer.on('lab/latest').map((text) => JSON.parse(text).epoch)).toEqual([3]),
    );
    expect(watcher.messages.slice(0, 2).map(({ topic }) => topic)).toEqual([
      'lab/latest',
      'lab/availability',
    ]);
    // It may be committed while the publisher is between the two topics, and then `latest` has it first.
    await eventually(() =>
      expect(watcher.on('lab/verdict').map((text) => JSON.parse(text).epoch)).toEqual([3]),
    );
    expect(watcher.on('lab/latest')[0]).toBe('');
  });

  it('gives each zone a topic and a device, and follows a change of the site without a restart', async () => {
    const broker = await startMosquitto();
    const watcher = await broker.watch();
    const { trial } = scratchTrial(siteOf());
    const { publisher } = publish(trial, broker.url, {}, { discoveryPrefix: 'ha' });
    const last = (topic) => watcher.on(topic).at(-1);
    for (const zone of [0, 1]) {
      commitZone(trial, zone, 1, { value: 10 + zone });
      publisher.notify();
      await eventually(() =>
        expect(last(`lab/zone/${['hall', 'east'][zone]}/latest`)).toContain(`"value":${10 + zone}`),
      );
    }
    expect(watcher.on('lab/verdict').map((text) => JSON.parse(text).zone)).toEqual(['hall', 'east']);
    expect([watcher.on('lab/latest').length, watcher.on('lab/zone/hall/latest').length]).toEqual([0, 1]);
    expect(JSON.parse(last('lab/node/east-s1')).reading.vouched).toBe(false);
    expect(JSON.parse(last('lab/node/r1')).role).toBe('relay');
    const config = 'ha/sensor/lab__zone__east/value/config';
    expect(JSON.parse(last(config))).toMatchObject({
      state_topic: 'lab/zone/east/latest',
      expire_after: 900,
    });

    trial.adopt(siteOf([zoneCalled('hall')], []));
    commitZone(trial, 0, 2);
    publisher.notify();
    await eventually(() => expect(last('lab/latest')).toContain('"epoch":2'));
    expect([config, 'lab/zone/east/latest', 'lab/node/r1'].map(last)).toEqual(['', '', '']);
  });

  it('sends events and who is offline, and nothing of a staged vote', async () => {
    const broker = await startMosquitto();
    const watcher = await broker.watch();
    const { trial } = scratchTrial(siteOf());
    const { publisher } = publish(trial, broker.url, {}, { discoveryPrefix: 'ha' });
    commitZone(trial, 0, 1, {}, ({ nodes }) => void (nodes[3].offline = {}));
    commitZone(trial, 1, 1, { staged: true });
    await eventually(() => expect(watcher.on('lab/zone/hall/latest')).toHaveLength(1));
    await publisher.stop();
    await eventually(() => expect(watcher.on('lab/availability')).toEqual(['online', 'offline']));
    const parsed = (topic) => watcher.on(topic).map((text) => JSON.parse(text));
    expect(parsed('lab/verdict').map(({ zone }) => zone)).toEqual(['hall']);
    expect(watcher.on('lab/zone/east/latest').filter(Boolean)).toEqual([]);
    expect(parsed('lab/event').filter(({ alert }) => alert)).toMatchObject([
      { kind: 'offline', name: 'hall-s1' },
    ]);
    const [{ availability }] = parsed('ha/sensor/lab__hall-s1/battery/config');
    expect(availability[1].value_template).toContain("get('offline')");
    expect(parsed(availability[1].topic)).toMatchObject([{ offline: {} }]);
  });

  it.skipIf(!OPENSSL || !MOSQUITTO_PASSWD)(
    'checks the certificate and logs in (openssl, mosquitto_passwd)',
    async () => {
      const folder = scratchFolder();
      const [key, cert, passwords] = ['key.pem', 'cert.pem', 'passwords'].map((name) => join(folder, name));
      const request = 'req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -subj /CN=broker';
      execFileSync(
        OPENSSL,
        [...request.split(' '), '-addext', 'subjectAltName=IP:127.0.0.1', '-keyout', key, '-out', cert],
        { stdio: 'ignore' },
      );
      execFileSync(MOSQUITTO_PASSWD, ['-c', '-b', passwords, 'ann', 'hunter2']);
      const broker = await startMosquitto([
        `certfile ${cert}`,
        `keyfile ${key}`,
        `cafile ${cert}`,
        'require_certificate true',
        `password_file ${passwords}`,
      ]);
      const tls = {
        ca: readFileSync(cert, 'utf8'),
        cert: readFileSync(cert, 'utf8'),
        key: readFileSync(key, 'utf8'),
      };
      const watcher = await broker.watch({ protocol: 'mqtts', username: 'ann', password: 'hunter2', ...tls });
      const { trial, add } = scratchTrial();

      const attempts = [
        [{ ...tls, ca: undefined, password: 'hunter2' }, /self.signed/],
        [{ ...tls, password: 'hunter3' }, /not authorized/i],
        [{ ...tls, password: 'hunter2' }, /connected/],
      ];
      for (const [place, [login, outcome]] of attempts.entries()) {
        const { publisher, log } = publish(trial, `mqtts://ann@127.0.0.1:${broker.port}`, login);
        add(place + 1);
        await eventually(() => expect(log[0]).toMatch(outcome));
        await publisher.stop();
        expect(log.join()).not.toContain('hunter');
      }
      await eventually(() => expect(epochsSeen(watcher)).toEqual([1, 2, 3]));
    },
  );
});
