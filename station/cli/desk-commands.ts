// What to type after `motevote board --count`, ready to paste.
import { MAX_FUSION_NODES, MAX_SENSORS } from '../../shared/limits.js';
import { defaultThreshold } from '../common/quorum.js';
import { type Deployment, zonesOf } from '../deployment/deployment.js';
import { boardsNeededBy, deskNodesOf } from '../sim/desk-links.js';
import { pathWord, shellWord } from './shell-word.js';

const FOLDER = 'desk';
const FEWEST_NODES = 3;
const MOST_ROGUES = 2;
const PERIOD_SECONDS_FOR_EACH_BOARD = 3;

function stationCommands(word: string, bridges: string[], rogues: number, speed: number): string[] {
  const radios = bridges.map((url) => `--radio ${shellWord(url)}`).join(' ');
  const captured = rogues > 0 ? ` --compromised 0,${rogues} --pf 1` : '';
  return [
    ...bridges.map((url) => `motevote flash ${word} --bridge --port ${shellWord(url)} --blink 0`),
    `motevote experiment ${word} ${radios}${captured} --epochs 10`,
    `motevote run ${word} ${radios}`,
    ...(speed === 1
      ? []
      : ['# A station keeps real time: after flashing, start the boards again without --speed']),
  ];
}

function forDeployment(urls: string[], path: string, deployment: Deployment, speed: number): string[] {
  const word = pathWord(path);
  const nodes = deskNodesOf(deployment);
  const rogues = zonesOf(deployment)[0].fusion.filter(({ rogue, revoked }) => rogue && !revoked).length;
  return [
    ...nodes.map(
      ({ entry }, at) =>
        `motevote flash ${word} --node=${shellWord(entry.name)} --port ${shellWord(urls[at])} --blink 0`,
    ),
    ...stationCommands(word, urls.slice(nodes.length, boardsNeededBy(deployment)), rogues, speed),
  ];
}

/** Without a deployment they make one that uses the boards: two thirds fuse, the rest sense, and the last is the bridge. */
export function nextCommands(
  urls: string[],
  given?: { path: string; deployment: Deployment },
  speed = 1,
): string[] {
  if (given) return forDeployment(urls, given.path, given.deployment, speed);
  const nodes = Math.min(urls.length - 1, MAX_FUSION_NODES + MAX_SENSORS);
  if (nodes < FEWEST_NODES)
    return urls.map((url) => `motevote flash DEPLOYMENT --port ${shellWord(url)} --blink 0`);
  const fusion = Math.min(Math.round((2 * nodes) / 3), MAX_FUSION_NODES);
  const rogues = Math.min(MOST_ROGUES, fusion - defaultThreshold(fusion) - 1);
  const period = PERIOD_SECONDS_FOR_EACH_BOARD * nodes;
  return [
    `motevote init ${FOLDER} --fusion ${fusion} --sensors ${nodes - fusion} --rogues ${rogues} --period ${period}`,
    ...urls.slice(0, nodes).map((url) => `motevote flash ${FOLDER} --port ${shellWord(url)} --blink 0`),
    ...stationCommands(FOLDER, [urls[nodes]], rogues, speed),
  ];
}
