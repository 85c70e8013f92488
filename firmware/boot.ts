import { isWholeKeyFile } from '../shared/crypto/key-file.js';
import type { Host } from '../shared/node/host.js';
import { live } from '../shared/node/life.js';
import type { Role } from '../shared/node/role.js';
import { StagedPart } from '../shared/rehearsal.js';
import { SETTINGS_FORMAT } from '../shared/settings.js';
import { isWorking, keyFile, settings, suspend } from './board.js';
import { guardBoard } from './service-mode.js';

/** `checkSensor` answers as `mvSelfTest` does. The code and the cipher are tested by the flasher's rehearsal. */
export function boot(host: Host, roleFor: (host: Host) => Role, checkSensor?: () => string | null): void {
  guardBoard(settings.password, {
    suspend,
    isWorking,
    selfTest: () => {
      if (settings.format !== SETTINGS_FORMAT) return 'the settings are of another format';
      if (!isWholeKeyFile(keyFile)) return 'the key file has the wrong size';
      return checkSensor ? checkSensor() : '';
    },
  });
  if (global.mvStage) {
    global.mvStage(host, {
      setAlarm: StagedPart.SetAlarm,
      listen: StagedPart.Listen,
      repeat: StagedPart.Repeat,
      nowMs: StagedPart.NowMs,
      send: StagedPart.Send,
      counters: StagedPart.Counters,
      blockMs: StagedPart.BlockMs,
      settings: StagedPart.Settings,
      keyFile: StagedPart.KeyFile,
      randomWord: StagedPart.RandomWord,
      batteryPercent: StagedPart.BatteryPercent,
      hasOverflowed: StagedPart.HasOverflowed,
    } satisfies Partial<Record<keyof Host, StagedPart>>);
  }
  live(host, roleFor(host));
}
