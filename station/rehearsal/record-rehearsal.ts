// Records a role's self-test, by running the node's own machines against the production station.
// Its keys come from a secret of zeros, so nothing in it means anything to a real network.
import { setImmediate as letOthersRun } from 'node:timers/promises';
import { readUint16 } from '../../shared/frames/bytes.js';
import { FrameType } from '../../shared/frames/types.js';
import { COPY_AT } from '../../shared/mesh/slots.js';
import { type BoardSettings, KEYS_FILE, SETTINGS_FILE } from '../../shared/settings.js';
import { seededRandom } from '../common/random.js';
import { type Deployment, type NodeRef, type Role, allNodes } from '../deployment/deployment.js';
import { Station } from '../epoch/station.js';
import { boardFiles } from '../keys/provision.js';
import { type Casting, type End, Ensemble, type Player } from './ensemble.js';
import { DRAWS, PERIOD_SECONDS, PLAYS, READINGS, type Scene } from './scenes.js';

const THROW_AWAY_SECRET = new Uint8Array(32);
const FIRST_EPOCH_IN_MS = 20_000;
/** How far a draw strays from the scene's, which keeps sessions apart. */
const DRAW_SPREAD = 0.05;
/** Of any repeated frame but a join, whose copies the station counts before it answers. */
const COPIES_HEARD = 2;
const MOST_EPOCHS_IN_A_SCENE = 12;
const OTHERS_REPORTS = [FrameType.Tally, FrameType.Health, FrameType.Sample];

export interface RecordedScene {
  doing: string;
  events: number[][];
  /** Of all that the node has done by the end of it. */
  checksum: number;
  /** For tests of what a rehearsal covers. */
  sent: Uint8Array[];
}

export interface Recording {
  settings: BoardSettings;
  keyFile: Uint8Array;
  scenes: RecordedScene[];
}

function castingOf(deployment: Deployment, node: NodeRef, firstWord: number): Casting {
  const files = boardFiles(deployment, THROW_AWAY_SECRET, node, { code: '' });
  return {
    name: node.entry.name,
    role: node.role,
    settings: JSON.parse(Buffer.from(files.get(SETTINGS_FILE)!).toString()) as BoardSettings,
    keyFile: files.get(KEYS_FILE)!,
    firstWord,
    reading: READINGS[node.index],
  };
}

function areInRange({ behind = {} }: Scene, one: End, other: End): boolean {
  const [parent, othersParent] = [one, other].map((end) => behind[end?.name ?? '']);
  return (
    (!parent && !othersParent) || (!!other && parent === other.name) || (!!one && othersParent === one.name)
  );
}

/** Other boards' joining and reports, and most copies of a frame, would only make the tape long. */
function lossIn(scene: Scene, subject: Player, boardId: number, sent: Uint8Array[]): Ensemble['isLost'] {
  const copies = new Map<string, number>();
  return (frame, from, to) => {
    const [type] = frame;
    if (from === subject && to === null) sent.push(frame);
    if (type !== FrameType.Reading && !areInRange(scene, from, to)) return true;
    if (to !== subject || type === FrameType.Join) return false;
    const print = (type >= FrameType.Hop ? frame.with(COPY_AT, 0) : frame).join();
    if (copies.set(print, (copies.get(print) ?? 0) + 1).get(print)! > COPIES_HEARD) return true;
    if (type >= FrameType.Call && type <= FrameType.Page) return readUint16(frame, 2) !== boardId;
    return OTHERS_REPORTS.includes(type) || (scene.misses?.(frame) ?? false);
  };
}

/** The same each time. It yields between epochs, as a live station may be at work in this process. */
export async function recordRehearsal(role: Role): Promise<Recording> {
  const { opening, scenes } = PLAYS[role];
  const ensemble = new Ensemble(opening.linkDelayMs / 2);
  const { timeline, radio } = ensemble;
  const own = allNodes(opening).find((node) => node.role === role)!;
  const casting = castingOf(opening, own, 1);
  const subject = ensemble.add(casting);
  const names = new Set([own.entry.name]);
  const bootNewcomers = (deployment: Deployment): void => {
    for (const node of allNodes(deployment).filter(({ entry }) => !names.has(entry.name)))
      ensemble.add(castingOf(deployment, node, names.add(node.entry.name).size));
  };
  const noise = seededRandom(1);
  let draw = DRAWS.sender;
  const station = new Station({
    deployment: opening,
    masterKey: THROW_AWAY_SECRET,
    radio,
    clock: timeline,
    random: () => draw + DRAW_SPREAD * noise(),
    unixMs: () => timeline.nowMs(),
    firstEpochInMs: FIRST_EPOCH_IN_MS,
    onDeployment: bootNewcomers,
  });
  bootNewcomers(opening);
  station.start();

  const recorded: RecordedScene[] = [];
  for (const scene of scenes) {
    const sent: Uint8Array[] = [];
    draw = DRAWS[scene.draw ?? 'sender'];
    ensemble.isLost = lossIn(scene, subject, casting.settings.boardId, sent);
    if (scene.then) station.setDeployment(scene.then);
    for (let epochs = 0; epochs < MOST_EPOCHS_IN_A_SCENE; epochs++) {
      await letOthersRun();
      timeline.runFor(PERIOD_SECONDS * 1000);
      const allSent = [...recorded.flatMap((earlier) => earlier.sent), ...sent];
      if (!scene.until || allSent.some(([type]) => type === scene.until)) break;
    }
    recorded.push({ doing: scene.doing, events: subject.events.splice(0), checksum: subject.checksum, sent });
  }
  station.stop();
  return { settings: casting.settings, keyFile: casting.keyFile, scenes: recorded };
}
