import type { Verdict } from '../epoch/outcome.js';

/**
 * The honest node whose result is the epoch's one copy that is not overhead: the accepted one, or else the first.
 * A result that only a canvass asked for has no vote after it, and is outside the paper's ledger.
 */
export function payloadSender(
  { steps, sender }: Pick<Verdict, 'steps' | 'sender'>,
  isHonest: (node: number) => boolean,
): number | undefined {
  const lastYes = steps.findLastIndex(({ kind }) => kind === 'agree' || kind === 'assumed');
  const results = steps.filter(({ kind, node }) => kind === 'result' && isHonest(node));
  return (results.find((step) => step.node === sender && steps.indexOf(step) < lastYes) ?? results[0])?.node;
}
