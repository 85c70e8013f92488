import type { HostCall, HostCalls } from '../../engines/engine.js';
import type { Runtime } from '../runtime.js';
import { checkCallback, idOf, isAbsent } from './arguments.js';

export function systemCalls(runtime: Runtime): HostCalls {
  const { cpu, watchdog, random, storage } = runtime.hardware;
  return {
    'E.enableWatchdog': (seconds, isAutomatic) =>
      watchdog.enable(Number(seconds) * 1000, Boolean(isAutomatic ?? true)),
    'E.defrag': () => undefined,
    'E.kickWatchdog': () => watchdog.kick(),
    'E.hwRand': () => (random() * 2 ** 32) | 0,
    'Math.random': () => random(),
    'E.reboot'() {
      cpu.onceThere(() => runtime.hardware.reboot());
      runtime.halt();
    },
    reset(erasesCode) {
      if (erasesCode)
        for (const name of [...storage.files().keys()]) if (name.startsWith('.boot')) storage.erase(name);
      runtime.restart = { loadsCode: false };
    },
    load() {
      runtime.restart = { loadsCode: true };
    },
  };
}

/** `on` and `removeAllListeners` for the objects whose events the board raises. */
export function listenerCalls(runtime: Runtime): HostCalls {
  const { listeners } = runtime;

  const on: HostCall = (owner, event, listener) => {
    checkCallback(listener);
    const key = `${idOf(owner)}.${String(event)}`;
    listeners.set(key, [...(listeners.get(key) ?? []), listener]);
  };

  const removeAll: HostCall = (owner, event) => {
    for (const [key, removed] of listeners) {
      if (isAbsent(event) ? !key.startsWith(`${idOf(owner)}.`) : key !== `${idOf(owner)}.${String(event)}`)
        continue;
      listeners.delete(key);
      for (const listener of removed) runtime.guest.release(listener);
    }
  };

  const calls: HostCalls = { 'Serial#on': on, 'Serial#removeAllListeners': removeAll };
  for (const owner of ['NRF', 'process']) {
    calls[`${owner}.on`] = (...args) => on(owner, ...args);
    calls[`${owner}.removeAllListeners`] = (event) => removeAll(owner, event);
  }
  return calls;
}
