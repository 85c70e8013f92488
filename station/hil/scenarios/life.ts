// What every board does: join, keep time, take new settings, sleep, and come back after a reboot.
import { BURST_MS } from '../../../shared/advert.js';
import { VETERAN_BIT } from '../../../shared/frames/types.js';
import { MAX_FUSION_NODES, MAX_SENSORS } from '../../../shared/limits.js';
import { messageOf } from '../../common/errors.js';
import { allNodes, type Deployment, type NodeEntry } from '../../deployment/deployment.js';
import type { Bench, Scenario } from '../bench.js';
import { check, Silence } from '../checks.js';
import { FEW_SENSORS } from '../sensor-window.js';
import { isCall } from '../test-station.js';
import { checkResult, workOneEpoch } from './work.js';

/** After a long sleep a board asks for the time just before its cue, by as much more as its clock may be out. */
const CALL_BEFORE_CUE = { ms: 20_000, perMs: 1 / 500 };

export const joining: Scenario = {
  name: 'joining',
  async run(bench) {
    const { health } = await bench.join();
    const time = bench.station.settingsFormat === 1 ? 'the time' : 'its timetable';
    const key = bench.node.role === 'fusion' ? ' and the group key' : '';
    return `took ${time}${key}, and reported a battery at ${health.fields.batteryPercent}%`;
  },
};

export const keepingTime: Scenario = {
  name: 'keeping time',
  async run(bench) {
    bench.needOwnEpoch();
    await bench.needTimetable();
    const { heardBefore, startMs } = await bench.beginEpoch({ mustCall: false });
    const { plan, epochStep, group } = bench.station.desk;
    const periodMs = plan.periodMs * epochStep;
    const cueAtMs = startMs + periodMs + group.layout.cuesAtMs;
    const visit = await bench.beginEpoch({ report: true });
    await bench.awaitReport(visit);
    const call = bench.station.heard.slice(heardBefore, visit.heardBefore).find(isCall);
    const leadMs = CALL_BEFORE_CUE.ms + CALL_BEFORE_CUE.perMs * periodMs;
    const isInTime = !call || (call.atMs < cueAtMs && call.atMs > cueAtMs - leadMs);
    if (!isInTime || !(visit.tally ?? visit.health)) throw new Silence('it missed a cue');
    return 'slept for a period, and woke in time for its cue';
  },
};

/** The zone with one more of the board's peers, and for a fusion node its first sensor revoked. */
function withOtherPeers({ deployment: zone, node, site }: Bench): Deployment {
  const longestName = Math.max(...allNodes(site).map(({ entry }) => entry.name.length));
  const newcomer: NodeEntry = { name: '+'.repeat(longestName + 1), offset: 0, revoked: false };
  if (node.role === 'sensor')
    return { ...zone, fusion: [...zone.fusion, newcomer].slice(0, MAX_FUSION_NODES) };
  const first = zone.sensors.find(({ revoked }) => !revoked);
  const sensors = zone.sensors.map((entry) => (entry === first ? { ...entry, revoked: true } : entry));
  return { ...zone, sensors: [...sensors, newcomer].slice(0, MAX_SENSORS) };
}

function changedSite(bench: Bench): Deployment {
  const change = (zone: Deployment): Deployment => ({
    ...(zone === bench.deployment && bench.node.role !== 'relay' ? withOtherPeers(bench) : zone),
    periodSeconds: 2 * zone.periodSeconds,
    zones: zone.zones?.map(change),
  });
  return change(bench.site);
}

export const newSettings: Scenario = {
  name: 'new settings',
  async run(bench) {
    bench.needOwnEpoch();
    await bench.needTimetable();
    const [revoked] = bench.peers.readings();
    return bench.under({ site: changedSite(bench) }, async () => {
      // Over the cable, this puts the new period between two epochs.
      await bench.beginReportedEpoch();
      const { role } = bench.node;
      if (role !== 'fusion') {
        await workOneEpoch(bench);
        return role === 'sensor' ? 'took a new period and a new list of fusion nodes' : 'took a new period';
      }
      const readings = bench.peers.readings().slice(1 - FEW_SENSORS);
      const vote = await bench.vote([revoked, ...readings]);
      checkResult(bench, vote, await vote.askResult(), readings);
      return 'took a new period and a new list of sensors, and shut out a revoked one';
    });
  },
};

export const sleeping: Scenario = {
  name: 'sleeping',
  async run(bench) {
    const cable = bench.needCable('listening cannot be heard');
    await workOneEpoch(bench);
    bench.endVote();
    await cable.until(() => false, cable.clock.nowMs() + 4 * BURST_MS);
    check(!cable.isListening, 'it still listens when its work is done, which drains a cell in a day');
    check(!cable.isAdvertising, 'it still advertises when its work is done');
    return 'switched its radio off when its work was done';
  },
};

export const reboot: Scenario = {
  name: 'reboot',
  async run(bench) {
    const cable = bench.needCable('nothing on the air can reboot a board');
    const before = await bench.beginReportedEpoch();
    // A board that comes up wrong is a failure of this scenario alone.
    await cable.board.reboot().catch((error) => check(false, messageOf(error)));
    await bench.boot();
    const after = await bench.beginReportedEpoch();
    const bootChange = (before.tally.fields.boot ^ after.tally.fields.boot) & ~VETERAN_BIT;
    check(bootChange !== 0, 'it kept its boot number, so the station would misread its counters');
    await workOneEpoch(bench);
    return 'came up locked, rejoined unaided and went back to work';
  },
};
