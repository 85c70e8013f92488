// The virtual lab: hardware that knows nothing of the protocol. docs/virtual-lab.md describes the model.
export { frameOf } from './air/advert-data.js';
export { type AdvertisingEvent, FIRST_CHANNEL } from './air/advertising-event.js';
export { Air, type AirOptions, type DropRule, type AirLink, type LinkModel } from './air/air.js';
export { LabRadio, type LabRadioOptions } from './air/lab-radio.js';
export type { BurstLoss } from './air/loss.js';
export type { Cell } from './board/cell.js';
export { type Drift, MAX_DRIFT_PPM, temperatureDrift } from './board/drift.js';
export type { HandlerReport, Sense } from './board/hardware.js';
export { MODEL_NAMES, type ModelName, MODELS } from './board/models.js';
export {
  costsFor,
  readTimingProfile,
  TIMING_PROFILE_FORMAT,
  type TimingProfile,
} from './board/timing-profile.js';
export type { BoardOptions } from './board/board-options.js';
export { VirtualBoard } from './board/virtual-board.js';
export { type ChipEngine, chipEngine, type ChipEngineOptions } from './chip/chip-engine.js';
export type { Link, Peer, PortName } from './console/ports.js';
export { type BoardServer, boardStream, serveBoard } from './console/serve.js';
export {
  batteryDays,
  type ChargeCause,
  chargeByCauseMah,
  chargeMah,
  type Usage,
  usageBetween,
} from '../common/energy.js';
export { ENGINE_NAMES, type EngineName } from './engines/choose-engine.js';
export type { Engine, MemoryUse } from './engines/engine.js';
export { espruinoEngine, type EspruinoEngineOptions } from './engines/espruino/espruino-engine.js';
export { nodeEngine, type NodeEngineOptions } from './engines/node/node-engine.js';
export { pace, type PaceOptions, type Pacer } from './pace.js';
export { Timeline } from './timeline.js';
export { type DeskBoard, type DeskBoardOptions, startDeskBoard } from './desk-board.js';
