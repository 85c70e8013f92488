/** False or undefined is a device that does not acknowledge. `atMs` is on the timeline. */
export interface I2cDevice {
  write(bytes: Uint8Array, atMs: number): boolean;
  read(count: number, atMs: number): ArrayLike<number> | undefined;
}

/** By 7-bit address. */
export type I2cBus = Readonly<Record<number, I2cDevice | undefined>>;
