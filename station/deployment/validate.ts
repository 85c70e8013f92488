// What no network could run with, whether it came from a file or from flags.
import { MAX_ATTEMPTS, MAX_CLASSES, MAX_MAC_BITS, MAX_ZONES } from '../../shared/limits.js';
import { planSite } from '../layout/layout.js';
import { planSchedule } from '../../shared/schedule.js';
import { checkQuorum } from '../common/quorum.js';
import { quoted } from '../common/user-text.js';
import {
  DEFAULT_BURST_MS,
  type Deployment,
  MAX_BURST_MS,
  type Measurement,
  burstMsOf,
  shapeOf,
  zonesOf,
} from './deployment.js';
import { largestReading } from './quantities.js';
import { SettingError, checkAt, checkNumber, checkWhole } from './setting-error.js';
import { type Conditions, shortestPeriodMsOf, siteShapeOf } from './site-shape.js';
import { thresholdSteps } from './steps.js';
import { checkCount, checkText, validateNodes, validateZoneSize } from './validate-nodes.js';

export { deploymentWarnings } from './warnings.js';

const MAX_PERIOD_SECONDS = 86_400;
const MAX_LINK_DELAY_MS = 1000;
const MAX_REPORT_EVERY_EPOCHS = 255;
const MAX_PRICE_BITS = 1_000_000;
const MAX_UNIT_LENGTH = 16;
/** A board needs some milliseconds to start a script, and a self-test must end before the watchdog bites. */
const SCRIPT_TIME_LIMIT_MS = { least: 20, most: 10_000 };

/** Rounded up to a tenth of a second. A zone on its own must have room for boards of either settings format. */
export function shortestPeriodSeconds(deployment: Deployment, conditions?: Conditions): number {
  const isSite = deployment.zones || deployment.relays?.length;
  const { activeMs } = isSite
    ? planSite(siteShapeOf(deployment, conditions))
    : planSchedule(shapeOf(deployment));
  const scriptMs = Math.max(
    0,
    ...zonesOf(deployment).map(({ measurement }) => measurement.script?.timeLimitMs ?? 0),
  );
  return Math.ceil((activeMs + scriptMs) / 100) / 10;
}

/** Releases before trees took shorter periods for some sites, and their deployments must still open. */
function leastAcceptedSeconds(site: Deployment): number {
  if (!site.relays?.length) return shortestPeriodSeconds(site);
  return Math.min(
    shortestPeriodSeconds(site),
    shortestPeriodSeconds(site, { wayOf: () => 'old-forwarders', hasOldRelays: true }),
  );
}

function validateMeasurement({ quantity, pin, script, unit, resolution }: Measurement): void {
  if ((quantity === 'script') !== (script !== undefined))
    throw new SettingError(['measurement'], 'the quantity "script" and a script go together');
  const { least, most } = SCRIPT_TIME_LIMIT_MS;
  if (script) checkWhole(['measurement', 'timeLimitMs'], script.timeLimitMs, least, most);
  checkNumber(['measurement', 'resolution'], resolution, 1e-9, 1e6);
  checkText(['measurement', 'unit'], unit, 0, MAX_UNIT_LENGTH);
  const refuse = (cause: string): SettingError => new SettingError(['measurement', 'pin'], cause);
  if (quantity !== 'analog' && pin !== undefined) throw refuse(`pin is for analog, not for ${quantity}`);
  if (quantity !== 'analog') return;
  if (pin === undefined) throw refuse('an analog measurement needs a pin, such as D28');
  if (!/^[A-Z]\d{1,2}$/.test(pin)) throw refuse(`pin must be a name such as D28 or A0, not ${quoted(pin)}`);
}

function validateRule(deployment: Deployment): void {
  const { rule, measurement, sensors } = deployment;
  const { resolution } = measurement;
  const largest = largestReading(measurement);
  const reason = `a frame carries no more at a resolution of ${resolution}`;
  if (rule.kind === 'median') return checkNumber(['rule', 'tolerance'], rule.tolerance, 0, largest, reason);
  const { thresholds } = rule;
  if (thresholds.length < 1 || thresholds.length >= MAX_CLASSES) {
    const range = `there must be 1 to ${MAX_CLASSES - 1}, for 2 to ${MAX_CLASSES} classes`;
    throw new SettingError(['rule', 'thresholds'], `there are ${thresholds.length} thresholds, but ${range}`);
  }
  const steps = thresholdSteps(deployment) ?? [];
  thresholds.forEach((value, index) => {
    const keyPath = ['rule', 'thresholds', index];
    checkNumber(keyPath, value, -largest, largest, reason);
    if (index > 0 && steps[index] <= steps[index - 1]) {
      const fault = `${value} follows ${thresholds[index - 1]}`;
      throw new SettingError(
        keyPath,
        `thresholds must rise by the resolution (${resolution}) or more, but ${fault}`,
      );
    }
  });
  if (rule.kind === 'k-of-n') checkWhole(['rule', 'k'], rule.k, 1, sensors.length, 'it counts sensors');
}

function validateLinkSettings({ attempts, linkDelayMs, reportEveryEpochs }: Deployment): void {
  checkWhole(['attempts'], attempts, 1, MAX_ATTEMPTS);
  checkWhole(['linkDelayMs'], linkDelayMs, 0, MAX_LINK_DELAY_MS);
  checkWhole(['reportEveryEpochs'], reportEveryEpochs, 1, MAX_REPORT_EVERY_EPOCHS);
}

function validateTiming(deployment: Deployment): void {
  const { attempts, periodSeconds, fusion, sensors } = deployment;
  validateLinkSettings(deployment);
  const shortest = leastAcceptedSeconds(deployment);
  const network = `${fusion.length} fusion nodes, ${sensors.length} sensors and ${attempts} attempts`;
  const reason =
    periodSeconds < shortest ? `the period is too short for the schedule of ${network}` : undefined;
  checkNumber(['periodSeconds'], periodSeconds, shortest, MAX_PERIOD_SECONDS, reason);
}

function validateZone(deployment: Deployment): void {
  const { name, networkId, threshold, fusion, sensors, minSensors, prices } = deployment;
  checkText(['name'], name);
  checkWhole(['networkId'], networkId, 0, 255);
  validateMeasurement(deployment.measurement);
  validateZoneSize(deployment);
  checkAt(['threshold'], () => checkQuorum({ fusion: fusion.length, threshold }));
  validateRule(deployment);
  if (minSensors !== undefined)
    checkWhole(['minSensors'], minSensors, 1, sensors.length, 'it counts sensors');
  for (const key of ['agreeBits', 'disagreeBits', 'resultBits'] as const) {
    checkWhole(['prices', key], prices[key], 0, MAX_PRICE_BITS);
  }
  checkWhole(['prices', 'macBits'], prices.macBits, 1, MAX_MAC_BITS);
  validateTiming(deployment);
}

function inZone(zone: Deployment, index: number, action: () => void): void {
  try {
    action();
  } catch (error) {
    if (!(error instanceof SettingError)) throw error;
    throw new SettingError(['zones', index, ...error.keyPath], `zone ${quoted(zone.name)}: ${error.message}`);
  }
}

/** Zones take turns within the shortest period, and keep their turns only if every period is a multiple of it. */
function checkPeriodFits({ periodSeconds }: Deployment, shortestSeconds: number): void {
  if (Math.round(periodSeconds * 1000) % Math.round(shortestSeconds * 1000) === 0) return;
  throw new SettingError(
    ['periodSeconds'],
    `periodSeconds is ${periodSeconds}, but must be a whole multiple of the site's shortest period, ${shortestSeconds}`,
  );
}

function validateZones(site: Deployment, zones: Deployment[]): void {
  checkText(['name'], site.name);
  checkWhole(['networkId'], site.networkId, 0, 255);
  checkCount('zones', 'zones', zones.length, 1, MAX_ZONES);
  zones.forEach((zone, index) => {
    inZone(zone, index, () => validateZone(zone));
    if (zones.findIndex(({ name }) => name === zone.name) < index) {
      throw new SettingError(['zones', index, 'name'], `two zones have the name ${quoted(zone.name)}`);
    }
  });
  const shortestSeconds = Math.min(...zones.map(({ periodSeconds }) => periodSeconds));
  zones.forEach((zone, index) => inZone(zone, index, () => checkPeriodFits(zone, shortestSeconds)));
  // Relays and the station's radios go by these, even when every zone has its own.
  validateMeasurement(site.measurement);
  validateLinkSettings(site);
  checkNumber(['periodSeconds'], site.periodSeconds, 0.1, MAX_PERIOD_SECONDS);
  const reason = `its ${zones.length} zones take turns within the shortest period`;
  checkNumber(
    ['periodSeconds'],
    shortestPeriodMsOf(site) / 1000,
    leastAcceptedSeconds(site),
    MAX_PERIOD_SECONDS,
    reason,
  );
}

/** Throws an InputError that names the first impossible setting and its allowed range. */
export function validateDeployment(site: Deployment): void {
  checkWhole(['burstMs'], burstMsOf(site), DEFAULT_BURST_MS, MAX_BURST_MS);
  if (site.zones) validateZones(site, site.zones);
  else validateZone(site);
  validateNodes(site);
}
