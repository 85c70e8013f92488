// What happened in a trial, beside its verdicts. Plain JSON, shared with the page.
import type { Flag } from '../epoch/outcome.js';

export type EventKind =
  | 'start'
  | 'restart'
  | 'joined'
  | 'offline'
  | 'online'
  | 'flagged'
  | 'cleared'
  | 'no-results'
  | 'results'
  /** A trouble that raised no alert, as it had come and gone just before, and has now stayed. */
  | 'lasting'
  | 'edit'
  | 'revoked'
  | 'new-cell'
  | 'route'
  | 'service'
  | 'note';

export interface Happening {
  kind: EventKind;
  zone?: string;
  /** The board that it is about. */
  name?: string;
  flag?: Flag;
  /** Whole sentences that need no other field. The words may change. */
  text: string;
  /** It needs a person, who has not been told of it yet. */
  alert?: boolean;
}

export interface TrialEvent extends Happening {
  /** That of the verdict with which it came, or else of the latest. */
  epoch: number;
  unixMs: number;
}
