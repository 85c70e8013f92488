// What the flasher stores on a board beside its bundle: who it is. All else comes in its timetable.
// The settings file is JSON, so the bundler keeps every property name that is declared in this file.

export const SETTINGS_FORMAT = 3;
export const CODE_FILE = '.bootcde';
export const SETTINGS_FILE = 'mv.json';
export const KEYS_FILE = 'mv.keys';
/** A sensor's own script, byte for byte as its user wrote it. */
export const SCRIPT_FILE = 'mv.sensor';

export type Quantity = 'temperature' | 'light' | 'magnetometer' | 'accelerometer' | 'analog';

export interface BoardSettings {
  format: number;
  /** For people, percent-encoded. The firmware never reads it. */
  name: string;
  boardId: number;
  networkId: number;
  /** 16 bits of a hash of all that only flashing can change. */
  fingerprint: number;
  /** Hex. It opens service mode on this board only. */
  password: string;
}

export interface SensorSettings extends BoardSettings {
  quantity: Quantity | 'script';
  pin?: string;
  /** Only with a script. */
  timeLimitMs?: number;
}

/** What a captured node sends as its result. */
export enum Claims {
  Forgery,
  /** Its own result plus the tolerance. */
  Edge,
  /** The same, and it judges honest nodes' results honestly. */
  EdgeInDisguise,
}

/** For the rogue bundle, which only experiments flash. */
export interface RogueSettings extends BoardSettings {
  /** Bit n is set if fusion node n is captured too. */
  accomplices: number;
  /** The paper's Pf. */
  backsForgery: number;
  /** How far apart forged values lie, in steps. */
  forgeryStep: number;
  claims: Claims;
}
