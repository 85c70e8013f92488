import { readFileSync } from 'node:fs';
import { describe, expect, it, onTestFinished } from 'vitest';
import { bundleForBoard } from '../../scripts/board-bundler.js';
import { defaultDeployment } from '../../station/deployment/deployment.js';
import { nodeEngine } from '../../station/lab/index.js';
import { VirtualNetwork } from '../../station/sim/network.js';
import { simulate } from '../../station/sim/simulate.js';
import { realFirmware } from '../support/tools.js';
import { failuresIn, overCable, subjectOf } from '../hil/rig.js';
import { bridgeBoard, radioOn } from '../radio/bench.js';
import { boardOn, booted, room } from './bench.js';

const MODELS = ['PUCKJS', 'MDBT42Q', 'PIXLJS'];

const fixture = (path) => readFileSync(new URL(`../fixtures/${path}`, import.meta.url), 'latin1');

function onChip(code, options = {}) {
  const bench = booted(code, { engine: 'chip', ...options });
  bench.timeline.runFor(4000);
  return bench;
}

describe.skipIf(!realFirmware)("the boards' own firmware (MOTEVOTE_FIRMWARE)", () => {
  it.each(MODELS)('of the %s has every call that the node engine offers for it', (model) => {
    let spec;
    booted(undefined, { model, engine: (given) => nodeEngine()((spec = given)) });
    const { board } = onChip(undefined, { model });
    const owners = { 'Pin#': 'LED1.', 'Serial#': 'Serial1.', 'Storage.': 'require("Storage").' };
    const has = (path) =>
      board.peek(`typeof ${path.replace(/^(\w+#|Storage\.)/, (owner) => owners[owner])}`) === 'function';
    const offered = [...Object.keys(spec.calls), ...spec.aesMethods.map((method) => `AES.${method}`)];
    expect(offered.filter((path) => !has(path))).toEqual([]);
    expect(has('E.getBattery')).toBe(offered.includes('E.getBattery'));
  });

  it('keeps what it writes to Storage through compaction and a loss of power', () => {
    const { board, type, ask, timeline } = onChip();
    type('for(var i=0;i<30;i++)require("Storage").write("f",E.toString({data:i,count:2000}))\n');
    timeline.runFor(10_000);
    board.powerCycle();
    timeline.runFor(1000);
    expect([...board.storage.files()]).toEqual([['f', new Uint8Array(2000).fill(29)]]);
    expect(ask('require("Storage").read("f").charCodeAt(1999)')).toBe(29);
  });

  it.each(MODELS)(
    'of the %s watches its button, lights its LED, and is freed from a loop by its watchdog',
    (model) => {
      const code = 'E.enableWatchdog(2,true);setWatch(()=>LED1.set(),BTN1,{edge:"rising"})';
      const { board, timeline, type } = onChip(code, { model });
      expect(board.leds()[0]).toBe(false);
      board.pressButton();
      timeline.runFor(1000);
      expect(board.leds()[0]).toBe(true);
      type('for(;;);\n');
      timeline.runFor(3000);
      expect(board.usage().watchdogResets).toBe(1);
    },
  );

  it('moves its console to a Bluetooth connection and back', () => {
    const { board, timeline, ask } = onChip();
    let heard = '';
    const link = board.connect({ receive: (bytes) => (heard += Buffer.from(bytes)) }, 'Bluetooth');
    timeline.runFor(100);
    link.write('6*7\n');
    timeline.runFor(500);
    link.close();
    timeline.runFor(500);
    expect(heard).toContain('=42');
    expect([ask('E.getConsole()'), board.usage().boots]).toEqual(['Serial1', 1]);
  });

  it.each([2, 2.1])('of a Puck.js v%s says which it is, and reads its vectors', (puckVersion) => {
    const { ask } = onChip(undefined, { puckVersion, sense: () => -321 });
    expect(ask('[process.env.HWVERSION,Puck.mag().z,Puck.accel().acc.z]')).toEqual([puckVersion, -321, -321]);
  });

  it('takes as long as the node engine says for a program that calibration has not seen', async () => {
    const cipher = await bundleForBoard('test/build/sample/cipher.ts');
    const code = `${cipher};NRF.sleep();var k=new Uint8Array(16);setInterval(()=>portableEncrypt(k,k,k),500)`;
    const cpuMs = (engine) => {
      const { air, timeline } = room();
      const { board } = boardOn(air, code, { engine });
      timeline.runFor(10_000);
      return board.usage().cpuMs;
    };
    expect(Math.abs(cpuMs('node') / cpuMs('chip') - 1)).toBeLessThan(0.1);
  });

  it('loses no variable to the deepest sort of readings, even from one timetable to the next', async () => {
    const { board, ask } = onChip(await bundleForBoard('test/lab/sorting.ts'));
    const usedAfter = (source) => ask(`(${source},process.memory().usage)`);
    const order = `[${board.peek('worstOrder(44).join()')}]`;
    const plain = `new Int32Array(${order}).sort()`;
    expect(usedAfter(plain)).toBeLessThan(usedAfter(plain));
    const epoch = `replan(44),sortEpoch(${order})`;
    const used = Array.from({ length: 5 }, () => usedAfter(epoch));
    expect(used.slice(2)).toEqual(Array(3).fill(used[1]));
  });

  it.each(MODELS)('gives correct results from %s sensors, with stack to spare', async (sensorModel) => {
    const run = await simulate({
      deployment: defaultDeployment(3, 2),
      engine: 'chip',
      sensorModel,
      epochs: 2,
    });
    expect(run.correct).toBe(2);
    for (const role of ['fusion', 'sensor']) {
      expect(run.headroom[role].freeStackBytes / run.headroom[role].stackBytes).toBeGreaterThan(0.15);
    }
  });

  it.each([0, 3])(
    'carries a network through a bridge, with an advertiser that starts in %i ms',
    async (startUpMs) => {
      const deployment = { ...defaultDeployment(3, 2), periodSeconds: 20 };
      const network = new VirtualNetwork({ deployment, engine: 'chip', advertiserStartUpMs: startUpMs });
      onTestFinished(() => network.close());
      const { radio } = await radioOn(bridgeBoard(network.air, { engine: 'chip' }));
      const judgements = [];
      network.startStation({ radio, onEpoch: ({ verdict }) => judgements.push(network.judge(verdict)) });
      network.timeline.runFor(2 * 20_000 + 29_000);
      expect(judgements).toEqual(['correct', 'correct']);
    },
  );

  it.each(['fusion-1', 'sensor-1'])(
    'passes hil over a cable as %s',
    async (name) => {
      expect(failuresIn(await overCable(subjectOf(name, {}, 3, 2), { engine: 'chip' }))).toEqual([]);
    },
    300_000,
  );

  it.each([
    ['MDBT42Q', 'chip', /getBattery/],
    ['MDBT42Q', 'node', /getBattery/],
    ['PIXLJS', 'chip', /Too much recursion/],
  ])('shows why the released sensor fails on the %s, on the %s engine', async (model, engine, cause) => {
    const code = fixture('bundles-v1/sensor.js');
    const thrown = [];
    const extraSettings = JSON.parse(fixture('lab/sensor-settings-v1.json'));
    const sensor = { extraSettings, code, model, engine, onUncaught: (message) => thrown.push(message) };
    const customise = ({ role }) => (role === 'sensor' ? sensor : undefined);
    const run = await simulate({ deployment: defaultDeployment(3, 1), epochs: 1, customise });
    expect(thrown[0]).toMatch(cause);
    expect(run.correct).toBe(0);
  });
});
