import type { Quantity } from '../../../shared/settings.js';
import type { Chip } from './chip.js';

/** The waits in the functions that are replaced whole. */
const WAIT_MS = { thermometer: 50, light: 5 } as const;
const STEPS_PER_DEGREE = { onDie: 4, puck: 8 } as const;
const ACCELEROMETER = { status: 0x1e, isReady: 3, data: 0x22, zAt: 10 } as const;

/** The registers of each version's magnetometer. The firmware tells the versions apart by `id`. */
const MAGNETOMETERS = {
  2: { idAt: 0x0f, id: 0x3d, statusAt: 0x27, dataAt: 0x28, zero: 0 },
  2.1: { idAt: 0x39, id: 0x10, statusAt: 0x18, dataAt: 0x00, zero: 0x8000 },
} as const;

function reader({ hardware }: Chip): (quantity: Quantity) => number {
  return (quantity) => {
    try {
      return hardware.sense(quantity, hardware.cpu.cursorMs);
    } catch {
      return NaN;
    }
  };
}

function toInt16(value: number): number {
  return Math.min(Math.max(Math.round(value), -0x7fff), 0x7fff);
}

/** A sensor that fails never says that it is ready, which the firmware reports as a timeout. */
function setUpPuckSensors(chip: Chip): void {
  const { core, hardware } = chip;
  const read = reader(chip);
  core.replaceDouble('jswrap_puck_getTemperature', () => {
    hardware.cpu.spend(WAIT_MS.thermometer);
    return Math.round(read('temperature') * STEPS_PER_DEGREE.puck) / STEPS_PER_DEGREE.puck;
  });
  core.replaceDouble('jswrap_puck_light', () => (hardware.cpu.spend(WAIT_MS.light), read('light')));

  const { idAt, id, statusAt, dataAt, zero } = MAGNETOMETERS[hardware.puckVersion];
  core.replace('mag_rd', (register, destination, length) => {
    const bytes = Buffer.alloc(length, register === idAt ? id : 0xff);
    if (register === dataAt && length === 6) {
      const z = read('magnetometer');
      [0, 0, toInt16(z)].forEach((axis, index) => bytes.writeUInt16BE((axis + zero) & 0xffff, 2 * index));
    } else if (register === statusAt && Number.isNaN(read('magnetometer'))) bytes.fill(0);
    core.memory.write(destination, bytes);
  });
  core.replace('jsi2cReadReg', (_bus, _address, register, length) => {
    const bytes = Buffer.alloc(length);
    const z = read('accelerometer');
    if (register === ACCELEROMETER.status && !Number.isNaN(z)) bytes[0] = ACCELEROMETER.isReady;
    if (register === ACCELEROMETER.data && length > ACCELEROMETER.zAt + 1)
      bytes.writeInt16LE(toInt16(z) || 0, ACCELEROMETER.zAt);
    core.memory.write(core.stackedArgument(), bytes);
  });
}

export function setUpSensors(chip: Chip): void {
  const { core, hardware } = chip;
  const read = reader(chip);
  core.replaceDouble('jshReadVRef', () => hardware.supply.volts());
  core.replaceDouble('jshPinAnalog', () => read('analog'));
  core.replace('sd_temp_get', (destination) => {
    const steps = Math.round(read('temperature') * STEPS_PER_DEGREE.onDie);
    core.memory.writeInteger(destination, steps);
    return Number.isFinite(steps) ? 0 : 1;
  });
  if (core.has('jswrap_puck_getTemperature')) setUpPuckSensors(chip);
}
