// The zone that the reader has picked, and a row of all zones to pick from.
import { zonesOf } from '../../deployment/deployment.js';
import type { NodeStatus } from '../../epoch/outcome.js';
import { OUTCOME_TEXT, valueText } from '../../record/wording.js';
import type { StatusReply } from '../replies.js';
import { button, element } from './dom.js';
import { ago, NOTHING } from './format.js';

/** The status as one zone sees it: `deployment`, `range` and `latest` are that zone's. */
export interface ZoneStatus extends StatusReply {
  zone?: string;
  /** The parameter that narrows a request to it. */
  query: string;
}

let picked: string | undefined;

/** On a site of several zones, a title says whose figures it heads. */
export function zoneTitle(title: string, { zones, zone }: ZoneStatus): string {
  return zones.length > 1 ? `${title} · ${zone}` : title;
}

/** How many of these boards in service are offline, and how many others are flagged. */
export function troubleCounts(nodes: readonly NodeStatus[]): { offline: number; flagged: number } {
  const inService = nodes.filter((node) => !node.revoked);
  return {
    offline: inService.filter((node) => node.offline).length,
    flagged: inService.filter((node) => !node.offline && node.flags.length > 0).length,
  };
}

export function pickedZone(status: StatusReply): ZoneStatus {
  const place = Math.max(
    0,
    status.zones.findIndex(({ zone }) => zone === picked),
  );
  const state = status.zones[place];
  const query = state.zone === undefined ? '' : `zone=${encodeURIComponent(state.zone)}`;
  return { ...status, ...state, deployment: zonesOf(status.deployment)[place], query };
}

/** Empty for a site of one zone. */
export function zoneButtons(
  status: StatusReply,
  nodes: readonly NodeStatus[],
  onPick: () => void,
): HTMLElement[] {
  if (status.zones.length < 2) return [];
  const shown = pickedZone(status).zone;
  return status.zones.map(({ zone, latest }, place) => {
    const pick = (): void => {
      picked = zone;
      onPick();
    };
    const { offline, flagged } = troubleCounts(nodes.filter((node) => node.zone === zone));
    const { resolution } = zonesOf(status.deployment)[place].measurement;
    const isSilent = latest?.votes === 'silent';
    const figure =
      latest &&
      (latest.value === null
        ? OUTCOME_TEXT[latest.outcome]
        : valueText(latest.value, latest.unit, resolution));
    const facts = [
      latest ? ago(latest.unixMs, status.nowUnixMs) : 'no verdict yet',
      isSilent && 'silent votes, no guarantee',
      latest?.staged && 'staged',
    ];
    const troubles = [offline > 0 && `${offline} offline`, flagged > 0 && `${flagged} flagged`];
    const made = button('', pick, { class: 'zone', 'aria-pressed': String(zone === shown) });
    made.append(
      element('bdi', 'name', zone),
      element('b', latest?.value === null ? 'bad' : isSilent ? 'warn' : '', figure ?? NOTHING),
      element('span', 'hint', facts.filter(Boolean).join(' · ')),
      element('small', 'bad', troubles.filter(Boolean).join(', ')),
    );
    return made;
  });
}
