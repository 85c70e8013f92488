// The station's log: a line for each verdict, and a warning for each new trouble.
import { quoted } from '../common/user-text.js';
import type { Deployment } from '../deployment/deployment.js';
import type { EpochReport } from '../epoch/outcome.js';
import { lastHeardText, offlineAdvice, offlineText, shownFlags } from '../events/wording.js';
import type { VerdictRecord } from '../record/rows.js';
import {
  counted,
  FLAG_ADVICE,
  FLAG_TEXT,
  OUTCOME_TEXT,
  soleRelayText,
  valueText,
} from '../record/wording.js';
import { hasSeveralZones } from '../record/zones.js';
import type { Log } from './network.js';

function verdictLine(verdict: VerdictRecord, namesZone: boolean): string {
  const { epoch, time, value, unit, outcome, senderName, rounds, polls, latencyMs } = verdict;
  return [
    `${time.slice(0, 19)}Z`,
    `epoch ${epoch}`,
    namesZone && `zone ${quoted(verdict.zone ?? '')}`,
    value === null
      ? `no result: ${OUTCOME_TEXT[outcome]}`
      : `${valueText(value, unit)} from ${quoted(senderName ?? '')}`,
    `${counted(rounds, 'round')}, ${counted(polls, 'poll')}, ${Math.round(latencyMs)} ms`,
    verdict.votes === 'silent' && '[silent votes: no guarantee]',
    verdict.staged && '[staged]',
    verdict.simulated && '[simulated]',
    verdict.cause,
  ]
    .filter(Boolean)
    .join('  ');
}

export function narrator(log: Log): (verdict: VerdictRecord, report: EpochReport, site: Deployment) => void {
  const known = new Map<string, string[]>();
  const remark = (subject: string, remarks: string[]): void => {
    for (const text of remarks) if (!known.get(subject)?.includes(text)) log.warn(text);
    known.set(subject, remarks);
  };
  return (verdict, { nodes, relays = [], map }, site) => {
    log.info(verdictLine(verdict, hasSeveralZones(site)));
    for (const node of [...nodes, ...relays]) {
      const { name, revoked, offline } = node;
      const remarks = shownFlags(node).map(
        (flag) => `${quoted(name)} ${FLAG_TEXT[flag]}. ${FLAG_ADVICE[flag]}`,
      );
      // Its relay's line stands for a board that is cut off.
      if (offline && offline.behind === undefined)
        remarks.push(
          `${quoted(name)} ${offlineText(node)}. ${[...lastHeardText(node), offlineAdvice(node)].join(' ')}`,
        );
      remark(`node ${name}`, revoked ? [] : remarks);
    }
    if (map)
      remark(
        'map',
        map.soleRelays.map(({ relay, zones }) => soleRelayText(quoted(relay), zones.map(quoted))),
      );
  };
}
