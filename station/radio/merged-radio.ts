// Several radios as one, for bridges in several rooms.
import type { HeardFrame, Radio } from './radio.js';

/** How far apart two radios may date one advertising event. */
const SAME_EVENT_MS = 40;
/** A slow cable may deliver its copy this much later. */
const REMEMBER_MS = 2000;

interface Hearing {
  bytes: string;
  atMs: number;
  radios: Set<Radio>;
}

function worstOf(values: (number | undefined)[]): number | undefined {
  const known = values.filter((value) => value !== undefined);
  return known.length > 0 ? Math.max(...known) : undefined;
}

/** Sends on all, and passes on the first copy of what any hears. A frame that one radio hears twice was sent twice. */
export function mergeRadios(radios: readonly Radio[]): Radio {
  let recent: Hearing[] = [];

  function isCopy(radio: Radio, { frame, atMs }: HeardFrame): boolean {
    const bytes = frame.join();
    recent = recent.filter((hearing) => atMs - hearing.atMs <= REMEMBER_MS);
    const same = recent.find(
      (hearing) =>
        hearing.bytes === bytes &&
        Math.abs(hearing.atMs - atMs) <= SAME_EVENT_MS &&
        !hearing.radios.has(radio),
    );
    if (same) same.radios.add(radio);
    else recent.push({ bytes, atMs, radios: new Set([radio]) });
    return same !== undefined;
  }

  const paced = radios.filter((radio) => radio.frameMs);
  return {
    send: (frame) => radios.forEach((radio) => radio.send(frame)),
    listen(listener) {
      for (const radio of radios) radio.listen((heard) => isCopy(radio, heard) || listener(heard));
    },
    setBurstMs: (burstMs) => radios.forEach((radio) => radio.setBurstMs?.(burstMs)),
    isUp: () => radios.some((radio) => radio.isUp()),
    roundTripMs: () => worstOf(radios.map((radio) => radio.roundTripMs?.())),
    ...(paced.length > 0 && { frameMs: () => Math.max(...paced.map((radio) => radio.frameMs!())) }),
  };
}
