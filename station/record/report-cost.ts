// The report's comparison of measured cost with the theory.
import { barChart } from '../charts/bar-chart.js';
import { type Content, type Markup, markup } from '../charts/markup.js';
import { figure, paragraph, table } from '../charts/report-page.js';
import type { Comparison, Cost, Summary } from './rows.js';
import { airSavingText, assumptionText, countersText } from './wording.js';

interface Source {
  label: string;
  cost: Partial<Record<keyof Cost, number | null>> | null | undefined;
  intervals?: Summary['intervals'];
}

const FIGURES: [keyof Cost, string][] = [
  ['overheadBits', "The paper's overhead (bits)"],
  ['airBits', 'On the air (bits)'],
  ['rounds', 'Round delay (rounds)'],
  ['polls', 'Polling delay (polls)'],
];

function ledgerChart(title: string, name: keyof Cost, sources: readonly Source[]): Markup {
  return barChart({
    title,
    yLabel: 'bits in an epoch',
    categories: sources.map(({ label }) => label),
    series: [
      {
        label: title,
        values: sources.map(({ cost, intervals }) => ({ ...intervals?.[name], y: cost?.[name] ?? null })),
      },
    ],
  });
}

export function costSection(summary: Summary, comparison: Comparison): Content {
  const { assumed, boards, predicted } = comparison;
  const sources: Source[] = [
    {
      label: 'Boards',
      cost: boards && { overheadBits: boards.overheadBitsPerEpoch, airBits: boards.airBitsPerEpoch },
    },
    { label: 'Station', cost: summary.heard, intervals: summary.intervals },
    { label: 'Predicted', cost: predicted?.scheme },
    { label: 'Witness baseline', cost: predicted?.witness },
  ];
  return [
    markup`<h3>Cost of an epoch</h3>`,
    table(
      ['Mean for one epoch', ...sources.map(({ label }) => label)],
      FIGURES.map(([name, label]) => [
        label,
        ...sources.map(({ cost, intervals }) => intervals?.[name] ?? cost?.[name] ?? null),
      ]),
      [0],
      'What was counted, beside what the theory predicts.',
    ),
    figure(
      [
        ledgerChart("The paper's ledger", 'overheadBits', sources),
        ledgerChart('The air', 'airBits', sources),
      ],
      "The paper's ledger prices only results, votes and MACs. The air also carries framing, tags and three channels.",
    ),
    paragraph(
      `${countersText({ ...summary, ...comparison })} `,
      "The station's tally counts every authentic frame that it heard, those of captured nodes too.",
    ),
    paragraph(
      predicted
        ? `The prediction and the baseline are exact means for ${assumptionText(assumed)}, with no loss and a random polling order. ` +
            `Their air bits are estimated from the frame sizes, for one hop. ${airSavingText(comparison)} ` +
            'C is the number of suspects unless --compromised gives it, and --pf gives Pf.'
        : 'Too few fusion nodes were left for a quorum, so there is no prediction.',
    ),
  ];
}
