// The JSON API's replies that are not plain rows of the record. The page imports these types.
import type { Deployment } from '../deployment/deployment.js';
import type { Comparison, EpochRange, Summary, VerdictRecord } from '../record/rows.js';

export interface RadioState {
  name: string;
  up: boolean;
}

export interface LiveState {
  /** The station's clock, which runs ahead of the browser's in a fast virtual run. */
  nowUnixMs: number;
  /** All radios as one, which is up while any is. */
  radio: RadioState;
  radios?: RadioState[];
  /** Why the deployment file's last edit was not applied. */
  refusedEdit?: string | null;
  /** Without one, the station refuses every POST. */
  hasToken?: boolean;
}

export interface ZoneState {
  /** Absent on a site without `zones`. */
  zone?: string;
  range: EpochRange | null;
  latest: VerdictRecord | null;
}

export interface StatusReply extends LiveState {
  trialId: string;
  simulated: boolean;
  deployment: Deployment;
  warnings: string[];
  range: EpochRange | null;
  latest: VerdictRecord | null;
  zones: ZoneState[];
}

export type SummaryReply = Summary & Comparison;
