import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { InputError } from '../../station/common/errors.js';
import { allNodes } from '../../station/deployment/deployment.js';
import { parseDeployment } from '../../station/deployment/load.js';
import { watchDeployment } from '../../station/live/watch-deployment.js';
import { scratchFolder } from '../support/cli.js';

const fileWith = ({ period = '300', id = 1, f1 = 'f1' }) =>
  `version: 2\nname: roof\nnetworkId: ${id}\nperiodSeconds: ${period}\nfusion: [${f1}, f2, f3, f4, f5]\nsensors: [s1]\n`;

const REVOKED = '{ name: f1, Revoked: yes }';

/** Its station refuses a new network ID. `edit` returns what the station runs afterwards, and the refusal. */
function watching() {
  vi.useFakeTimers();
  onTestFinished(() => void vi.useRealTimers());
  const path = join(scratchFolder(), 'deployment.yaml');
  let [running, refusal] = [parseDeployment(path, fileWith({})), null];
  const log = [];
  const apply = (next) => {
    if (next.networkId !== 1) throw new InputError('a new network ID needs every board flashed again');
    running = next;
  };
  const note = (line) => log.push(line);
  onTestFinished(
    watchDeployment(
      path,
      running,
      { apply, onRefusal: (cause) => (refusal = cause) },
      { info: note, warn: note },
    ),
  );
  const edit = (settings) => {
    writeFileSync(path, fileWith(settings));
    vi.advanceTimersByTime(500);
    const revoked = allNodes(running).flatMap(({ entry }) => (entry.revoked ? entry.name : []));
    return [running.periodSeconds, revoked.join(), refusal];
  };
  return { edit, log };
}

describe('an edit of the deployment', () => {
  it('reaches the station when it is valid', () => {
    const { edit, log } = watching();
    expect(edit({ period: '60' })).toEqual([60, '', null]);
    expect(edit({ period: '60', f1: REVOKED })).toEqual([60, 'f1', null]);
    expect(log).toEqual([expect.stringContaining('is accepted'), expect.stringContaining('"f1" is revoked')]);
  });

  it.each([REVOKED, '{ name: f1, generation: 2 }'])('that undoes %s does not admit the old board', (f1) => {
    const { edit, log } = watching();
    edit({ f1 });
    expect(edit({ period: '60' })).toEqual([60, 'f1', null]);
    expect(log).toContainEqual(expect.stringContaining('"f1" stays revoked'));
  });

  it('that is refused still shuts out a board that it replaces', () => {
    expect(watching().edit({ id: 2, f1: '{ name: f1, generation: 2 }' })[1]).toBe('f1');
  });

  it.each([
    [{ period: 'soon' }, /periodSeconds must be a number/],
    [{ period: '60', id: 2 }, /needs every board flashed/],
  ])('changes nothing but its revocations when it is %j, until it is mended', (fault, cause) => {
    const { edit } = watching();
    expect(edit({ ...fault, f1: REVOKED })).toEqual([300, 'f1', expect.stringMatching(cause)]);
    expect(edit({ ...fault, f1: '{ name: f1, generation: 2 }' })).toEqual([
      300,
      'f1',
      expect.stringMatching(cause),
    ]);
    expect(edit({ period: '120', f1: '{ name: f1, generation: 2 }' })).toEqual([120, '', null]);
  });
});
