// Events for a reader: two hundred boards that join together are one line.
import type { EventKind, TrialEvent } from './event.js';
import { counted, listed } from './wording.js';

/** Boards that come and go together do so within a few epochs of each other. */
const TOGETHER_EPOCHS = 3;

const VERBS: Partial<Record<EventKind, string>> = {
  joined: 'joined',
  offline: 'went offline',
  online: 'came back online',
  route: 'took other routes',
};

/** These give way where there is no room for all. */
export function isEveryday({ kind, flag }: TrialEvent): boolean {
  return kind === 'route' || kind === 'joined' || flag === 'hard-to-hear';
}

/** Takes and gives them oldest first. An alert always keeps its own line. */
export function digestOf<Event extends TrialEvent>(events: readonly Event[]): Event[] {
  const groups: Event[][] = [];
  const open = new Map<EventKind, Event[]>();
  for (const event of events) {
    const mayJoin = event.kind in VERBS && !event.alert;
    const group = mayJoin ? open.get(event.kind) : undefined;
    const isTogether = group && event.epoch - group[0].epoch <= TOGETHER_EPOCHS;
    if (isTogether) group.push(event);
    else groups.push([event]);
    if (mayJoin && !isTogether) open.set(event.kind, groups.at(-1)!);
  }
  return groups.map((group) => {
    const [first] = group;
    const names = [...new Set(group.flatMap(({ name }) => name ?? []))];
    if (names.length < 2) return first;
    const text = `${counted(names.length, 'board')} ${VERBS[first.kind]}: ${listed(names)}.`;
    return { ...first, zone: undefined, name: undefined, text };
  });
}
