import { it, onTestFinished } from 'vitest';
import { allNodes } from '../../station/deployment/deployment.js';
import { linkTableOf } from '../../station/links/link-table.js';
import { VirtualNetwork } from '../../station/sim/network.js';
import { rogueFirmware } from '../../station/sim/rogues.js';
import { DAYS, EDITED_SCHOOL, expectTheMonth, school } from './month.js';

const DAY_MS = 86_400_000;

function linksOf({ zones }) {
  const [hall, attic] = zones.map((zone) => allNodes(zone).map(({ entry }) => entry.name));
  const rows = [
    ['station', ...hall],
    ['station', 'stairs'],
    ['stairs', ...attic],
  ].flatMap((room) =>
    room.flatMap((from) => room.filter((to) => to !== from).map((to) => ({ from, to, pdr: 1 }))),
  );
  return linkTableOf('school', rows);
}

it('a month on the firmware with a forger, a dead sensor and relay, a new cell and an edit gives three alerts', () =>
  expectTheMonth((journal) => {
    const deployment = school();
    let openVolts = 2.6;
    const custom = {
      'hall-f2': rogueFirmware(deployment.zones[0], [1], 1),
      'hall-s3': { cell: () => ({ openVolts, ohms: 5 }) },
    };
    const network = new VirtualNetwork({
      deployment,
      links: linksOf(deployment),
      customise: ({ entry }) => custom[entry.name],
    });
    onTestFinished(() => network.close());
    const station = network.startStation({ journal });
    const board = (name) => network.nodes.find(({ ref }) => ref.entry.name === name).board;
    const doings = {
      [DAYS.sensorDies]: () => board('hall-s3').powerOff(),
      [DAYS.newCell]: () => ((openVolts = 3), board('hall-s3').powerOn()),
      [DAYS.relayDies]: () => board('stairs').powerOff(),
      [DAYS.relayIsBack]: () => board('stairs').powerOn(),
      [DAYS.edit]: () => station.setDeployment(EDITED_SCHOOL),
    };
    return (day) => {
      doings[day]?.();
      network.timeline.runFor(DAY_MS);
    };
  }));
