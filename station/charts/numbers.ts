const SMALLEST_PLAIN = 1e-4;

/** For people: `digits` significant digits but never fewer than the whole part, and a dash for no value. */
export function formatNumber(value: number | null, digits = 4): string {
  if (value === null || !Number.isFinite(value)) return '–';
  const size = Math.abs(value);
  if (size === 0) return '0';
  if (size < SMALLEST_PLAIN) return Number(value.toPrecision(digits)).toExponential();
  const wholeDigits = Math.floor(Math.log10(size)) + 1;
  return value.toLocaleString('en-US', {
    maximumSignificantDigits: Math.min(21, Math.max(digits, wholeDigits)),
  });
}

export interface Interval {
  mean: number;
  low: number;
  high: number;
}

export function isInterval(value: unknown): value is Interval {
  return typeof value === 'object' && value !== null && 'mean' in value;
}

/** "1.07 ± 0.12", to two digits of the margin. An interval that is cut off on one side shows its ends. */
export function formatEstimate(estimate: Interval | null): string {
  if (!estimate) return formatNumber(null);
  const { mean, low, high } = estimate;
  const margin = Math.max(high - mean, mean - low);
  if (margin === 0) return `${formatNumber(mean)} ± 0`;
  const decimals = Math.min(6, Math.max(0, 1 - Math.floor(Math.log10(margin))));
  const fixed = (value: number): string =>
    value.toLocaleString('en-US', { minimumFractionDigits: decimals, maximumFractionDigits: decimals });
  const isEven = Math.abs(high + low - 2 * mean) < margin / 100;
  return isEven ? `${fixed(mean)} ± ${fixed(margin)}` : `${fixed(mean)} (${fixed(low)}–${fixed(high)})`;
}
