import { Calls, type Operator } from '../epoch/calls.js';
import type { Downlink } from '../epoch/downlink.js';
import { peerNamesOf } from '../keys/board-settings.js';
import { PeerLists } from '../plan/peer-lists.js';
import type { Desk } from './desk.js';
import type { Medium } from './medium.js';
import type { Heard, Visit, Wish } from './visit.js';

/** Brings a board into epochs, in the way of its settings format and its place. */
export interface Usher {
  /** For a call or a sync request in the board's name. */
  hear(request: Heard): void;
  /** Plans no further epoch. */
  stop(): void;
}

/** What an usher has of the test station. */
export interface Lobby {
  readonly medium: Medium;
  readonly downlink: Downlink;
  readonly desk: Desk;
  /** What the next epoch is to be. */
  readonly wish: Wish | undefined;
  /** The board is to get a new session when it next calls. */
  readonly isRenewing: boolean;
  /** @internal */
  readonly settingsFormat: number | undefined;
  /** @internal */
  readonly heard: readonly Heard[];
  /** @internal */
  hasProof: boolean;
  openSession(): Desk;
  /** A wish that is given counts as met. */
  noteVisit(epoch: number, wish: Wish | undefined): Visit;
}

/** The production switchboard for the desk's session. With one board to serve it is never busy, and nobody searches. */
export function openCalls(
  { desk, downlink }: Lobby,
  masterKey: Uint8Array,
  operator: Partial<Operator>,
): Calls {
  const { plan, member, calendar } = desk;
  return new Calls(plan, masterKey, calendar, downlink, new PeerLists([peerNamesOf(plan.site, member)]), {
    hasTime: () => true,
    searchSeconds: () => 0,
    wantsCallFrom: () => true,
    takesCallAt: () => true,
    admit: () => undefined,
    ...operator,
  });
}

export function passCall(calls: Calls, { bytes, atMs }: Heard): void {
  const caller = calls.recognise(bytes, false);
  if (caller) calls.hear(caller, { frame: bytes, atMs, rssiDbm: 0 });
}
