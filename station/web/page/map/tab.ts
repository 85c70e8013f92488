import type { NodeStatus, SiteMap } from '../../../epoch/outcome.js';
import { soleRelayText } from '../../../record/wording.js';
import { get } from '../client.js';
import { button, card, element, fill, svgElement, type Tone } from '../dom.js';
import { percent } from '../format.js';
import type { TabMaker } from '../tab.js';
import { details } from './details.js';
import { draw, FAIR_PDR, GOOD_PDR, symbolOf } from './drawing.js';
import { forecastFacts } from './forecast.js';
import { Graph, type PointName } from './graph.js';
import { fitsOnPlan, layOut } from './layout.js';

const ZOOMED = 3;

function key(): HTMLElement {
  const roles = { station: 'station', relay: 'relay', fusion: 'fusion node', sensor: 'sensor' } as const;
  const symbols = (Object.keys(roles) as (keyof typeof roles)[]).map((role) =>
    element('span', {}, svgElement('svg', { viewBox: '-11 -11 22 22' }, symbolOf(role)), roles[role]),
  );
  const qualities = {
    good: `${percent(GOOD_PDR)} or more arrives`,
    warn: `${percent(FAIR_PDR)} or more`,
    bad: 'less',
  };
  const colours = Object.entries(qualities).map(([tone, text]) =>
    element('span', {}, element('i', tone), text),
  );
  return element(
    'p',
    'hint key',
    ...symbols,
    ...colours,
    'A red board is flagged or the only way to a zone. A hollow one is offline or awaited.',
  );
}

function tonesOf(nodes: readonly NodeStatus[], map: SiteMap | null): Map<PointName, Tone> {
  const tones = new Map<PointName, Tone>(map?.soleRelays.map(({ relay }) => [relay, 'bad']));
  for (const { name, flags, standing, offline } of nodes) {
    if (standing === 'awaited' || offline) tones.set(name, 'muted');
    else if (flags.length > 0) tones.set(name, 'bad');
  }
  return tones;
}

export const mapTab: TabMaker = () => {
  let graph: Graph | undefined;
  let tones = new Map<PointName, Tone>();
  let picked: PointName | undefined;
  let forecast: SiteMap['forecast'];
  let shown = '';
  const toggle = (label: string): HTMLButtonElement => {
    const made = button(label, () => {
      made.setAttribute('aria-pressed', String(!isOn(made)));
      render();
    });
    return made;
  };
  const isOn = (made: HTMLElement): boolean => made.getAttribute('aria-pressed') === 'true';
  const [allLinks, byHops, zoom] = ['All links', 'By hops', 'Zoom'].map(toggle);
  const picker = element('select', { 'aria-label': 'Board' });
  const [notices, canvas, facts] = ['notes', 'canvas', 'facts'].map((look) => element('div', look));
  const tools = element('div', 'choices', picker, allLinks, byHops, zoom);
  const root = card(
    'map',
    'Who hears whom',
    tools,
    notices,
    element('div', 'map-body', element('div', {}, canvas, key()), facts),
  );

  const pickable = (): PointName[] => [...new Set(graph!.points.map(({ name }) => name))];
  function pick(name: PointName | undefined): void {
    picked = name;
    render();
  }

  function render(): void {
    if (!graph || canvas.clientWidth === 0) return;
    if (!pickable().includes(picked!)) picked = undefined;
    picker.selectedIndex = 1 + pickable().indexOf(picked!);
    byHops.hidden = !graph.points.some(({ at }) => at);
    zoom.hidden = byHops.hidden || isOn(byHops);
    const isZoomed = !zoom.hidden && isOn(zoom);
    canvas.classList.toggle('zoomed', isZoomed);
    const layout = layOut(graph, canvas.offsetWidth * (isZoomed ? ZOOMED : 1), !zoom.hidden);
    fill(canvas, draw(graph, layout, { picked, showsAllLinks: isOn(allLinks), tones }, pick));
    const invitation = element(
      'p',
      'hint',
      'The lines are the routes in use. Pick a board to see its route and all of its links.',
    );
    fill(
      facts,
      ...(picked === undefined
        ? [invitation, ...(forecast ? forecastFacts(forecast) : [])]
        : details(graph, picked)),
    );
  }

  picker.addEventListener('change', () => pick(pickable()[picker.selectedIndex - 1]));
  addEventListener('resize', render);
  return {
    id: 'map',
    title: 'Map',
    root,
    async refresh({ deployment }) {
      const [map, nodes] = await Promise.all([get<SiteMap | null>('map'), get<NodeStatus[]>('nodes')]);
      tones = tonesOf(nodes, map);
      forecast = map?.forecast;
      // Left alone when nothing changed, so that a click never lands on a point that has just been replaced.
      const state = JSON.stringify([deployment, map, [...tones], canvas.offsetWidth]);
      if (state === shown) return;
      shown = state;
      const isFirst = !graph;
      graph = new Graph(deployment, map);
      if (isFirst) byHops.setAttribute('aria-pressed', String(!fitsOnPlan(graph, canvas.offsetWidth)));
      const choices = ['Pick a board', ...pickable().map((name) => name ?? 'the station')];
      if (choices.join() !== [...picker.options].map(({ textContent }) => textContent).join())
        fill(picker, ...choices.map((text) => element('option', {}, text)));
      fill(
        notices,
        graph.links.length === 0 && element('p', 'notice info', 'No link has been measured yet.'),
        ...(map?.soleRelays ?? []).map(({ relay, zones }) =>
          element('p', 'notice warn', `${soleRelayText(relay, zones)}.`),
        ),
      );
      render();
    },
  };
};
