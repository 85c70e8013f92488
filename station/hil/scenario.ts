import type { Role } from '../deployment/deployment.js';

export interface ScenarioOn<Rig> {
  name: string;
  /** Nodes of any other role skip it. */
  role?: Role | readonly Role[];
  /** @internal The board stays in the tree that the last scenario has put it in. */
  isInTree?: boolean;
  /** Resolves with what it saw. To throw anything but `NotApplicable` is to fail. */
  run(bench: Rig): Promise<string>;
}

export interface ScenarioResult {
  name: string;
  status: 'passed' | 'failed' | 'skipped';
  /** What it saw, what went wrong, or why it was skipped. */
  detail: string;
  /** On the host's clock. */
  seconds: number;
}
