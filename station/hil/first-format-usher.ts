// A board of settings format 1 has no timetable and no cue: it asks for the time, and so begins its own epoch.
import { Hellos } from '../legacy/hellos.js';
import type { Lobby, Usher } from './usher.js';
import type { Heard } from './visit.js';

const NEXT_CALL_IN_MS = 1000;

/** A sensor without native AES starts its epoch some seconds early. */
const SENSOR_LEAD_MS = 8000;

export class FirstFormatUsher implements Usher {
  /** Set once a true epoch has begun. From then on each further one costs a period. */
  private running: Hellos | undefined;

  constructor(private readonly lobby: Lobby) {}

  hear({ bytes, atMs }: Heard): void {
    const { lobby } = this;
    if (lobby.isRenewing) this.running = undefined;
    const reception = this.running ?? this.openSession(atMs);
    const { member, zone, calendar } = lobby.desk;
    if (!reception.recognises(member, bytes, atMs)) return;
    reception.answer(member, bytes, atMs);
    lobby.noteVisit(calendar.nextBefore(zone.layout.windowAtMs, atMs, zone.epochStep), lobby.wish);
  }

  stop(): void {}

  /** Until a true epoch is wanted, the board is told that this one is ending, so that it calls again in seconds. */
  private openSession(atMs: number): Hellos {
    const { wish, downlink } = this.lobby;
    const { member, zone, calendar, reports, firstEpoch } = this.lobby.openSession();
    const isEnding = !wish || !!wish.isBrief;
    const leadMs = member.role === 'sensor' ? SENSOR_LEAD_MS : 0;
    const inMs = isEnding ? NEXT_CALL_IN_MS - calendar.periodMs * zone.epochStep : leadMs;
    calendar.move(firstEpoch, atMs + inMs - zone.layout.originMs, isEnding);
    const reception = new Hellos(zone, calendar, downlink, reports);
    if (!isEnding) this.running = reception;
    return reception;
  }
}
