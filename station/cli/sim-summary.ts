import { USABLE_COIN_CELL_MAH } from '../common/energy.js';
import { quoted } from '../common/user-text.js';
import type { Simulation } from '../sim/simulate.js';
import { formatTable } from './terminal.js';

/** Joining a site takes as much charge as about this many epochs do. */
const FEW_EPOCHS = 100;

function days(count: number | null): string {
  return count === null ? 'n/a (none is honest and in service)' : `${count.toFixed(count < 10 ? 1 : 0)} days`;
}

function lives({ fusion, sensor, relay }: Simulation['batteryDays']): string {
  const relayLife = relay === null ? '' : `, worst relay ${days(relay)}`;
  return `worst fusion node ${days(fusion)}, worst sensor ${days(sensor)}${relayLife}`;
}

function attackRows({ attack, epochs, lyingSensors, outOfRange }: Simulation): string[][] {
  const rows = lyingSensors.length > 0 ? [['Lying sensors', lyingSensors.join(', ')]] : [];
  if (attack) {
    const { name, framesSent, framesJammed, badTags, recoveredIn } = attack;
    rows.push(
      ['Attack', `${name}, for ${attack.epochs} epochs`],
      [
        '',
        `its own radio sent ${framesSent} frames and jammed ${framesJammed}; honest boards reported ${badTags} wrong tags`,
      ],
    );
    if (attack.epochs < epochs)
      rows.push([
        'Recovery',
        recoveredIn === null ? 'none' : `correct again in epoch ${recoveredIn} after the attack`,
      ]);
  }
  return [
    ...rows,
    ['Out of range', `${outOfRange} results further than the tolerance from the honest sensors' range`],
  ];
}

/** A network of one zone that hears the station needs no table. */
function zoneTable({ zones }: Simulation): string[] {
  if (zones.length === 1 && (zones[0].hops ?? 1) === 1) return [];
  const rows = zones.map(({ name, hops, epochs, correct, forged, noResult, latencyMs }) =>
    [
      name,
      hops ?? 'no route',
      epochs,
      correct,
      forged,
      noResult,
      `${latencyMs.p50} ms`,
      `${latencyMs.p95} ms`,
    ].map(String),
  );
  const header = [
    'Zone',
    'Hops',
    'Epochs',
    'Correct',
    'Forged',
    'No result',
    'Median delay',
    '95th percentile',
  ];
  return [formatTable([header, ...rows]), ''];
}

function forecastRows({ forecast }: Simulation): string[][] {
  if (!forecast) return [];
  const { weakestLink, relayAdvice } = forecast;
  const [worstZone] = [...forecast.zones].sort((one, other) => one.share - other.share);
  const [worstBoard] = [...forecast.boards].sort((one, other) => one.days - other.days);
  const ends = [weakestLink?.from, weakestLink?.to].map((name) => name ?? 'the station');
  return [
    [
      "Planner's forecast",
      `results in ${(100 * worstZone.share).toFixed(1)}% of epochs at worst (${worstZone.zone})`,
    ],
    ...(worstBoard ? [['', `${worstBoard.days} days on 220 mAh at worst (${worstBoard.name})`]] : []),
    ...(weakestLink ? [['Weakest link', `${ends.join(' to ')}: ${Math.round(100 * weakestLink.pdr)}%`]] : []),
    ...(relayAdvice ? [['One more relay', relayAdvice]] : []),
  ];
}

function lastCauses({ zones }: Simulation): string[] {
  return zones.flatMap(({ name, cause }) => {
    const subject = zones.length > 1 ? `The zone ${quoted(name)}` : 'The run';
    return cause ? `${subject} ended without a result: ${cause}` : [];
  });
}

export function describeSimulation(run: Simulation): string {
  const { perEpoch, latencyMs, batteryDays, expectedDays = batteryDays } = run;
  const flagged = run.flagged.map(({ name, flags }) => `${name} (${flags.join(', ')})`);
  const mark = run.votes === 'silent' ? ' (silent votes: no guarantee)' : '';
  const isSite = run.zones.length > 1;
  const each = isSite ? "a zone's epoch" : 'an epoch';
  const rows = [
    [
      isSite ? 'Epochs, all zones' : 'Epochs',
      `${run.epochs}: ${run.correct} correct, ${run.forged} forged, ${run.noResult} without a result${mark}`,
    ],
    ["Paper's ledger", `${perEpoch.overheadBits.toFixed(2)} bits of overhead ${each}`],
    ['On the air', `${perEpoch.airBits.toFixed(0)} bits ${each} for results, votes and MACs`],
    [
      '',
      `${perEpoch.syncAirBits.toFixed(0)} more for keeping time, ${perEpoch.reportAirBits.toFixed(0)} for reports: ${perEpoch.totalAirBits.toFixed(0)} in all from the fusion nodes`,
    ],
    [
      'Voting',
      `${perEpoch.rounds.toFixed(2)} rounds, ${perEpoch.polls.toFixed(2)} polls, ${perEpoch.retries.toFixed(2)} retries ${each}`,
    ],
    ['Delay', `${latencyMs.p50} ms median, ${latencyMs.p95} ms at the 95th percentile`],
    ['Battery, expected', lives(expectedDays)],
    ['', `on an estimated ${USABLE_COIN_CELL_MAH} mAh from a CR2032, or a node's own capacityMah`],
    ['Battery, 220 mAh', lives(batteryDays)],
    ...(batteryDays.relay !== null && run.zones[0].epochs < FEW_EPOCHS
      ? [['', 'joining is included, and weighs heavily on so few epochs']]
      : []),
    ...Object.entries(run.headroom ?? {}).map(
      ([role, { stackBytes, freeStackBytes, variables, freeVariables }]) => [
        `Free, ${role}`,
        `${freeStackBytes} of ${stackBytes} bytes of stack, ${freeVariables} of ${variables} variables`,
      ],
    ),
    ...forecastRows(run),
    ['Longest listening', `${run.longestListenMs} ms at a stretch on a cell, joining included`],
    ['Shortest period', `${run.shortestPeriodSeconds} s`],
    ['Captured', run.captured.join(', ') || 'none'],
    ...attackRows(run),
    ['Flagged', flagged.join(', ') || 'none'],
  ];
  return [...zoneTable(run), formatTable(rows), ...lastCauses(run), 'All figures are simulated.'].join('\n');
}
