// The tree keys that captured boards hold. One is taken only once such a board has signed with it.
import { HOP_TAG_AT } from '../../../shared/mesh/slots.js';
import { hopTagOf } from '../../mesh/session.js';
import { treeKeyFor } from '../../plan/timetables.js';
import { planOf, slotTimeOf } from '../round-reader.js';
import type { VirtualNode } from '../virtual-node.js';
import type { Target } from './target.js';

export interface Signer {
  key: Uint8Array;
  /** Tags another frame for the same slot. */
  sign(frame: Uint8Array): Uint8Array;
}

export class TreeKeys {
  /** By session and tree, and then by the name of the parent whose key it is. */
  private readonly held = new Map<string, Map<string | null, Uint8Array>>();

  constructor(private readonly target: Target) {}

  /** For a hop frame that a captured board is sending. Undefined just after a change of plan. */
  learn({ ref }: VirtualNode, frame: Uint8Array): (Signer & { isOwnKey: boolean }) | undefined {
    const { station, masterKey } = this.target;
    const plan = planOf(station!);
    const { tree, held } = this.keysFor(frame);
    const keyOf = (name: string | null): Uint8Array =>
      treeKeyFor(plan, masterKey, plan.members.find(({ entry }) => entry.name === name) ?? null, tree);
    let signer = this.signerOf(frame);
    const parents = signer ? [] : plan.members.filter(({ role }) => role !== 'sensor');
    for (const name of [null, ...parents.map(({ entry }) => entry.name)]) {
      if (signer) break;
      signer = this.signerOf(frame, [keyOf(name)]);
      if (signer) held.set(name, signer.key);
    }
    return signer && { ...signer, isOwnKey: signer.key === held.get(ref.entry.name) };
  }

  /** For a hop frame that is going on the air, if one of the keys made its tag. */
  signerOf(
    frame: Uint8Array,
    keys: Iterable<Uint8Array> = this.keysFor(frame).held.values(),
  ): Signer | undefined {
    const {
      epoch,
      beat,
      slot: nearest,
    } = slotTimeOf(this.target.station!, frame, this.target.air.timeline.nowMs());
    const tag = frame.subarray(HOP_TAG_AT).join();
    for (const slot of [nearest, nearest - 1, nearest + 1])
      for (const key of (keys = [...keys])) {
        const sign = (other: Uint8Array): Uint8Array =>
          Uint8Array.of(...other.subarray(0, HOP_TAG_AT), ...hopTagOf(other, key, epoch, beat, slot));
        if (hopTagOf(frame, key, epoch, beat, slot).join() === tag) return { key, sign };
      }
    return undefined;
  }

  private keysFor(frame: Uint8Array): { tree: number; held: Map<string | null, Uint8Array> } {
    const { station, air } = this.target;
    const { tree } = slotTimeOf(station!, frame, air.timeline.nowMs());
    const id = `${planOf(station!).relays.session.id}/${tree}`;
    if (!this.held.has(id)) this.held.set(id, new Map());
    return { tree, held: this.held.get(id)! };
  }
}
