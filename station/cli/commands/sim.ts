import { type Command, InvalidArgumentError, Option } from 'commander';
import { MAX_FUSION_NODES, MAX_MAC_BITS, MAX_RELAYS, MAX_SENSORS } from '../../../shared/limits.js';
import { AirPcap } from '../../pcap/air-pcap.js';
import { InputError, JobError } from '../../common/errors.js';
import { zonesOf } from '../../deployment/deployment.js';
import {
  ENGINE_NAMES,
  type EngineName,
  espruinoEngine,
  MODEL_NAMES,
  type ModelName,
  readTimingProfile,
} from '../../lab/index.js';
import { readLinks } from '../../links/read-links.js';
import { VIRTUAL_START_UNIX_MS } from '../../sim/network.js';
import { ATTACK_NAMES, type AttackName } from '../../sim/attacks/catalogue.js';
import { checkPlaces } from '../../sim/range.js';
import { type SimulationOptions, checkSimulation, epochsOf, simulate } from '../../sim/simulate.js';
import { openTrace } from '../../trace/trace.js';
import {
  LINKS_HELP,
  addExamples,
  addSchemeOptions,
  decimalNumber,
  probability,
  wholeNumber,
} from '../options.js';
import { type DeploymentFlags, baseDeployment, checkMadeUpReadings, withFlags } from '../sim-settings.js';
import { describeSimulation } from '../sim-summary.js';
import { interruptSignal, printJson, startProgress, warn } from '../terminal.js';
import { type TraceFlags, addTraceOptions } from '../trace-options.js';

const MAX_EPOCHS = 10_000_000;
const MAX_FOREIGN_ADVERTS_PER_SECOND = 2000;
const MEAN_CLEAR_SPELL_MS = 2000;
const MAX_FIRST_ADVERT_MS = 100;
const MAX_HOST_STALL_MS = 10_000;

interface SimFlags extends DeploymentFlags, TraceFlags {
  epochs?: number;
  attack?: AttackName;
  attackEpochs?: number;
  lyingSensors?: number;
  compromisedRelays?: number;
  loss: number;
  burstLoss?: number;
  foreign?: number;
  firstAdvert?: [number, number];
  hostStall?: number;
  trace?: string;
  links?: string;
  engine: EngineName;
  sensorModel?: ModelName;
  profile?: string;
  db?: string;
  pcap?: string;
}

function delayRange(text: string): [number, number] {
  const ends = /^([\d.]+)-([\d.]+)$/.exec(text)?.slice(1).map(Number);
  if (ends && ends[0] <= ends[1] && ends[1] <= MAX_FIRST_ADVERT_MS) return [ends[0], ends[1]];
  throw new InvalidArgumentError(`It must be a rising range within 0-${MAX_FIRST_ADVERT_MS}, such as 5-20.`);
}

async function optionsFrom(path: string | undefined, flags: SimFlags): Promise<SimulationOptions> {
  const base = baseDeployment(path);
  const deployment = withFlags(base, flags);
  const listed = zonesOf(deployment).flatMap((zone) => zone.sensors);
  const sensorCount = flags.sensors ?? (path === undefined ? undefined : listed.length);
  const trace =
    flags.trace === undefined
      ? undefined
      : await openTrace(flags.trace, { ...flags, deployment: zonesOf(deployment)[0], sensorCount, warn });
  if (trace && !flags.json) console.log(`Trace: ${trace.description}`);
  if (trace?.assumption) (flags.json ? console.error : console.log)(trace.assumption);
  const sensors = flags.sensors ?? (path === undefined ? trace?.sensorNames.length : undefined);
  if (sensors !== undefined && sensors > MAX_SENSORS) {
    throw new InputError(
      `${flags.trace} has ${sensors} sensors, but a network holds 1 to ${MAX_SENSORS}: choose the first few with --sensors`,
    );
  }
  return {
    deployment: withFlags(base, { ...flags, sensors }),
    trace,
    links: flags.links === undefined ? undefined : readLinks(flags.links, warn),
    epochs: flags.epochs,
    seed: flags.seed,
    compromised: flags.compromised,
    compromisedRelays: flags.compromisedRelays,
    pf: flags.pf,
    attack: flags.attack,
    attackEpochs: flags.attackEpochs,
    lyingSensors: flags.lyingSensors,
    loss: flags.loss,
    burst: flags.burstLoss ? { meanGoodMs: MEAN_CLEAR_SPELL_MS, meanBadMs: flags.burstLoss } : undefined,
    foreignAdvertsPerSecond: flags.foreign,
    firstAdvertMs: flags.firstAdvert,
    hostStallMs: flags.hostStall,
    sensorModel: flags.sensorModel,
    // A simulation does not report that engine's memory, so it can take the quicker way.
    engine: flags.engine === 'espruino' ? espruinoEngine({ codeInRam: true }) : flags.engine,
    timings: flags.profile === undefined ? undefined : readTimingProfile(flags.profile),
  };
}

async function sim(path: string | undefined, flags: SimFlags): Promise<void> {
  const options = await optionsFrom(path, flags);
  const earlyWarnings = checkSimulation(options);
  if (!options.trace)
    zonesOf(options.deployment).forEach((zone, index) => checkMadeUpReadings(zone, flags.seed + index));
  checkPlaces(options.deployment, options.links);
  earlyWarnings.forEach(warn);
  // SQLite is native code, and a run without a record should not need it.
  const openTrial = flags.db === undefined ? undefined : (await import('../../record/trial.js')).openTrial;
  const journal = openTrial?.(flags.db!, options.deployment, { simulated: true, fsync: false });
  let pcap: AirPcap | undefined;
  options.onStart = ({ air }) => pcap?.watch(air);
  const progress = startProgress();
  const signal = interruptSignal();
  const verdicts = new Map<string | undefined, number>();
  const epochsDone = (): number => Math.max(0, ...verdicts.values());
  try {
    if (flags.pcap !== undefined) pcap = new AirPcap(flags.pcap, VIRTUAL_START_UNIX_MS);
    const onEpoch: SimulationOptions['onEpoch'] = ({ verdict: { zone } }) => {
      verdicts.set(zone, (verdicts.get(zone) ?? 0) + 1);
      progress.update(`epoch ${epochsDone()} of ${epochsOf(options)}`);
    };
    const run = await simulate({ ...options, journal, signal, onEpoch }).finally(progress.finish);
    run.warnings.slice(earlyWarnings.length).forEach(warn);
    if (flags.json) printJson(run);
    else console.log(describeSimulation(run));
    if (run.nonceReuses > 0) throw new JobError(`the firmware reused a nonce ${run.nonceReuses} times`);
    if (signal.aborted) throw new JobError(`stopped after ${epochsDone()} of ${epochsOf(options)} epochs`);
  } finally {
    journal?.close();
    pcap?.close();
  }
}

export function register(program: Command): void {
  const command = program
    .command('sim')
    .description('run the built firmware and the station on virtual boards, in virtual time')
    .argument('[deployment]', 'a deployment.yaml or its folder; flags override it, in every zone');
  addSchemeOptions(command, {
    maxFusion: MAX_FUSION_NODES,
    maxMacBits: MAX_MAC_BITS,
    defaultMacBits: MAX_MAC_BITS,
  })
    .option('--sensors <N>', 'sensors (default: all of the trace, else 16)', wholeNumber(1, MAX_SENSORS))
    .option('--epochs <E>', 'epochs (default: all of the trace, else 100)', wholeNumber(1, MAX_EPOCHS))
    .option('--period <seconds>', 'time between epochs (default: 300)', decimalNumber(0))
    .option(
      '--tolerance <X>',
      "how far agreeing results may differ, in the trace's unit (default: 0.5)",
      decimalNumber(0),
    )
    .option('--resolution <X>', 'one step of a reading (default: 0.01)', decimalNumber(0))
    .addOption(
      new Option('--votes <kind>', 'silent votes are unsafe (default: explicit)').choices([
        'explicit',
        'silent',
      ]),
    )
    .addOption(
      new Option('--order <kind>', 'polling order (default: random)').choices(['random', 'reputation']),
    )
    .addOption(
      new Option(
        '--attack <name>',
        'most capture T fusion nodes of each zone unless --compromised is given',
      ).choices(ATTACK_NAMES),
    )
    .option(
      '--attack-epochs <E>',
      'end the attack after this many epochs (default: never)',
      wholeNumber(1, MAX_EPOCHS),
    )
    .option(
      '--compromised-relays <N>',
      'relays that drop, delay, replay and reorder frames, and lie about their links (default: 0)',
      wholeNumber(0, MAX_RELAYS),
    )
    .option(
      '--lying-sensors <N>',
      'sensors that send false readings (default: 0; 1 for edge, frame and mixed)',
      wholeNumber(0, MAX_SENSORS),
    )
    .option('--links <file>', LINKS_HELP)
    .option('--loss <P>', 'loss for each advertising event and receiver', probability, 0)
    .option(
      '--burst-loss <ms>',
      'each receiver also goes deaf for about this long, about every 2 s',
      decimalNumber(0),
    )
    .option(
      '--foreign <rate>',
      "other devices' adverts a second",
      decimalNumber(0, MAX_FOREIGN_ADVERTS_PER_SECOND),
    )
    .option('--first-advert <ms-ms>', 'from the start of a burst to its advert (default: 0-10)', delayRange)
    .option(
      '--host-stall <ms>',
      "how long each write to disk blocks the station's host",
      decimalNumber(0, MAX_HOST_STALL_MS),
    )
    .option('--trace <csv>', 'sensor readings, one epoch of the file for each epoch')
    .addOption(
      new Option('--engine <name>', 'espruino needs MOTEVOTE_ESPRUINO, chip needs MOTEVOTE_FIRMWARE')
        .choices(ENGINE_NAMES)
        .default('node'),
    )
    .addOption(
      new Option('--sensor-model <name>', 'which board the sensors are (default: PUCKJS)').choices(
        MODEL_NAMES,
      ),
    )
    .option('--profile <file>', "a board's measured timings, from hil")
    .option('--db <file>', 'store the trial in SQLite')
    .option('--pcap <file>', 'record the air for Wireshark')
    .action(sim);
  addTraceOptions(command);
  addExamples(
    command,
    'motevote sim --compromised 2 --pf 1 --loss 0.1',
    'motevote sim --attack jam --attack-epochs 50 --votes silent',
    'motevote sim building --links links.csv',
    'motevote sim roof/deployment.yaml --trace readings.csv --db trial.db --json',
  );
}
