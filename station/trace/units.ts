// The units that loggers write in a header, in a row below it, or after each reading.
import { isNumber } from '../common/written-number.js';

export interface Unit {
  symbol: string;
  /** Unset where the unit serves several, as % does humidity and charge. */
  quantity?: string;
}

const UNITS: [spelling: RegExp, symbol: string, quantity?: string][] = [
  [/^(([°º˚*]|deg(rees?)?)?c|celsius)$/, '°C', 'temperature'],
  [/^(([°º˚*]|deg(rees?)?)?f|fahrenheit)$/, '°F', 'temperature'],
  [/^(k|kelvin)$/, 'K', 'temperature'],
  [/^(%rh|rh%?|%rf|%hr)$/, '%', 'humidity'],
  [/^(%|percent|pct)$/, '%'],
  [/^g\/m\^?3$/, 'g/m³', 'absolute humidity'],
  [/^(hpa|mbar|mb)$/, 'hPa', 'pressure'],
  [/^pa$/, 'Pa', 'pressure'],
  [/^kpa$/, 'kPa', 'pressure'],
  [/^inhg$/, 'inHg', 'pressure'],
  [/^mmhg$/, 'mmHg', 'pressure'],
  [/^psi$/, 'psi', 'pressure'],
  [/^ppm$/, 'ppm'],
  [/^ppb$/, 'ppb'],
  [/^[μu]g\/m\^?3$/, 'µg/m³'],
  [/^(v|volts?)$/, 'V', 'voltage'],
  [/^mv$/, 'mV', 'voltage'],
  [/^ma$/, 'mA', 'current'],
  [/^kwh$/, 'kWh', 'energy'],
  [/^(lx|lux)$/, 'lx', 'light'],
  [/^w\/m\^?2$/, 'W/m²', 'irradiance'],
  [/^dbm$/, 'dBm', 'signal'],
  [/^dba?$/, 'dB'],
  [/^[μu]t$/, 'µT', 'magnetic field'],
  [/^m\/s$/, 'm/s', 'speed'],
  [/^km\/h$/, 'km/h', 'speed'],
  [/^mm$/, 'mm'],
];

export function unitNamed(text: string): Unit | undefined {
  // NFKC would turn º into o.
  const spelling = text
    .replace(/[º˚]/g, '°')
    .normalize('NFKC')
    .toLowerCase()
    .replace(/[\s_.]/g, '');
  const found = UNITS.find(([pattern]) => pattern.test(spelling));
  return found && { symbol: found[1], quantity: found[2] };
}

/** `20.1 °C` as its two parts. Undefined for any other cell, a bare number included. */
export function splitUnit(cell: string): { number: string; unit: Unit } | undefined {
  const [, number, rest] = /^([-+−–.,\d][\d.,'’\s]{0,24}?)\s*([^\d\s.,].{0,12})$/.exec(cell) ?? [];
  const unit = rest === undefined ? undefined : unitNamed(rest);
  return unit && isNumber(number) ? { number, unit } : undefined;
}

export function withoutUnit(cell: string): string {
  return splitUnit(cell)?.number ?? cell;
}
