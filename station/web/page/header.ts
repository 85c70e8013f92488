import { allNodes, type Deployment, zonesOf } from '../../deployment/deployment.js';
import { counted, SCHEME_TEXT, SILENT_WARNING, STAGED_WARNING } from '../../record/wording.js';
import type { StatusReply } from '../replies.js';
import { badge, element, fill } from './dom.js';
import type { Tab } from './tab.js';

function factsOf(site: Deployment): string[] {
  const count = (role: string): number => allNodes(site).filter((node) => node.role === role).length;
  const [fusion, sensors] = [counted(count('fusion'), 'fusion node'), counted(count('sensor'), 'sensor')];
  const relays = count('relay') > 0 ? [counted(count('relay'), 'relay')] : [];
  const zones = zonesOf(site);
  if (zones.length > 1) return [counted(zones.length, 'zone'), fusion, sensors, ...relays];
  const [{ scheme, threshold, periodSeconds }] = zones;
  return [
    `${SCHEME_TEXT[scheme]} scheme`,
    fusion,
    `T = ${threshold}`,
    sensors,
    ...relays,
    `every ${periodSeconds} s`,
  ];
}

/** The network's name, the tabs, and whatever the reader must know before trusting the figures. */
export class Header {
  private readonly title = element('h1', {}, 'motevote');
  private readonly subtitle = element('p', 'hint');
  private readonly marks = element('span', { id: 'marks' });
  private readonly link = element('span', { id: 'link', role: 'status' });
  private readonly nav = element('nav');
  readonly notices = element('div', { id: 'notices' });
  readonly root = element(
    'header',
    {},
    element('div', 'identity', this.title, this.subtitle),
    element('div', 'badges', this.marks, this.link),
    this.nav,
  );

  showTabs(tabs: readonly Tab[], shown: Tab): void {
    fill(
      this.nav,
      ...tabs.map((tab) =>
        element('a', { href: `#${tab.id}`, 'aria-current': String(tab === shown) }, tab.title),
      ),
    );
  }

  showStatus({
    deployment,
    simulated,
    radio,
    radios = [radio],
    refusedEdit,
    warnings,
    latest,
  }: StatusReply): void {
    document.title = `${deployment.name} · motevote`;
    fill(this.title, deployment.name);
    fill(this.subtitle, factsOf(deployment).join(' · '));
    fill(
      this.marks,
      simulated && badge('info', 'Simulated', 'These are virtual boards.'),
      latest?.staged && badge('warn', 'Staged', STAGED_WARNING),
      zonesOf(deployment).some(({ votes }) => votes === 'silent') &&
        badge('warn', 'Silent votes', SILENT_WARNING),
    );
    if (this.link.textContent !== 'Live') fill(this.link, badge('good', 'Live'));
    fill(
      this.notices,
      ...radios
        .filter(({ up }) => !up)
        .map(({ name }) =>
          element('p', 'notice bad', `The radio ${name} is down. The station keeps trying to open it.`),
        ),
      !!refusedEdit && element('p', 'notice warn', `The last edit was not applied: ${refusedEdit}.`),
      ...warnings.map((warning) => element('p', 'notice warn', `Warning: ${warning}.`)),
    );
  }

  showLinkLost(cause: string): void {
    fill(this.link, badge('bad', 'Offline'));
    fill(
      this.notices,
      element('p', 'notice bad', `No word from the station (${cause}). What you see may be old. Retrying…`),
    );
  }
}
