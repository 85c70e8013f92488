import { describe, expect, it } from 'vitest';
import { realFirmware } from '../support/tools.js';
import { booted } from './bench.js';

const cellOf = (ohms) => () => ({ openVolts: 2.8, ohms });

for (const engine of ['node', 'chip']) {
  describe.skipIf(engine === 'chip' && !realFirmware)(`a worn cell, on ${engine} (MOTEVOTE_FIRMWARE)`, () => {
    it('sags by 4 mA under the processor, and by 16 with the receiver on', () => {
      const { ask } = booted('NRF.sleep();', { engine, cell: cellOf(25) });
      const volts = ask(
        '[NRF.getBattery(), NRF.setScan(function(){}), NRF.getBattery(), NRF.setScan(), NRF.getBattery()]',
      );
      expect(volts.filter(Boolean)).toEqual([2.7, 2.4, 2.7].map((each) => expect.closeTo(each, 6)));
    });

    it.each([
      [65, false],
      [72, true],
    ])('at %i Ω reboots the board when it listens: %s', (ohms, reboots) => {
      const code = 'NRF.sleep(); setTimeout(function () { NRF.setScan(function () {}); }, 3000);';
      const { board, timeline } = booted(code, { engine, cell: cellOf(ohms) });
      timeline.runFor(4500);
      expect(board.usage().boots).toBe(reboots ? 2 : 1);
    });
  });
}
