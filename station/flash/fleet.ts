// A deployment's boards: which is which, what each should hold, and which passwords may be shown to it.
import { JobError } from '../common/errors.js';
import { quoted, type Warn, warnOnStderr } from '../common/user-text.js';
import { sharedIdWarnings } from '../deployment/board-id.js';
import { allNodes, type Deployment, type NodeRef } from '../deployment/deployment.js';
import { loadDeployment } from '../deployment/load.js';
import {
  hasSameKeys,
  type KeyHolder,
  readRevokedKeys,
  rememberRevoked,
  revokedIn,
  shutsOut,
} from '../deployment/revoked-keys.js';
import { loadMasterKey } from '../deployment/secret.js';
import {
  type BoardRecord,
  readRecord,
  type RecordedBoard,
  type RecordedNode,
  recordFile,
  updateRecord,
} from './board-record.js';
import { kindOfPort, leadsTo } from '../deployment/port.js';
import type { Milestone } from './steps/flash-board.js';
import type { BoardImage, BoardState } from './steps/image.js';
import { type BoardIdentity, refusalOf } from './steps/probe.js';
import { BRIDGE, digestOf, imageOf, isSameNode, passwordOf, recordedAs, type Target } from './target.js';

export class Fleet {
  readonly deployment: Deployment;
  readonly liveNodes: NodeRef[];
  readonly recordPath: string;
  private readonly masterKey: Uint8Array;
  private readonly revokedKeys: KeyHolder[];
  private record: BoardRecord;

  constructor(
    private readonly deploymentPath: string,
    private readonly warn: Warn = warnOnStderr,
  ) {
    this.deployment = loadDeployment(deploymentPath, warn);
    sharedIdWarnings(this.deployment).forEach((warning) => warn(warning));
    this.masterKey = loadMasterKey(deploymentPath, warn);
    this.liveNodes = allNodes(this.deployment).filter(({ entry }) => !entry.revoked);
    this.recordPath = recordFile(deploymentPath);
    this.record = readRecord(this.recordPath);
    this.revokedKeys = [...readRevokedKeys(deploymentPath), ...revokedIn(this.deployment)];
  }

  /** For revocations that were written into the deployment by hand. */
  rememberRevocations(): void {
    rememberRevoked(this.deploymentPath, revokedIn(this.deployment), this.warn);
  }

  imageOf(target: Target): BoardImage {
    return imageOf(this.deployment, this.masterKey, target);
  }

  /** The board that last became this node, unless the deployment has since given the node another address. */
  boardOf(target: Target): RecordedBoard | undefined {
    const { address } = target.entry;
    return this.record.boards.findLast(
      (board) =>
        !board.replaced &&
        isSameNode(board.node, target) &&
        (address === undefined || address === board.address),
    );
  }

  boardNumbered(serial: string): RecordedBoard | undefined {
    return this.record.boards.find((board) => board.serial === serial);
  }

  /** The board that was last reached there. */
  boardAt(port: string): RecordedBoard | undefined {
    const isBluetooth = kindOfPort(port) === 'bluetooth';
    return this.record.boards.findLast(
      (board) => board.port === port || (isBluetooth && leadsTo(port, board.address)),
    );
  }

  /** By the record alone. */
  stateOf(target: Target): BoardState {
    const board = this.boardOf(target);
    if (!board) return 'no-board';
    if (board.image === undefined) return 'unfinished';
    return board.image === digestOf(this.imageOf(target)) ? 'up-to-date' : 'out-of-date';
  }

  /** Only those of the nodes that the board is expected to be: trying all would tell a captured board every one. */
  passwordsFor(port: string, target?: Target): string[] {
    const expected =
      target ?? this.liveNodes.find(({ entry }) => entry.port === port || leadsTo(port, entry.address));
    const nodes = [expected && this.boardOf(expected), this.boardAt(port)].flatMap((board) => [
      board?.node,
      board?.formerNode,
    ]);
    const passwords = [expected && recordedAs(expected), ...nodes].map(
      (node) => node && passwordOf(this.masterKey, node),
    );
    return [...new Set(passwords)].filter((password) => password !== undefined);
  }

  /** The node that the deployment, or else the record, says this board is. */
  ownerOf(board: BoardIdentity): Target | undefined {
    const recorded = this.boardNumbered(board.serial);
    const candidates = [...this.liveNodes, BRIDGE];
    return this.pinnedTo(board) ?? candidates.find((target) => recorded && this.boardOf(target) === recorded);
  }

  /** For a board that came with no node's name: its own node, or the first that it can run and that has no board. */
  targetFor(board: BoardIdentity, port: string, among: readonly Target[] = this.liveNodes): Target {
    const owner = this.ownerOf(board);
    if (owner) return owner;
    const former = this.boardNumbered(board.serial)?.node;
    if (former && this.wasRevoked(former)) {
      throw new JobError(
        `this board is ${quoted(former.name)}, which is revoked: to use it again, name a new node`,
      );
    }
    const free = among.filter((target) => target.entry.address === undefined && !this.boardOf(target));
    const open = [port, undefined].flatMap((wanted) => free.filter(({ entry }) => entry.port === wanted));
    const fitting = open.filter(({ role }) => !refusalOf(board, role));
    const [target] = fitting;
    if (target) return target;
    throw new JobError(
      refusalOf(board, open[0]?.role ?? 'sensor') ??
        'no node is waiting for a board: name the one to replace',
    );
  }

  /** The deployment's addresses bind even a user who names both the node and the port. */
  checkAddress(board: BoardIdentity, target: Target): void {
    const { name, address } = target.entry;
    if (address !== undefined && address !== board.address) {
      throw new JobError(
        `the deployment puts ${quoted(name)} on the board ${address}, but this is ${board.address ?? board.model}`,
      );
    }
    const pinned = this.pinnedTo(board);
    if (pinned && pinned.entry !== target.entry) {
      throw new JobError(`the deployment keeps the board ${board.address} for ${quoted(pinned.entry.name)}`);
    }
  }

  /** A revoked board gets its successor's keys only when the user has named both the node and the board. */
  checkKeys(board: BoardIdentity, target: Target, isNamed: boolean): void {
    const { entry } = target;
    const held = this.boardNumbered(board.serial);
    const isPredecessor = held?.node.name === entry.name && !hasSameKeys(held.node, entry);
    if (isPredecessor && this.wasRevoked(held.node) && !isNamed) {
      throw new JobError(
        `this is the revoked board of ${quoted(entry.name)}: if you trust it again, give --node and --port`,
      );
    }
  }

  /** What the user should know before this board becomes this node. */
  consequencesOf(board: BoardIdentity, target: Target): string[] {
    const owner = this.ownerOf(board);
    const previous = target.role === 'bridge' ? undefined : this.boardOf(target);
    return [
      owner &&
        owner.entry !== target.entry &&
        `this board was ${quoted(owner.entry.name)}, which now has none`,
      previous &&
        previous.serial !== board.serial &&
        `the board ${previous.address ?? previous.serial} still holds this node's keys: erase it`,
    ].filter((text) => typeof text === 'string');
  }

  /** Such a board may hold the whole image, and yet never have got through its self-test. */
  isUnfinished({ serial }: BoardIdentity): boolean {
    const recorded = this.boardNumbered(serial);
    return recorded !== undefined && recorded.image === undefined;
  }

  wasWarnedFull(board: BoardIdentity): boolean {
    return this.record.warnedFull.includes(board.serial);
  }

  /** `digest` is that of the image that the board was given. */
  note(milestone: Milestone, board: BoardIdentity, port: string, target: Target, digest: string): void {
    const { serial, address, model, firmware } = board;
    updateRecord(this.recordPath, ({ boards, warnedFull }) => {
      const othersWarned = warnedFull.filter((other) => other !== serial);
      if (milestone === 'found-full') return { boards, warnedFull: [...othersWarned, serial] };
      const before = boards.find((other) => other.serial === serial);
      const entry = {
        serial,
        address,
        model,
        firmware,
        port,
        node: recordedAs(target),
        at: new Date().toISOString(),
      };
      const others = boards
        .filter((other) => other !== before)
        .map((other) => (isSameNode(other.node, target) ? { ...other, replaced: true } : other));
      if (milestone === 'verified')
        return { boards: [...others, { ...entry, image: digest }], warnedFull: othersWarned };
      return {
        boards: [...others, { ...entry, formerNode: before?.formerNode ?? before?.node }],
        warnedFull,
      };
    });
    this.record = readRecord(this.recordPath);
  }

  private wasRevoked(node: RecordedNode): boolean {
    return node.role !== 'bridge' && this.revokedKeys.some((holder) => shutsOut(holder, node));
  }

  private pinnedTo({ address }: BoardIdentity): Target | undefined {
    return this.liveNodes.find(({ entry }) => address !== undefined && entry.address === address);
  }
}
