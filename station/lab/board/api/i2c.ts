// The hardware I²C bus, with whatever stand-ins a test has wired to it.
import { bytesOf } from '../../engines/bytes.js';
import type { HostCalls } from '../../engines/engine.js';
import type { I2cBus, I2cDevice } from '../i2c-bus.js';
import type { Runtime } from '../runtime.js';
import { integerOf, isAbsent, optionsOf } from './arguments.js';

export function i2cCalls({ hardware: { i2c, cpu } }: Runtime): HostCalls {
  if (!i2c) return {};
  let isSetUp = false;
  const deviceAt = (address: unknown): I2cDevice | undefined =>
    isSetUp ? i2c[integerOf(typeof address === 'object' ? optionsOf(address).address : address)] : undefined;
  return {
    'I2C1.setup'(options) {
      const { scl, sda } = optionsOf(options);
      if (isAbsent(scl) || isAbsent(sda)) throw new Error('SDA and SCL pins must be valid');
      isSetUp = true;
    },
    'I2C1.writeTo'(address, ...data) {
      if (!deviceAt(address)?.write(bytesOf(data), cpu.cursorMs)) throw new Error('I2C Write Error');
    },
    'I2C1.readFrom'(address, count) {
      const bytes = deviceAt(address)?.read(integerOf(count), cpu.cursorMs);
      if (!bytes) throw new Error('I2C Read Error');
      return Array.from(bytes);
    },
  };
}

const SHT3X = { address: 0x44, measuringMs: 15.5, crcPolynomial: 0x31 };

/** Two bytes and their CRC-8, as Sensirion's chips send a value from 0 to 1. */
function sensirionWord(share: number): number[] {
  const word = Math.round(share * 0xffff);
  const bytes = [word >> 8, word & 0xff];
  let crc = 0xff;
  for (const byte of bytes) {
    crc ^= byte;
    for (let bit = 0; bit < 8; bit++) crc = ((crc << 1) ^ (crc & 0x80 ? SHT3X.crcPolynomial : 0)) & 0xff;
  }
  return [...bytes, crc];
}

/**
 * A bus with only the chip of the manual's sensor script. It takes any command for a single measurement, and answers
 * once for each, when that is done.
 * @internal
 */
export function busWithSht3x(celsius: number, humidityPercent: number): I2cBus {
  const answer = [...sensirionWord((celsius + 45) / 175), ...sensirionWord(humidityPercent / 100)];
  let readyAtMs = Infinity;
  const chip: I2cDevice = {
    write(_command, atMs) {
      readyAtMs = atMs + SHT3X.measuringMs;
      return true;
    },
    read(count, atMs) {
      if (atMs < readyAtMs) return undefined;
      readyAtMs = Infinity;
      return Array.from({ length: count }, (_, at) => answer[at] ?? 0xff);
    },
  };
  return { [SHT3X.address]: chip };
}
