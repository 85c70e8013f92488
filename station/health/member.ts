import type { MacKey } from '../../shared/crypto/cmac.js';
import { EMPTY_VOLTS, VOLTS_PER_PERCENT, RELAY_ADDRESS, SENSOR_ADDRESS } from '../../shared/frames/types.js';
import { SETTINGS_FORMAT } from '../../shared/settings.js';
import { type Deployment, type NodeRef, type Role, allNodes, zoneOf } from '../deployment/deployment.js';
import { boardIdOf, fingerprintOf, firstFormatFingerprintOf } from '../keys/board-settings.js';
import { keyNameOf, stationKeyOf, wrappingKeyOf } from '../keys/derive.js';
import { type Account, openAccount } from './account.js';
import { type Evidence, SILENCES_TO_BE_AWAY, evidenceFlags, noEvidence, suspicionOf } from './evidence.js';
import type { Flag, NodeStatus, Standing } from '../epoch/outcome.js';
import { type Vitals, daysLeft, latestReading, noVitals, vitalFlags } from './vitals.js';

const FIRST_ADDRESS: Record<Role, number> = { fusion: 0, relay: RELAY_ADDRESS, sensor: SENSOR_ADDRESS };

/** Forwarders first, as their links matter most and are reported first. */
const NUMBERING: Role[] = ['relay', 'fusion', 'sensor'];

/** The flags that blame a board itself, and not the air or a stranger. */
export const ACCUSATIONS: readonly Flag[] = [
  'forging',
  'obstructing',
  'impossible-report',
  'flooding',
  'drops-frames',
];

/** What the station recalls of a node after a restart. */
export interface Dossier {
  lastHeardUnixMs: number | null;
  rssiDbm: number | null;
  needsReflash: boolean;
  settingsFormat: number | null;
  /** For a board of settings format 2: its calls in a row that only a forwarder brought, as its own release noted them. */
  forwardedCalls: number | null;
  /** @deprecated Always 0: a lost frame is held against a link. */
  strikes: number;
  /** @internal It has answered an invitation, and not been heard by the station. */
  isFar?: boolean;
  /** @internal It has no native AES. */
  isSlow?: boolean;
  /** @internal Names the pair keys that it was flashed with. */
  keysPrint?: number;
  /** @internal The key of the silent relay that it was last known to be behind. */
  behindKey?: string;
  evidence: Evidence;
  account: Account;
  vitals: Vitals;
}

/** What the station knows of a node in one session. */
export interface Presence {
  /** It has been told of the session, and has used it. */
  isWelcomed: boolean;
  isConfirmed: boolean;
  /** In the epoch that is under way. */
  isHeard: boolean;
  isAskedToReport: boolean;
  isAskedToVote: boolean;
  readingSteps?: number;
  /** @internal Since its last report it has called as a board does after a boot. That may be a recording. */
  mayHaveRebooted?: boolean;
  unheardEpochs: number;
  /** @deprecated Always false: a board out of range answers an invitation. */
  isCalling: boolean;
}

/** A node as the station sees it. */
export interface Member extends NodeRef {
  /** Names its dossier. */
  key: string;
  /** Its zone's, or for a relay the site's. */
  settings: Deployment;
  /** The third byte of its frames, its ID in calls, and its number in probes. */
  address: number;
  boardId: number;
  number: number;
  stationKey: MacKey;
  wrappingKey: Uint8Array;
  fingerprint: number;
  firstFormatFingerprint: number;
  /** @internal */
  secondFormatFingerprint: number;
  /** @internal The next plan leaves it out. Until then it is shut out as a revoked board is. */
  isRemoved?: boolean;
  dossier: Dossier;
  presence: Presence;
}

export function addressOf({ role, index }: NodeRef): number {
  return FIRST_ADDRESS[role] + index;
}

export function dossierKey(node: NodeRef): string {
  return `${node.role}/${keyNameOf(node.entry)}`;
}

export function newDossier(): Dossier {
  return {
    lastHeardUnixMs: null,
    rssiDbm: null,
    needsReflash: false,
    settingsFormat: null,
    forwardedCalls: null,
    strikes: 0,
    evidence: noEvidence(),
    account: openAccount(),
    vitals: noVitals(),
  };
}

export function membersOf(site: Deployment, masterKey: Uint8Array, dossiers: Map<string, Dossier>): Member[] {
  const nodes = allNodes(site);
  const numbered = NUMBERING.flatMap((role) => nodes.filter((node) => node.role === role));
  return nodes.map((node) => ({
    ...node,
    key: dossierKey(node),
    settings: zoneOf(site, node),
    address: addressOf(node),
    boardId: boardIdOf(node),
    number: numbered.indexOf(node),
    stationKey: stationKeyOf(masterKey, node),
    wrappingKey: wrappingKeyOf(masterKey, node),
    fingerprint: fingerprintOf(site, node),
    firstFormatFingerprint: firstFormatFingerprintOf(site, node),
    secondFormatFingerprint: fingerprintOf(site, node, 2),
    dossier: dossiers.get(dossierKey(node)) ?? newDossier(),
    presence: {
      ...{
        isWelcomed: false,
        isConfirmed: false,
        isHeard: false,
        isAskedToReport: false,
        isAskedToVote: false,
      },
      ...{ unheardEpochs: 0, isCalling: false },
    },
  }));
}

export function admitted(members: readonly Member[]): Member[] {
  return members.filter((member) => !member.entry.revoked);
}

export function formatOf({ dossier }: Member): number | null {
  return dossier.settingsFormat;
}

/** It has today's firmware, or has yet to say. */
export function isCurrent(member: Member): boolean {
  return (formatOf(member) ?? SETTINGS_FORMAT) === SETTINGS_FORMAT;
}

/**
 * For an authentic frame of that settings format. False if the board is known to have had a later one, as then the frame
 * is a recording or a lie. An older format changes its zone's times, so it is noted only with `isBelieved`.
 */
export function noteFormat({ dossier }: Member, format: number, isBelieved: boolean): boolean {
  if (format < (dossier.settingsFormat ?? 0)) return false;
  if (isBelieved || format === SETTINGS_FORMAT || dossier.settingsFormat !== null)
    dossier.settingsFormat = format;
  return true;
}

/** For a frame that is bound to this session and epoch. */
export function noteProof({ dossier, presence }: Member, unixMs: number): void {
  dossier.lastHeardUnixMs = Math.round(unixMs);
  dossier.evidence.strangeCalls = 0;
  presence.isWelcomed = presence.isHeard = presence.isConfirmed = true;
}

/** It carries its settings itself, and asks for the time in every epoch. */
export function isOldBoard({ dossier }: Member): boolean {
  return dossier.settingsFormat === 1;
}

export function flagsOf({ dossier }: Member): Flag[] {
  const flags = evidenceFlags(dossier.evidence, dossier.lastHeardUnixMs !== null);
  if (dossier.account.wasImpossible) flags.push('impossible-report');
  if (dossier.needsReflash) flags.push('needs-reflash');
  if (dossier.account.hasNewFaults) flags.push('faulty');
  return [...flags, ...vitalFlags(dossier.vitals)];
}

/** Whether there is a sign of capture. Being hard to hear is none. */
export function isSuspect(member: Member): boolean {
  return flagsOf(member).some(
    (flag) => flag === 'forging' || flag === 'obstructing' || flag === 'impossible-report',
  );
}

export function standingOf({ dossier, presence }: Member): Standing {
  if (dossier.evidence.silences >= SILENCES_TO_BE_AWAY) return presence.isHeard ? 'behind' : 'awaited';
  if (presence.isConfirmed) return 'current';
  return presence.isWelcomed || dossier.lastHeardUnixMs !== null ? 'behind' : 'awaited';
}

/** All that a relay sends is for others, and so counts among its `frames` too. */
function totalsOf({ role, dossier }: Member): NodeStatus['totals'] {
  const { totals } = dossier.account;
  if (role !== 'relay') return { ...totals };
  const { frames, airBits, forwardedFrames = 0, forwardedAirBits = 0 } = totals;
  return { ...totals, frames: frames + forwardedFrames, airBits: airBits + forwardedAirBits };
}

export function statusOf(member: Member, offline: NodeStatus['offline'] = null): NodeStatus {
  const { lastHeardUnixMs, rssiDbm, evidence, account, vitals, settingsFormat } = member.dossier;
  return {
    name: member.entry.name,
    role: member.role,
    index: member.index,
    revoked: member.entry.revoked && !member.isRemoved,
    lastHeardUnixMs,
    rssiDbm,
    batteryPercent: account.health?.batteryPercent ?? null,
    linkQuality: evidence.linkQuality,
    suspicion: suspicionOf(evidence),
    flags: flagsOf(member),
    reboots: account.reboots,
    totals: totalsOf(member),
    reportedThroughEpoch: account.reportedThroughEpoch,
    ...(member.zone !== undefined && { zone: member.settings.name }),
    standing: standingOf(member),
    settingsFormat,
    offline,
    newCells: vitals.newCells ?? 0,
    volts: account.health && EMPTY_VOLTS + account.health.batteryPercent * VOLTS_PER_PERCENT,
    ...(member.role === 'sensor' && { reading: latestReading(vitals) }),
    daysLeft: member.entry.power === 'mains' ? null : daysLeft(vitals, member.entry.capacityMah),
  };
}
