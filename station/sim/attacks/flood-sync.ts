// One captured node calls the station all through the part of each epoch that is in use, under its own key.
import type { CallFields } from '../../../shared/frames/types.js';
import { callAs } from './captive-frames.js';
import type { Insider } from './insider.js';

const CALLS_PER_EPOCH = 500;

/** In the epoch that is under way. By default every other one asks for pages. */
export function sendCalls(
  insider: Insider,
  count: number,
  fieldsOf = (sent: number): Partial<CallFields> => ({ wantedPages: sent % 2 ? 0xff : 0 }),
): void {
  const { scene, layout, capturedNodes, random } = insider;
  const caller = scene.captives.find(({ address }) => address === capturedNodes[0]) ?? scene.captives[0];
  for (let sent = 0; caller && sent < count; sent++)
    insider.at(layout.cuesAtMs + random() * (layout.activeMs - layout.cuesAtMs), () =>
      insider.send(callAs(insider, caller, fieldsOf(sent))),
    );
}

export function floodSync(insider: Insider): void {
  insider.onEpoch(() => sendCalls(insider, CALLS_PER_EPOCH));
}
