// What an experiment varies, what it holds fixed, and the settings that put one cell on the air.
import type { Prices } from '../../shared/ledger.js';
import type { SchemeName } from '../../shared/schemes/election.js';
import { InputError } from '../common/errors.js';
import { checkQuorum } from '../common/quorum.js';
import { allNodes, type Deployment, type NodeEntry, zonesOf } from '../deployment/deployment.js';
import { marginsOf, shortagesOf } from '../deployment/margins.js';
import { shortestPeriodSeconds, validateDeployment } from '../deployment/validate.js';

/** After a change, every board calls for its timetable between the vote and the next cue. */
const CALLING_SECONDS = { forAll: 0.5, forEachBoard: 0.35 };

/** The least period that a site with relays is allowed has no room for its deepest routes to form. */
const ROOM_FOR_ROUTES = 2;

export interface Cell {
  scheme: SchemeName;
  compromised: number;
  pf: number;
}

export interface Design {
  /** As it runs outside the experiment. */
  site: Deployment;
  /** The place of the zone that is measured. */
  zone: number;
  radios: string[];
  cells: Cell[];
  /** To measure in each cell, and in one of its turns. */
  epochs: number;
  blockEpochs: number;
  periodSeconds: number;
  /** What the experiment sets in the zone for all cells. */
  threshold: number;
  prices: Prices;
}

export function cellKey({ scheme, compromised, pf }: Cell): string {
  return `${scheme}, C = ${compromised}, Pf = ${pf}`;
}

export function gridOf(schemes: SchemeName[], counts: number[], chances: number[]): Cell[] {
  return schemes.flatMap((scheme) =>
    counts.flatMap((compromised) => chances.map((pf) => ({ scheme, compromised, pf }))),
  );
}

export function roguesOf(zone: Deployment): NodeEntry[] {
  return zone.fusion.filter(({ rogue, revoked }) => rogue && !revoked);
}

function withZones(site: Deployment, change: (zone: Deployment, place: number) => Deployment): Deployment {
  return site.zones ? { ...site, zones: site.zones.map(change) } : change(site, 0);
}

/** For virtual boards, which need nobody to flash them: lists further rogues, from the last node back. */
export function withRogues(site: Deployment, place: number, count: number): Deployment {
  return withZones(site, (zone, at) => {
    const honest = zone.fusion.filter(({ rogue, revoked }) => !rogue && !revoked).reverse();
    const added = at === place ? honest.slice(0, Math.max(0, count - roguesOf(zone).length)) : [];
    return {
      ...zone,
      fusion: zone.fusion.map((node) => (added.includes(node) ? { ...node, rogue: true } : node)),
    };
  });
}

/** The analysis assumes a random order. Other zones take the period too: one that slept through a change would lose a result. */
export function siteFor(design: Design, { scheme, pf }: Cell, rogues: string[]): Deployment {
  const { periodSeconds, threshold, prices } = design;
  const measured = {
    scheme,
    threshold,
    prices,
    order: 'random',
    reportEveryEpochs: 1,
    staging: { rogues, pf },
  } as const;
  return withZones(design.site, (zone, place) => ({
    ...zone,
    periodSeconds,
    ...(place === design.zone && measured),
  }));
}

/** The shortest that holds the longest vote of every scheme, and a change of settings after it. */
export function experimentPeriodSeconds(design: Omit<Design, 'periodSeconds'>): number {
  const usual = { ...design, periodSeconds: zonesOf(design.site)[design.zone].periodSeconds };
  const votingSeconds = Math.max(
    ...design.cells.map((cell) => shortestPeriodSeconds(siteFor(usual, cell, []))),
  );
  if (design.site.relays?.length)
    return Math.max(votingSeconds, Math.min(ROOM_FOR_ROUTES * votingSeconds, usual.periodSeconds));
  const callingSeconds = CALLING_SECONDS.forAll + CALLING_SECONDS.forEachBoard * allNodes(design.site).length;
  return Math.ceil(10 * (votingSeconds + callingSeconds)) / 10;
}

/** Refuses, before anything is sent or stored, what could not be measured. */
export function checkDesign(design: Design): void {
  const zone = { ...zonesOf(design.site)[design.zone], threshold: design.threshold };
  const margins = marginsOf(zone);
  const listed = roguesOf(zone).length;
  for (const cell of design.cells) {
    const { compromised, pf } = cell;
    validateDeployment(siteFor(design, cell, []));
    const [shortage] = Object.values(shortagesOf(margins));
    if (shortage) throw new InputError(`too many nodes are revoked: ${shortage}`);
    checkQuorum({ fusion: margins.fusionLeft, threshold: design.threshold, compromised });
    if (compromised === margins.fusionLeft)
      throw new InputError(`--compromised ${compromised} leaves no honest fusion node to measure`);
    if (compromised > listed) {
      throw new InputError(
        `--compromised ${compromised} needs that many rogues, and the deployment lists ${listed}: ` +
          'write "rogue: true" under the names of fusion nodes, and flash those boards',
      );
    }
    if (Math.round(pf * 1000) / 1000 !== pf)
      throw new InputError(`--pf ${pf} is finer than the boards can be told: use at most three decimals`);
  }
}
