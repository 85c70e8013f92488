import type { FusedResult } from '../shared/crypto/seal.js';
import type { ConductFor } from '../shared/node/conduct.js';
import { fusionRole } from '../shared/node/fusion.js';
import { createHost } from './board.js';
import { boot } from './boot.js';

export function bootFusion(conductFor: ConductFor): void {
  let lastBinding: number[] = [];
  let lastResult: FusedResult | undefined;
  // For whoever has the console: the last epoch's binding, and what the node itself made of that epoch.
  global.mvLastFused = (): string =>
    JSON.stringify([lastBinding, lastResult && lastResult.value, lastResult && lastResult.sensorsHeard]);
  boot(createHost(), (host) =>
    fusionRole(host, conductFor, (binding, result) => {
      lastBinding = binding;
      lastResult = result;
    }),
  );
}
