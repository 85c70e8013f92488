// What each role goes through in its self-test. The node under test is the first of its role.
import { FrameType } from '../../shared/frames/types.js';
import { STAGED_READING } from '../../shared/rehearsal.js';
import { type Deployment, type Role, defaultDeployment } from '../deployment/deployment.js';

/** Where a fusion node comes among three, as the number that the station's shuffle then draws. */
export const DRAWS = { sender: 0.9, firstWitness: 0.4, lastWitness: 0.1 };

export interface Scene {
  /** Finishes "the self-test failed while". */
  doing: string;
  draw?: keyof typeof DRAWS;
  misses?(frame: Uint8Array): boolean;
  /** A scene is one epoch, and goes on while the node has never sent such a frame. */
  until?: FrameType;
  /** Boards out of the station's range, each with the one board that it hears. */
  behind?: Record<string, string>;
  /** The node fetches this after the vote. */
  then?: Deployment;
}

export interface Play {
  opening: Deployment;
  scenes: Scene[];
}

export const PERIOD_SECONDS = 120;

/** By a sensor's number. A fusion node that misses the first comes to another result than its peers. */
export const READINGS = [STAGED_READING, 30, 30];

const ofType = (type: FrameType) => (frame: Uint8Array) => frame[0] === type;
const firstReading = (frame: Uint8Array): boolean => frame[0] === FrameType.Reading && frame[2] === 0;

function network(fusion: number, sensors: number, changes: Partial<Deployment> = {}): Deployment {
  const settings = { periodSeconds: PERIOD_SECONDS, threshold: fusion - 1, minSensors: 1, attempts: 2 };
  return { ...defaultDeployment(fusion, sensors), ...settings, ...changes };
}

const relays = (...names: string[]): Partial<Deployment> => ({
  relays: names.map((name) => ({ name, offset: 0, revoked: false })),
});
const ONE_RELAY = relays('relay-1');
const TWO_RELAYS = relays('relay-1', 'relay-2');
const FAR_SENSOR = { 'sensor-2': 'fusion-1' };
const FAR_VOTER = { 'fusion-2': 'relay-1' };
const CHAIN = { ...FAR_VOTER, 'relay-1': 'relay-2' };
const PLURALITY: Partial<Deployment> = { rule: { kind: 'plurality', thresholds: [0] } };
const K_OF_N: Partial<Deployment> = { rule: { kind: 'k-of-n', thresholds: [0], k: 2 } };

export const PLAYS: Record<Role, Play> = {
  fusion: {
    opening: network(3, 2),
    scenes: [
      { doing: 'joining, reporting and sending a result', draw: 'sender' },
      { doing: 'being polled', draw: 'lastWitness' },
      {
        doing: 'disagreeing',
        draw: 'firstWitness',
        misses: (frame) => firstReading(frame) || frame[0] === FrameType.Result,
      },
      {
        doing: 'abstaining and taking new settings',
        draw: 'firstWitness',
        misses: ofType(FrameType.Reading),
        then: network(3, 3, { scheme: 'one-round', ...PLURALITY }),
      },
      {
        doing: 'agreeing in one round',
        draw: 'lastWitness',
      },
      {
        doing: 'proposing another result in one round',
        draw: 'firstWitness',
        misses: (frame) => frame[0] === FrameType.Reading && !firstReading(frame),
        then: network(3, 2, { scheme: 'witness', ...K_OF_N, ...ONE_RELAY }),
      },
      { doing: 'endorsing and surveying', draw: 'firstWitness', behind: FAR_SENSOR, until: FrameType.Beacon },
      { doing: 'bundling, inviting and forwarding', behind: FAR_SENSOR, until: FrameType.Invite },
      {
        doing: 'obeying an order and a letter',
        behind: FAR_SENSOR,
        misses: ofType(FrameType.Mac),
        then: network(3, 2, ONE_RELAY),
      },
    ],
  },
  sensor: {
    opening: network(2, 1),
    scenes: [
      { doing: 'joining, measuring and reporting' },
      {
        doing: 'missing a cue and taking new settings',
        misses: ofType(FrameType.Cue),
        then: network(3, 1, { ...PLURALITY, ...ONE_RELAY }),
      },
      { doing: 'sending a class and surveying', until: FrameType.Beacon },
      { doing: 'taking a letter', then: network(3, 1, ONE_RELAY) },
    ],
  },
  relay: {
    opening: network(2, 1, TWO_RELAYS),
    scenes: [
      { doing: 'joining, inviting and forwarding', behind: FAR_VOTER, until: FrameType.Invite },
      { doing: 'answering an invitation', behind: CHAIN, until: FrameType.Join },
      { doing: 'surveying', behind: CHAIN, until: FrameType.Beacon },
      { doing: 'reporting links', behind: CHAIN },
    ],
  },
};
