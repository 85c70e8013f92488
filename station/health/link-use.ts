// Measures the links of a zone that the station cues itself, and so never surveys, by the frames that it has asked for.
import type { LinkMap } from '../plan/links.js';
import type { Member } from './member.js';

/** Batches double up to the longest. The map gives each half the weight, which makes the mean of all. */
const BATCH_EPOCHS = { first: 8, longest: 256 };

/** Fewer wait for the next batch. */
const LEAST_FRAMES = 3;

/** One for each zone. */
export class LinkUse {
  private readonly counts = new Map<Member, { sent: number; heard: number }>();
  private epochs = 0;
  private batchEndsAtEpoch = BATCH_EPOCHS.first;

  constructor(private readonly links: LinkMap) {}

  /** For frames that the board was to send once, each in a slot of its own. */
  note(member: Member, sent: number, heard: number): void {
    if (!member.presence.isConfirmed) return;
    const count = this.counts.get(member) ?? { sent: 0, heard: 0 };
    this.counts.set(member, { sent: count.sent + sent, heard: count.heard + heard });
  }

  endEpoch(): void {
    if (++this.epochs < this.batchEndsAtEpoch) return;
    this.batchEndsAtEpoch += Math.min(this.epochs, BATCH_EPOCHS.longest);
    for (const [member, { sent, heard }] of this.counts) {
      const { rssiDbm } = member.dossier;
      if (sent < LEAST_FRAMES || rssiDbm === null) continue;
      this.links.measure(member, null, heard / sent, rssiDbm);
      this.counts.delete(member);
    }
  }
}
