// Both ledgers, always together: the paper's saving is a claim about the first only.
import { formatNumber } from '../../charts/numbers.js';
import { airSavingText, assumptionText, countersText } from '../../record/wording.js';
import type { SummaryReply } from '../replies.js';
import { bar, element, type Tone } from './dom.js';

function ledger(
  title: string,
  figure: 'overheadBits' | 'airBits',
  basis: string,
  summary: SummaryReply,
): HTMLElement {
  const { boards, heard, predicted } = summary;
  const counted = boards?.[`${figure}PerEpoch`];
  const rows: [string, Tone, number | null | undefined][] = [
    ["Boards' counters", 'info', counted],
    ['Heard, suspects too', 'info', heard?.[figure]],
    [`This scheme, ${basis}`, 'muted', predicted?.scheme[figure]],
    [`Witness baseline, ${basis}`, 'warn', predicted?.witness[figure]],
  ];
  const largest = Math.max(1, ...rows.map(([, , bits]) => bits ?? 0));
  // On the air the counters hold more than the estimates do, so the hint below compares like with like.
  const ratio =
    figure === 'overheadBits' &&
    counted &&
    predicted &&
    `baseline ÷ boards = ${formatNumber(predicted.witness[figure] / counted, 3)}`;
  return element(
    'div',
    'ledger',
    element('div', 'card-head', element('h3', {}, title), element('span', 'hint', ratio || '')),
    ...rows.map(([label, tone, bits]) =>
      element(
        'div',
        'ledger-row',
        element('span', {}, label),
        bar(tone, (bits ?? 0) / largest),
        element('b', {}, formatNumber(bits ?? null, 3)),
      ),
    ),
  );
}

export function ledgers(summary: SummaryReply): HTMLElement[] {
  return [
    ledger("The paper's overhead, in bits", 'overheadBits', 'exact', summary),
    ledger('Bits on the air', 'airBits', 'estimated', summary),
    element('p', { id: 'saving' }, airSavingText(summary)),
    element(
      'p',
      'hint',
      `${countersText(summary)} Predictions are for one hop, no loss, ${assumptionText(summary.assumed)}. C is the number of suspects.`,
    ),
  ];
}
