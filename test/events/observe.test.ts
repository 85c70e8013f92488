import { describe, expect, it } from 'vitest';
import { madeUpReport } from '../../scripts/bench/made-up-epochs.js';
import { seededRandom } from '../../station/common/random.js';
import { digestOf } from '../../station/events/digest.js';
import { editsBetween } from '../../station/events/edits.js';
import { newWatch, observe } from '../../station/events/observe.js';
import { MAP, siteOf } from '../record/site.js';
import { NO_RESULT } from '../record/support.js';

const DAY_EPOCHS = 288;

/** Plays both zones' epochs. `script` gives changes by board's name, by zone's name, and for `map`. */
function play(epochs, script) {
  const site = siteOf();
  let watch = newWatch();
  const events = [];
  for (let epoch = 1; epoch <= epochs; epoch++) {
    const changes = script(epoch) || {};
    for (const zone of [0, 1]) {
      const report = { ...madeUpReport(site, epoch, seededRandom(1), zone), map: changes.map ?? MAP };
      Object.assign(report.verdict, changes[report.verdict.zone]);
      for (const node of [...report.nodes, ...report.relays]) Object.assign(node, changes[node.name]);
      const before = JSON.stringify(watch);
      const seen = observe(watch, report, { site });
      expect(JSON.stringify(watch)).toBe(before);
      watch = JSON.parse(JSON.stringify(seen.watch));
      events.push(...seen.events);
    }
  }
  const news = events.filter(({ kind }) => kind !== 'joined');
  const brief = ({ epoch, kind, name, zone }) => `${epoch} ${kind} ${name ?? zone}`;
  const alerts = news.filter(({ alert }) => alert);
  return { events, lines: news.map(brief), alerts: alerts.map(brief), texts: alerts.map(({ text }) => text) };
}

const OFFLINE = { offline: {}, flags: ['hard-to-hear'] };

describe('events', () => {
  it('has only joins for a healthy site, and those as one line', () => {
    const { events, lines } = play(20, () => null);
    expect([events.length, lines]).toEqual([12, []]);
    expect(digestOf(events).map(({ text }) => text)).toEqual([
      expect.stringMatching(/^12 boards joined: r1, /),
    ]);
  });

  it('keeps every turn of a flapping board, and alerts once', () => {
    const { lines, alerts } = play(2 * DAY_EPOCHS, (epoch) => epoch % 20 >= 10 && { 'hall-s1': OFFLINE });
    expect(lines.slice(0, 3)).toEqual(['10 offline hall-s1', '20 online hall-s1', '30 offline hall-s1']);
    expect(alerts).toEqual(['10 offline hall-s1']);
  });

  it('alerts again when a board that flapped stays away, or fails after a good day or a new cell', () => {
    const dies = (again, more = {}) =>
      play(DAY_EPOCHS + 40, (epoch) => ({
        'hall-s1': { ...((epoch === 5 || epoch >= again) && OFFLINE), ...(epoch > 6 && more) },
      })).alerts.slice(1);
    expect(dies(20)).toEqual([`${20 + DAY_EPOCHS} lasting hall-s1`]);
    expect(dies(DAY_EPOCHS + 10)).toEqual([`${DAY_EPOCHS + 10} offline hall-s1`]);
    expect(dies(20, { newCells: 1 })).toEqual(['20 offline hall-s1']);
  });

  it('takes a board for back only once it has been heard', () => {
    const script = (epoch) => ({
      'hall-s1': { lastHeardUnixMs: epoch < 9 ? 1 : 2, offline: epoch === 5 ? {} : null },
    });
    expect(play(12, script).lines).toEqual(['5 offline hall-s1', '9 online hall-s1']);
  });

  it('makes one alert of a dead relay and its zone, and another of a board that stays away after it', () => {
    const behind = { offline: { behind: 'r2' } };
    const { lines, alerts, texts } = play(80, (epoch) => ({
      ...(epoch >= 10 && epoch < 42 && { east: NO_RESULT }),
      ...(epoch >= 15 && epoch < 40 && { r2: OFFLINE, 'east-f1': behind, 'east-f2': behind }),
      ...(epoch >= 40 && { 'east-f2': OFFLINE }),
      ...(epoch === 40 && { 'east-f1': OFFLINE }),
    }));
    expect(alerts).toEqual(['15 offline r2', '63 offline east-f2']);
    expect(texts[0]).toMatch(
      /last heard at 2026.*forwarding for east-f1\. There are no results from east\. Check/,
    );
    expect(lines).toEqual(
      expect.arrayContaining(['15 offline east-f1', '16 no-results east', '42 results east']),
    );
  });

  it('blames a failing relay that is found offline after its boards, but not one that hangs on', () => {
    const alertsIf = (relayDiesAt) =>
      play(20, (epoch) => ({
        r2: epoch >= relayDiesAt ? OFFLINE : { flags: ['hard-to-hear'] },
        ...(epoch >= 10 && { 'east-f1': OFFLINE, map: { ...MAP, routes: [] } }),
      })).alerts;
    expect([alertsIf(12), alertsIf(99)]).toEqual([['12 offline r2'], ['13 offline east-f1']]);
  });

  it('alerts of a zone without results, but not of a few lost epochs, and of a dead radio once', () => {
    const failing = { ...NO_RESULT, cause: 'No 2 fusion nodes agreed.' };
    const { alerts, texts } = play(30, (epoch) => epoch !== 7 && { hall: failing });
    expect([alerts, texts]).toEqual([['14 no-results hall'], [expect.stringContaining(failing.cause)]]);
    const down = { ...NO_RESULT, outcome: 'radio-down' };
    expect(play(30, () => ({ hall: down, east: down, r1: OFFLINE })).alerts).toEqual(['7 no-results hall']);
  });

  it('alerts once of a captured board with two flags, and never of a poor link', () => {
    const { lines, alerts } = play(9, (epoch) => ({
      'hall-f1': { flags: ['forging', 'obstructing'].slice(0, epoch < 8 ? epoch - 1 : 0) },
      'hall-f2': { flags: ['hard-to-hear'] },
    }));
    expect(alerts).toEqual(['2 flagged hall-f1']);
    expect(lines).toHaveLength(5);
  });

  it('notes a route that holds, and none that takes turns', () => {
    const map = { ...MAP, routes: [{ node: 'east-f1', via: ['r1'] }] };
    expect(play(40, (epoch) => (epoch % 2 === 0 || epoch > 20) && { map }).lines).toEqual([
      '26 route east-f1',
    ]);
  });

  it('says what an edit changed', () => {
    const next = siteOf();
    for (const each of [next, ...next.zones]) each.periodSeconds = 600;
    const [hall, east] = next.zones;
    east.rule.tolerance = 1;
    hall.fusion[0].revoked = true;
    hall.sensors[0].offset = -0.5;
    east.sensors[0].name = 'window';
    expect(editsBetween(siteOf(), next).map(({ kind, text }) => `${kind}: ${text}`)).toEqual([
      'edit: Edited: periodSeconds from 300 to 600.',
      'edit: Edited in east: rule.tolerance from 0.5 to 1.',
      expect.stringMatching(
        /Added window\. Removed east-s1\. If window is the board that was east-s1, flash it/,
      ),
      'revoked: hall-f1 was revoked.',
      'edit: Edited hall-s1: offset from 0 to -0.5.',
    ]);
  });
});
