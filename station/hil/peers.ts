// The frames that the board's neighbours would send, signed with their own keys.
import type { MacKey } from '../../shared/crypto/cmac.js';
import { bucketOf, endorsement } from '../../shared/crypto/endorsement.js';
import { sealResult } from '../../shared/crypto/seal.js';
import { replyBinding, sign } from '../../shared/crypto/tags.js';
import { encodeBody, encodeReading } from '../../shared/frames/encode.js';
import { FrameType, LONG_TAG_BYTES, SHORT_TAG_BYTES } from '../../shared/frames/types.js';
import { groupOf } from '../../shared/schedule.js';
import type { Deployment } from '../deployment/deployment.js';
import { toleranceSteps } from '../deployment/steps.js';
import type { Member } from '../health/member.js';
import { hostCipher } from '../keys/cipher.js';
import { keyNameOf, pairKeyOf } from '../keys/derive.js';
import type { Visit } from './visit.js';

/** Skewed, and of both signs, so that no other average gives their median. */
const MEASUREMENTS = [90_000, -730, 2210, 2150, 2180];

export interface Reading {
  sensor: number;
  value: number;
}

export class Peers {
  constructor(
    /** One zone. */
    private readonly deployment: Deployment,
    private readonly masterKey: Uint8Array,
  ) {}

  /** One for each sensor that is not revoked. */
  readings(): Reading[] {
    const { rule, sensors } = this.deployment;
    const top = rule.kind === 'median' ? 0 : rule.thresholds.length;
    const valueAt = (at: number): number =>
      rule.kind === 'median' ? MEASUREMENTS[at % MEASUREMENTS.length] + at : [0, top, top, 1, top][at % 5];
    const admitted = sensors.flatMap(({ revoked }, sensor) => (revoked ? [] : [sensor]));
    return admitted.map((sensor, at) => ({ sensor, value: valueAt(at) }));
  }

  pairKey(sensor: number, node: number): MacKey {
    const { fusion, sensors } = this.deployment;
    return pairKeyOf(this.masterKey, keyNameOf(sensors[sensor]), keyNameOf(fusion[node]));
  }

  /** For each fusion node of the group, in order. */
  pairKeys(sensor: number, group: number): MacKey[] {
    return this.deployment.fusion.flatMap((_, node) =>
      groupOf(node) === group ? [this.pairKey(sensor, node)] : [],
    );
  }

  readingFrame(
    reading: Reading,
    group: number,
    binding: number[],
    keys: MacKey[] = this.pairKeys(reading.sensor, group),
  ): Uint8Array {
    const body = encodeReading(this.deployment.networkId, { ...reading, group });
    return sign(hostCipher, keys, body, binding, SHORT_TAG_BYTES);
  }

  result({ session, epoch }: Visit, sender: Member, value: number): { sealed: number[]; frame: Uint8Array } {
    const binding = session.binding(epoch);
    const sealed = sealResult(hostCipher, session.groupKey, binding, sender.index, {
      value,
      sensorsHeard: 1,
    });
    const body = encodeBody(FrameType.Result, this.deployment.networkId, sender.index, sealed);
    const frame = sign(
      hostCipher,
      [sender.stationKey],
      body,
      replyBinding(binding, sender.index),
      LONG_TAG_BYTES,
    );
    return { sealed, frame };
  }

  macFrame({ session, epoch }: Visit, witness: Member, value: number): Uint8Array {
    const { networkId, prices } = this.deployment;
    const bucket = bucketOf(value, toleranceSteps(this.deployment));
    const mac = endorsement(hostCipher, witness.stationKey, session.binding(epoch), bucket, prices.macBits);
    return encodeBody(FrameType.Mac, networkId, witness.index, mac);
  }
}
