// A month left alone, from the station's reports through the record to a webhook and the report.
import { expect } from 'vitest';
import { WebhookSender } from '../../station/live/webhook.js';
import { describeWebhook } from '../../station/live/webhook-message.js';
import { readEvents } from '../../station/record/events.js';
import { reportTrial } from '../../station/record/report.js';
import { startHook } from '../live/hook.js';
import { eventually } from '../mqtt/mosquitto.js';
import { entry, siteOf, zoneCalled } from '../record/site.js';
import { scratchTrial } from '../record/support.js';

export const PERIOD_SECONDS = 10_800;

/** Counted from 0. `hall-f2` forges all along, the sensor is `hall-s3` and the relay `stairs`. */
export const DAYS = { sensorDies: 8, newCell: 11, relayDies: 16, relayIsBack: 19, edit: 25 };

/** The hall is beside the station, and the attic out of its reach, behind the stairs. */
export function school(tolerance = 0.5) {
  const settings = {
    periodSeconds: PERIOD_SECONDS,
    reportEveryEpochs: 2,
    rule: { kind: 'median', tolerance },
  };
  const zones = [zoneCalled('hall', 3, 3), zoneCalled('attic', 2, 1)].map((zone) => ({
    ...zone,
    ...settings,
  }));
  return { ...siteOf(zones), ...settings, relays: [entry('stairs', { power: 'mains' })] };
}

export const EDITED_SCHOOL = school(0.75);

/** `start` is given the journal, and returns the function that lives through one day. */
export async function expectTheMonth(start) {
  const { trial } = scratchTrial(school(), { simulated: true, frameLimit: 0 });
  const hook = await startHook();
  const sender = new WebhookSender(trial, describeWebhook(hook.url), { info() {}, warn() {} });
  const liveDay = start(trial);
  for (let day = 0; day < 30; day++) {
    liveDay(day);
    sender.notify();
    const alerts = readEvents(trial.reader, { onlyAlerts: true }, 999);
    await eventually(() => expect(hook.taken.flatMap(({ events }) => events)).toHaveLength(alerts.length));
  }
  await sender.stop();
  expect(hook.taken.map(({ message }) => message)).toEqual([
    expect.stringMatching(/^hall-f2 keeps .*revoke it.*$/),
    expect.stringMatching(/^hall-s3 is offline\. It was last heard at 2026-01-08 .*cell.*$/),
    expect.stringMatching(/^stairs is offline\..* no results from attic\..*$/),
  ]);

  const [story] = /What happened.*?<\/section>/s.exec((await reportTrial(trial.reader)).html);
  const chapters = [
    'The trial began, with 10 boards',
    'hall-f2 keeps',
    'hall-s3 is offline',
    'hall-s3 has a new cell',
    'stairs is offline',
    'attic has results again',
    'rule.tolerance from 0.5 to 0.75',
  ];
  expect(story).toMatch(new RegExp(chapters.join('.*'), 's'));
  expect(story.split('<tr>').length).toBeLessThan(40);
}
