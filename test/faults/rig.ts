// A small virtual network with a station that a test can step, kill and restart.
import { createHash } from 'node:crypto';
import { onTestFinished } from 'vitest';
import { bundleForBoard } from '../../scripts/board-bundler.js';
import { readUint32 } from '../../shared/frames/bytes.js';
import { defaultDeployment } from '../../station/deployment/deployment.js';
import { frameOf } from '../../station/lab/index.js';
import { VirtualNetwork } from '../../station/sim/network.js';

/** M = 5 and T = 2. The period is short because idle time is most of what a small network costs to simulate. */
export function smallDeployment(changes = {}) {
  return { ...defaultDeployment(5, 5), periodSeconds: 20, ...changes };
}

export function editedBundle(entry, ...replacements) {
  const name = createHash('sha256').update(JSON.stringify(replacements)).digest('hex').slice(0, 12);
  const cachePath = `.cache/firmware/${entry}-${name}`;
  return bundleForBoard(`firmware/entries/${entry}.ts`, { replacements, cachePath });
}

/** For `customise`: every fusion node runs a build with these edits. */
export async function editedFusionNodes(...replacements) {
  const code = await editedBundle('fusion', ...replacements);
  return ({ role }) => (role === 'fusion' ? { code } : undefined);
}

export function memoryJournal() {
  let kept = null;
  return {
    recall: () => kept,
    remember: (memory) => (kept = memory),
    commit: (_report, memory) => (kept = memory),
  };
}

export class Rig {
  network;
  station;
  listener;
  /** Each epoch's report, with its judgement and the nodes that took part in it. */
  epochs = [];

  constructor(networkOptions = {}, stationOptions = {}) {
    this.network = new VirtualNetwork({ deployment: smallDeployment(), ...networkOptions });
    onTestFinished(() => this.network.close());
    this.startStation(stationOptions);
  }

  get timeline() {
    return this.network.timeline;
  }

  get periodMs() {
    return this.network.deployment.periodSeconds * 1000;
  }

  startStation(options = {}) {
    this.station?.stop();
    const { radio } = this.network;
    const tapped = {
      send: (frame) => radio.send(frame),
      isUp: () => radio.isUp(),
      setBurstMs: (burstMs) => radio.setBurstMs(burstMs),
      listen: (listener) => radio.listen((this.listener = listener)),
    };
    this.station = this.network.startStation({
      radio: tapped,
      onEpoch: (report) => this.note(report),
      ...options,
    });
  }

  /** Hands the station a frame at once, with no air between to lose it. */
  tell(frame) {
    this.listener({ frame, rssiDbm: -60, atMs: this.timeline.nowMs() });
  }

  /** Returns those epochs. */
  run(count) {
    const from = this.epochs.length;
    while (this.epochs.length < from + count) this.timeline.runUntil(this.station.nextVerdictByMs() + 1);
    return this.epochs.slice(from);
  }

  /** To that point of the next epoch's timetable. */
  runInto(intoEpochMs) {
    const { calendar } = this.station;
    this.timeline.runUntil(calendar.startMs(calendar.nextBefore(0, this.timeline.nowMs())) + intoEpochMs);
  }

  node(name) {
    return this.network.nodes.find((node) => node.ref.entry.name === name);
  }

  status(name) {
    return this.station.nodes().find((node) => node.name === name);
  }

  /** Every flag that any node ever had, as `name: flag`. */
  flagsRaised() {
    const raised = this.epochs.flatMap(({ nodes }) =>
      nodes.flatMap(({ name, flags }) => flags.map((flag) => `${name}: ${flag}`)),
    );
    return [...new Set(raised)];
  }

  /** What must never happen, whatever the fault. */
  harm() {
    const usages = this.network.nodes.map((node) => node.board.usage());
    return {
      forged: this.epochs.filter(({ judgement, isOutOfRange }) => judgement === 'forged' || isOutOfRange)
        .length,
      nonceReuses: this.network.nonceAudit.reuses,
      crashes: usages.reduce((sum, usage) => sum + usage.uncaughtExceptions + usage.watchdogResets, 0),
      accused: this.flagsRaised().filter(
        (flag) => /forging|obstructing|impossible/.test(flag) && this.node(flag.split(':')[0])?.isHonest,
      ),
    };
  }

  /** A list that fills with what one device, or by default all but the attacker, sends from now on. */
  record(sender) {
    const frames = [];
    this.network.air.watch((event) => {
      const frame = frameOf(event.advert);
      if (frame?.length && (sender ? event.sender === sender : event.sender !== 'attacker'))
        frames.push(frame);
    });
    return frames;
  }

  note(report) {
    const { network } = this;
    const { verdict } = report;
    const fused = network.honest('fusion').flatMap((node) => {
      const last = node.lastFused();
      const isOfThisEpoch =
        last && last.value !== null && readUint32(last.binding, 4) === verdict.epoch >>> 0;
      return isOfThisEpoch ? [{ name: node.ref.entry.name, ...last }] : [];
    });
    this.epochs.push({
      ...report,
      judgement: network.judge(verdict),
      isOutOfRange: network.isOutOfRange(verdict),
      fused,
      /** Every honest fusion node took part, and every sensor was heard. */
      isWhole:
        fused.length === network.honest('fusion').length &&
        fused.some(({ sensorsHeard }) => sensorsHeard === network.deployment.sensors.length),
    });
  }
}

export const NO_HARM = { forged: 0, nonceReuses: 0, crashes: 0, accused: [] };

export function countCorrect(epochs) {
  return epochs.filter(({ judgement }) => judgement === 'correct').length;
}

/** Whether one of these epochs had a correct result with every node at work. */
export function isBackInService(epochs) {
  return epochs.some(({ isWhole, judgement }) => isWhole && judgement === 'correct');
}
