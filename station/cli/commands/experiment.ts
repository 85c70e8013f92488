import { type Command, InvalidArgumentError } from 'commander';
import { basename, dirname, join } from 'node:path';
import { MAX_FUSION_NODES, MAX_MAC_BITS, MAX_SENSORS } from '../../../shared/limits.js';
import type { SchemeName } from '../../../shared/schemes/election.js';
import { SCHEME_NAMES } from '../../../shared/schemes/start-election.js';
import { InputError, JobError } from '../../common/errors.js';
import { quorumWarnings } from '../../common/quorum.js';
import { quoted, suggestion } from '../../common/user-text.js';
import { defaultDeployment, type Deployment, zonesOf } from '../../deployment/deployment.js';
import { deploymentFile, loadDeployment } from '../../deployment/load.js';
import { loadMasterKey } from '../../deployment/secret.js';
import { deploymentWarnings } from '../../deployment/warnings.js';
import { durationText, progressTeller, resultRows, secondsForEachEpoch } from '../../experiment/describe.js';
import {
  checkDesign,
  type Design,
  experimentPeriodSeconds,
  gridOf,
  withRogues,
} from '../../experiment/design.js';
import { conditionsOf, EXPERIMENT_FILE } from '../../experiment/notebook.js';
import type { CellResult } from '../../experiment/results.js';
import { type ExperimentOptions, runExperiment } from '../../experiment/run-experiment.js';
import { virtualBoards } from '../../experiment/virtual-boards.js';
import { readLinks } from '../../links/read-links.js';
import type { Log } from '../../live/network.js';
import { realNetwork } from '../../live/real-network.js';
import { parseRadioSpec } from '../../radio/radio-spec.js';
import { counted, listed } from '../../record/wording.js';
import { checkPlaces } from '../../sim/range.js';
import { addExamples, decimalNumber, LINKS_HELP, probability, wholeNumber } from '../options.js';
import { pathWord } from '../shell-word.js';
import { DEFAULT_FUSION_NODES, withFlags } from '../sim-settings.js';
import { formatTable, interruptSignal, printJson, startProgress, warn } from '../terminal.js';

/** Behind relays a change takes longer to reach every board. */
const BLOCK_EPOCHS = { direct: 10, relayed: 30 };
/** Without a deployment. They change nothing in a vote, and more would only be slower to simulate. */
const SENSORS = 3;
const VIRTUAL_FLAGS = ['fusion', 'sensors', 'loss', 'links'] as const;

interface Flags {
  radio: string[];
  schemes: SchemeName[];
  compromised: number[];
  pf: number[];
  epochs: number;
  block?: number;
  period?: number;
  threshold?: number;
  macBits?: number;
  zone?: string;
  db?: string;
  seed: number;
  json?: boolean;
  fusion?: number;
  sensors?: number;
  loss?: number;
  links?: string;
}

type Boards = Pick<ExperimentOptions, 'record' | 'openNetwork' | 'conditions'>;

function listOf<Item>(parse: (text: string) => Item): (text: string) => Item[] {
  return (text) => [...new Set(text.split(',').map((item) => parse(item.trim())))];
}

function schemeName(text: string): SchemeName {
  const scheme = SCHEME_NAMES.find((name) => name === text);
  if (!scheme) throw new InvalidArgumentError(`The schemes are ${listed(SCHEME_NAMES)}.`);
  return scheme;
}

function zonePlace(site: Deployment, name: string | undefined): number {
  const names = zonesOf(site).map((zone) => zone.name);
  if (name === undefined && names.length > 1)
    throw new InputError(
      `an experiment measures one zone: give --zone with one of ${listed(names.map(quoted))}`,
    );
  const place = name === undefined ? 0 : names.indexOf(name);
  if (place < 0)
    throw new InputError(`the deployment has no zone ${quoted(name!)}.${suggestion(name!, names)}`);
  return place;
}

function designOf(base: Deployment, flags: Flags, isVirtual: boolean): Design {
  const { fusion, sensors, seed } = flags;
  const zone = zonePlace(base, flags.zone);
  const site = isVirtual
    ? withRogues(withFlags(base, { fusion, sensors, seed }), zone, Math.max(...flags.compromised))
    : base;
  const { threshold, prices } = zonesOf(site)[zone];
  const draft = {
    site,
    zone,
    radios: flags.radio,
    cells: gridOf(flags.schemes, flags.compromised, flags.pf),
    epochs: flags.epochs,
    blockEpochs: flags.block ?? BLOCK_EPOCHS[site.relays?.length ? 'relayed' : 'direct'],
    threshold: flags.threshold ?? threshold,
    prices: { ...prices, macBits: flags.macBits ?? prices.macBits },
  };
  const design = { ...draft, periodSeconds: flags.period ?? experimentPeriodSeconds(draft) };
  checkDesign(design);
  return design;
}

function virtual(design: Design, flags: Flags): Boards {
  const { loss = 0, seed } = flags;
  const links = flags.links === undefined ? undefined : readLinks(flags.links, warn);
  checkPlaces(design.site, links);
  return {
    conditions: conditionsOf(design, {
      loss,
      links: flags.links === undefined ? null : basename(flags.links),
    }),
    record: { path: flags.db ?? null, simulated: true, fsync: false, frameLimit: 0 },
    openNetwork: (first, reader) => virtualBoards(first, { loss, links, seed }, reader),
  };
}

function real(design: Design, file: string, flags: Flags, log: Log): Boards {
  for (const radio of flags.radio) parseRadioSpec(radio);
  const masterKey = loadMasterKey(file, warn);
  return {
    conditions: conditionsOf(design, { loss: null, links: null }),
    record: { path: flags.db ?? join(dirname(file), EXPERIMENT_FILE) },
    openNetwork: (first) => realNetwork(first, masterKey, flags.radio, log),
  };
}

function checkRadios(path: string | undefined, flags: Flags, isVirtual: boolean): void {
  if (isVirtual && flags.radio.length > 1) throw new InputError('--radio virtual goes with no other radio');
  if (isVirtual) return;
  if (path === undefined) throw new InputError('name the deployment: only --radio virtual runs without one');
  const stray = VIRTUAL_FLAGS.find((name) => flags[name] !== undefined);
  if (stray) throw new InputError(`--${stray} is for --radio virtual only`);
  const twice = flags.radio.find((radio, place) => flags.radio.indexOf(radio) < place);
  if (twice) throw new InputError(`--radio ${twice} is given twice`);
}

function printResults(cells: CellResult[], { record, conditions }: Boards): void {
  const outcomes = [
    ['Epochs', 'Accepted', 'Forged'],
    ...cells.map((cell) => [cell.epochs, cell.accepted, cell.forged]),
  ];
  const { fusion, threshold, prices } = conditions;
  const lines = [
    `${record.simulated ? 'Simulated' : 'Counted by the boards'}, at M = ${fusion}, T = ${threshold} and ${prices.macBits}-bit MACs. ` +
      'Means for one epoch, with 95% intervals.',
    formatTable(resultRows(cells, ['overheadBits', 'airBits', 'rounds', 'polls'])),
    formatTable(
      resultRows(cells, ['latencyMs', 'listenMs', 'cpuMs']).map((row, at) => [
        ...row,
        ...outcomes[at].map(String),
      ]),
    ),
    'Bits are of all honest fusion nodes together, and times of one. The exact values are for no loss.',
    record.path === null
      ? 'Nothing was kept: --db FILE keeps it, for "motevote report".'
      : `To write it up: motevote report ${pathWord(record.path)}`,
  ];
  console.log(lines.join('\n\n'));
}

async function experiment(path: string | undefined, flags: Flags): Promise<void> {
  const signal = interruptSignal();
  const progress = startProgress();
  const aside = (say: (message: string) => void) => (message: string) => (progress.finish(), say(message));
  const log: Log = { info: aside(console.error), warn: aside(warn) };
  const isVirtual = flags.radio.includes('virtual');
  checkRadios(path, flags, isVirtual);
  const file = path === undefined ? undefined : deploymentFile(path);
  const design = designOf(
    file === undefined ? defaultDeployment(DEFAULT_FUSION_NODES, SENSORS) : loadDeployment(file, warn),
    flags,
    isVirtual,
  );
  const boards = isVirtual ? virtual(design, flags) : real(design, file!, flags, log);
  const { conditions, record } = boards;
  deploymentWarnings(design.site).forEach(warn);
  quorumWarnings({ ...conditions, compromised: Math.max(...flags.compromised) }).forEach(warn);

  const secondsEach = isVirtual ? undefined : secondsForEachEpoch(design);
  log.info(
    `${counted(design.cells.length, 'cell')} of ${design.epochs} epochs, at a period of ${design.periodSeconds} s` +
      (secondsEach
        ? `: about ${durationText(secondsEach * design.epochs * design.cells.length)} in all`
        : ''),
  );
  const tell = progressTeller(secondsEach);
  const { isComplete, cells } = await runExperiment({
    ...{ ...boards, design, seed: flags.seed, signal, log },
    onStatus: (status) => progress.update(tell(status)),
  }).finally(progress.finish);

  const simulated = isVirtual;
  if (flags.json)
    printJson({ complete: isComplete, simulated, staged: true, db: record.path, conditions, cells });
  else printResults(cells, boards);
  if (isComplete) return;
  throw new JobError(
    `the experiment was stopped. ${record.path === null ? 'With --db it could' : 'The same command will'} carry on` +
      (isVirtual
        ? ''
        : '. Until then, or until "motevote run", the boards keep the short period, which drains their cells'),
  );
}

export function register(program: Command): void {
  const command = program
    .command('experiment')
    .description('measure a grid of schemes, C and Pf on a live network, beside the exact values')
    .argument('[deployment]', 'a deployment.yaml or its folder; optional with --radio virtual')
    .requiredOption(
      '--radio <radio>',
      "a bridge's serial port or tcp://HOST:PORT, hci:N, or virtual; repeatable",
      (radio, earlier: string[] = []) => [...earlier, radio],
    )
    .option('--schemes <list>', 'the schemes to compare', listOf(schemeName), [...SCHEME_NAMES])
    .option('--compromised <list>', "values of C, up to the deployment's rogues", listOf(wholeNumber(0)), [0])
    .option('--pf <list>', 'chances that a captured witness backs a forgery', listOf(probability), [0])
    .option('--epochs <N>', 'epochs to measure in each cell', wholeNumber(2), 200)
    .option(
      '--block <N>',
      "epochs in one of a cell's turns (default: 10, or 30 with relays)",
      wholeNumber(1, 100),
    )
    .option(
      '--period <seconds>',
      'time between epochs (default: the shortest that holds)',
      decimalNumber(0.1),
    )
    .option('--threshold <T>', "witnesses that must agree (default: the deployment's)", wholeNumber(1))
    .option(
      '--mac-bits <kw>',
      "a MAC of the witness scheme (default: the deployment's)",
      wholeNumber(1, MAX_MAC_BITS),
    )
    .option('--zone <name>', 'the zone to measure, on a site with several')
    .option('--db <file>', 'the record (default: experiment.db beside the deployment; none with virtual)')
    .option(
      '--seed <S>',
      'random seed, for the order of the blocks and for virtual boards',
      wholeNumber(0),
      1,
    )
    .option('--json', 'print one JSON value at the end, and the log on standard error')
    .optionsGroup('With --radio virtual:')
    .option('--fusion <M>', 'fusion nodes (default: 11)', wholeNumber(2, MAX_FUSION_NODES))
    .option('--sensors <N>', `sensors (default: ${SENSORS})`, wholeNumber(1, MAX_SENSORS))
    .option('--loss <P>', 'loss for each advertising event and receiver (default: 0)', probability)
    .option('--links <file>', LINKS_HELP)
    .action(experiment);
  addExamples(
    command,
    'motevote experiment --radio virtual --fusion 7 --compromised 0,2 --pf 1 --db experiment.db',
    'motevote experiment lab --radio /dev/ttyACM0 --schemes variant,witness --compromised 0,1,2 --pf 0,1',
  );
}
