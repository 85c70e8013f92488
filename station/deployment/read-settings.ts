// From the keys of a deployment file to a Deployment. Ranges are validate.ts's business.
import type { Prices } from '../../shared/ledger.js';
import { SCHEME_NAMES } from '../../shared/schemes/start-election.js';
import { type Deployment, type Measurement, type Rule, defaultDeployment } from './deployment.js';
import type { Field } from './field.js';
import { QUANTITIES, QUANTITY_DEFAULTS, SCRIPT_DEFAULTS, usualTolerance } from './quantities.js';
import { SITE_VERSION, checkSiteKeys, readNodes, readStation } from './read-nodes.js';

/** What a zone may set for itself, and otherwise takes from the top level. */
const SETTING_KEYS = [
  'networkId',
  'scheme',
  'threshold',
  'votes',
  'order',
  'periodSeconds',
  'attempts',
  'linkDelayMs',
  'reportEveryEpochs',
  'measurement',
  'rule',
  'minSensors',
  'prices',
] as const;
const ZONE_KEYS = ['name', ...SETTING_KEYS, 'fusion', 'sensors'] as const;
const SITE_KEYS = ['zones', 'relays', 'station'] as const;

type Given = Partial<Record<(typeof ZONE_KEYS)[number], Field>>;

const KEYS_OF_RULE = { median: ['tolerance'], plurality: ['thresholds'], 'k-of-n': ['thresholds', 'k'] };
export const RULE_KINDS = Object.keys(KEYS_OF_RULE) as Rule['kind'][];

/** Read before all else, since a newer file may well have keys that this release does not know. */
function readVersion(root: Field): number | undefined {
  const field = root.get('version');
  if (!field) return undefined;
  const version = field.number();
  if (version > SITE_VERSION) {
    throw field.error(`${version} is newer than this motevote reads (${SITE_VERSION}): upgrade motevote`);
  }
  if (version !== 1 && version !== SITE_VERSION) throw field.error(`must be 1 or ${SITE_VERSION}`);
  return version;
}

/** The site's other keys are for the site's quantity or script only. */
function readMeasurement(field: Field | undefined, site: Measurement): Measurement {
  const given = field?.section(['quantity', 'pin', 'script', 'timeLimitMs', 'unit', 'resolution']) ?? {};
  const quantity =
    given.quantity?.choice([...QUANTITIES, 'script']) ?? (given.script ? 'script' : site.quantity);
  const stray = quantity !== 'script' && (given.script ?? given.timeLimitMs);
  if (stray)
    throw stray.error(
      given.script ? `takes the place of a quantity: leave out ${quantity}` : 'is for a script',
    );
  const file =
    quantity === 'script'
      ? (given.script?.text() ?? site.script?.file ?? field!.needs('script', undefined).text())
      : undefined;
  const own = quantity === 'script' ? SCRIPT_DEFAULTS : QUANTITY_DEFAULTS[quantity];
  const defaults: Omit<Measurement, 'quantity'> =
    quantity === site.quantity && file === site.script?.file ? site : own;
  const pin = given.pin?.text().toUpperCase() ?? defaults.pin;
  const timeLimitMs = given.timeLimitMs?.number() ?? (defaults.script ?? SCRIPT_DEFAULTS).timeLimitMs;
  return {
    quantity,
    ...(pin !== undefined && { pin }),
    ...(file !== undefined && { script: { file, source: '', timeLimitMs } }),
    unit: given.unit?.text() ?? defaults.unit,
    resolution: given.resolution?.number() ?? defaults.resolution,
  };
}

/** The site's tolerance, thresholds and k are for the site's kind of rule only. */
function readRule(own: Field | undefined, site: Field | undefined, measurement: Measurement): Rule {
  const tolerance = usualTolerance(measurement);
  const field = own ?? site;
  if (!field) return { kind: 'median', tolerance };
  const keys = ['kind', 'tolerance', 'thresholds', 'k'] as const;
  const { kind: siteKindField, ...inherited } = site?.section(keys) ?? {};
  const { kind: kindField, ...written } = field.section(keys);
  const siteKind = siteKindField?.choice(RULE_KINDS) ?? 'median';
  const kind = kindField?.choice(RULE_KINDS) ?? siteKind;
  const given = { ...(kind === siteKind && inherited), ...written };
  for (const [key, stray] of Object.entries(given)) {
    if (KEYS_OF_RULE[kind].includes(key)) continue;
    throw stray.error(`does not belong to the ${kind} rule, which takes ${KEYS_OF_RULE[kind].join(' and ')}`);
  }
  if (kind === 'median') return { kind, tolerance: given.tolerance?.number() ?? tolerance };
  const thresholds = field.needs('thresholds', given.thresholds).numbers();
  return kind === 'plurality'
    ? { kind, thresholds }
    : { kind, thresholds, k: field.needs('k', given.k).number() };
}

function readPrices(field: Field | undefined, defaults: Prices): Prices {
  const keys = Object.keys(defaults) as (keyof Prices)[];
  const given = field?.section(keys) ?? {};
  const prices = { ...defaults };
  for (const key of keys) prices[key] = given[key]?.number() ?? defaults[key];
  return prices;
}

/** `site` is the top level when `own` is a zone. */
function readNetwork(own: Given, site: Given, version: number): Deployment {
  const given = { ...site, ...own };
  const fusion = readNodes(own.fusion, version);
  const sensors = readNodes(own.sensors, version);
  const defaults = defaultDeployment(fusion.length, sensors.length);
  const measurement = readMeasurement(
    own.measurement,
    readMeasurement(site.measurement, defaults.measurement),
  );
  return {
    name: given.name?.text() ?? defaults.name,
    networkId: given.networkId?.number() ?? defaults.networkId,
    scheme: given.scheme?.choice(SCHEME_NAMES) ?? defaults.scheme,
    threshold: given.threshold?.number() ?? defaults.threshold,
    votes: given.votes?.choice(['explicit', 'silent']) ?? defaults.votes,
    order: given.order?.choice(['random', 'reputation']) ?? defaults.order,
    periodSeconds: given.periodSeconds?.number() ?? defaults.periodSeconds,
    attempts: given.attempts?.number() ?? defaults.attempts,
    linkDelayMs: given.linkDelayMs?.number() ?? defaults.linkDelayMs,
    reportEveryEpochs: given.reportEveryEpochs?.number() ?? defaults.reportEveryEpochs,
    measurement,
    rule: readRule(own.rule, site.rule, measurement),
    ...(given.minSensors && { minSensors: given.minSensors.number() }),
    prices: readPrices(own.prices, readPrices(site.prices, defaults.prices)),
    fusion,
    sensors,
  };
}

function readZone(field: Field, site: Given, version: number): Deployment {
  const own = field.section(ZONE_KEYS);
  for (const key of ['name', 'fusion', 'sensors'] as const) field.needs(key, own[key]);
  return readNetwork(own, site, version);
}

export function readSettings(root: Field): Deployment {
  if (root.isEmpty) throw root.error('is empty: "motevote init" writes one');
  const version = readVersion(root);
  const given = root.section(['version', 'burstMs', ...ZONE_KEYS, ...SITE_KEYS]);
  if (version === undefined) {
    throw root.error(`needs the line "version: ${SITE_KEYS.some((key) => given[key]) ? SITE_VERSION : 1}"`);
  }
  checkSiteKeys([given.zones, given.relays, given.station], version);
  for (const key of ['fusion', 'sensors'] as const) {
    if (!given.zones) root.needs(key, given[key]);
    else if (given[key]) throw given[key].error('belongs in a zone, since the file has zones');
  }
  // Zones share relays and the station's radios, so none has a burst of its own.
  const burst = given.burstMs && { burstMs: given.burstMs.number() };
  const zones = given.zones?.items().map((zone) => ({ ...readZone(zone, given, version), ...burst }));
  return {
    ...readNetwork(given, {}, version),
    ...burst,
    ...(zones && { zones }),
    ...(given.relays && { relays: readNodes(given.relays, version) }),
    ...(given.station && { station: readStation(given.station) }),
  };
}
