// A station for one board. Its sessions and group keys are fresh, so nothing that it signs is of any use in the real
// network.
import { BURST_MS } from '../../shared/advert.js';
import { decodeFrame, type Frame } from '../../shared/frames/decode-frame.js';
import { FrameType, HEADER_BYTES } from '../../shared/frames/types.js';
import { SETTINGS_FORMAT } from '../../shared/settings.js';
import type { Deployment, NodeRef } from '../deployment/deployment.js';
import { USUAL_FRAME_MS, shortestPeriodMsOf } from '../deployment/site-shape.js';
import { Downlink } from '../epoch/downlink.js';
import type { Member } from '../health/member.js';
import type { HeardFrame } from '../radio/radio.js';
import { type Desk, openDesk, withShortEpochs } from './desk.js';
import { FirstFormatUsher } from './first-format-usher.js';
import type { Medium } from './medium.js';
import { TimetableUsher } from './timetable-usher.js';
import { TreeUsher } from './tree-usher.js';
import type { Lobby, Usher } from './usher.js';
import { type Heard, type Visit, type Wish, isHop } from './visit.js';

const REPORT_PAGES = new Map<FrameType, keyof Visit>([
  [FrameType.Tally, 'tally'],
  [FrameType.Health, 'health'],
]);

/** What a session is planned from. */
export interface Terms {
  site: Deployment;
  /** @deprecated Has no effect: a board behind forwarders is in a tree, and the tree's scenarios put it in one. */
  isRelayed?: boolean;
  /** @internal For a fusion node. A relay always is. */
  isInTree?: boolean;
}

/** Returns what is to be sent in place of a frame, if anything. */
export type Intercept = (frame: Uint8Array) => Uint8Array | undefined;

export function isCall({ type }: Frame): boolean {
  return type === FrameType.Call || type === FrameType.Hello;
}

function headerOf(frame: Uint8Array): string {
  return frame.subarray(0, HEADER_BYTES).join();
}

export class TestStation implements Lobby {
  readonly downlink: Downlink;
  desk: Desk;
  /** Those of the board's next session, if it is to get one, and else of this one. */
  terms: Terms;
  isRenewing = true;
  wish: Wish | undefined;
  /** Undefined until the board has called. */
  settingsFormat: 1 | 2 | 3 | undefined;
  /** Every frame in the board's name, authentic or not. */
  readonly heard: Heard[] = [];
  /** Every frame that begins like one that the bench has sent. */
  readonly passedOn: Heard[] = [];
  readonly visits: Visit[] = [];
  readonly sent: Uint8Array[] = [];
  /** Applies to the answer to the board's next call. One that returns no frame leaves the call unanswered. */
  intercept: Intercept | (() => void) | undefined;

  /** The board has signed a report or an answer for one of these sessions. */
  hasProof = false;

  private substitute: TestStation['intercept'];
  private readonly ushers: { first: Usher; cued: Usher; tree: TreeUsher };
  private usher: Usher | undefined;
  private readonly sentHeaders = new Set<string>();
  private last: Heard | undefined;

  constructor(
    private readonly site: Deployment,
    private readonly masterKey: Uint8Array,
    private readonly node: NodeRef,
    readonly medium: Medium,
  ) {
    this.terms = { site };
    this.desk = this.planDesk(this.terms);
    this.downlink = new Downlink(
      medium.clock,
      (frame) => this.transmit(frame),
      () => medium.link().frameMs ?? USUAL_FRAME_MS,
    );
    this.ushers = {
      first: new FirstFormatUsher(this),
      cued: new TimetableUsher(this, masterKey),
      tree: new TreeUsher(this, masterKey),
    };
    medium.listen((heard) => this.hear(heard));
  }

  get member(): Member {
    return this.desk.member;
  }

  get members(): Member[] {
    return this.desk.plan.members;
  }

  /** @internal Under `terms`. */
  get isInTree(): boolean {
    return this.putsInTree(this.terms);
  }

  /**
   * `holding` gives the board a new session at its next call, and `starting` begins an epoch for it.
   * @deprecated Use `isRenewing` and `wish`.
   */
  get mode(): 'holding' | 'starting' | 'running' {
    if (this.wish) return 'starting';
    return this.isRenewing ? 'holding' : 'running';
  }

  set mode(mode: 'holding' | 'starting' | 'running') {
    this.wish = mode === 'starting' ? (this.wish ?? {}) : undefined;
    if (mode !== 'starting') this.isRenewing = mode === 'holding';
  }

  /** Has the board call, and then gives it a new session. By default that is the deployment's own. */
  renew(terms: Terms = { site: this.site }): void {
    this.terms = terms;
    this.isRenewing = true;
  }

  /** For a board that starts afresh, or a bench that closes. */
  reset(): void {
    this.usher?.stop();
    this.wish = this.intercept = undefined;
    this.renew();
  }

  send(frame: Uint8Array): void {
    this.sent.push(frame);
    this.sentHeaders.add(headerOf(frame));
    this.medium.send(frame);
  }

  hasSent(frame: Uint8Array): boolean {
    return this.sent.some((sent) => Buffer.compare(sent, frame) === 0);
  }

  /** So that it is on the air at `atMs`. */
  sendAt(atMs: number, frame: Uint8Array): void {
    const { clock } = this.medium;
    clock.after(atMs - this.desk.plan.oneWayMs - clock.nowMs(), () => this.send(frame));
  }

  planDesk(terms: Terms): Desk {
    const { masterKey, node, settingsFormat } = this;
    const isInTree = this.putsInTree(terms);
    const stretch = shortestPeriodMsOf(terms.site) / shortestPeriodMsOf(this.site);
    const site = isInTree ? withShortEpochs(terms.site, node, stretch) : terms.site;
    return openDesk({ site, masterKey, node, settingsFormat, isInTree, link: this.medium.link() });
  }

  openSession(): Desk {
    this.isRenewing = false;
    return (this.desk = this.planDesk(this.terms));
  }

  noteVisit(epoch: number, wish: Wish | undefined): Visit {
    const { zone, group, calendar } = this.desk;
    const { session } = group;
    const last = this.visits.at(-1);
    const time =
      this.sent.findLast(([type]) => type === FrameType.Welcome || type === FrameType.Time) ??
      new Uint8Array();
    if (last?.session === session && last.epoch === epoch) return Object.assign(last, { time });
    if (wish) this.wish = undefined;
    const visit = {
      zone,
      session,
      epoch,
      wish,
      time,
      startMs: calendar.startMs(epoch),
      heardBefore: this.heard.length,
    };
    this.visits.push(visit);
    return visit;
  }

  private putsInTree({ isInTree = false }: Terms): boolean {
    return this.settingsFormat === SETTINGS_FORMAT && (isInTree || this.node.role === 'relay');
  }

  private transmit(frame: Uint8Array): void {
    // Only the answer to a call is intercepted.
    if (frame[0] > FrameType.Page) return this.send(frame);
    const sent = this.substitute ? this.substitute(frame) : frame;
    if (sent instanceof Uint8Array) this.send(sent);
  }

  private isInBoardsName(frame: Frame): boolean {
    const { member } = this;
    const { type, networkId, fields } = frame;
    if (type === FrameType.Call) return fields.boardId === member.boardId;
    // What it passes on keeps the network of whoever made it.
    if (isHop(frame)) return fields.address === member.address;
    if (networkId !== member.settings.networkId) return false;
    return (member.role === 'sensor' && fields.sensor === member.index) || fields.address === member.address;
  }

  private hear({ frame: bytes, atMs }: HeardFrame): void {
    const { last } = this;
    const frame = decodeFrame(bytes);
    // A radio that changes channel may hear one advertising event twice.
    if (!frame || (last && atMs - last.atMs < BURST_MS && Buffer.compare(last.bytes, bytes) === 0)) return;
    const heard = (this.last = { ...frame, bytes, atMs });
    if (!this.isInBoardsName(frame)) {
      if (this.sentHeaders.has(headerOf(bytes))) this.passedOn.push(heard);
      return;
    }
    this.heard.push(heard);
    if (isCall(frame)) this.hearCall(heard);
    else if (isHop(frame)) this.ushers.tree.hearHop(heard);
    else if (REPORT_PAGES.has(frame.type)) this.hearReport(heard);
  }

  private hearCall(call: Heard): void {
    [this.substitute, this.intercept] = [this.intercept, undefined];
    const isSecond = call.fields.fingerprint === this.member.secondFormatFingerprint;
    this.settingsFormat ??= call.type === FrameType.Hello ? 1 : isSecond ? 2 : SETTINGS_FORMAT;
    if (this.isRenewing || !this.usher) {
      const { first, cued, tree } = this.ushers;
      this.usher?.stop();
      this.usher = this.settingsFormat === 1 ? first : this.isInTree ? tree : cued;
    }
    this.usher.hear(call);
  }

  private hearReport(page: Heard): void {
    const visit = this.visits.at(-1);
    // A station takes no report after the vote, which in an epoch that was ending is long past.
    if (!visit || !this.desk.reports.hear(this.member, page, page.bytes, visit.startMs)) return;
    Object.assign(visit, { [REPORT_PAGES.get(page.type)!]: page });
    this.hasProof = true;
  }
}
