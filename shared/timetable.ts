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
  /** When the last copy has come. */
  cueEndMs: number;
  reportAtMs: number;
  /** When calls begin. When all must call, its slot is this much later. */
  callsAtMs: number;
  callSlotAtMs: number;
  /** How long it waits for the answer to a call. */
  callListenMs: number;
  burstMs: number;
  /** 0 if the station cues it. Otherwise it is reached through trees, whose sessions come round this often. */
  beatMs: number;
  /** When a survey begins, the slot in which it probes, and how many slots from the first it listens to. */
  surveyAtMs: number;
  probeSlot: number;
  heardProbes: number;
  /** What it may spend, in µA on average, and then `PlaceField.Count` numbers for each place that it starts with. */
  places: number[];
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
  /** Of its reading in each pass. */
  copies: number;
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
  /** The station is never silent for this long in a vote. */
  quietMs: number;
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

export function readNumber(reader: Reader): number {
  let value = 0;
  for (let weight = 1; ; weight *= 0x80) {
    const byte = reader.bytes[reader.at++];
    value += (byte & 0x7f) * weight;
    if (!(byte > 0x7f)) return value;
  }
}

export function readList(reader: Reader): number[] {
  const values: number[] = [];
  for (let count = readNumber(reader); count > 0; count--) values.push(readNumber(reader));
  return values;
}

export function readTimetable(reader: Reader): Timetable {
  return {
    zone: readNumber(reader),
    address: readNumber(reader),
    periodMs: readNumber(reader),
    epochStep: readNumber(reader),
    cueGroup: readNumber(reader),
    cueSlot: readNumber(reader),
    cueAtMs: readNumber(reader),
    cueStepMs: readNumber(reader),
    cueEndMs: readNumber(reader),
    reportAtMs: readNumber(reader),
    callsAtMs: readNumber(reader),
    callSlotAtMs: readNumber(reader),
    callListenMs: readNumber(reader),
    burstMs: readNumber(reader),
    beatMs: readNumber(reader),
    surveyAtMs: readNumber(reader),
    probeSlot: readNumber(reader),
    heardProbes: readNumber(reader),
    places: readList(reader),
  };
}

export function readSensingTimes(reader: Reader): SensingTimes {
  return {
    lastPassAtMs: readNumber(reader),
    passStepMs: readNumber(reader),
    passes: readList(reader),
    keyRuns: readList(reader),
  };
}

export function readSensorTimes(reader: Reader): SensorTimes {
  return { groupStepMs: readNumber(reader), thresholds: readList(reader), copies: readNumber(reader) };
}

export function readFusionTimes(reader: Reader): FusionTimes {
  return {
    passMs: readNumber(reader),
    alwaysHops: readNumber(reader),
    revokedSensors: readList(reader),
    minSensors: readNumber(reader),
    enoughSensors: readNumber(reader),
    rule: readNumber(reader),
    quorum: readNumber(reader),
    tolerance: readNumber(reader),
    scheme: readNumber(reader),
    silent: readNumber(reader),
    macBits: readNumber(reader),
    guardMs: readNumber(reader),
    resultAtMs: readList(reader),
    votesAtMs: readList(reader),
    checkAtMs: readList(reader),
    resultCopies: readList(reader),
    voteCopies: readList(reader),
    resultStepMs: readNumber(reader),
    turnMs: readNumber(reader),
    voteStepMs: readNumber(reader),
    replySlotMs: readNumber(reader),
    votingEndMs: readNumber(reader),
    quietMs: readNumber(reader),
    allowanceMs: readNumber(reader),
    staging: readList(reader),
  };
}

function leb128(value: number): number[] {
  if (value < 0 || value !== Math.floor(value)) throw new Error(`a timetable cannot hold ${value}`);
  return value < 0x80 ? [value] : [0x80 + (value % 0x80)].concat(leb128(Math.floor(value / 0x80)));
}

/** The bytes that `readNumber` and `readList` make these of, in turn. */
export function writeFields(fields: (number | number[])[]): number[] {
  const bytes: number[] = [];
  for (const value of fields) {
    const numbers = typeof value === 'number' ? [value] : [value.length].concat(value);
    numbers.forEach((number) => leb128(number).forEach((byte) => bytes.push(byte)));
  }
  return bytes;
}

/** The bytes that `read` makes `section` of. The reader alone fixes the order, so the two cannot differ. */
export function writeSection<Section extends object>(
  read: (reader: Reader) => Section,
  section: Section,
): number[] {
  const names = Object.keys(read({ bytes: new Uint8Array(0), at: 0 })) as (keyof Section)[];
  return writeFields(names.map((name) => section[name] as number | number[]));
}
