// Boards and frames count in whole steps of the measurement's resolution; people see units.
import type { Deployment } from './deployment.js';

/** Keeps 0.3 / 0.1 from rounding down to 2. */
const ROUNDING_SLACK = 1e-9;

export function toleranceSteps({ rule, measurement }: Deployment): number {
  return rule.kind === 'median' ? Math.floor(rule.tolerance / measurement.resolution + ROUNDING_SLACK) : 0;
}

/** Undefined for the median, where sensors send measurements and not classes. */
export function thresholdSteps({ rule, measurement }: Deployment): number[] | undefined {
  if (rule.kind === 'median') return undefined;
  return rule.thresholds.map((threshold) => Math.ceil(threshold / measurement.resolution - ROUNDING_SLACK));
}

/** A result as people see it: in the measurement's unit, or a class number. */
export function valueOfResult({ rule, measurement }: Deployment, steps: number): number {
  return rule.kind === 'median' ? Number((steps * measurement.resolution).toPrecision(12)) : steps;
}

export function minSensorsOf({ minSensors, sensors }: Deployment): number {
  return minSensors ?? Math.floor(sensors.filter((sensor) => !sensor.revoked).length / 2) + 1;
}

/** Above every class number, and small enough that 33 steps fit a result. */
const FORGERY_STEP_RANGE = { min: 100, max: 2 ** 25 };

/** How far apart a rogue's false results lie. */
export function forgeryStepOf(deployment: Deployment): number {
  const { min, max } = FORGERY_STEP_RANGE;
  return Math.min(Math.max(10 * toleranceSteps(deployment), min), max);
}
