import { it } from 'vitest';
import { commitZone } from '../record/site.js';
import { NO_RESULT } from '../record/support.js';
import { DAYS, EDITED_SCHOOL, expectTheMonth, PERIOD_SECONDS } from './month.js';

const DAY_EPOCHS = 86_400 / PERIOD_SECONDS;

/** How the boards stand in that epoch. Silence shows after five epochs. */
function statusesAt(epoch) {
  const isSilent = (from, to) => epoch >= from * DAY_EPOCHS + 5 && epoch < to * DAY_EPOCHS;
  const silence = (from) => ({
    offline: {},
    flags: ['hard-to-hear'],
    lastHeardUnixMs: Date.UTC(2026, 0, 1 + from) - 1000 * PERIOD_SECONDS,
  });
  const cutOff = { ...silence(DAYS.relayDies), offline: { behind: 'stairs' } };
  return {
    'hall-f2': { flags: ['forging', 'obstructing'].slice(0, epoch < 8 ? 0 : epoch % 40 < 30 ? 1 : 2) },
    'hall-s3': isSilent(DAYS.sensorDies, DAYS.newCell)
      ? silence(DAYS.sensorDies)
      : { newCells: Number(epoch >= DAYS.newCell * DAY_EPOCHS) },
    ...(isSilent(DAYS.relayDies, DAYS.relayIsBack) && {
      stairs: silence(DAYS.relayDies),
      ...Object.fromEntries(['attic-f1', 'attic-f2', 'attic-s1'].map((name) => [name, cutOff])),
    }),
  };
}

it('made-up reports of a month with a forger, a dead sensor and relay, a new cell and an edit give three alerts', () =>
  expectTheMonth((trial) => (day) => {
    if (day === DAYS.edit) trial.adopt(EDITED_SCHOOL);
    const isCutOff = day >= DAYS.relayDies && day < DAYS.relayIsBack;
    for (let epoch = day * DAY_EPOCHS; epoch < (day + 1) * DAY_EPOCHS; epoch++)
      for (const zone of [0, 1])
        commitZone(trial, zone, epoch, zone === 1 && isCutOff ? NO_RESULT : {}, ({ nodes, relays }) => {
          for (const node of [...nodes, ...relays]) Object.assign(node, statusesAt(epoch)[node.name]);
        });
  }));
