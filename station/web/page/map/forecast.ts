// What the planner expects of the routes in use.
import type { SiteForecast } from '../../../epoch/outcome.js';
import { listed } from '../../../record/wording.js';
import { type Child, element } from '../dom.js';
import { percent } from '../format.js';

const WORST_SHOWN = 3;

export function forecastFacts({ zones, boards, weakestLink, relayAdvice }: SiteForecast): Child[] {
  const worst = <Item>(
    items: Item[],
    figureOf: (item: Item) => number,
    textOf: (item: Item) => string,
  ): string =>
    listed(
      [...items]
        .sort((one, other) => figureOf(one) - figureOf(other))
        .slice(0, WORST_SHOWN)
        .map(textOf),
    );
  const end = (name: string | null): string => name ?? 'the station';
  const entries = {
    [zones.length > WORST_SHOWN ? 'Fewest results' : 'Results']: worst(
      zones,
      ({ share }) => share,
      ({ zone, share }) => `${zone} ${percent(share, 1)}`,
    ),
    'Shortest lives, on 220 mAh': worst(
      boards,
      ({ days }) => days,
      ({ name, days }) => `${name} ${Math.floor(days)} d`,
    ),
    'Weakest link':
      weakestLink && `${end(weakestLink.from)} → ${end(weakestLink.to)}, ${percent(weakestLink.pdr)}`,
    'One more relay': relayAdvice,
  };
  const items = Object.entries(entries).flatMap(([term, text]) =>
    text ? [element('dt', {}, term), element('dd', {}, text)] : [],
  );
  return [
    element('h3', {}, 'Forecast, from the measured links'),
    element('dl', { id: 'forecast' }, ...items),
  ];
}
