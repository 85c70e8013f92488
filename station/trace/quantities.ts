// What a name says that its readings measure, and which readings may therefore be fused.
import type { Deployment } from '../deployment/deployment.js';
import { keyword } from './column-names.js';
import { type Unit, unitNamed } from './units.js';

/** Either part is unset where nothing says it, as for a sensor called `door`. */
export interface Measure {
  quantity?: string;
  unit?: string;
}

/** The first that fits wins, so a dew point's temperature is a dew point. */
const QUANTITY_WORDS: Record<string, RegExp> = {
  limit: /\b(alarm|limit|threshold|set ?point)\b/,
  spread: /\b(std ?dev|stdev|variance)\b/,
  'dew point': /\b(dew ?(point|pt|p)?|dwpt|taupunkt|rosee)\b/,
  'felt temperature': /\b(heat ?index|feels ?like|wind ?chill|humidex|wet ?bulb)\b/,
  'vapour pressure deficit': /\bvpd\b/,
  'absolute humidity': /\babs(olute)? ?hum/,
  temperature: /\b(\w*temp|\w*temperatur[ae]?|[aw]?tmp|celsius|fahrenheit)\b|температур|[温溫]度|気温/,
  humidity:
    /\b(hum|humi|humid|\w*humidity|humidite|humedad|rh|rhum|\w*feuchte|\w*feuchtigkeit)\b|влажност|[湿濕]度/,
  pressure: /\b(press?|\w*pressure|baro|barometer|\w*druck|pression|presion)\b|давлени|気圧|气压/,
  moisture: /\bmoisture\b/,
  co2: /\be?co 2\b/,
  voc: /\bt?voc\b/,
  'fine particles': /\bpm 2 ?5\b/,
  particles: /\bpm \d/,
  battery: /\b(v?batt?|battery|batterie)\b/,
  voltage: /\b(volts?|voltage|vcc|spannung)\b/,
  signal: /\b(rssi|snr|lqi|link ?quality|tx ?power)\b/,
  light: /\b(light|lux|illuminance|luminosity)\b/,
  acceleration: /\b(acc|accel|acceleration|accelerometer)\b/,
  'magnetic field': /\b(mag|magnetometer|magnetic)\b/,
  speed: /\b(speed|gust|wspd|gst)\b/,
  rain: /\b(rain|rainfall|precipitation)\b/,
  latitude: /\b(lat|latitude)\b/,
  longitude: /\b(lon|lng|longitude)\b/,
  altitude: /\b(altitude|elevation)\b/,
  count: /\b(count|counter|uptime|sequence)\b/,
};

/** Whole names that are mostly a quantity, though `PH` may be a penthouse. */
const SHORT_NAME =
  /^(ph|ec|do|orp|tds|sal|salinity|conductivity|turbidity|no2|o3|so2|co|aqi|uv|power|energy|vwc|ws|wd|wind|td|hic)\d*(ms)?(avg)?$/;
const RARE_UNIT = /[([](cm|kw|mph|ntu|l\/min|l\/h|mg\/l|[μu]s\/cm)[)\]]/i;

const BOARD_QUANTITIES: Record<string, string> = {
  magnetometer: 'magnetic field',
  accelerometer: 'acceleration',
};

/** `airTemp2_C` is `air temp 2 c`. */
function wordsOf(name: string): string {
  return name
    .normalize('NFKD')
    .replace(/\p{M}/gu, '')
    .replace(/(\p{Ll})(\p{Lu})|(\p{L})(\d)/gu, '$1$3 $2$4')
    .replace(/[^\p{L}\d]+/gu, ' ')
    .toLowerCase();
}

function unitIn(name: string, isQuantityNamed: boolean): Unit | undefined {
  const parts = [...name.split(/[()（）[\],]/), ...name.split(/[()（）[\],\s_]|(?=[°º%])/)].map((part) =>
    part.trim(),
  );
  // In `Sensor C` or `Pa's room` the letters only tell sensors apart.
  return parts
    .filter(
      (part) =>
        isQuantityNamed || !/^[a-z]{1,2}$/i.test(part) || (part.length > 1 && name.includes(`(${part})`)),
    )
    .map(unitNamed)
    .findLast((unit) => unit !== undefined);
}

/** `stated` is a unit from the cells or from a row of units, which outranks one in the name. */
export function measureOf(name: string, stated?: Unit): Measure {
  const words = wordsOf(name);
  const named = Object.keys(QUANTITY_WORDS).find((quantity) => QUANTITY_WORDS[quantity].test(words));
  const unit = stated ?? unitIn(name, named !== undefined);
  // The `battery room`, in °C, is a temperature. A dew point is not.
  const isPlace =
    unit?.quantity === 'temperature' && ['battery', 'light', 'pressure', 'rain'].includes(named ?? '');
  return { quantity: isPlace ? unit.quantity : (named ?? unit?.quantity), unit: unit?.symbol };
}

/** `T1, H1, T_out, H_out`. Among other names such a letter says nothing. */
function measuresByInitial(names: string[]): Measure[] | undefined {
  const quantities: Record<string, string> = { t: 'temperature', h: 'humidity', p: 'pressure' };
  const initials = names.map((name) => /^([thp])( ?\d*|_.*)$/i.exec(name)?.[1].toLowerCase());
  if (!initials.includes('t') || !initials.every((initial) => initial !== undefined)) return undefined;
  return new Set(initials).size > 1
    ? initials.map((initial) => ({ quantity: quantities[initial] }))
    : undefined;
}

/** Adds what short names and rare units hint at, but only if that makes a second quantity: one alone may be chance. */
export function withHints(names: string[], stated: Measure[]): Measure[] {
  const byInitial = measuresByInitial(names);
  const hinted = names.map((name, at): Measure => {
    if (isKnown(stated[at])) return stated[at];
    const quantity =
      SHORT_NAME.exec(keyword(name))?.[1] ?? RARE_UNIT.exec(name.normalize('NFKC'))?.[1].toLowerCase();
    return byInitial?.[at] ?? { quantity };
  });
  return new Set(hinted.flatMap(({ quantity }) => quantity ?? [])).size > 1 ? hinted : stated;
}

export function isKnown({ quantity, unit }: Measure): boolean {
  return quantity !== undefined || unit !== undefined;
}

/** What the deployment's sensors read. By default that is a temperature. */
export function wantedMeasure(deployment: Deployment | undefined): Measure {
  const { quantity = 'temperature', unit = '°C' } = deployment?.measurement ?? {};
  const stated = unitNamed(unit);
  const isOwn = quantity === 'script' || quantity === 'analog';
  return {
    quantity: isOwn ? stated?.quantity : (BOARD_QUANTITIES[quantity] ?? quantity),
    unit: stated?.symbol,
  };
}

function agree(one: Measure, other: Measure): boolean {
  const parts = (['quantity', 'unit'] as const).filter((part) => one[part] && other[part]);
  return parts.length > 0 && parts.every((part) => one[part] === other[part]);
}

/**
 * Items that measure one thing go together, and the likeliest to be `wanted` come first. Those that say nothing of
 * themselves are taken to measure what is wanted.
 */
export function groupByMeasure<Item>(
  items: Item[],
  measureFor: (item: Item) => Measure,
  wanted: Measure,
): Item[][] {
  const groups: { measure: Measure; items: Item[] }[] = [];
  const plain = items.filter((item) => !isKnown(measureFor(item)));
  for (const item of items.filter((each) => !plain.includes(each))) {
    const measure = measureFor(item);
    const group = groups.find((each) => agree(each.measure, measure));
    if (!group) groups.push({ measure, items: [item] });
    else {
      group.items.push(item);
      group.measure = {
        quantity: group.measure.quantity ?? measure.quantity,
        unit: group.measure.unit ?? measure.unit,
      };
    }
  }
  const fit = ({ measure }: (typeof groups)[number]): number =>
    Number(agree(measure, wanted)) + Number(!!measure.quantity && measure.quantity === wanted.quantity);
  groups.sort((one, other) => fit(other) - fit(one));
  // Beside several quantities, a column that names none is more likely yet another.
  if (groups.length === 1 && fit(groups[0]) > 0) return [items];
  const sorted = groups.map((group) => group.items);
  return plain.length === 0 ? sorted : sorted.toSpliced(groups.filter(fit).length, 0, plain);
}
