// A change of plan where there are trees. The old ones carry each board's next timetable to it, for an epoch that is
// set beforehand, so they hold until the boards have it. A board that misses its letter joins afresh.
import { Note, PAYLOAD_BYTES } from '../../shared/mesh/slots.js';
import { writeFields } from '../../shared/timetable.js';
import type { Member } from '../health/member.js';
import { type Plan, homeOf } from '../plan/plan.js';
import { type Places, placesOf } from '../plan/tree.js';
import type { Mesh } from './mesh.js';

/** A timetable and the report that answers it, in frames of two slots. */
const LETTER_FRAMES = 220 / PAYLOAD_BYTES + 2;

/** Of a block, what the vote and lost letters leave. */
const USABLE_SHARE = 0.5;

/** The same places under the next plan, in which boards and zones may have other numbers or be gone. */
function carriedOver(places: Places, from: Plan, to: Plan): Places {
  return new Map(
    [...places].flatMap(([number, branch]) => {
      const { name } = from.zones[number >> 1].settings;
      const zone =
        to.zones.length === 1 && from.zones.length === 1
          ? to.zones[0]
          : to.zones.find(({ settings }) => settings.name === name);
      const parent =
        branch.parent && to.members.find(({ key, entry }) => key === branch.parent!.key && !entry.revoked);
      const isKept = zone && to.layout.trees.blocks[zone.index] && parent !== undefined;
      return isKept ? [[2 * zone.index + (number % 2), { ...branch, parent }] as const] : [];
    }),
  );
}

/** How many epochs the letters take, this one included. */
export function epochsToHandOver({ plan, forest }: Mesh): number {
  const { blocks, slotMs, beats } = plan.layout.trees;
  const beatsFor = blocks.map((block, zone) => {
    const boards = new Set([...forest.trees[2 * zone].keys(), ...forest.trees[2 * zone + 1].keys()]).size;
    return block
      ? (boards * LETTER_FRAMES * 2 * slotMs) / (USABLE_SHARE * (block.endMs - block.treesAtMs[0]))
      : 0;
  });
  return Math.max(1, Math.ceil(Math.max(...beatsFor) / beats));
}

export function handOver(mesh: Mesh, next: Mesh, firstEpoch: number): void {
  mesh.isFrozen = true;
  const movers = mesh.members.flatMap((member): [Member, Member, Places][] => {
    const successor = next.plan.members.find(({ key, entry }) => key === member.key && !entry.revoked);
    const places = carriedOver(placesOf(mesh.forest.next, member), mesh.plan, next.plan);
    return successor && mesh.forest.pathsTo(member).length > 0
      ? [[member, successor, homeOf(next.plan, successor) ? places : new Map()]]
      : [];
  });
  // Each is taken to have it: one that has not is soon found silent, and one whose answer was lost is not left out.
  for (const [, successor, places] of movers) next.forest.put(successor, places);
  for (const [member, successor, places] of movers) {
    const contents = (): number[] => [
      ...writeFields([next.plan.relays.session.id, firstEpoch >>> 0]),
      ...next.timetableOf(successor, member.dossier.keysPrint ?? 0, places),
    ];
    mesh.errands.posts.set(member, {
      kind: Note.Timetable,
      contents,
      onTaken: () => (successor.presence.isWelcomed = true),
    });
  }
}
