// Takes a deployed board over through its console, and hands it back. Nothing is written to its flash.
import { CODE_FILE, type Quantity } from '../../../shared/settings.js';
import { JobError, messageOf } from '../../common/errors.js';
import type { ConsoleSession } from '../../flash/steps/console-session.js';
import { pause } from '../../flash/steps/link.js';
import { type BoardFacts, probeBoard, STORAGE } from '../../flash/steps/probe.js';
import {
  lineFor,
  lineForTicks,
  SHIM,
  type ShimEvent,
  shimExpressions,
  type ShimReport,
  type Ticks,
} from './shim.js';
import { SPEED_PROBE } from './speed.js';

const RESTART_DELAY_MS = 100;
const RESTART_WITHIN_MS = 30_000;
const POLL_REPLY_MS = 2000;

/** Only a restart removes it. */
const MARK = `global.${SHIM}=global.${SHIM}||{}`;

/** In the interpreter's variables, without those that the shim takes. */
export interface Memory {
  used: number;
  peak: number;
  total: number;
}

export class BorrowedBoard {
  /** What `SPEED_PROBE` took. */
  probeMs: number | undefined;
  private shimVariables: number | undefined;
  /** When the last handler was due. */
  private lastAtMs = 0;

  private constructor(
    private readonly session: ConsoleSession,
    readonly facts: BoardFacts,
    /** What it senses, if it is a sensor. */
    private readonly quantity: Quantity | undefined,
  ) {}

  /** Changes nothing yet. */
  static async inspect(session: ConsoleSession, quantity: Quantity | undefined): Promise<BorrowedBoard> {
    const facts = await probeBoard(session);
    if (session.logins === 0 && !(await session.evaluate('typeof mvSelfTest=="function"'))) {
      throw new JobError('the board runs no motevote node: flash it first');
    }
    if (await session.evaluate('process.env.CONSOLE=="Bluetooth"')) {
      throw new JobError('the console is on Bluetooth, which a reboot would end: use a cable, or --radio');
    }
    return new BorrowedBoard(session, facts, quantity);
  }

  /** Clears the RAM, and runs the stored code on top of the shim. */
  async start(atMs: number): Promise<ShimReport> {
    const { session } = this;
    await session.evaluate(`${MARK},E.kickWatchdog(),reset()`);
    await this.awaitRestart();
    await session.evaluate('NRF.setScan(),NRF.sleep()');
    this.probeMs ??= await session.evaluate<number>(SPEED_PROBE);
    for (const expression of shimExpressions(this.facts.hasAes, this.quantity))
      await session.evaluate(expression);
    this.shimVariables = await session.evaluate<number | undefined>('process.memory().usage');
    this.lastAtMs = atMs;
    return session.evaluate(
      `${SHIM}.begin(${atMs}),eval(${STORAGE}.read("${CODE_FILE}")),${SHIM}.end(),${SHIM}.reports.pop()`,
    );
  }

  run(events: ShimEvent[]): Promise<ShimReport[]> {
    const { lastAtMs } = this;
    this.lastAtMs = events.at(-1)![0];
    return this.session.run((id) => lineFor(events, lastAtMs, id));
  }

  /** @internal */
  async runTicks(ticks: Ticks, count: number): Promise<ShimReport[]> {
    const reports = await this.session.run<ShimReport[]>((id) =>
      lineForTicks(ticks, count, this.lastAtMs, id),
    );
    if (reports.length > 0) this.lastAtMs = ticks.atMs + (reports.length - 1) * ticks.stepMs;
    return reports;
  }

  /** What the sensor's call returns from now on. Undefined is the real sensor. */
  async setInput(value: unknown): Promise<void> {
    await this.session.evaluate(`${SHIM}.input=${JSON.stringify(value)}`);
  }

  /** False for a virtual board on the Node engine. */
  countsMemory(): boolean {
    return this.shimVariables !== undefined;
  }

  async setMemorySampling(isOn: boolean): Promise<void> {
    await this.session.evaluate(`${SHIM}.samples=${isOn}`);
  }

  async memory(): Promise<Memory> {
    const [used, total, peak] = await this.session.evaluate<number[]>(
      `[process.memory().usage,process.memory().total,${SHIM}.peak]`,
    );
    return { used: used - this.shimVariables!, peak: Math.max(used, peak) - this.shimVariables!, total };
  }

  /** A real reboot. Throws unless the board comes up by itself, locked and running. It ends locked. */
  async reboot(): Promise<void> {
    const { session } = this;
    await session.evaluate(
      `${MARK},(${SHIM}.later||setTimeout)(${SHIM}.reboot||E.reboot,${RESTART_DELAY_MS}),0`,
    );
    const loginsAtReboot = session.logins;
    await this.awaitRestart();
    const isRunning = await session.evaluate('E.lockConsole(),typeof mvSelfTest=="function"');
    if (!isRunning) throw new JobError('after a reboot its code is not running');
    if (session.logins === loginsAtReboot) throw new JobError('after a reboot its console is open');
  }

  /** Whatever is typed during a restart may be lost or garbled. */
  private async awaitRestart(): Promise<void> {
    let cause = 'it carried on';
    for (const endMs = performance.now() + RESTART_WITHIN_MS; performance.now() < endMs;) {
      await pause(2 * RESTART_DELAY_MS);
      try {
        if (await this.session.evaluate(`typeof ${SHIM}=="undefined"`, POLL_REPLY_MS)) return;
      } catch (error) {
        cause = messageOf(error);
        if (cause.includes('link was lost')) break;
      }
    }
    throw new JobError(`the board did not restart: ${cause}`);
  }
}
