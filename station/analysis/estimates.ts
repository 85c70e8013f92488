// Sampling error, for random trials and for simulated epochs.

export const CONFIDENCE = 0.95;
/** The normal quantile for that confidence, two-sided. */
const Z = 1.959964;

export interface Estimate {
  mean: number;
  low: number;
  high: number;
}

/** Wilson's interval, which stays honest when there are few hits or none. */
export function shareEstimate(hits: number, tries: number): Estimate {
  const middle = (hits + (Z * Z) / 2) / (tries + Z * Z);
  const half = (Z * Math.sqrt((hits * (tries - hits)) / tries + (Z * Z) / 4)) / (tries + Z * Z);
  return {
    mean: hits / tries,
    low: hits === 0 ? 0 : middle - half,
    high: hits === tries ? 1 : middle + half,
  };
}

/** The mean of values that cannot be negative, by Welford's method. */
export class Sample {
  private count = 0;
  private total = 0;
  private mean = 0;
  private squaredDeviations = 0;

  add(value: number): void {
    const deviation = value - this.mean;
    this.total += value;
    this.mean = this.total / ++this.count;
    this.squaredDeviations += deviation * (value - this.mean);
  }

  /** NaN for fewer than two values. */
  get standardError(): number {
    return Math.sqrt(this.squaredDeviations / (this.count - 1) / this.count);
  }

  /** The normal interval. A small sample passes Student's quantile for its size. */
  estimate(quantile = Z): Estimate {
    const half = quantile * this.standardError;
    return { mean: this.mean, low: Math.max(0, this.mean - half), high: this.mean + half };
  }
}

const STUDENT_FOR_FEW = [12.7062, 4.3027, 3.1824, 2.7764];

/** Student's quantile for that confidence. From 5 degrees of freedom, Fisher's expansion is right to 0.01%. */
export function studentQuantile(degrees: number): number {
  const terms = [
    (Z ** 3 + Z) / 4,
    (5 * Z ** 5 + 16 * Z ** 3 + 3 * Z) / 96,
    (3 * Z ** 7 + 19 * Z ** 5 + 17 * Z ** 3 - 15 * Z) / 384,
    (79 * Z ** 9 + 776 * Z ** 7 + 1482 * Z ** 5 - 1920 * Z ** 3 - 945 * Z) / 92_160,
  ];
  return STUDENT_FOR_FEW[degrees - 1] ?? terms.reduce((sum, term, at) => sum + term / degrees ** (at + 1), Z);
}

/** Student's interval for independent values, or null for fewer than two. */
export function meanEstimate(values: readonly number[]): Estimate | null {
  if (values.length < 2) return null;
  const sample = new Sample();
  for (const value of values) sample.add(value);
  return sample.estimate(studentQuantile(values.length - 1));
}
