// The station's half of the Boards tab. The browser runs the steps; the keys and the record stay here.
import { setImmediate } from 'node:timers/promises';
import { InputError, JobError } from '../common/errors.js';
import { allNodes } from '../deployment/deployment.js';
import { Fleet } from '../flash/fleet.js';
import { rehearsalFor } from '../flash/rehearsal.js';
import { MILESTONES } from '../flash/steps/flash-board.js';
import { type BoardIdentity, refusalOf } from '../flash/steps/probe.js';
import { BRIDGE, digestOf, type Target, targetNamed } from '../flash/target.js';
import type { BoardRequest, BoardRow, ImageReply, Proposal } from './board-replies.js';
import { HttpError, type Route } from './route.js';

const MAX_TEXT_LENGTH = 256;

function text(value: unknown, name: string): string {
  if (typeof value === 'string' && value !== '' && value.length <= MAX_TEXT_LENGTH) return value;
  throw new InputError(`"${name}" must be text of 1 to ${MAX_TEXT_LENGTH} characters`);
}

function boardIn({ board }: BoardRequest): BoardIdentity {
  return {
    serial: text(board?.serial, 'board.serial'),
    address: text(board?.address, 'board.address'),
    model: text(board?.model, 'board.model'),
    firmware: text(board?.firmware, 'board.firmware'),
    hasAes: board?.hasAes === true,
  };
}

function namedIn(fleet: Fleet, { node }: BoardRequest): Target {
  return targetNamed(fleet.deployment, text(node, 'node'));
}

function checkFit(fleet: Fleet, board: BoardIdentity, target: Target, request: BoardRequest): void {
  const refusal = refusalOf(board, target.role);
  if (refusal) throw new JobError(refusal);
  fleet.checkAddress(board, target);
  fleet.checkKeys(board, target, request.node !== undefined);
}

async function list(fleet: Fleet, awaitTurn: () => Promise<void>): Promise<BoardRow[]> {
  const rows: BoardRow[] = [];
  for (const target of [...allNodes(fleet.deployment), BRIDGE]) {
    // Each state takes an image to work out, and an epoch may be under way.
    await awaitTurn();
    const held = fleet.boardOf(target);
    rows.push({
      name: target.entry.name,
      role: target.role,
      state: target.entry.revoked ? 'revoked' : fleet.stateOf(target),
      board: held
        ? {
            serial: held.serial,
            address: held.address,
            model: held.model,
            firmware: held.firmware,
            at: held.at,
          }
        : null,
    });
  }
  return rows;
}

function passwords(fleet: Fleet, request: BoardRequest): string[] {
  return fleet.passwordsFor(
    text(request.port, 'port'),
    request.node === undefined ? undefined : namedIn(fleet, request),
  );
}

function propose(fleet: Fleet, request: BoardRequest): Proposal {
  const board = boardIn(request);
  try {
    const target =
      request.node === undefined
        ? fleet.targetFor(board, text(request.port, 'port'))
        : namedIn(fleet, request);
    checkFit(fleet, board, target, request);
    return { node: target.entry.name, consequences: fleet.consequencesOf(board, target) };
  } catch (error) {
    if (error instanceof JobError) return { refusal: error.message };
    throw error;
  }
}

async function image(fleet: Fleet, request: BoardRequest): Promise<ImageReply> {
  const [board, target] = [boardIn(request), namedIn(fleet, request)];
  checkFit(fleet, board, target, request);
  const image = fleet.imageOf(target);
  return {
    image,
    rehearsal: await rehearsalFor(target.role),
    force: fleet.isUnfinished(board),
    digest: digestOf(image),
    mayEraseOtherFiles: fleet.wasWarnedFull(board),
  };
}

function note(fleet: Fleet, request: BoardRequest): void {
  const milestone = MILESTONES.find((known) => known === request.milestone);
  if (!milestone) throw new InputError(`"milestone" must be one of ${MILESTONES.join(', ')}`);
  const board = boardIn(request);
  fleet.note(
    milestone,
    board,
    text(board.address, 'board.address'),
    namedIn(fleet, request),
    text(request.digest, 'digest'),
  );
}

export function boardRoutes(
  deploymentFile: string | undefined,
  awaitTurn: () => Promise<void> = setImmediate,
): Route[] {
  const route = (
    method: Route['method'],
    path: string,
    work: (fleet: Fleet, request: BoardRequest) => unknown,
  ): Route => ({
    method,
    path: `/api/v1/${path}`,
    async handle({ body }) {
      if (deploymentFile === undefined)
        throw new HttpError(404, 'this station was started without a deployment, so it has no boards');
      try {
        // Read afresh, so that a node revoked a moment ago gets no keys. The station gave the warnings at its start.
        return await work(new Fleet(deploymentFile, () => {}), { ...(body as BoardRequest) });
      } catch (error) {
        throw error instanceof JobError ? new HttpError(409, error.message) : error;
      }
    },
  });
  return [
    route('GET', 'boards', (fleet) => list(fleet, awaitTurn)),
    route('POST', 'boards/passwords', passwords),
    route('POST', 'boards/proposal', propose),
    route('POST', 'boards/image', image),
    route('POST', 'boards/note', note),
  ];
}
