import { readFileSync, writeFileSync } from 'node:fs';
import { connect } from 'node:net';
import { join } from 'node:path';
import { expect, it, onTestFinished, vi } from 'vitest';
import { motevote, scratchFolder } from '../support/cli.js';
import { startBoards, succeed } from './support.js';

function terminal({ url }) {
  const socket = connect(Number(new URL(url).port), '127.0.0.1').on('error', () => {});
  onTestFinished(() => void socket.destroy());
  let text = '';
  socket.on('data', (chunk) => (text += chunk));
  return (expression) => {
    text = '';
    socket.write(`\x10print("<"+"<"+(${expression})+">>")\n`);
    return vi.waitFor(() => /<<(.*)>>/.exec(text)[1], { timeout: 30_000 });
  };
}

/** How many of the first board's adverts each of the others has heard, once it has sent a hundred or so. */
async function advertsHeard(boards, prepare = () => {}) {
  const [sender, ...others] = boards.map(terminal);
  await prepare(sender);
  const count = 'function(d){if(d.manufacturer==0x590)n++}';
  for (const ask of others) await ask(`global.n=0,NRF.setScan(${count})`);
  await sender(
    'global.t=getTime(),NRF.setAdvertising({},{interval:20,manufacturer:0x590,manufacturerData:[1],showName:false})',
  );
  await vi.waitUntil(async () => (await sender('getTime()-t')) > 2.5, { timeout: 30_000, interval: 200 });
  return Promise.all(others.map(async (ask) => Number(await ask('n'))));
}

it('puts boards on consecutive ports and on one air, and controls each by its number', async () => {
  const { boards, control } = await startBoards(['--count', '3']);
  const ports = boards.map(({ url }) => Number(new URL(url).port));
  expect(ports).toEqual([ports[0], ports[0] + 1, ports[0] + 2]);
  expect(new Set(boards.map(({ address }) => address)).size).toBe(3);
  expect(await control('off')).toMatch(/^error: start with a number from 1 to 3/);
  expect(await control('3 status')).toMatch(/^ok status/);
  for (const heard of await advertsHeard(boards)) expect(heard).toBeGreaterThan(20);

  const clash = await motevote(['board', '--count', '2', '--listen', boards[2].url]);
  expect([clash.code, clash.stderr]).toEqual([1, expect.stringMatching(/cannot listen on/)]);
});

it('loses what --loss says', async () => {
  expect(await advertsHeard((await startBoards(['--count', '2', '--loss', '1'])).boards)).toEqual([0]);
});

it('finds a board in --links by its flashed name, or by its number', async () => {
  const links = join(scratchFolder(), 'links.csv');
  writeFileSync(links, 'from,to,pdr\nattic,board-2,1\nattic,3,1\nboard-1,board-4,1\n');
  const { boards } = await startBoards(['--count', '4', '--links', links]);
  const heard = await advertsHeard(boards, (ask) =>
    ask('require("Storage").write("mv.json",{name:"attic"})'),
  );
  expect(heard.map((count) => count > 0)).toEqual([true, true, false]);
});

it("flashes the manual's sensor script, by the command that it prints", async () => {
  const [, settings, script] = /### Your own sensor[^]*?```yaml\n([^]*?)```\s*```js\n([^]*?)```/.exec(
    readFileSync('docs/files.md', 'utf8'),
  );
  const cwd = scratchFolder();
  await succeed(['init', 'lab', '--fusion', '2', '--sensors', '1'], { cwd });
  writeFileSync(join(cwd, 'lab/deployment.yaml'), `version: 1\n${settings}fusion: [a, b]\nsensors: [damp]\n`);
  writeFileSync(join(cwd, 'lab/humidity.js'), script);
  const { boards, next } = await startBoards(['lab', '--speed', '10'], cwd);
  expect(boards).toHaveLength(4);
  const { stdout } = await succeed(
    next
      .find((line) => line.includes('damp'))
      .split(' ')
      .slice(1),
    { cwd },
  );
  expect(stdout).toMatch(/damp .* flashed/);
});
