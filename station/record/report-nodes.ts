// The report's tables of boards.
import { type Content, markup } from '../charts/markup.js';
import { paragraph, table } from '../charts/report-page.js';
import type { NodeStatus } from '../epoch/outcome.js';
import { nodesAt, readNodeSamples } from './node-samples.js';
import type { Phase } from './phases.js';
import type { TrialReader } from './reader.js';
import type { EpochRange } from './rows.js';
import { epochsCovered, readSpending, type Spending } from './spending.js';
import { FLAG_TEXT, UNVOUCHED_WARNING, valueText } from './wording.js';

const CAPTION =
  'Bits are all that a board sent, and times are its own counts: means for an epoch of this stretch. ' +
  'The rest is as last sampled in it.';

/** A flag that was raised and has since cleared is a finding too. */
function remarks({ revoked, flags }: NodeStatus, spending: Spending | undefined): string {
  const cleared = [...(spending?.flags ?? [])].filter(
    (flag) => !flags.includes(flag) && flag !== 'hard-to-hear',
  );
  const texts = [
    ...flags.map((flag) => FLAG_TEXT[flag]),
    ...cleared.map((flag) => `for a time: ${FLAG_TEXT[flag]}`),
  ];
  return [...(revoked ? ['revoked'] : []), ...texts].join('; ');
}

function spentCells(
  reader: TrialReader,
  spending: Spending | undefined,
  isRelay: boolean,
): (number | null)[] {
  const epochs = spending ? epochsCovered(reader, spending) : 0;
  if (epochs === 0) return [null, null, null];
  const {
    airBits = 0,
    forwardedAirBits = 0,
    syncAirBits = 0,
    reportAirBits = 0,
    listenMs = 0,
    cpuMs = 0,
  } = spending!.spent;
  const sentBits = airBits + (isRelay ? 0 : forwardedAirBits);
  return [sentBits + syncAirBits + reportAirBits, listenMs, cpuMs].map((sum) => Math.round(sum / epochs));
}

function boardTable(
  reader: TrialReader,
  nodes: NodeStatus[],
  spendings: Map<string, Spending>,
  unit = '',
): Content {
  const hasReadings = nodes.some((node) => node.reading);
  const rows = nodes.map((node) => [
    markup`<bdi style="white-space: nowrap">${node.name}</bdi>`,
    ...(hasReadings ? [node.reading ? valueText(node.reading.value, unit) : null] : []),
    node.batteryPercent,
    node.daysLeft ?? null,
    node.rssiDbm,
    node.linkQuality === null ? null : Math.round(100 * node.linkQuality),
    node.role === 'fusion' ? Math.round(100 * node.suspicion) : null,
    node.reboots,
    ...spentCells(reader, spendings.get(node.name), node.role === 'relay'),
    remarks(node, spendings.get(node.name)),
  ]);
  const header = [
    'Node',
    ...(hasReadings ? ['Reading (not vouched for)'] : []),
    ...['Battery (%)', 'Days left (estimated)', 'Signal (dBm)', 'Link (%)', 'Suspicion (%)', 'Reboots'],
    ...['Air bits', 'Listening (ms)', 'Processor (ms)', 'Remarks'],
  ];
  return [table(header, rows, [0, header.length - 1], CAPTION), hasReadings && paragraph(UNVOUCHED_WARNING)];
}

export async function nodeTable(reader: TrialReader, { range, deployment }: Phase): Promise<Content> {
  const spendings = [
    ...(await readSpending(reader, range, 'fusion')),
    ...(await readSpending(reader, range, 'sensor')),
  ];
  return boardTable(reader, nodesAt(reader, range.to), new Map(spendings), deployment.measurement.unit);
}

/** Every relay is sampled well within so many epochs. */
const EPOCHS_TO_FIND_RELAYS = 300;

export async function relayTable(site: TrialReader, range: EpochRange): Promise<Content> {
  const lastSamples = (): NodeStatus[] =>
    readNodeSamples(site, { from: range.to - EPOCHS_TO_FIND_RELAYS, to: range.to }).filter(
      ({ role }) => role === 'relay',
    );
  const samples = range.to === site.lastEpoch() ? site.relays() : lastSamples();
  const relays = [...new Map(samples.map((relay) => [relay.name, relay])).values()];
  return relays.length > 0 && boardTable(site, relays, await readSpending(site, range, 'relay'));
}
