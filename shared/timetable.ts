// One board's part of the station's plan. Times are whole milliseconds from the start of the site's epoch.
//
// On the air: 16 bytes (a group key, or a sensor's offset and resolution), then the fields in the order of the readers
// below, each as an unsigned LEB128 number or a count and that many, and then any pair keys that the board lacks.

export interface Timetable {
  zone: number;
  /** The third byte of its frames. */
  address: number;
  periodMs: number;
  /** It works in the epochs that are a multiple of this. */
  epochStep: number;
  cueGroup: number;
  cueSlot: number;
  /** When the first copy of its cue leaves the station, and the time from one copy to the next. */
  cueAtMs: number;
  cueStepMs: number;
  /** When the last copy that it waits for has come, were nothing held up; how long second copies add; and the most that forwarders do. */
  cueEndMs: number;
  secondCuesMs: number;
  longestLagMs: number;
  /** Epochs that it works on its own clock before it counts the station as lost. */
  coastedEpochs: number;
  reportAtMs: number;
  /** Between its own frames, for the sake of forwarders. 0 in a zone that needs none. */
  frameGapMs: number;
  /** When calls begin, and forwarders search if they do. When all must call, its slot is this much later. */
  callsAtMs: number;
  callSlotAtMs: number;
  /** How long it waits for the answer to a call, and at most before the next. */
  callListenMs: number;
  callRetryMs: number;
  /** What its probes say, and when they go out in a survey. */
  number: number;
  probesAtMs: number[];
}

/** For fusion nodes and relays. */
export interface ForwardingTimes {
  networkIds: number[];
  boardCount: number;
  surveyAtMs: number;
  surveyEndMs: number;
  searchAtMs: number;
  /** The station is never silent for this long in a vote. */
  quietMs: number;
  /** `Duty.Count` times for each zone that it may serve: its own, or for a relay the relays' own and then all. */
  duties: number[];
}

export enum Duty {
  NetworkId,
  CuesAt,
  CuesEnd,
  ReportsAt,
  ReportsEnd,
  VoteAt,
  /** From then on the station speaks, until the vote is over. */
  CheckAt,
  VoteEnd,
  Count,
}

/** For sensors and fusion nodes. A pass is one turn of all sensors for one group. */
export interface SensingTimes {
  /** For a sensor, its own slot for the first group; for a fusion node, when it starts to listen. Both in the last pass. */
  lastPassAtMs: number;
  passStepMs: number;
  /** For each level of caution, how many passes there are. */
  passes: number[];
  /** Where its pair keys are, as pairs: one more than a place in its key file, or 0 for the next new keys; and a count. */
  keyRuns: number[];
}

export interface SensorTimes {
  groupStepMs: number;
  /** In steps, plus `MAX_READING_STEPS`. If there are any, it sends its class and not its measurement. */
  thresholds: number[];
}

export enum Scheme {
  Variant,
  OneRound,
  Witness,
}

export interface FusionTimes {
  passMs: number;
  /** 1 if it changes channel in the first pass too. */
  alwaysHops: number;
  revokedSensors: number[];
  minSensors: number;
  /** With fewer it listens to a second pass in any case. */
  enoughSensors: number;
  /** A place in `RULE_KINDS`, and the k of k-of-n. */
  rule: number;
  quorum: number;
  /** In steps. */
  tolerance: number;
  scheme: Scheme;
  /** 1 if a witness that agrees sends nothing. */
  silent: number;
  macBits: number;
  guardMs: number;
  /** The sender's turn and the witnesses' first, and when all wake to learn whether more is wanted: for each level of caution. */
  resultAtMs: number[];
  votesAtMs: number[];
  checkAtMs: number[];
  resultCopies: number[];
  voteCopies: number[];
  /** From one copy of a result to the next, from one witness to the next, and from one copy of a vote to the next. */
  resultStepMs: number;
  turnMs: number;
  voteStepMs: number;
  /** Between the answers to one order. */
  replySlotMs: number;
  votingEndMs: number;
  /** The listening in polls that each epoch earns it. */
  allowanceMs: number;
  /** Empty, but for an experiment's rogue: the map of its accomplices, Pf in thousandths, and the step between forgeries. */
  staging: number[];
}

export const RULE_KINDS = ['median', 'plurality', 'k-of-n'] as const;

export interface Reader {
  bytes: Uint8Array;
  at: number;
}

function next(reader: Reader): number {
  let value = 0;
  for (let weight = 1; ; weight *= 0x80) {
    const byte = reader.bytes[reader.at++];
    value += (byte & 0x7f) * weight;
    if (!(byte > 0x7f)) return value;
  }
}

function list(reader: Reader): number[] {
  const values: number[] = [];
  for (let count = next(reader); count > 0; count--) values.push(next(reader));
  return values;
}

export function readTimetable(reader: Reader): Timetable {
  return {
    zone: next(reader),
    address: next(reader),
    periodMs: next(reader),
    epochStep: next(reader),
    cueGroup: next(reader),
    cueSlot: next(reader),
    cueAtMs: next(reader),
    cueStepMs: next(reader),
    cueEndMs: next(reader),
    secondCuesMs: next(reader),
    longestLagMs: next(reader),
    coastedEpochs: next(reader),
    reportAtMs: next(reader),
    frameGapMs: next(reader),
    callsAtMs: next(reader),
    callSlotAtMs: next(reader),
    callListenMs: next(reader),
    callRetryMs: next(reader),
    number: next(reader),
    probesAtMs: list(reader),
  };
}

export function readForwardingTimes(reader: Reader): ForwardingTimes {
  return {
    networkIds: list(reader),
    boardCount: next(reader),
    surveyAtMs: next(reader),
    surveyEndMs: next(reader),
    searchAtMs: next(reader),
    quietMs: next(reader),
    duties: list(reader),
  };
}

export function readSensingTimes(reader: Reader): SensingTimes {
  return {
    lastPassAtMs: next(reader),
    passStepMs: next(reader),
    passes: list(reader),
    keyRuns: list(reader),
  };
}

export function readSensorTimes(reader: Reader): SensorTimes {
  return { groupStepMs: next(reader), thresholds: list(reader) };
}

export function readFusionTimes(reader: Reader): FusionTimes {
  return {
    passMs: next(reader),
    alwaysHops: next(reader),
    revokedSensors: list(reader),
    minSensors: next(reader),
    enoughSensors: next(reader),
    rule: next(reader),
    quorum: next(reader),
    tolerance: next(reader),
    scheme: next(reader),
    silent: next(reader),
    macBits: next(reader),
    guardMs: next(reader),
    resultAtMs: list(reader),
    votesAtMs: list(reader),
    checkAtMs: list(reader),
    resultCopies: list(reader),
    voteCopies: list(reader),
    resultStepMs: next(reader),
    turnMs: next(reader),
    voteStepMs: next(reader),
    replySlotMs: next(reader),
    votingEndMs: next(reader),
    allowanceMs: next(reader),
    staging: list(reader),
  };
}

function leb128(value: number): number[] {
  if (value < 0 || value !== Math.floor(value)) throw new Error(`a timetable cannot hold ${value}`);
  return value < 0x80 ? [value] : [0x80 + (value % 0x80)].concat(leb128(Math.floor(value / 0x80)));
}

/** The bytes that `read` makes `section` of. The reader alone fixes the order, so the two cannot differ. */
export function writeSection<Section extends object>(
  read: (reader: Reader) => Section,
  section: Section,
): number[] {
  const bytes: number[] = [];
  for (const name in read({ bytes: new Uint8Array(0), at: 0 })) {
    const value = section[name] as number | number[];
    const numbers = typeof value === 'number' ? [value] : [value.length].concat(value);
    numbers.forEach((number) => leb128(number).forEach((byte) => bytes.push(byte)));
  }
  return bytes;
}

/** How long forwarders listen for lost boards, for the code of 1 to 7 in a cue. */
export function searchMs(code: number): number {
  return 2000 << code;
}
