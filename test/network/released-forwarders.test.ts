// Boards that were flashed by release 68a9e26, byte for byte, under today's station.
import { describe, expect, it } from 'vitest';
import { SCHEME_NAMES } from '../../shared/schemes/start-election.js';
import { NO_HARM, countCorrect, memoryJournal } from '../faults/rig.js';
import { FIRST, SECOND, TEST_SECRET } from './releases.js';
import { linksOfRooms } from './support.js';
import { Trial, entry } from './trial.js';

const NAMES = Object.keys(SECOND.keys);
const MEDIAN = 21.5;

/** Their firmware learns no rate past 300 ppm, whatever the station. */
const oldDriftOf = (node) => () => 250 * Math.cos(NAMES.indexOf(node.entry.name));

/** `releaseOf` a board's name is undefined for today's. */
function trialOf(deployment, releaseOf = () => SECOND, options = {}, stationOptions = {}) {
  const customise = (node) => {
    const files = releaseOf(node.entry.name)?.filesOf(node, deployment.scheme);
    return files && { files, drift: oldDriftOf(node) };
  };
  return new Trial({ deployment, masterKey: TEST_SECRET, customise, ...options }, stationOptions);
}

const formatsIn = (trial) => trial.station.nodes().map(({ settingsFormat }) => settingsFormat);
const wholeValues = (epochs) => epochs.map(({ verdict, isWhole }) => isWhole && verdict.value);

describe.each(SCHEME_NAMES)('boards of the second release in the %s scheme', (scheme) => {
  const deployment = { ...SECOND.deployment, scheme };

  it('give a result in every epoch, and report their counters', () => {
    const trial = trialOf(deployment, undefined, { loss: 0.05 });
    expect(countCorrect(trial.run(10))).toBe(10);
    expect(formatsIn(trial)).toEqual(Array(9).fill(2));
    expect(trial.station.nodes().every(({ reportedThroughEpoch }) => reportedThroughEpoch > 4)).toBe(true);
    expect([trial.flagsRaised(), trial.harm()]).toEqual([[], NO_HARM]);
  });

  it.each([
    ['later', [2, 3, 2, 3, 3, 2, 3, 3, 2]],
    ['earlier and later', [1, 2, 3, 2, 3, 3, 2, 1, 2]],
  ])('work beside %s ones', (_which, formats) => {
    const trial = trialOf(deployment, (name) => [FIRST, SECOND][formats[NAMES.indexOf(name)] - 1]);
    trial.run(2);
    expect(wholeValues(trial.run(6))).toEqual(Array(6).fill(MEDIAN));
    expect([formatsIn(trial), trial.behind()]).toEqual([formats, []]);
    expect([trial.flagsRaised(), trial.harm()]).toEqual([[], NO_HARM]);
  });
});

describe('boards of the second release', () => {
  it('count a sensor that is added over the air', () => {
    const trial = trialOf(SECOND.deployment);
    trial.run(2);
    trial.change({ ...trial.deployment, sensors: [...trial.deployment.sensors, entry('more')] });
    trial.addBoard('more', 30);
    expect(trial.values(5)).toEqual([MEDIAN, expect.any(Number), expect.any(Number), 22, 22]);
    expect([trial.behind(), trial.harm()]).toEqual([[], NO_HARM]);
  });

  it('are upgraded one at a time with no epoch lost', () => {
    const trial = trialOf(SECOND.deployment);
    trial.run(2);
    for (const name of NAMES.slice(0, 9)) {
      trial.reflash(name);
      trial.run(1);
    }
    expect(wholeValues(trial.run(2))).toEqual([MEDIAN, MEDIAN]);
    expect([formatsIn(trial), countCorrect(trial.epochs)]).toEqual([Array(9).fill(3), 13]);
  });
});

// These relays pass each frame on once, so any one epoch may be lost.
describe('a zone of the second release behind three of its relays', () => {
  const siteTrial = (memory = undefined, scheme = 'variant') => {
    const journal = memoryJournal();
    if (memory) journal.remember(memory);
    // The memory holds the boot numbers of seed 1, and these boards' counters start again.
    const options = { links: linksOfRooms(...SECOND.rooms), seed: 2 };
    return trialOf({ ...SECOND.site, scheme }, undefined, options, { journal });
  };

  it.each(SCHEME_NAMES)("has results in the %s scheme on its own station's memory", (scheme) => {
    const trial = siteTrial(SECOND.memory, scheme);
    trial.run(4);
    expect(countCorrect(trial.run(14))).toBeGreaterThanOrEqual(13);
    expect([trial.behind(), trial.harm()]).toEqual([[], NO_HARM]);
    expect(trial.station.nodes().flatMap(({ flags }) => flags)).toEqual([]);
  });

  it('has results with no memory, after a change, and after a restart', () => {
    const trial = siteTrial();
    trial.run(6);
    expect(countCorrect(trial.run(6))).toBeGreaterThanOrEqual(5);
    trial.change({ ...trial.deployment, rule: { kind: 'median', tolerance: 1 } });
    expect(countCorrect(trial.run(8).slice(4))).toBeGreaterThanOrEqual(3);
    trial.restart();
    expect(countCorrect(trial.run(16).slice(12))).toBeGreaterThanOrEqual(3);
    expect([trial.behind(), trial.harm()]).toEqual([[], NO_HARM]);
  });

  it('is upgraded with its relays, while the station says which boards are left', () => {
    const trial = siteTrial(SECOND.memory);
    const lastWarning = () => trial.notices.findLast((notice) => notice.startsWith('warn'));
    trial.run(5);
    expect(lastWarning()).toMatch(/fusion-1 to fusion-5.* relay-3 still have older firmware/);
    for (const name of NAMES.filter((each) => each !== 'sensor-4')) trial.reflash(name);
    trial.run(12);
    expect(trial.values(2)).toEqual([21, 21]);
    expect(lastWarning()).toMatch(/^warn: sensor-4 still has older firmware/);
    trial.reflash('sensor-4');
    // A zone that has long lacked a board invites it once in 16 epochs.
    expect(trial.values(18).at(-1)).toBe(MEDIAN);
    expect([formatsIn(trial), trial.harm()]).toEqual([Array(12).fill(3), NO_HARM]);
  });
});
