// For the lab alone: captured from its first epoch, as its settings say.
import type { RogueSettings } from '../../shared/settings.js';
import { settings } from '../board.js';
import { bootFusion } from '../boot-fusion.js';
import { paperConduct } from '../rogue/paper-conduct.js';

bootFusion((node, times) => paperConduct(node, times, settings as RogueSettings));
