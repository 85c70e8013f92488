import { describe, expect, it } from 'vitest';
import { allNodes, defaultDeployment } from '../../station/deployment/deployment.js';
import { parseLinks } from '../../station/links/read-links.js';
import { withAssumedLinks } from '../../station/record/assumed-links.js';
import { exportLinks } from '../../station/record/export-links.js';
import { simulate } from '../../station/sim/simulate.js';
import { MAP, siteOf } from './site.js';

const link = (from, to, pdr) => ({ from, to, pdr, rssiDbm: -70 });
const namesOf = (site) => allNodes(site).map(({ entry }) => entry.name);

function exported(site, links, silent = []) {
  const nodes = namesOf(site).map((name) => ({ name, lastHeardUnixMs: silent.includes(name) ? null : 1 }));
  const reader = { site: () => site, map: () => ({ links, routes: [], soleRelays: [] }), nodes: () => nodes };
  return exportLinks(reader, 'csv');
}

describe('links that a trial did not measure', () => {
  it('are the way back, or else the median of their kind', () => {
    const links = [
      link('fusion-1', null, 0.5),
      link('sensor-1', 'fusion-1', 0.7),
      link('sensor-1', 'fusion-2', 0.8),
      link('sensor-2', 'fusion-1', 1),
      link('fusion-1', 'sensor-2', 0),
    ];
    expect(exported(defaultDeployment(2, 2), links).split(/\r?\n/)).toEqual(
      expect.arrayContaining([
        'from,to,pdr,rssi,assumed',
        'fusion-1,station,0.5,-70,',
        'fusion-1,sensor-2,0,-70,',
        'station,fusion-1,0.5,-70,reverse',
        'fusion-2,fusion-1,0.8,-70,typical',
        'station,sensor-2,0.5,-70,typical',
      ]),
    );
  });

  it('bring no zone behind relays within range of the station, or of another zone', () => {
    const site = siteOf();
    const links = withAssumedLinks(site, MAP, new Set(namesOf(site)));
    const heardBy = (to) => links.filter((each) => each.to === to).map(({ from }) => String(from));
    expect(heardBy(null)).toContain('hall-s1');
    expect(heardBy(null).filter((name) => /^(east|r2)/.test(name))).toEqual([]);
    expect(heardBy('east-f2')).toContain('east-s1');
    expect(heardBy('east-f2').filter((name) => name.startsWith('hall'))).toEqual([]);
  });

  it('leave a board that was never heard out of range, and a second radio too', () => {
    const site = { ...defaultDeployment(3, 2), station: [{}, {}] };
    const rows = exported(site, [link('fusion-1', null, 1)], ['sensor-2']).split(/\r?\n/);
    expect(rows.filter((row) => /sensor-2|station-2/.test(row))).toEqual([
      'sensor-2,station,0,,unheard',
      'station-2,station,0,,unheard',
    ]);
  });

  it('let a one-hop network replay as it ran, from a few of its links', async () => {
    const deployment = defaultDeployment(5, 4);
    const text = exported(deployment, [link('fusion-1', null, 1), link('sensor-1', 'fusion-2', 1)]);
    const trial = await simulate({ deployment, epochs: 40 });
    const replay = await simulate({ deployment, epochs: 40, links: parseLinks('links.csv', text) });
    expect(replay.correct).toBe(trial.correct);
    for (const role of ['fusion', 'sensor'])
      expect(Math.abs(replay.batteryDays[role] / trial.batteryDays[role] - 1)).toBeLessThan(0.15);
  });
});
