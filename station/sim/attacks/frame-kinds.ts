import { FrameType } from '../../../shared/frames/types.js';

/** From the start of an advertising event until the air is free again. */
export const EVENT_MS = 1.6;

export function isOrder(type: FrameType): boolean {
  return type >= FrameType.Request && type <= FrameType.Relay;
}

/** What a fusion node says in its turn or to an order. */
export function isReply(type: FrameType): boolean {
  return (type >= FrameType.Result && type <= FrameType.MacBundle) || type === FrameType.Excuse;
}

export function isReport(type: FrameType): boolean {
  return [FrameType.Tally, FrameType.Health, FrameType.Sample].includes(type);
}

/** Its last byte says how long it was held up, and has no tag. */
export function hasDelayByte(type: FrameType): boolean {
  return type === FrameType.Call || type === FrameType.Cue;
}
