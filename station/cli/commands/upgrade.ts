import type { Command } from 'commander';
import { setTimeout as sleep } from 'node:timers/promises';
import { InputError, JobError } from '../../common/errors.js';
import { findNode } from '../../deployment/find-node.js';
import { scanForBoards } from '../../flash/espruino-link.js';
import { Fleet } from '../../flash/fleet.js';
import { upgradeFleet } from '../../flash/upgrade.js';
import { remoteStation } from '../../live/remote-station.js';
import { readSecretFile } from '../../live/secrets.js';
import { DEFAULT_PORT } from '../../web/server.js';
import { printResults, shown } from '../flash-results.js';
import { addExamples } from '../options.js';
import { interruptSignal, warn } from '../terminal.js';

interface Flags {
  station: string;
  tokenFile?: string;
  node?: string;
  force?: boolean;
  dryRun?: boolean;
  json?: boolean;
}

const LOOK_EVERY_MS = 2000;

async function upgrade(deploymentPath: string, flags: Flags): Promise<void> {
  const fleet = new Fleet(deploymentPath, warn);
  const only = flags.node === undefined ? undefined : findNode('the deployment', fleet.liveNodes, flags.node);
  const token = flags.tokenFile ? readSecretFile(flags.tokenFile).trim() : process.env.MOTEVOTE_TOKEN;
  if (!token) throw new InputError("give the station's token, with --token-file FILE or in MOTEVOTE_TOKEN");
  const signal = interruptSignal();
  const unknown = fleet.liveNodes.filter((node) => !fleet.boardOf(node)).length;
  if (unknown > 0)
    warn(`${fleet.recordPath} knows no board for ${unknown} of the nodes, so they are left out`);
  const results = await upgradeFleet(fleet, {
    station: await remoteStation(flags.station, token, fleet),
    scan: async () => (await scanForBoards(signal)).map(({ address }) => address),
    pause: () => sleep(LOOK_EVERY_MS),
    only,
    dryRun: flags.dryRun,
    mayInterrupt: flags.force,
    blinkMs: 0,
    signal,
    say: (message) => console.error(shown(message)),
  });
  if (results.length === 0 && !flags.json) return console.log('No board is behind');
  printResults(results, flags);
  const left = results.filter(({ status }) => status === 'failed').length;
  if (left > 0)
    throw new JobError(
      `${left} of ${results.length} boards were not upgraded. The next run carries on with them`,
    );
}

export function register(program: Command): void {
  const command = program
    .command('upgrade')
    .description(
      'flash mounted boards that are behind over Bluetooth, one at a time, while their station runs',
    )
    .argument('<deployment>', 'deployment.yaml, or its folder')
    .option('--station <url>', "the address of the station's page", `http://127.0.0.1:${DEFAULT_PORT}`)
    .option('--token-file <file>', "holds the station's token (or set MOTEVOTE_TOKEN)")
    .option('--node <name>', 'only this node')
    .option('--force', 'take a board even if its zone has no result without it')
    .option('--dry-run', 'show who is behind, and change nothing')
    .option('--json', 'print one JSON value and nothing else')
    .action(upgrade);
  addExamples(command, 'motevote upgrade roof --station http://pi.local:8080 --token-file ~/.motevote-token');
}
