import { onTestFinished } from 'vitest';
import { defaultDeployment } from '../../station/deployment/deployment.js';
import { linkTableOf } from '../../station/links/link-table.js';
import { VirtualNetwork } from '../../station/sim/network.js';

export function deploymentOf(fusion, sensors, changes = {}) {
  return { ...defaultDeployment(fusion, sensors), ...changes };
}

/** A network and its station, closed when the test ends. `run` returns the reports of that many more epochs. */
export function startNetwork(options, stationOptions = {}) {
  const network = new VirtualNetwork(options);
  onTestFinished(() => network.close());
  const reports = [];
  const station = network.startStation({ onEpoch: (report) => reports.push(report), ...stationOptions });
  const run = (epochs) => {
    for (let epoch = 0; epoch < epochs; epoch++) network.timeline.runUntil(station.nextVerdictByMs() + 1);
    return reports.splice(0);
  };
  const closeBooks = () => {
    station.closeBooks();
    run(8);
  };
  return { network, station, run, closeBooks };
}

export const valuesOf = (reports) => reports.map((report) => report.verdict.value);

/** Those in one room hear each other. */
export function linksOfRooms(...rooms) {
  const rows = rooms.flatMap((room) =>
    room.flatMap((from) => room.filter((to) => to !== from).map((to) => ({ from, to, pdr: 1 }))),
  );
  return linkTableOf('rooms', [...new Map(rows.map((row) => [`${row.from}/${row.to}`, row])).values()]);
}
