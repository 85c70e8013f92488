// A program that times a board's radio from its RAM. It knows nothing of votes, so any nRF52 Espruino can run it.
import { COMPANY_ID } from '../../shared/advert.js';
import type { ConsoleSession } from '../flash/steps/console-session.js';
import type { Medium } from './medium.js';

/** A frame version that no board or station reads. */
export const PROBE_TYPE = 0xff;
export const BURSTS = 150;
/** Bursts rise in even steps from the shortest to the longest. That is too short for a second event. */
const BURST_RANGE_MS = { least: 1, most: 46 };
/** Time for a bridge at 9600 baud to pass each frame on. */
const BURST_EVERY_MS = 80;
const SCANS = 200;
const SCAN_MS = 50;
const SCAN_EVERY_MS = 60;
/** Keeps steps from falling in with the radio's own rhythms. */
const JITTER_MS = 16;
/** The mean jitter and the handlers' own time, which stretch each step. */
const WORK_MS = 16;
const ASK_EVERY_MS = 1000;
const RESTART_MS = 1500;
/** A board whose host has gone goes back to its stored code. */
const GIVE_UP_MS = 120_000;

/** Bursts' times are kept in tenths of a millisecond, as short lines cross a slow cable sooner. */
function probeLines(networkId: number): string[] {
  const { least, most } = BURST_RANGE_MS;
  const header = [7, 0xff, COMPANY_ID & 0xff, COMPANY_ID >> 8, PROBE_TYPE, networkId];
  return [
    `global.mvT={origin:getTime(),from:new Uint32Array(${BURSTS}),span:new Uint16Array(${BURSTS})}`,
    `mvT.at=function(time){return Math.round((time-mvT.origin)*1e4)}`,
    `mvT.repeat=function(count,everyMs,step){var n=0;mvT.busy=true;(function next(){E.kickWatchdog();if(n<count){step(n++);setTimeout(next,everyMs+Math.random()*${JITTER_MS})}else mvT.busy=false})()}`,
    `mvT.advertise=function(run,n){NRF.setAdvertising([${header.join()},run,n],{interval:100,connectable:false,scannable:false});NRF.wake();var time=getTime();mvT.from[n]=mvT.at(time)}`,
    `mvT.burst=function(run,n){mvT.advertise(run,n);setTimeout(function(){NRF.sleep();var time=getTime();mvT.span[n]=mvT.at(time)-mvT.from[n]},${least}+n*${(most - least) / BURSTS})}`,
    `mvT.hear=function(){var wait=getTime()-mvT.since;if(!(mvT.soonest<wait))mvT.soonest=wait}`,
    `mvT.scan=function(){NRF.setScan(mvT.hear,{filters:[{manufacturerData:{${COMPANY_ID}:{}}}]});mvT.since=getTime();setTimeout(function(){NRF.setScan()},${SCAN_MS})}`,
    `setTimeout(function(){E.reboot()},${GIVE_UP_MS})`,
  ];
}

/** On the board's clock. */
export interface Burst {
  startMs: number;
  lengthMs: number;
}

export class RadioProbe {
  constructor(
    private readonly session: ConsoleSession,
    private readonly medium: Medium,
  ) {}

  /** Clears the board's RAM. Its flash is not written. */
  async load(networkId: number): Promise<void> {
    await this.session.evaluate('E.kickWatchdog(),reset()');
    await this.wait(RESTART_MS);
    for (const line of ['NRF.setScan(),NRF.sleep()', ...probeLines(networkId)])
      await this.session.evaluate(`${line},E.kickWatchdog()`);
  }

  /** Each burst's frame is the type, the network, `run` and its own place in the list. */
  async sendBursts(run: number): Promise<Burst[]> {
    await this.repeat(BURSTS, BURST_EVERY_MS, `function(n){mvT.burst(${run},n)}`);
    const list = async (name: string): Promise<number[]> =>
      (await this.session.evaluate<string>(`mvT.${name}.join()`)).split(',').map((tenths) => +tenths / 10);
    const [starts, lengths] = [await list('from'), await list('span')];
    return starts.map((startMs, at) => ({ startMs, lengthMs: lengths[at] }));
  }

  /** Of many scans, the least time from the start to a handled advert. Undefined if it heard none. */
  async soonestHeardMs(): Promise<number | undefined> {
    await this.repeat(SCANS, SCAN_EVERY_MS, 'mvT.scan');
    const seconds = await this.session.evaluate<number | undefined>('mvT.soonest');
    return seconds && seconds * 1000;
  }

  /** Returns when the stored code has had time to start. */
  async reboot(): Promise<void> {
    await this.session.evaluate('setTimeout(function(){E.reboot()},100),0');
    await this.wait(RESTART_MS);
  }

  private async repeat(count: number, everyMs: number, step: string): Promise<void> {
    await this.session.evaluate(`mvT.repeat(${count},${everyMs},${step})`);
    // A question would hold up the board's handlers, so none is asked while it is likely to be at work.
    await this.wait(count * (everyMs + WORK_MS));
    while (await this.session.evaluate('mvT.busy')) await this.wait(ASK_EVERY_MS);
  }

  private async wait(durationMs: number): Promise<void> {
    await this.medium.until(() => false, this.medium.clock.nowMs() + durationMs);
  }
}
