// A site's routes as rings around the station, one for each hop. It stays legible with a few hundred boards.
import { colourOf, pixel } from './frame.js';
import { type Markup, markup } from './markup.js';

export interface MappedBoard {
  name: string;
  /** Picks its colour, and names it in the legend. */
  kind: string;
  /** The boards that forward for it, from itself to the station. Unset if it has no route. */
  via?: string[];
}

const LEGEND_HEIGHT = 30;
const LONGEST_LABEL = 24;

function shortened(name: string): string {
  const letters = [...name];
  return letters.length > LONGEST_LABEL ? `${letters.slice(0, LONGEST_LABEL - 1).join('')}…` : name;
}

export function routeMap(title: string, boards: readonly MappedBoard[]): Markup {
  const fontSize = boards.length > 120 ? 8 : 11;
  const radius = Math.max(130, (boards.length * (fontSize + 1)) / (2 * Math.PI));
  const labelRoom = 20 + 0.62 * fontSize * Math.max(...boards.map(({ name }) => shortened(name).length));
  const size = Math.ceil(Math.max(480, 2 * (radius + labelRoom)));
  const hopsOf = ({ via }: MappedBoard): number => (via ? via.length + 1 : Infinity);
  const rings = Math.max(1, ...boards.map(hopsOf).filter(Number.isFinite));
  // Boards that share the start of a path lie side by side, so few lines cross.
  const pathOf = ({ name, via }: MappedBoard): string =>
    via ? [...[...via].reverse(), name].join('\t') : '\uffff';
  const sorted = [...boards].sort((one, other) =>
    pathOf(one).localeCompare(pathOf(other), 'en', { numeric: true }),
  );
  const degreesOf = (board: MappedBoard): number =>
    (360 * (sorted.indexOf(board) + 0.5)) / sorted.length - 90;
  const distanceOf = (board: MappedBoard): number => (radius * Math.min(hopsOf(board), rings)) / rings;
  const pointOf = (name: string): string => {
    const board = boards.find((each) => each.name === name);
    if (!board) return '0 0';
    const angle = (degreesOf(board) * Math.PI) / 180;
    return `${pixel(distanceOf(board) * Math.cos(angle))} ${pixel(distanceOf(board) * Math.sin(angle))}`;
  };
  const kinds = [...new Set(boards.map(({ kind }) => kind))];

  const circles = Array.from(
    { length: rings },
    (_, ring) => markup`<circle r="${pixel((radius * (ring + 1)) / rings)}" fill="none" stroke="#e3e6ea"/>`,
  );
  const routes = boards.map(
    ({ name, via }) =>
      via && markup`<path d="M${[name, ...via].map(pointOf).join('L')}L0 0" fill="none" stroke="#9aa2ab"/>`,
  );
  const marks = sorted.map((board) => {
    const [degrees, colour] = [pixel(degreesOf(board)), colourOf(kinds.indexOf(board.kind))];
    const [at, edge] = [pixel(distanceOf(board)), pixel(radius + 9)];
    const place =
      degrees > 90 ? markup`x="-${edge}" transform="rotate(180)" text-anchor="end"` : markup`x="${edge}"`;
    return markup`<g transform="rotate(${degrees})"><path d="M${at} 0H${edge - 3}" stroke="#c9ced4" stroke-dasharray="1 3"/>
<circle cx="${at}" r="${fontSize / 2.5}" fill="${board.via ? colour : '#fff'}" stroke="${colour}"/>
<text ${place} dy="0.35em" font-size="${fontSize}">${shortened(board.name)}</text></g>`;
  });
  const legend = kinds.map(
    (kind, at) =>
      markup`<circle cx="${22 + 110 * at}" cy="${size + 28}" r="5" fill="${colourOf(at)}"/><text x="${33 + 110 * at}" y="${size + 32}">${kind}</text>`,
  );
  const height = size + 14 + LEGEND_HEIGHT;
  return markup`<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 ${size} ${height}" width="${size}" height="${height}" role="img" aria-label="${title}" font-family="system-ui, Helvetica, Arial, sans-serif" font-size="12" fill="#2b3138">
<rect width="${size}" height="${height}" fill="#fff"/>
<text x="16" y="19" font-size="13" font-weight="600">${title}</text>
<g transform="translate(${size / 2} ${size / 2 + 20})">${circles}${routes}${marks}<path d="M-7-7h14v14h-14z"/></g>
${legend}
</svg>`;
}
