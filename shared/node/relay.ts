// A relay only has places in trees, which every role can have.
import type { Role, Shift } from './role.js';

const idle: Shift['work'] = (_epoch, done) => done();

export function relayRole(): Role {
  return { callsPerEpoch: 2, wearyMs: 0, takeUp: () => ({ leadMs: 0, prepare: idle, work: idle }) };
}
