// What the owner of the site may have to act on, in all zones.
import type { Flag, NodeStatus, Standing } from '../../epoch/outcome.js';
import { offlineAdvice, shownFlags } from '../../events/wording.js';
import { counted, FLAG_ADVICE, FLAG_TEXT, listed } from '../../record/wording.js';
import { type Child, element } from './dom.js';
import { ago } from './format.js';
import { toneOfFlag } from './nodes.js';

const namesOf = (nodes: readonly NodeStatus[]): string =>
  listed(
    nodes.map(({ name }) => name),
    12,
  );

function notice(tone: string, headline: string, ...rest: Child[]): HTMLElement {
  return element('p', `notice ${tone}`, element('b', {}, headline), ' ', ...rest);
}

/** More than this many are one notice. */
const MOST_OFFLINE_NOTICES = 3;

/** Boards behind a silent relay are part of that relay's notice. */
function offlineNotices(nodes: readonly NodeStatus[], nowUnixMs: number): HTMLElement[] {
  const silent = nodes.filter(({ offline }) => offline && offline.behind === undefined);
  const heard = silent.filter(({ lastHeardUnixMs }) => lastHeardUnixMs !== null);
  const groups = heard.length > MOST_OFFLINE_NOTICES ? [heard] : heard.map((node) => [node]);
  return [...groups, silent.filter((node) => !heard.includes(node))]
    .filter((group) => group.length > 0)
    .map((group) => {
      const cutOff = nodes.filter(({ offline }) => group.some(({ name }) => name === offline?.behind));
      const latestUnixMs = Math.max(...group.map(({ lastHeardUnixMs }) => lastHeardUnixMs ?? -Infinity));
      return notice(
        'bad',
        `${namesOf(group)} ${group.length > 1 ? 'are' : 'is'} offline.`,
        latestUnixMs > -Infinity ? `Last heard ${ago(latestUnixMs, nowUnixMs)}. ` : 'Never heard. ',
        cutOff.length > 0 && `That cuts off ${namesOf(cutOff)}. `,
        `${offlineAdvice(group[0])}.`,
      );
    });
}

export function attention(nodes: readonly NodeStatus[], nowUnixMs: number): Child[] {
  const inService = nodes.filter((node) => !node.revoked);
  const standing = (wanted: Standing): NodeStatus[] =>
    inService.filter((node) => node.standing === wanted && !node.offline);
  const [awaited, behind, current] = [standing('awaited'), standing('behind'), standing('current')];
  const all = counted(inService.length, 'board');
  const flags = [...new Set<Flag>(inService.flatMap(shownFlags))];
  return [
    ...offlineNotices(inService, nowUnixMs),
    awaited.length > 0 &&
      notice(
        'info',
        `Joined: ${behind.length + current.length} of ${all}.`,
        `Waiting for ${namesOf(awaited)}.`,
      ),
    behind.length > 0 &&
      notice('info', `With the latest settings: ${current.length} of ${all}.`, `Not yet ${namesOf(behind)}.`),
    ...flags.map((flag) => {
      const flagged = inService.filter((node) => shownFlags(node).includes(flag));
      const subject = flagged.length > 1 ? `Each of ${namesOf(flagged)}` : namesOf(flagged);
      return notice(toneOfFlag(flag), `${subject} ${FLAG_TEXT[flag]}.`, `${FLAG_ADVICE[flag]}.`);
    }),
  ];
}
