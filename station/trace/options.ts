import type { Warn } from '../common/user-text.js';
import type { DecimalMark } from '../common/written-number.js';
import type { Deployment } from '../deployment/deployment.js';

export const DELIMITERS = { tab: '\t', semicolon: ';', pipe: '|', comma: ',', space: ' ' };
export type Delimiter = keyof typeof DELIMITERS;
export type DateOrder = 'dmy' | 'mdy';

/** What a file may leave open. A column is named by its header, or by its number from 1. */
export interface TraceHints {
  /** `none` says that there is no such column. */
  timeColumn?: string;
  /** `none` says that the file is wide. */
  sensorColumn?: string;
  /** The readings: one column of a long file, or each sensor of a wide one. */
  valueColumn?: string | string[];
  /** Each as `COLUMN=VALUE`. Only rows that fit are read. */
  where?: string[];
  ignoreColumn?: string[];
  /** Sensors of a wide file, even if they only count or are empty. */
  keepColumn?: string[];
  /** 0 says that there is no header. */
  headerLine?: number;
  encoding?: string;
  delimiter?: Delimiter;
  decimal?: DecimalMark;
  dateOrder?: DateOrder;
  /** In a long file, times within one such stretch make one epoch. In seconds. */
  epochLength?: number;
}

export interface TraceOptions extends TraceHints {
  /** Readings that its sensors could not send are refused. By default, temperatures in steps of 0.01. */
  deployment?: Deployment;
  /** How many sensors the network has, if the trace does not decide that. */
  sensorCount?: number;
  warn?: Warn;
  /** @internal The user's command with these further flags, for a message. */
  commandWith?: (flags: string[]) => string;
}

export interface Trace {
  sensorNames: string[];
  epochCount: number;
  /** Which columns were taken for what, in one line. */
  description?: string;
  /** @internal One line, where nothing in the file says that its sensors measure one quantity. */
  assumption?: string;
  /** A row for each epoch, in the order of `sensorNames`. Null is a sensor that said nothing. */
  rows(): AsyncIterable<(number | null)[]>;
}

export const MAX_TRACE_BYTES = 2 ** 31;
export const MAX_LINE_LENGTH = 65_536;
export const MAX_COLUMNS = 1024;
export const MAX_TRACE_SENSORS = 1000;
