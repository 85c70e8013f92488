import type { EpochRow } from './rows.js';

export const EPOCH_ROWS = `
  SELECT epoch, unix_ms, scheme, votes, outcome, value, sender, rounds, polls, retries, latency_ms,
    overhead_bits, air_bits, link_quality, settings_id, id, zone, cause_id, staged
  FROM epochs`;

/** The driver would name the columns itself, but that is most of what a year's scan costs. */
export function epochRowOf(cells: unknown[]): EpochRow {
  return {
    epoch: cells[0],
    unixMs: cells[1],
    scheme: cells[2],
    votes: cells[3],
    outcome: cells[4],
    value: cells[5],
    sender: cells[6],
    rounds: cells[7],
    polls: cells[8],
    retries: cells[9],
    latencyMs: cells[10],
    overheadBits: cells[11],
    airBits: cells[12],
    linkQuality: cells[13],
    settingsId: cells[14],
    id: cells[15],
    zoneId: cells[16],
    causeId: cells[17],
    ...(cells[18] === 1 && { staged: true }),
  } as EpochRow;
}
