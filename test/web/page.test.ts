import { afterAll, beforeAll, describe, expect, it, onTestFinished } from 'vitest';
import { allNodes } from '../../station/deployment/deployment.js';
import { commitZone, siteOf, zoneCalled } from '../record/site.js';
import { HOSTILE_NAMES, hostileDeployment, NO_RESULT, reportOf } from '../record/support.js';
import { CHROMIUM, launchChromium } from './browser.js';
import { serveTrial, TOKEN } from './support.js';

describe.skipIf(!CHROMIUM)('the page in chromium', () => {
  let browser;
  beforeAll(async () => void (browser = await launchChromium()));
  afterAll(() => browser.close());

  async function open(url, width = 1280) {
    const page = await browser.newPage({ viewport: { width, height: 800 } });
    onTestFinished(() => page.close());
    const [requests, faults] = [[], []];
    page.on('request', (request) => requests.push(request.url()));
    page.on('pageerror', (error) => faults.push(error.message));
    page.on('console', (message) => message.type() === 'error' && faults.push(message.text()));
    await page.goto(url);
    const shows = (selector, text) =>
      expect
        .poll(() => page.locator(selector).allInnerTexts().then(String), { timeout: 60_000 })
        .toContain(text);
    return { page, requests, faults, shows };
  }

  it.each([1280, 340])(
    'shows hostile names as text, fits %i pixels and loads nothing from elsewhere',
    async (width) => {
      const deployment = hostileDeployment();
      deployment.sensors[0].name = 'W'.repeat(64);
      const { url, add } = await serveTrial({ deployment });
      for (let epoch = 1; epoch <= 30; epoch++) add(epoch, { sender: 0 });
      const { page, requests, faults, shows } = await open(url, width);
      await shows('#fusion', HOSTILE_NAMES[0]);
      expect(await page.locator('#fusion .name').allInnerTexts()).toEqual(HOSTILE_NAMES);
      await shows('#voting .notice', `from ${HOSTILE_NAMES[0]}`);
      await shows('h1', '<b>roof</b>/#');
      await shows('#marks', 'Simulated');
      await shows('#ledgers', 'Witness baseline');
      expect(await page.locator('img, h1 b').count()).toBe(0);
      expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBe(width);

      await page.getByRole('link', { name: 'Settings' }).click();
      await shows('#network', 'median, agreeing within 0.5 °C');
      expect(requests.filter((request) => !request.startsWith(url))).toEqual([]);
      expect(faults).toEqual([]);
    },
  );

  it('updates live, and marks gaps, silent votes, a dead radio and a clock set back', async () => {
    const { url, add, radio } = await serveTrial();
    const { page, faults, shows } = await open(url);
    await shows('.tiles', 'waiting for the first epoch');
    add(1, { value: 21.5 });
    await shows('.tiles', '21.50 °C');
    radio.up = false;
    add(2, { ...NO_RESULT, outcome: 'radio-down', steps: [] });
    await shows('#notices', 'hci:0 is down');
    add(9, { votes: 'silent' });
    await shows(
      '.key',
      '1 epoch without a result\n6 periods with the station away\n1 epoch with silent votes',
    );
    await shows('.tiles', 'silent votes, no guarantee');
    await shows('#voting .notice', 'carry no guarantee');
    const redPixels = await page.evaluate(() => {
      const canvas = document.querySelector('canvas');
      const { data } = canvas.getContext('2d').getImageData(0, 0, canvas.width, canvas.height);
      return data.filter((red, at) => at % 4 === 0 && red > 150 && data[at + 1] < 70).length;
    });
    expect(redPixels).toBeGreaterThan(1000);
    add(10, { unixMs: 1000 });
    await shows('.key', 'clock was set back');
    expect(faults).toEqual([]);
  });

  it('says so when its figures start later than its chart', async () => {
    const { url, add, trial } = await serveTrial();
    add(1, NO_RESULT);
    add(2);
    const { page, shows } = await open(url);
    await shows('.tiles', '1 of 2 epochs');
    expect(await page.locator('.tiles').innerText()).not.toContain('from epoch');
    trial.adopt({ ...trial.reader.deployment(), threshold: 3 });
    add(3);
    await shows('.tiles', '1 of 1 epoch, from epoch 3');
  });

  it('steps through epochs across skipped numbers, and stays there while new ones arrive', async () => {
    const { url, add } = await serveTrial();
    for (const epoch of [1, 4, 7]) add(epoch, { value: epoch });
    const { page, shows } = await open(url);
    await shows('.steps', 'fusion-1 sent 99.25 °C');
    expect(
      await page.locator('.steps li').evaluateAll((steps) => steps.map((step) => step.className).join()),
    ).toBe('result,disagree,disagree,result,agree,agree');
    for (const [name, value] of [
      ['Previous epoch', 4],
      ['Previous epoch', 1],
      ['Next epoch', 4],
    ]) {
      await page.getByRole('button', { name }).click();
      await shows('#voting .notice', `Accepted ${value}.00 °C`);
    }
    add(8, { value: 8 });
    await shows('.tiles', 'epoch 8');
    await shows('#voting .notice', 'Accepted 4.00 °C');
    await page.getByRole('button', { name: 'Follow' }).click();
    await shows('#voting .notice', 'Accepted 8.00 °C');
    await page.locator('.u-over').click({ position: { x: 2, y: 50 } });
    await shows('#voting .notice', 'Accepted 1.00 °C');
  });

  it('says who has joined and who has the latest settings, before the first verdict', async () => {
    const deployment = hostileDeployment();
    const { nodes } = reportOf(deployment, 1);
    nodes[0].standing = nodes[7].standing = 'awaited';
    const { url, stream } = await serveTrial({ deployment, liveNodes: () => nodes });
    const { shows } = await open(url);
    await shows('.notes', `Joined: 6 of 8 boards. Waiting for ${HOSTILE_NAMES[0]} and sensor-3.`);
    nodes[0].standing = 'behind';
    stream.nudge();
    await shows('.notes', 'With the latest settings: 6 of 8 boards.');
  });

  it("shows each zone's verdict, cause and readings, and the route of a board", async () => {
    const { url, trial } = await serveTrial({ deployment: siteOf() });
    commitZone(trial, 0, 1, { value: 21.5 });
    commitZone(trial, 1, 1, { ...NO_RESULT, cause: '<i>nobody</i> answered' }, ({ nodes }) => {
      Object.assign(nodes[3], { flags: ['far-off'], reading: { ...nodes[3].reading, value: 30.25 } });
    });
    const { page, faults, shows } = await open(url, 340);
    await shows('.tiles', '21.50 °C');
    await shows('.notes', 'east-s1 keeps reading far from the accepted value. Check where it lies');
    await page.locator('.zone', { hasText: 'no quorum' }).click();
    await shows('.tiles', '<i>nobody</i> answered');
    await shows('#voting .notice', '<i>nobody</i> answered');
    for (const text of ['30.25 °C*', 'No witness vouches for it', '400 d left'])
      await shows('#sensors', text);
    expect(await page.locator('#sensors .name, #relays .name').allInnerTexts()).toEqual([
      'east-s1',
      'east-s2',
      'r1',
      'r2',
    ]);

    await page.getByRole('link', { name: 'Map' }).click();
    await shows('#map', 'The loss of r2 would cut off east');
    await page.locator('.point', { hasText: 'east-f1' }).click();
    await shows('#route', '3 hops: east-f1 → 90% → r2 → 75% → r1 → 95% → the station');
    await shows('.facts', '40%, -88 dBm');
    expect(await page.locator('line.route').count()).toBe(3);
    expect(faults).toEqual([]);
  });

  it('makes one notice of a dead relay, and puts events, staged votes and the forecast in view', async () => {
    const { url, trial } = await serveTrial({ deployment: siteOf() });
    const forecast = { zones: [{ zone: 'east', share: 0.991 }], boards: [{ name: 'r2', days: 401.5 }] };
    commitZone(trial, 0, 1, { staged: true });
    commitZone(trial, 1, 2, NO_RESULT, (report) => {
      report.map = { ...report.map, forecast };
      report.relays[1].offline = {};
      for (const node of report.nodes)
        Object.assign(node, { offline: { behind: 'r2' }, flags: ['hard-to-hear'] });
    });
    const { page, faults, shows } = await open(url);
    await shows('.notes', 'r2 is offline. Last heard 0 s ago. That cuts off east-f1, east-f2');
    expect(await page.locator('.notes .notice').count()).toBe(1);
    await shows('.tiles', 'Latest verdict · hall');
    await shows('#voting .notice', 'were staged');
    await shows('#values .key', '1 epoch staged for an experiment\n▼ 2 events');
    await shows('#events', 'r2 is offline');
    await page.getByRole('link', { name: 'Map' }).click();
    await shows('#forecast', 'east 99.1%');
    expect(faults).toEqual([]);
  });

  it.each([1280, 340])(
    "sorts all boards, and shows one's history and takes a note, at %i pixels",
    async (width) => {
      const deployment = hostileDeployment();
      deployment.sensors[1].name = 'a+b/%#';
      const { url, trial } = await serveTrial({ deployment, web: { token: TOKEN } });
      for (const epoch of [12, 24]) {
        const report = reportOf(deployment, epoch);
        Object.assign(report.nodes[6], { batteryPercent: 100, daysLeft: 7, volts: 2.79 });
        trial.commit(report, '', []);
      }
      const { page, faults, shows } = await open(`${url}#token=${TOKEN}`, width);
      await page.getByRole('link', { name: 'Health' }).click();
      await shows('#all-boards', '8 of 8 boards');
      await page.getByLabel('Sort by').selectOption('Battery');
      const first = page.locator('#all-boards tbody tr').first();
      expect(await first.innerText()).toContain('7 d left');
      expect(
        await first.locator('.bar span').evaluate((bar) => [bar.className, parseFloat(bar.style.width) < 10]),
      ).toEqual(['bad', true]);
      await first.getByRole('link').click();
      await shows('#history', '2.79 V');
      expect(await page.locator('#history canvas').count()).toBe(3);
      await page.getByLabel('Note').fill('<i>moved</i>');
      await page.keyboard.press('Enter');
      await shows('#history .events', 'Note on a+b/%#: <i>moved</i>');
      await page.getByLabel('Reverse the order').click();
      expect(await first.innerText()).toContain('400 d left');
      expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBe(width);
      expect(faults).toEqual([]);
    },
  );

  it('asks for no token on the Boards tab when the station has none, and says who is behind', async () => {
    const rows = [{ name: 'north', role: 'fusion', state: 'out-of-date', board: null }];
    const extraRoutes = [{ method: 'GET', path: '/api/v1/boards', handle: () => rows }];
    const { page, shows } = await open(`${(await serveTrial({ extraRoutes })).url}#boards`);
    await shows('.notice', 'Behind: north');
    await shows('.notice', 'the station has none');
    expect(await page.getByLabel('Token').count()).toBe(0);
  });

  it.each([
    ['by hops', () => undefined],
    ['on a plan, many in one spot', (place) => [place % 7, place % 3]],
    ['partly on a plan', (place) => (place % 2 ? [place, 0] : undefined)],
  ])("fits 220 boards on a phone's map, with none on top of another: %s", async (_, atOf) => {
    const zones = Array.from({ length: 10 }, (_, zone) => zoneCalled(`z${zone}`, 5, 15));
    const site = siteOf(
      zones,
      Array.from({ length: 20 }, (_, relay) => `r${relay}`),
    );
    allNodes(site).forEach(({ entry }, place) => (entry.at = atOf(place)));
    const { page, faults } = await open(`${(await serveTrial({ deployment: site })).url}#map`, 340);
    await expect.poll(() => page.locator('.point').count(), { timeout: 60_000 }).toBe(221);
    if (atOf(1)) await page.getByRole('button', { name: 'By hops', pressed: true }).click();
    const [width, height, places] = await page
      .locator('.canvas svg')
      .evaluate((svg) => [
        svg.clientWidth,
        svg.clientHeight,
        [...svg.querySelectorAll('.point')].map((point) => [point.getCTM().e, point.getCTM().f]),
      ]);
    expect(places.filter(([x, y]) => !(x > 5 && x < width - 5 && y > 5 && y < height - 5))).toEqual([]);
    const gaps = places.flatMap(([x, y], at) =>
      places.slice(0, at).map(([u, v]) => Math.hypot(x - u, y - v)),
    );
    expect(gaps.filter((gap) => gap < 12)).toEqual([]);
    expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBe(340);
    expect(faults).toEqual([]);
  });

  it('says when the station is gone, and catches up when it returns', async () => {
    const { url, add, stop, restart } = await serveTrial();
    const { shows } = await open(url);
    await shows('#link', 'Live');
    await stop();
    await shows('#link', 'Offline');
    add(1, { value: 17 });
    await restart();
    await shows('.tiles', '17.00 °C');
    await shows('#link', 'Live');
  });

  it('asks for the token, or takes it from a link, and never puts it in a URL', async () => {
    const { url, add } = await serveTrial({ web: { token: TOKEN } });
    add(1, { value: 17 });
    const { page, shows } = await open(url);
    for (const [typed, selector, text] of [
      ['wröng', '#sign-in', 'refused'],
      [TOKEN, '.tiles', '17.00 °C'],
    ]) {
      await page.getByLabel('Token').fill(typed);
      await page.keyboard.press('Enter');
      await shows(selector, text);
    }
    await page.reload();
    await shows('.tiles', '17.00 °C');

    const linked = await open(`${url}#token=${TOKEN}`);
    await linked.shows('.tiles', '17.00 °C');
    expect([linked.page.url(), ...linked.requests].join()).not.toContain('a-token');
  });
});
