// The report's map of the site.
import type { Content } from '../charts/markup.js';
import { figure, note, section } from '../charts/report-page.js';
import { routeMap } from '../charts/route-map.js';
import { allNodes } from '../deployment/deployment.js';
import type { TrialReader } from './reader.js';
import { soleRelayText } from './wording.js';

const KIND_TEXT = { fusion: 'fusion node', sensor: 'sensor', relay: 'relay' };

export function mapSection(reader: TrialReader): Content {
  const map = reader.map();
  if (!map) return null;
  const routes = new Map(map.routes.map(({ node, via }) => [node, via]));
  const boards = allNodes(reader.site())
    .filter(({ entry }) => !entry.revoked)
    .map(({ role, entry: { name } }) => ({ name, kind: KIND_TEXT[role], via: routes.get(name) }));
  return section(
    'The map',
    map.soleRelays.map(({ relay, zones }) => note(`${soleRelayText(relay, zones)}.`)),
    routes.size > 0 &&
      boards.length > 0 &&
      figure(
        [routeMap('Routes to the station', boards)],
        [
          'As they stood at the end of the record. The square is the station, and each ring is one hop further out. ',
          boards.some(({ via }) => !via) && 'A hollow board had no route.',
        ],
      ),
  );
}
