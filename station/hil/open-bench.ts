import { FrameType } from '../../shared/frames/types.js';
import { type Clock, hostClock } from '../common/clock.js';
import { InputError, JobError } from '../common/errors.js';
import { quoted, type Warn, warnOnStderr } from '../common/user-text.js';
import { allNodes, burstMsOf, zoneOf } from '../deployment/deployment.js';
import { findNode } from '../deployment/find-node.js';
import { loadDeployment } from '../deployment/load.js';
import { loadMasterKey } from '../deployment/secret.js';
import { connectConsole } from '../flash/espruino-link.js';
import { kindOfPort, parsePort } from '../deployment/port.js';
import { type ConsoleSession, LockedError } from '../flash/steps/console-session.js';
import { leaveBoard } from '../flash/steps/flash-board.js';
import { servicePassword } from '../keys/provision.js';
import { linkDelayWarning } from '../radio/link-delay.js';
import { type LiveRadio, type OpenRadioOptions, openRadio } from '../radio/open-radio.js';
import { Bench, type BenchParts } from './bench.js';
import { BorrowedBoard } from './cable/borrowed-board.js';
import { Cable } from './cable/cable.js';
import { AirMedium } from './medium.js';

/** A sensor without native AES signs for seconds, and a loaded host adds its own. */
const REPLY_MS = 20_000;

export interface BenchOptions {
  /** A deployment.yaml or its folder, with the secret beside it. */
  deployment: string;
  /** The name that the board was flashed as. */
  node: string;
  /** The board's console: a serial device or `tcp://HOST:PORT`. By default the node's `port` in the deployment. */
  port?: string;
  /** In place of `port`: a bridge's port or `hci:N`, to test over the air. */
  radio?: string;
  /** Over the air, also runs the scenarios that need epochs of their own. */
  wait?: boolean;
  /** Ends the running scenario. The bench must still be closed. */
  signal?: AbortSignal;
  warn?: Warn;
}

export type Subject = Pick<BenchParts, 'deployment' | 'masterKey' | 'node'>;

/** A bench on a console that is already open. Closing it reboots the board and closes the session. */
export async function benchOnConsole(
  subject: Subject,
  session: ConsoleSession,
  signal?: AbortSignal,
): Promise<Bench> {
  const { deployment, node } = subject;
  try {
    const quantity = node.role === 'sensor' ? zoneOf(deployment, node).measurement.quantity : undefined;
    if (quantity === 'script')
      throw new InputError(
        "a sensor's script needs real time, which a cable test lacks: test it with --radio",
      );
    const board = await BorrowedBoard.inspect(session, quantity);
    const close = (): Promise<void> => board.reboot().finally(() => session.close());
    return new Bench({ ...subject, medium: new Cable(board, signal), close });
  } catch (error) {
    if (session.logins > 0) await leaveBoard(session).catch(() => undefined);
    await session.close();
    throw error;
  }
}

export async function openConsole(
  { masterKey, node }: Subject,
  port: string,
  signal?: AbortSignal,
): Promise<ConsoleSession> {
  if (kindOfPort(port) === 'bluetooth') {
    throw new InputError(
      `${quoted(port)} is a Bluetooth address: give a cable's port, or test over the air with --radio`,
    );
  }
  // Ctrl-C ends only the wait for the console. Once open, it is still needed to hand the board back.
  const waiting = new AbortController();
  const giveUp = (): void => waiting.abort();
  signal?.addEventListener('abort', giveUp);
  try {
    const passwords = [servicePassword(masterKey, node)];
    return await connectConsole(port, { passwords, replyMs: REPLY_MS, signal: waiting.signal });
  } catch (error) {
    if (!(error instanceof LockedError)) throw error;
    throw new JobError(
      `the board on ${port} is not ${quoted(node.entry.name)} of this deployment: it has another password`,
    );
  } finally {
    signal?.removeEventListener('abort', giveUp);
  }
}

export function loadSubject({ deployment: path, node: name, warn = warnOnStderr }: BenchOptions): Subject {
  const deployment = loadDeployment(path, warn);
  return {
    deployment,
    node: findNode(path, allNodes(deployment), name),
    masterKey: loadMasterKey(path, warn),
  };
}

/** For options that name a radio. */
export async function openAirRadio(
  { port, radio = '', warn = warnOnStderr }: BenchOptions,
  filter: Pick<OpenRadioOptions, 'unwantedType' | 'networkId'>,
): Promise<LiveRadio> {
  if (port !== undefined) throw new InputError('give --port or --radio, not both');
  if (radio === 'virtual') {
    throw new InputError(
      'no board is in range of a virtual radio: to test without hardware, give the --port of "motevote board"',
    );
  }
  const log = (message: string): unknown => message.includes(' is up: ') || warn(message);
  return openRadio(radio, { clock: hostClock, log, mustOpen: true, ...filter });
}

/** A bench on a radio that is already open. Closing it closes the radio. */
export function benchOnRadio(
  subject: Subject,
  radio: LiveRadio,
  clock: Clock,
  { signal, wait, warn = warnOnStderr }: Pick<BenchOptions, 'signal' | 'wait' | 'warn'>,
): Bench {
  const { deployment, node } = subject;
  radio.setBurstMs?.(burstMsOf(deployment));
  const close = (): Promise<void> => {
    // Only the board's calls tell whether its timetable is a fixed one.
    const fixedBoards = bench.station.settingsFormat === 1 ? [node.entry.name] : [];
    const slowness = linkDelayWarning(radio, zoneOf(deployment, node).linkDelayMs, fixedBoards);
    if (slowness) warn(slowness);
    return radio.close();
  };
  const bench: Bench = new Bench({ ...subject, medium: new AirMedium(radio, clock, signal), wait, close });
  return bench;
}

export async function openBench(options: BenchOptions): Promise<Bench> {
  const { signal } = options;
  const subject = loadSubject(options);
  const { deployment, node } = subject;
  if (options.radio === undefined) {
    const port = options.port ?? node.entry.port;
    if (port === undefined)
      throw new InputError("give the board's console with --port, or a bridge with --radio");
    return benchOnConsole(subject, await openConsole(subject, parsePort(port), signal), signal);
  }
  const { networkId } = zoneOf(deployment, node);
  const radio = await openAirRadio(options, {
    unwantedType: node.role === 'sensor' ? undefined : FrameType.Reading,
    // What a board passes on may be of the site's network, or for a relay of any zone's.
    networkId: node.role !== 'relay' && networkId === deployment.networkId ? networkId : undefined,
  });
  return benchOnRadio(subject, radio, hostClock, options);
}
