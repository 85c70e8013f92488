// The part of Espruino's API that the firmware uses. The bundler keeps every property name declared here.

type Bytes = ArrayLike<number> | ArrayBuffer | string;

interface ScannedDevice {
  rssi: number;
  manufacturerData?: ArrayBuffer;
}

interface ScanOptions {
  window: number;
  interval: number;
  filters: { manufacturerData: Record<number, object> }[];
}

interface AdvertisingOptions {
  interval: number;
  connectable: boolean;
  scannable: boolean;
}

declare const NRF: {
  setAdvertising(data: Uint8Array | object, options: AdvertisingOptions): void;
  setScan(callback?: (device: ScannedDevice) => void, options?: ScanOptions): void;
  /** In volts. */
  getBattery(): number;
  sleep(): void;
  wake(): void;
  on(event: 'connect' | 'disconnect', listener: () => void): void;
};

/** Absent on boards without native AES. */
declare const AES: {
  encrypt(message: Bytes, key: Bytes, options?: { iv: Bytes }): ArrayBuffer;
};

declare const E: {
  enableWatchdog(seconds: number, isAuto: boolean): void;
  defrag(): void;
  kickWatchdog(): void;
  getErrorFlags(): string[];
  getTemperature(): number;
  hwRand(): number;
  reboot(): void;
  setPassword(password: string): void;
  lockConsole(): void;
  getConsole(): string;
  setConsole(port: string | null, options: { force: boolean }): void;
  CRC32(data: Bytes): number;
  toUint8Array(...parts: Bytes[]): Uint8Array;
  toArrayBuffer(text: string): ArrayBuffer;
};

interface Vector {
  x: number;
  y: number;
  z: number;
}

declare const Puck: {
  light(): number;
  mag(): Vector;
  accel(): { acc: Vector };
};

interface Pin {
  read(): boolean;
  write(value: boolean): void;
}

declare const LED1: Pin;
/** Absent on some boards. */
declare const LED2: Pin;
declare const LED3: Pin;
declare const BTN1: Pin;

interface StorageModule {
  read(name: string, offset?: number, length?: number): string | undefined;
  readJSON(name: string, noExceptions: boolean): unknown;
}

declare const process: {
  env: { BOARD: string; HWVERSION?: number | string };
  on(event: 'uncaughtException', listener: (error: unknown) => void): void;
};

/** What the flasher calls from the console. */
interface ServiceGlobals {
  /** Empty when the board is sound, else the cause. Null while a sensor's script has still to answer: ask again. */
  mvSelfTest(): string | null;
  mvRehearse(settings: object, keyFile: string): void;
  /** Only in a rehearsal. Replaces the parts of `owner` that `numbers` names. */
  mvStage?(owner: object, numbers: Record<string, number>): void;
  mvPlay(events: string): void;
  /** Null while it plays. Then the checksum of all that the node has done, or why it failed. */
  mvPlayed(): number | string | null;
  mvService(): void;
  mvLastFused(): string;
}

declare const global: Record<string, unknown> & ServiceGlobals & { require: typeof require };

declare function require(name: 'Storage'): StorageModule;
declare function getTime(): number;
declare function analogRead(pin: unknown): number;
declare function setTimeout(action: () => void, delayMs: number): number;
declare function setInterval(action: () => void, intervalMs: number): number;
declare function clearTimeout(id: number): void;
