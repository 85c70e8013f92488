// The JSON API, as docs/api.md describes it.
import { InputError } from '../common/errors.js';
import { deploymentWarnings } from '../deployment/warnings.js';
import type { NodeStatus } from '../epoch/outcome.js';
import { type Adversary, compare } from '../record/comparison.js';
import { readEvents } from '../record/events.js';
import { readHistory } from '../record/history.js';
import { readPhases } from '../record/phases.js';
import type { TrialReader } from '../record/reader.js';
import {
  type BoardHistory,
  type EpochRange,
  type EventRecord,
  type NodeRecord,
  nodeRecord,
  type Series,
  type VerdictRecord,
} from '../record/rows.js';
import { readSeries } from '../record/series.js';
import { summarise } from '../record/summary.js';
import { zoneNamesOf } from '../record/zones.js';
import type { LiveState, StatusReply, SummaryReply, ZoneState } from './replies.js';
import type { Route } from './route.js';
import type { VerdictStream } from './verdict-stream.js';

export interface ApiSource {
  reader: TrialReader;
  stream: VerdictStream;
  liveState(): LiveState;
  /** What the station knows now, which the record has only after the next verdict. */
  liveNodes?(): NodeStatus[] | undefined;
  /** Known in a virtual run. Otherwise the predictions count the nodes that are flagged. */
  adversary?: Adversary;
}

const MS_PER_HOUR = 3_600_000;

function wholeParameter(query: URLSearchParams, name: string, min: number, max: number): number | undefined {
  const text = query.get(name);
  if (text === null) return undefined;
  if (/^\d+$/.test(text) && Number(text) >= min && Number(text) <= max) return Number(text);
  throw new InputError(`"${name}" must be a whole number from ${min} to ${max}`);
}

function rangeIn(query: URLSearchParams, reader: TrialReader): EpochRange {
  const hours = wholeParameter(query, 'hours', 1, 1_000_000);
  const latest = reader.latestVerdict();
  const stored =
    hours && latest ? reader.rangeSince(latest.unixMs - hours * MS_PER_HOUR) : reader.wholeRange();
  return {
    from: Math.max(stored.from, wholeParameter(query, 'from', 0, Number.MAX_SAFE_INTEGER) ?? 0),
    to: Math.min(stored.to, wholeParameter(query, 'to', 0, Number.MAX_SAFE_INTEGER) ?? Infinity),
  };
}

/** The zone that the query names, or else the first. */
function zoneIn(query: URLSearchParams, site: TrialReader): TrialReader {
  return site.zone(query.get('zone') ?? zoneNamesOf(site.site())[0]);
}

function zoneOrSiteIn(query: URLSearchParams, site: TrialReader): TrialReader {
  return query.has('zone') ? zoneIn(query, site) : site;
}

function stateOf(reader: TrialReader): ZoneState {
  const latest = reader.latestVerdict();
  return { range: latest && reader.wholeRange(), latest };
}

function status({ reader, liveState }: ApiSource): StatusReply {
  const deployment = reader.site();
  return {
    trialId: reader.id,
    simulated: reader.simulated,
    ...liveState(),
    deployment,
    warnings: deploymentWarnings(deployment),
    ...stateOf(reader),
    zones: zoneNamesOf(deployment).map((zone) => ({ zone, ...stateOf(reader.zone(zone)) })),
  };
}

function nodes({ reader, liveNodes }: ApiSource): NodeRecord[] {
  return (liveNodes?.() ?? reader.nodes()).map(nodeRecord);
}

function pageIn(query: URLSearchParams): [limit: number, order: 'newest' | 'oldest'] {
  const order = query.get('order') ?? 'newest';
  if (order !== 'newest' && order !== 'oldest') throw new InputError('"order" must be newest or oldest');
  return [wholeParameter(query, 'limit', 1, 500) ?? 50, order];
}

function verdicts(reader: TrialReader, query: URLSearchParams): VerdictRecord[] {
  return reader.verdicts(rangeIn(query, reader), ...pageIn(query));
}

function log(site: TrialReader, query: URLSearchParams): EventRecord[] {
  const { from } = rangeIn(query, site);
  // A note may come before the first verdict.
  const isFromStart = !query.has('from') && from === site.wholeRange().from;
  const filter = {
    range: {
      from: isFromStart ? 0 : from,
      to: wholeParameter(query, 'to', 0, Number.MAX_SAFE_INTEGER) ?? Infinity,
    },
    zone: zoneOrSiteIn(query, site).zoneName,
    name: query.get('node') ?? undefined,
  };
  return readEvents(site, filter, ...pageIn(query));
}

function history(site: TrialReader, query: URLSearchParams): Promise<BoardHistory> {
  const name = query.get('node');
  if (name === null) throw new InputError('"node" must name a board');
  return readHistory(site, name, rangeIn(query, site), wholeParameter(query, 'points', 1, 5000) ?? 600);
}

function series(reader: TrialReader, query: URLSearchParams): Promise<Series> {
  return readSeries(reader, rangeIn(query, reader), wholeParameter(query, 'points', 1, 5000) ?? 600);
}

/** Means make sense under one set of rules only, so the range is cut to its last phase. */
async function summary(
  reader: TrialReader,
  query: URLSearchParams,
  adversary?: Adversary,
): Promise<SummaryReply> {
  const { from, to } = rangeIn(query, reader);
  const phase = readPhases(reader).findLast(({ range }) => range.from <= to);
  const range = { from: Math.max(from, phase?.range.from ?? from), to };
  return { ...(await summarise(reader, range)), ...(await compare(reader, range, adversary)) };
}

export function apiRoutes(source: ApiSource): Route[] {
  const { reader, stream } = source;
  const get = (name: string, handle: Route['handle']): Route => ({
    method: 'GET',
    path: `/api/v1/${name}`,
    handle,
  });
  return [
    get('status', () => status(source)),
    get('nodes', () => nodes(source)),
    get('map', () => reader.map()),
    get('verdicts', ({ query }) => verdicts(zoneOrSiteIn(query, reader), query)),
    get('series', ({ query }) => series(zoneIn(query, reader), query)),
    get('summary', ({ query }) => summary(zoneIn(query, reader), query, source.adversary)),
    get('log', ({ query }) => log(reader, query)),
    get('history', ({ query }) => history(reader, query)),
    get('events', ({ response }) => stream.attach(response)),
  ];
}
