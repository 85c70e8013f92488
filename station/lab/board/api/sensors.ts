import type { Quantity } from '../../../../shared/settings.js';
import type { HostCalls } from '../../engines/engine.js';
import type { Runtime } from '../runtime.js';

export function sensorCalls({ hardware }: Runtime): HostCalls {
  const read = (quantity: Quantity): number => hardware.sense(quantity, hardware.cpu.cursorMs);
  const vector = (z: number): object => ({ x: 0, y: 0, z });
  return {
    'E.getTemperature': () => read('temperature'),
    ...(hardware.model.hasBatteryPercent && { 'E.getBattery': () => hardware.supply.percent() }),
    'NRF.getBattery': () => hardware.supply.volts(),
    ...(hardware.model.hasPuckSensors && {
      'Puck.light': () => read('light'),
      'Puck.mag': () => vector(read('magnetometer')),
      'Puck.accel': () => ({ acc: vector(read('accelerometer')), gyro: vector(0) }),
    }),
  };
}
