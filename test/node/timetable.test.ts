import { describe, expect, it } from 'vitest';
import { MAC_KEY_BYTES } from '../../shared/crypto/cmac.js';
import { PAGE_BYTES } from '../../shared/frames/types.js';
import { pairKeys } from '../../shared/node/pair-keys.js';
import * as timetable from '../../shared/timetable.js';
import { KEYS_FILE } from '../../shared/settings.js';
import { seededRandom, shuffled } from '../../station/common/random.js';
import { allNodes, defaultDeployment } from '../../station/deployment/deployment.js';
import { makePlan } from '../../station/plan/plan.js';
import { sectionsOf, timetableBytes } from '../../station/plan/timetables.js';
import { peerKeyOf } from '../../station/keys/derive.js';
import { boardFiles } from '../../station/keys/provision.js';

const READERS = Object.entries(timetable).filter(([name]) => /^read.*Time/.test(name));

describe('a section of a timetable', () => {
  it.each(READERS)('comes back from its bytes, and ends where they do (%s)', (_name, read) => {
    const random = seededRandom(1, 'sections');
    const number = () => Math.max(0, 2 ** Math.floor(random() * 33) - Math.floor(random() * 3));
    const list = () => Array.from({ length: Math.floor(random() ** 4 * 200) }, number);
    const blank = Object.entries(read({ bytes: new Uint8Array(0), at: 0 }));
    for (let round = 0; round < 200; round++) {
      const section = Object.fromEntries(blank.map(([name, zero]) => [name, zero === 0 ? number() : list()]));
      const bytes = timetable.writeSection(read, section);
      const reader = { bytes: Uint8Array.from([...bytes, 0xff, 0xff]), at: 0 };
      expect([read(reader), reader.at]).toEqual([section, bytes.length]);
    }
  });

  it.each([-1, 0.5, NaN])('refuses %d', (groupStepMs) => {
    const write = () =>
      timetable.writeSection(timetable.readSensorTimes, { groupStepMs, thresholds: [], copies: 1 });
    expect(write).toThrow(/cannot hold/);
  });
});

describe("a fusion node's pair keys", () => {
  const masterKey = new Uint8Array(32);
  const withSensors = (names) => ({
    ...defaultDeployment(2, 0),
    sensors: names.map((name) => ({ name, offset: 0, revoked: false })),
  });

  function keysAfter(flashed, today, known = flashed) {
    const before = withSensors(flashed);
    const keyFile = boardFiles(before, masterKey, allNodes(before)[0], { code: '' }).get(KEYS_FILE);
    const plan = makePlan(withSensors(today), masterKey, new Map(), seededRandom(1));
    const bytes = timetableBytes(
      plan,
      masterKey,
      plan.members[0],
      known,
      sectionsOf(plan, plan.members[0], []),
    );
    const reader = { bytes: Uint8Array.from(bytes), at: PAGE_BYTES };
    timetable.readTimetable(reader);
    const { keyRuns } = timetable.readSensingTimes(reader);
    timetable.readFusionTimes(reader);
    const fresh = reader.bytes.subarray(reader.at);
    const keys = pairKeys(keyFile, keyRuns, fresh);
    expect([...keys]).toEqual(today.flatMap((name) => [...peerKeyOf(masterKey, plan.members[0], name)]));
    return { sent: fresh.length / MAC_KEY_BYTES, isInFlash: keys.buffer === keyFile.buffer };
  }

  it('are right after any edit of the list, and only those that it lacks are sent', () => {
    const random = seededRandom(1, 'lists');
    const names = () => shuffled([...'abcdefgh'], random).slice(0, 1 + Math.floor(random() * 8));
    for (let round = 0; round < 60; round++) {
      const [flashed, today] = round % 2 ? [names(), names()] : [names().sort(), names().sort()];
      expect(keysAfter(flashed, today).sent).toBe(today.filter((name) => !flashed.includes(name)).length);
    }
  });

  it('are all sent when the station does not know what it was flashed with', () => {
    expect(keysAfter([...'abc'], [...'ac'], []).sent).toBe(2);
  });

  it('take no RAM while they stand together in the key file', () => {
    const stayInFlash = (today) => keysAfter([...'abcd'], [...today]).isInFlash;
    expect(['abcd', 'bc', 'abd'].map(stayInFlash)).toEqual([true, true, false]);
  });
});
