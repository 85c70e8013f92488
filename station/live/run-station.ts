// A live station: its record, page, broker and network, opened in turn and closed in reverse.
import { InputError } from '../common/errors.js';
import { StationPcap } from '../pcap/station-pcap.js';
import type { Deployment } from '../deployment/deployment.js';
import type { EpochReport } from '../epoch/outcome.js';
import type { Station } from '../epoch/station.js';
import { type MqttOptions, MqttPublisher } from '../mqtt/publisher.js';
import type { Adversary } from '../record/comparison.js';
import type { TrialReader } from '../record/reader.js';
import type { VerdictRecord } from '../record/rows.js';
import { openTrial, type TrialOptions } from '../record/trial.js';
import { type ZoneName, zoneNamesOf } from '../record/zones.js';
import { checkPolicy } from '../web/access.js';
import { apiRoutes } from '../web/api.js';
import { boardRoutes } from '../web/board-routes.js';
import { ownerRoutes } from '../web/owner-routes.js';
import type { Route } from '../web/route.js';
import { startWebServer, type WebOptions } from '../web/server.js';
import { VerdictStream } from '../web/verdict-stream.js';
import { narrator } from './narrator.js';
import type { LiveNetwork, Log } from './network.js';
import { deferred, QuietTurns } from './quiet.js';
import { withRisingEpochs } from './rising-epochs.js';
import { type EditHandlers, watchDeployment } from './watch-deployment.js';
import { WebhookSender } from './webhook.js';
import type { Webhook } from './webhook-message.js';

export interface RunOptions {
  deployment: Deployment;
  /** Watched for edits. */
  deploymentFile?: string;
  /** With a null path the record ends with the run. */
  record: TrialOptions & { path: string | null };
  /** Called once the record is ours, so that a second station never takes the first one's radio. */
  openNetwork(reader: TrialReader): LiveNetwork | Promise<LiveNetwork>;
  /** Where to record what the station sends and hears. */
  pcap?: string;
  pcapLimitMb?: number;
  web: WebOptions;
  mqtt?: MqttOptions;
  webhook?: Webhook;
  adversary?: Adversary;
  /** Stop once every zone has had this many verdicts. */
  epochs?: number;
  signal: AbortSignal;
  log: Log;
  onVerdict?(verdict: VerdictRecord): void;
}

type Closer = () => Promise<void> | void;

async function serve(options: RunOptions, onClose: (closer: Closer) => void): Promise<void> {
  const { deployment, deploymentFile, record, signal, log } = options;
  const trial = openTrial(record.path, deployment, record);
  onClose(() => trial.close());
  const { reader } = trial;
  const turns = new QuietTurns();
  reader.store.awaitTurn = turns.next;
  log.info(
    record.path === null
      ? 'Nothing is kept after this run: --db FILE keeps it'
      : `Recording to ${record.path}`,
  );

  const pcap =
    options.pcap === undefined ? undefined : new StationPcap(options.pcap, log.warn, options.pcapLimitMb);
  onClose(() => pcap?.close());
  const packets = pcap && deferred(pcap.record, turns.next);
  onClose(() => packets?.flush());

  const network = await options.openNetwork(reader);
  onClose(() => network.close());

  let station: Station | undefined;
  let refusedEdit: string | null = null;
  const stream = new VerdictStream();
  const routes = apiRoutes({
    reader,
    stream,
    adversary: options.adversary,
    liveState() {
      const radios = network.radios();
      const radio = { name: radios.map(({ name }) => name).join(', '), up: radios.some(({ up }) => up) };
      return {
        nowUnixMs: network.unixMs(),
        radio,
        radios,
        refusedEdit,
        hasToken: options.web.token !== undefined,
      };
    },
    liveNodes: () => station?.nodes(),
  });
  const outlets: { notify(): void }[] = [];
  const notifyOutlets = (): void => outlets.forEach((outlet) => outlet.notify());
  const actions = ownerRoutes({
    trial,
    unixMs: network.unixMs,
    requestService(name) {
      if (!station) throw new InputError('the station is still starting');
      station.requestService(name);
    },
    onEvent() {
      notifyOutlets();
      stream.nudge();
    },
  });
  const inTurn = (route: Route): Route => ({
    ...route,
    handle: (request) => turns.next().then(() => route.handle(request)),
  });
  const allRoutes = [...routes, ...actions, ...boardRoutes(deploymentFile, turns.next)].map(inTurn);
  const server = await startWebServer(options.web, allRoutes, log.warn);
  onClose(() => server.close());
  log.info(`The page is at ${server.url}`);

  const open = (outlet: MqttPublisher | WebhookSender): void => {
    outlets.push(outlet);
    onClose(() => outlet.stop());
  };
  if (options.mqtt) open(new MqttPublisher(trial, options.mqtt, log));
  if (options.webhook) open(new WebhookSender(trial, options.webhook, log));

  const narrate = narrator(log);
  const verdicts = new Map<ZoneName, number>();
  await new Promise<void>((finish, onError) => {
    // The station calls this only once the verdict is on disk, and what is announced is read back from there.
    const onEpoch = (report: EpochReport): void => {
      const verdict = reader.zone(report.verdict.zone).latestVerdict()!;
      narrate(verdict, report, reader.site());
      stream.announce(verdict);
      notifyOutlets();
      options.onVerdict?.(verdict);
      verdicts.set(verdict.zone, (verdicts.get(verdict.zone) ?? 0) + 1);
      const { epochs = Infinity } = options;
      if (zoneNamesOf(reader.site()).some((zone) => (verdicts.get(zone) ?? 0) < epochs)) return;
      // At once: a fast timeline runs several epochs before a promise settles.
      station!.stop();
      finish();
    };
    station = network.startStation({
      journal: record.path === null ? trial : withRisingEpochs(trial, record.path, network.unixMs, log.warn),
      onEpoch,
      onError,
      onFrame: packets?.add,
      onDeployment() {
        log.info('The edited deployment is in force from the next verdict');
        notifyOutlets();
        stream.nudge();
      },
      onNotice(level, message) {
        log[level](message);
        stream.nudge();
      },
    });
    turns.follow(station);
    onClose(() => {
      station!.stop();
      turns.end();
    });
    const edits: EditHandlers = {
      apply(next) {
        station!.setDeployment(next);
        network.prepareFor?.(next);
      },
      awaitTurn: turns.next,
      onRefusal(cause) {
        refusedEdit = cause;
        stream.nudge();
      },
    };
    if (deploymentFile) onClose(watchDeployment(deploymentFile, deployment, edits, log));
    if (signal.aborted) finish();
    signal.addEventListener('abort', () => finish(), { once: true });
  });
}

/** Resolves when the signal aborts or the last epoch is over. Rejects when the record cannot be written. */
export async function runStation(options: RunOptions): Promise<void> {
  checkPolicy(options.web);
  const closers: Closer[] = [];
  try {
    await serve(options, (closer) => closers.push(closer));
  } finally {
    for (const close of closers.reverse()) await close();
  }
}
