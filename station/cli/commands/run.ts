import type { Command } from 'commander';
import { dirname, join } from 'node:path';
import { DEFAULT_PCAP_MB } from '../../pcap/station-pcap.js';
import { InputError } from '../../common/errors.js';
import { checkQuorum, quorumWarnings } from '../../common/quorum.js';
import { type Deployment, zonesOf } from '../../deployment/deployment.js';
import { deploymentFile } from '../../deployment/load.js';
import { loadMasterKey } from '../../deployment/secret.js';
import { deploymentWarnings } from '../../deployment/warnings.js';
import { readLinks } from '../../links/read-links.js';
import type { Log } from '../../live/network.js';
import { realNetwork } from '../../live/real-network.js';
import { type RunOptions, runStation } from '../../live/run-station.js';
import { virtualNetwork, type VirtualOptions } from '../../live/virtual-network.js';
import { parseRadioSpec } from '../../radio/radio-spec.js';
import type { VerdictRecord } from '../../record/rows.js';
import { DEFAULT_FRAME_LIMIT } from '../../record/trial.js';
import { TRIAL_FILE } from '../../record/trial-file.js';
import { checkPlaces } from '../../sim/range.js';
import { LINKS_HELP, addExamples, decimalNumber, probability, wholeNumber } from '../options.js';
import {
  addOutletOptions,
  mqttOptionsOf,
  type OutletOptions,
  webhookOf,
  webOptionsOf,
} from '../outlet-options.js';
import { baseDeployment } from '../sim-settings.js';
import { interruptSignal, printJson, warn } from '../terminal.js';

interface RunFlags extends OutletOptions, Omit<VirtualOptions, 'links'> {
  radio: string[];
  links?: string;
  db?: string;
  keepFrames: number;
  pcap?: string;
  pcapLimit: number;
  epochs?: number;
  json?: boolean;
}

type Boards = Pick<RunOptions, 'record' | 'openNetwork' | 'adversary'>;

const VIRTUAL_FLAGS = ['speed', 'compromised', 'pf', 'loss', 'links', 'seed'] as const;

/** They get no default file, so that they can never meet a real trial's. */
function virtualBoards(deployment: Deployment, flags: RunFlags, log: Log): Boards {
  const { speed, compromised, pf, loss, seed } = flags;
  for (const { fusion, threshold } of zonesOf(deployment)) {
    const quorum = { fusion: fusion.length, threshold, compromised };
    checkQuorum(quorum);
    quorumWarnings(quorum).forEach(warn);
  }
  const links = flags.links === undefined ? undefined : readLinks(flags.links, warn);
  // A board without a place is refused before a database is made.
  checkPlaces(deployment, links);
  return {
    record: { path: flags.db ?? null, frameLimit: flags.keepFrames, simulated: true, fsync: false },
    openNetwork: (reader) =>
      virtualNetwork(deployment, { speed, compromised, pf, loss, links, seed }, reader, log),
    adversary: { pf },
  };
}

function realBoards(file: string | undefined, deployment: Deployment, flags: RunFlags, log: Log): Boards {
  if (file === undefined) throw new InputError('name the deployment: only --radio virtual runs without one');
  const stray = VIRTUAL_FLAGS.find((name) => flags[name] !== undefined);
  if (stray) throw new InputError(`--${stray} is for --radio virtual only`);
  // A mistyped radio is refused before a database is made.
  for (const radio of flags.radio) parseRadioSpec(radio);
  const twice = flags.radio.find((radio, place) => flags.radio.indexOf(radio) < place);
  if (twice) throw new InputError(`--radio ${twice} is given twice`);
  const masterKey = loadMasterKey(file, warn);
  return {
    record: { path: flags.db ?? join(dirname(file), TRIAL_FILE), frameLimit: flags.keepFrames },
    openNetwork: () => realNetwork(deployment, masterKey, flags.radio, log),
  };
}

function tallyOf(verdicts: readonly Pick<VerdictRecord, 'value'>[]): object {
  const results = verdicts.map(({ value }) => value);
  const accepted = results.filter((value) => value !== null).length;
  return { epochs: results.length, accepted, noResult: results.length - accepted, results };
}

async function run(path: string | undefined, flags: RunFlags): Promise<void> {
  const signal = interruptSignal();
  const log: Log = { info: flags.json ? console.error : console.log, warn };
  const file = path === undefined ? undefined : deploymentFile(path);
  const deployment = baseDeployment(file);
  deploymentWarnings(deployment).forEach(warn);
  const isVirtual = flags.radio.includes('virtual');
  if (isVirtual && flags.radio.length > 1) throw new InputError('--radio virtual goes with no other radio');
  const boards = isVirtual ? virtualBoards(deployment, flags, log) : realBoards(file, deployment, flags, log);
  const verdicts: Pick<VerdictRecord, 'zone' | 'value' | 'votes'>[] = [];
  await runStation({
    ...boards,
    deployment,
    deploymentFile: file,
    mqtt: mqttOptionsOf(flags),
    webhook: webhookOf(flags),
    web: webOptionsOf(flags, log),
    pcap: flags.pcap,
    pcapLimitMb: flags.pcapLimit,
    epochs: flags.epochs,
    signal,
    log,
    onVerdict: flags.json ? ({ zone, value, votes }) => verdicts.push({ zone, value, votes }) : undefined,
  });
  if (!flags.json) return;
  const zones = [...new Set(verdicts.flatMap(({ zone }) => zone ?? []))].map((name) => ({
    name,
    ...tallyOf(verdicts.filter(({ zone }) => zone === name)),
  }));
  const isSilent = [...zonesOf(deployment), ...verdicts].some(({ votes }) => votes === 'silent');
  printJson({
    ...tallyOf(verdicts),
    ...(deployment.zones && { zones }),
    votes: isSilent ? 'silent' : 'explicit',
    simulated: isVirtual,
    db: boards.record.path,
  });
}

export function register(program: Command): void {
  const command = program
    .command('run')
    .description('run the live station, with its record and its web page')
    .argument('[deployment]', 'a deployment.yaml or its folder; optional with --radio virtual')
    .requiredOption(
      '--radio <radio>',
      "a bridge's serial port or tcp://HOST:PORT, hci:N, or virtual; repeatable",
      (radio, earlier: string[] = []) => [...earlier, radio],
    )
    .option('--db <file>', 'the record (default: trial.db beside the deployment; none with virtual)')
    .option(
      '--keep-frames <N>',
      'how many of the latest raw frames to keep',
      wholeNumber(0),
      DEFAULT_FRAME_LIMIT,
    )
    .option('--pcap <file>', 'add what the station sends and hears to this pcap file, for Wireshark')
    .option(
      '--pcap-limit <MB>',
      'at this size the file replaces FILE.1 and starts anew',
      decimalNumber(0.001),
      DEFAULT_PCAP_MB,
    )
    .option(
      '--epochs <N>',
      'stop after this many verdicts in each zone (default: run until Ctrl-C)',
      wholeNumber(1),
    )
    .option('--json', 'print one JSON value at the end, and the log on standard error')
    .action(run);
  addOutletOptions(command)
    .optionsGroup('With --radio virtual:')
    .option(
      '--speed <X>',
      'virtual seconds for each real one (default: an epoch every 2 s)',
      decimalNumber(0.001),
    )
    .option('--compromised <C>', 'captured fusion nodes (default: 0)', wholeNumber(0))
    .option('--pf <P>', 'chance that a captured witness backs a forgery (default: 0)', probability)
    .option('--loss <P>', 'loss for each advertising event and receiver (default: 0)', probability)
    .option('--links <file>', LINKS_HELP)
    .option('--seed <S>', 'random seed (default: 1)', wholeNumber(0));
  addExamples(
    command,
    'motevote run --radio virtual --compromised 2 --loss 0.1',
    'motevote run roof --radio /dev/ttyACM0 --host 0.0.0.0 --token-file ~/.motevote-token',
    'motevote run building --radio /dev/ttyACM0 --radio tcp://attic.local:2323',
    'motevote run roof --radio hci:0 --mqtt mqtt://localhost --mqtt-discovery',
  );
}
