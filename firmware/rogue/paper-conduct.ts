// The paper's compromised node: it forges when it sends, rejects every honest result, and backs an accomplice's
// forgery with probability Pf, drawn anew at each poll. It can put a claim at the edge of the tolerance in place of
// the forgery.
import type { Conduct } from '../../shared/node/conduct.js';
import { Claims, type RogueSettings } from '../../shared/settings.js';
import { type FusionTimes, Scheme } from '../../shared/timetable.js';

export type Plot = Pick<RogueSettings, 'accomplices' | 'backsForgery' | 'forgeryStep' | 'claims'>;

export function paperConduct(node: number, times: FusionTimes, plot: Plot): Conduct {
  const step = plot.forgeryStep;
  // Forgeries lie on a coarse grid, so that accomplices reach the same value from slightly different results.
  const lie = (own: number, variant: number): number =>
    plot.claims ? own + times.tolerance : (Math.floor(own / step) + 2 + variant) * step;
  const backs = (sender: number): boolean =>
    (plot.accomplices & (1 << sender)) !== 0 && (E.hwRand() & 0xffff) / 0x10000 < plot.backsForgery;
  return {
    // In the one-round scheme it must be a result that nobody has sent, or it would count as a vote.
    claim: (own) => lie(own, times.scheme === Scheme.OneRound ? node : 0),
    agrees: (own, proposed, sender) =>
      backs(sender) || (plot.claims === Claims.EdgeInDisguise && Math.abs(own - proposed) <= times.tolerance),
    endorse: (own, chosen) => lie(own, backs(chosen) ? 0 : 1 + node),
  };
}
