import { CURRENT_UA } from '../../common/energy.js';
import type { Antenna } from '../air/antenna.js';
import type { Cpu } from './cpu.js';

/** A cell at a time on the timeline: its voltage with no load, and its internal resistance. */
export type Cell = (atMs: number) => { openVolts: number; ohms: number };

/** `E.getBattery` spans this range. */
const PERCENT_VOLTS = { empty: 2.2, full: 2.8 };
/** The least that an nRF52832 runs on. */
const BROWN_OUT_VOLTS = 1.7;

/** The default: no resistance, and a voltage that shows how much of the charge is left. */
export function idealCell(shareLeft: () => number): Cell {
  const { empty, full } = PERCENT_VOLTS;
  return () => ({
    openVolts: empty + ((full - empty) * Math.max(0, Math.round(100 * shareLeft()))) / 100,
    ohms: 0,
  });
}

/** A cell as running code sees it: under the processor's load, and the receiver's while that is on. */
export class Supply {
  private isScanning = false;

  constructor(
    private readonly cell: Cell,
    private readonly cpu: Cpu,
    private readonly antenna: Antenna,
    private readonly brownOut: () => void,
  ) {}

  /** Call it as the firmware asks, which is before the antenna follows. */
  setScanning(isOn: boolean): void {
    this.isScanning = isOn;
    if (isOn && this.voltsAt(CURRENT_UA.cpu + CURRENT_UA.scanning) < BROWN_OUT_VOLTS)
      this.cpu.onceThere(this.brownOut);
  }

  volts(): number {
    const isReceiving = this.isScanning && !this.antenna.isBetweenWindowsAt(this.cpu.cursorMs);
    return this.voltsAt(CURRENT_UA.cpu + (isReceiving ? CURRENT_UA.scanning : 0));
  }

  percent(): number {
    const { empty, full } = PERCENT_VOLTS;
    return Math.min(100, Math.max(0, Math.round((100 * (this.volts() - empty)) / (full - empty))));
  }

  private voltsAt(currentUa: number): number {
    const { openVolts, ohms } = this.cell(this.cpu.cursorMs);
    return openVolts - (ohms * currentUa) / 1e6;
  }
}
