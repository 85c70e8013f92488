// Node machines and the production station on one timeline, with no board and no radio between them.
import { crc32 } from 'node:zlib';
import { uint24 } from '../../shared/frames/bytes.js';
import { COPY_AT } from '../../shared/mesh/slots.js';
import { honestConduct } from '../../shared/node/conduct.js';
import { createCounters } from '../../shared/node/counters.js';
import { fusionRole } from '../../shared/node/fusion.js';
import type { Host, Listener } from '../../shared/node/host.js';
import { live } from '../../shared/node/life.js';
import { relayRole } from '../../shared/node/relay.js';
import { sensorRole } from '../../shared/node/sensor.js';
import {
  fold,
  STAGED_BATTERY_PERCENT,
  STAGED_DELAY_MS,
  STAGED_RSSI_DBM,
  wholeMs,
  wordAfter,
} from '../../shared/rehearsal.js';
import type { BoardSettings } from '../../shared/settings.js';
import type { Cancel } from '../common/clock.js';
import type { Role } from '../deployment/deployment.js';
import { hostCipher } from '../keys/cipher.js';
import { Timeline } from '../lab/timeline.js';
import type { HeardFrame, Radio } from '../radio/radio.js';

/** From asking for a burst to its packet, and from one burst of a sender to its next. */
const FLIGHT_MS = 7;
const BURST_MS = 15;

export interface Casting {
  name: string;
  role: Role;
  settings: BoardSettings;
  keyFile: Uint8Array;
  /** Not 0. */
  firstWord: number;
  reading: number;
}

/** One node. It notes what happened to it and what it did, as shared/rehearsal.ts has them. */
export class Player {
  readonly name: string;
  readonly events: number[][] = [];
  checksum = 0;
  private cancelAlarm: Cancel | undefined;
  private listener: Listener | undefined;

  constructor(
    private readonly timeline: Timeline,
    { name, role, settings, keyFile, firstWord, reading }: Casting,
    send: (frame: Uint8Array) => void,
  ) {
    this.name = name;
    let word = firstWord;
    const host: Host = {
      setAlarm: (atMs, action) => {
        this.note(wholeMs(atMs));
        this.cancelAlarm?.();
        this.cancelAlarm = timeline.at(atMs, () => {
          this.events.push([0]);
          action();
        });
      },
      listen: (listener) => {
        this.note(listener ? 1 : 0);
        this.listener = listener;
      },
      nowMs: () => timeline.nowMs(),
      send: (frame) => {
        this.note(crc32(frame));
        send(frame);
      },
      repeat: (frame, copies, stepMs, increment) => {
        this.note(crc32(frame));
        for (let copy = 0; copy < copies; copy++) {
          const numbered = frame.with(COPY_AT, frame[COPY_AT] + copy * increment);
          timeline.after(copy * stepMs, () => send(numbered));
        }
      },
      setBurstMs: () => {},
      enterService: () => {},
      counters: createCounters(),
      cipher: hostCipher,
      blockMs: STAGED_DELAY_MS,
      settings,
      keyFile,
      randomWord: () => (word = wordAfter(word)),
      batteryPercent: () => STAGED_BATTERY_PERCENT,
      hasOverflowed: () => false,
      show: () => {},
    };
    const roles = {
      fusion: () => fusionRole(host, honestConduct, () => {}),
      sensor: () => sensorRole(host, { sensingMs: STAGED_DELAY_MS, measure: (done) => done(reading) }),
      relay: () => relayRole(),
    };
    live(host, roles[role]());
  }

  get isListening(): boolean {
    return !!this.listener;
  }

  hear(frame: Uint8Array): void {
    this.events.push([frame.length, ...uint24(this.timeline.nowMs()), ...frame]);
    this.listener!(frame.slice(), STAGED_RSSI_DBM);
  }

  private note(deed: number): void {
    this.checksum = fold(this.checksum, deed);
  }
}

/** A node, or with null the station. */
export type End = Player | null;

export class Ensemble {
  readonly timeline = new Timeline();
  readonly radio: Radio;
  /** Asked for each one who listens. All else is heard. */
  isLost: (frame: Uint8Array, from: End, to: End) => boolean = () => false;
  private readonly players: Player[] = [];
  private readonly freeAtMs = new Map<End, number>();
  private stationHears: (heard: HeardFrame) => void = () => {};

  constructor(private readonly oneWayMs: number) {
    this.radio = {
      send: (frame) => void this.timeline.after(oneWayMs, () => this.transmit(null, frame)),
      listen: (listener) => (this.stationHears = listener),
      isUp: () => true,
    };
  }

  /** It boots at once. */
  add(casting: Casting): Player {
    const player: Player = new Player(this.timeline, casting, (frame) => this.transmit(player, frame));
    this.players.push(player);
    return player;
  }

  private transmit(from: End, bytes: Uint8Array): void {
    const frame = Uint8Array.from(bytes);
    const startMs = Math.max(this.timeline.nowMs(), this.freeAtMs.get(from) ?? 0);
    const atMs = Math.ceil(startMs + FLIGHT_MS);
    this.freeAtMs.set(from, startMs + BURST_MS);
    this.timeline.at(atMs, () => {
      for (const to of this.players)
        if (to !== from && to.isListening && !this.isLost(frame, from, to)) to.hear(frame);
      if (!from || this.isLost(frame, from, null)) return;
      this.timeline.after(this.oneWayMs, () => this.stationHears({ frame, rssiDbm: STAGED_RSSI_DBM, atMs }));
    });
  }
}
