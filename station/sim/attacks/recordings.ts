// What a patient attacker heard before the experiment began.
import { decodeFrame } from '../../../shared/frames/decode-frame.js';
import { zonesOf } from '../../deployment/deployment.js';
import { frameOf } from '../../lab/index.js';
import { type NetworkOptions, VirtualNetwork } from '../network.js';
import { dailyWave, misreading } from '../world.js';

const RECORDED_EPOCHS = 2;

/** Each board calls several times meanwhile. */
const WITHOUT_STATION_MS = 15_000;

function record(options: NetworkOptions & { seed: number }): Uint8Array[] {
  const { deployment, seed } = options;
  const zones = zonesOf(deployment);
  const worlds = zones.flatMap((zone) => {
    const world = dailyWave(zone, seed);
    return zone.sensors.map((_, sensor) => (atMs: number) => misreading(zone, world(sensor, atMs)));
  });
  // Other weather, so that a stale reading that got through would show.
  const network = new VirtualNetwork({
    ...options,
    world: (sensor, atMs) => worlds[sensor](atMs),
  });
  try {
    const frames: Uint8Array[] = [];
    network.air.watch(({ advert }) => {
      const frame = frameOf(advert);
      if (frame && decodeFrame(frame)) frames.push(frame);
    });
    network.timeline.runUntil(WITHOUT_STATION_MS);
    const station = network.startStation();
    for (let epoch = 0; epoch < RECORDED_EPOCHS; epoch++)
      network.timeline.runUntil(station.nextVerdictByMs() + 1);
    return frames;
  } finally {
    network.close();
  }
}

/**
 * The same boards and keys in earlier boots, under a station that has since lost its memory and so counts the same
 * epochs again; and then a second network with the same settings and another secret.
 */
export function earlierRecordings({ deployment, masterKey, air, links }: VirtualNetwork): Uint8Array[] {
  const neighbour = { ...deployment, name: `${deployment.name}/neighbour` };
  return [
    ...record({ deployment, masterKey, links, seed: air.seed + 1 }),
    ...record({ deployment: neighbour, links, seed: air.seed + 2 }),
  ];
}
