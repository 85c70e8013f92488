// For the fusion nodes that a deployment lists as rogues: honest until the station's timetable says otherwise.
import { honestConduct } from '../../shared/node/conduct.js';
import { Claims } from '../../shared/settings.js';
import { bootFusion } from '../boot-fusion.js';
import { paperConduct } from '../rogue/paper-conduct.js';

const PF_STEPS = 1000;

bootFusion((node, times) => {
  const staging = times.staging;
  if (!staging || staging.length === 0) return honestConduct(node, times);
  return paperConduct(node, times, {
    accomplices: staging[0],
    backsForgery: staging[1] / PF_STEPS,
    forgeryStep: staging[2],
    claims: Claims.Forgery,
  });
});
