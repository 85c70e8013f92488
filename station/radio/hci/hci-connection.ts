// The host's own adapter as the station's radio. Unlike a bridge, it leaves the timing of bursts to this program.
import { randomBytes } from 'node:crypto';
import { NO_FILTER } from '../../../shared/bridge-link.js';
import { HEADER_BYTES } from '../../../shared/frames/types.js';
import { DEFAULT_BURST_MS } from '../../deployment/deployment.js';
import type { Connection, ConnectionContext, RadioTiming } from '../connection.js';
import { roundedUp } from '../recent-delays.js';
import { Controller } from './controller.js';
import { advertisingData, advertisingEnable, type Command, scanEnable, setUpCommands } from './packets.js';
import type { HciSocket } from './socket.js';

const MAX_QUEUED_FRAMES = 32;
const HEARTBEAT_MS = 1000;
const READ_VERSION: Command = { name: 'Read Local Version Information' };

/** For a frame's way through this program and the process that holds the socket. */
const HOST_WORK_MS = 5;
const SLOW_COMMAND_MS = 10;

function timingFrom(delayMs: (name: Command['name']) => number): RadioTiming {
  const [dataMs, enableMs] = [delayMs('LE Set Advertising Data'), delayMs('LE Set Advertising Enable')];
  return {
    roundTripMs: roundedUp(HOST_WORK_MS + dataMs + delayMs('LE Set Scan Enable') + enableMs),
    frameMs: roundedUp(dataMs + enableMs + DEFAULT_BURST_MS + enableMs),
  };
}

export const USUAL_HCI_TIMING: RadioTiming = timingFrom(() => SLOW_COMMAND_MS);

/** By HCI version, from the first that has LE. */
const FIRST_LE_VERSION = 6;
const VERSION_NAMES = ['4.0', '4.1', '4.2', '5.0', '5.1', '5.2', '5.3', '5.4'];

/** Resolves to the controller's description. */
async function setUp(controller: Controller): Promise<string> {
  await controller.run({ name: 'Reset' });
  const [version] = await controller.run(READ_VERSION);
  if (version < FIRST_LE_VERSION) throw new Error('the adapter is older than Bluetooth 4.0');
  for (const command of setUpCommands(randomBytes(6))) await controller.run(command);
  return `Bluetooth ${VERSION_NAMES[version - FIRST_LE_VERSION] ?? '6 or later'} controller`;
}

function isWanted(frame: Uint8Array, { unwantedType, networkId = NO_FILTER }: ConnectionContext): boolean {
  const isOurNetwork = networkId === NO_FILTER || frame[1] === networkId;
  return frame.length >= HEADER_BYTES && frame[0] !== unwantedType && isOurNetwork;
}

/** Takes the socket over, and closes it on failure. */
export async function connectHci(socket: HciSocket, context: ConnectionContext): Promise<Connection> {
  const { clock, signal } = context;
  const controller = new Controller(socket, clock);
  const abandon = (): void => controller.fail('closed');
  let description: string;
  try {
    signal.throwIfAborted();
    signal.addEventListener('abort', abandon);
    description = await setUp(controller);
  } catch (error) {
    await socket.close();
    throw error;
  } finally {
    signal.removeEventListener('abort', abandon);
  }

  const queue: Uint8Array[] = [];
  let isClosed = false;
  let endIdling: () => void = () => undefined;

  /** Some controllers hold an advert until the scan window closes, by when its burst is over. So the scan pauses. */
  async function sendQueue(): Promise<void> {
    let isScanning = true;
    for (let frame = queue.shift(); frame; frame = queue.shift()) {
      await controller.run(advertisingData(frame));
      if (isScanning) await controller.run(scanEnable(false));
      isScanning = false;
      await controller.run(advertisingEnable(true));
      await new Promise<void>((resolve) => clock.after(context.burstMs?.() ?? DEFAULT_BURST_MS, resolve));
      await controller.run(advertisingEnable(false));
    }
    await controller.run(scanEnable(true));
  }

  /** One command at a time: bursts while there are frames, and otherwise a question to see that it still answers. */
  async function work(): Promise<never> {
    for (;;) {
      while (queue.length > 0) await sendQueue();
      await new Promise<void>((resolve) => {
        const cancel = clock.after(HEARTBEAT_MS, resolve);
        endIdling = () => resolve(cancel());
      });
      if (queue.length === 0) await controller.run(READ_VERSION);
    }
  }

  controller.onHeard = (heard) => isWanted(heard.frame, context) && context.onHeard(heard);
  controller.onFailure = () => endIdling();
  work().catch((error: Error) => isClosed || context.onLost(error.message));

  return {
    description,
    // A command that has yet to run is taken to be like the last of the set-up.
    timing: () => timingFrom((name) => controller.delayMs(name) || controller.delayMs('LE Set Scan Enable')),
    send(frame) {
      if (queue.length < MAX_QUEUED_FRAMES) queue.push(frame);
      endIdling();
    },
    close() {
      isClosed = true;
      abandon();
      return socket.close();
    },
  };
}
