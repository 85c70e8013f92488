import { readFileSync, statSync } from 'node:fs';
import { InputError, messageOf } from '../../common/errors.js';
import {
  type CostOverrides,
  type CostTable,
  CYCLES_PER_INSTRUCTION,
  CYCLES_PER_MS,
  DEFAULT_COSTS,
  HANDLER_KINDS,
  type PlainCostTable,
} from './default-timings.js';

export const TIMING_PROFILE_FORMAT = 1;

const MAX_FILE_BYTES = 64 * 1024;
const MAX_COST_MS = 60_000;
const MAX_SCALE = 1000;

/** Corrections to the built-in CPU costs. */
export interface TimingProfile extends CostOverrides {
  format: number;
  /** For people: where the figures came from. */
  source?: string;
  /** Multiplies the built-in costs. The profile's own figures are taken as they stand. */
  scale?: number;
  /** Default 2.4. `scale` multiplies it too. */
  cyclesPerInstruction?: number;
  roles?: Record<string, CostOverrides>;
}

/** A profile's figures are flat prices, so a role that has any is charged by them alone, unless the profile has
 * `cyclesPerInstruction`. The cipher makes no difference. */
export function costsFor(
  role: string | undefined,
  profile?: TimingProfile,
  hasNativeAes?: boolean,
): CostTable;
/** Calls take the signature above. `ReturnType` takes this one, so a program's own table needs only flat prices. */
export function costsFor(
  role: string | undefined,
  profile?: TimingProfile,
  hasNativeAes?: boolean,
): PlainCostTable;
export function costsFor(role: string | undefined, profile?: TimingProfile): CostTable {
  const scale = profile?.scale ?? 1;
  const given = (part: keyof CostOverrides): Record<string, number> => ({
    ...profile?.[part],
    ...profile?.roles?.[role ?? '']?.[part],
  });
  const merged = (part: keyof CostOverrides): Record<string, number> => ({
    ...Object.fromEntries(
      Object.entries(DEFAULT_COSTS[part]).map(([name, costMs]) => [name, costMs * scale]),
    ),
    ...given(part),
  });
  return {
    msPerInstruction: (scale * (profile?.cyclesPerInstruction ?? CYCLES_PER_INSTRUCTION)) / CYCLES_PER_MS,
    handlers: merged('handlers') as CostTable['handlers'],
    calls: merged('calls'),
    isFlat:
      !profile?.cyclesPerInstruction && Object.keys({ ...given('handlers'), ...given('calls') }).length > 0,
  };
}

function fieldsOf(value: unknown, path: string, known?: readonly string[]): Record<string, unknown> {
  if (typeof value !== 'object' || value === null || Array.isArray(value)) {
    throw new Error(`${path} must be an object`);
  }
  const stranger = known && Object.keys(value).find((name) => !known.includes(name));
  if (stranger !== undefined) throw new Error(`${path} has no "${stranger}"; it takes ${known?.join(', ')}`);
  return value as Record<string, unknown>;
}

function checkNumber(value: unknown, path: string, max: number): void {
  if (typeof value !== 'number' || !(value > 0 && value <= max)) {
    throw new Error(`${path} must be a number above 0 and at most ${max}`);
  }
}

function checkOverrides(overrides: Record<string, unknown>, prefix: string): void {
  const names = { handlers: HANDLER_KINDS, calls: Object.keys(DEFAULT_COSTS.calls) };
  for (const [part, known] of Object.entries(names)) {
    for (const [name, costMs] of Object.entries(fieldsOf(overrides[part] ?? {}, prefix + part, known))) {
      checkNumber(costMs, `${prefix}${part}.${name}`, MAX_COST_MS);
    }
  }
}

function checkProfile(value: unknown): void {
  const { format } = fieldsOf(value, 'the profile');
  if (typeof format === 'number' && format > TIMING_PROFILE_FORMAT) {
    throw new Error(
      `it has format ${format}, from a newer motevote; this one reads ${TIMING_PROFILE_FORMAT}`,
    );
  }
  if (format !== TIMING_PROFILE_FORMAT) throw new Error(`"format" must be ${TIMING_PROFILE_FORMAT}`);
  const profile = fieldsOf(value, 'the profile', [
    'format',
    'source',
    'scale',
    'cyclesPerInstruction',
    'handlers',
    'calls',
    'roles',
  ]);
  if (profile.scale !== undefined) checkNumber(profile.scale, 'scale', MAX_SCALE);
  if (profile.cyclesPerInstruction !== undefined)
    checkNumber(profile.cyclesPerInstruction, 'cyclesPerInstruction', MAX_SCALE);
  checkOverrides(profile, '');
  for (const [role, overrides] of Object.entries(fieldsOf(profile.roles ?? {}, 'roles'))) {
    checkOverrides(fieldsOf(overrides, `roles.${role}`, ['handlers', 'calls']), `roles.${role}.`);
  }
}

export function readTimingProfile(path: string): TimingProfile {
  try {
    if (statSync(path).size > MAX_FILE_BYTES) throw new Error(`it is larger than ${MAX_FILE_BYTES} bytes`);
    const value: unknown = JSON.parse(new TextDecoder().decode(readFileSync(path)));
    checkProfile(value);
    return value as TimingProfile;
  } catch (error) {
    throw new InputError(`cannot use the timing profile ${path}: ${messageOf(error)}`);
  }
}
