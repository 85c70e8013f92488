// What the boards last measured of each other, in the form that `sim --links` reads.
import { InputError } from '../common/errors.js';
import { allNodes } from '../deployment/deployment.js';
import { endsOfNode, endsOfRadio } from '../links/ends.js';
import { type LinkRow, linksCsv } from '../links/link-table.js';
import { withAssumedLinks } from './assumed-links.js';
import type { ExportRequest } from './export.js';
import type { TrialReader } from './reader.js';

function rowsOf(reader: TrialReader): LinkRow[] {
  const [site, map] = [reader.site(), reader.map()];
  const ends = new Map<string | null, string>(
    allNodes(site).map(({ entry }) => [entry.name, endsOfNode(entry)[0]]),
  );
  const radios = (site.station ?? [{}]).map((_, radio) => endsOfRadio(site, radio)[0]);
  // The station does not measure its radios apart, so the first stands for all.
  ends.set(null, radios[0]);
  const working = reader
    .nodes()
    .filter((node) => node.lastHeardUnixMs !== null && !node.revoked && !node.offline);
  const links = map ? withAssumedLinks(site, map, new Set(working.map(({ name }) => name))) : [];
  if (links.length === 0) throw new InputError(`${reader.store.label} holds no measured links yet`);

  const rows = new Map<string, LinkRow>();
  for (const link of links) {
    const [from, to] = [ends.get(link.from)!, ends.get(link.to)!];
    const key = JSON.stringify([from, to]);
    // Boards can share a place, and a file gives each pair of places one row. Measured ones come first.
    if (from !== to && !rows.has(key)) rows.set(key, { ...link, from, to });
  }
  // `sim` refuses a board that no row names, as that is usually a slip.
  const named = new Set([...rows.values()].flatMap(({ from, to }) => [from, to]));
  const unheard = [...new Set([...ends.values(), ...radios])].filter((end) => !named.has(end));
  const other = (end: string): string => (end === radios[0] ? ([...named][0] ?? end) : radios[0]);
  return [
    ...rows.values(),
    ...unheard.map((from) => ({ from, to: other(from), pdr: 0, assumed: 'unheard' })),
  ];
}

export function exportLinks(reader: TrialReader, format: ExportRequest['format']): string {
  const rows = rowsOf(reader);
  if (format === 'csv') return linksCsv(rows);
  return rows
    .map(
      ({ from, to, pdr, rssiDbm = null, assumed = null }) =>
        `${JSON.stringify({ from, to, pdr, rssi: rssiDbm, assumed })}\n`,
    )
    .join('');
}
