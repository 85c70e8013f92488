// Feeds a broker from the database, never from memory, so that no outage or restart loses a verdict.
import { createHash } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import { messageOf } from '../common/errors.js';
import type { Warn } from '../common/user-text.js';
import { allNodes, type Deployment } from '../deployment/deployment.js';
import type { NodeStatus } from '../epoch/outcome.js';
import { lastEventId, readEvents } from '../record/events.js';
import { nodeRecord } from '../record/rows.js';
import type { Trial } from '../record/trial.js';
import { zoneNamesOf } from '../record/zones.js';
import type { Broker } from './broker.js';
import { discoveryMessages } from './discovery.js';
import { Session } from './session.js';
import { defaultPrefix, latestTopicOf, type Topics, topicsUnder } from './topics.js';

export interface MqttOptions {
  broker: Broker;
  prefix?: string;
  /** Home Assistant's discovery prefix. Unset, nothing is announced to it. */
  discoveryPrefix?: string;
}

/** The id of the last verdict that a broker has acknowledged. */
const CURSOR_STATE = 'mqtt-cursor';
/** The same for events. */
const EVENT_CURSOR_STATE = 'mqtt-event-cursor';
/** The retained topics that name a zone, a node or an entity, so that they can be cleared when it is gone. */
const RETAINED_STATE = 'mqtt-retained';

/** Mosquitto's default for messages in flight. */
const BATCH_SIZE = 20;
const RETRY_MS = { first: 500, longest: 30_000 };
const GOODBYE_MS = 3000;

/** What one session has sent. */
interface Sent {
  site: Deployment | null;
  /** For each zone's topic, the verdict that it holds. */
  verdictIds: Map<string, number>;
  relays: Map<string, string>;
}

export class MqttPublisher {
  readonly topics: Topics;
  private readonly stopping = new AbortController();
  private readonly finished: Promise<void>;
  private session: Session | null = null;
  private wake = (): void => {};

  constructor(
    private readonly trial: Trial,
    private readonly options: MqttOptions,
    private readonly log: { info: Warn; warn: Warn },
  ) {
    const { reader } = trial;
    this.topics = topicsUnder(options.prefix ?? defaultPrefix(reader.deployment(), reader.simulated));
    // Turning MQTT on in the middle of a trial does not replay its past.
    if (reader.state(CURSOR_STATE) === null) trial.saveState(CURSOR_STATE, String(reader.lastVerdictId()));
    if (reader.state(EVENT_CURSOR_STATE) === null)
      trial.saveState(EVENT_CURSOR_STATE, String(lastEventId(reader)));
    this.finished = this.keepConnected();
  }

  /** Call it when a verdict, an event or a deployment has been stored. */
  notify(): void {
    this.wake();
  }

  /** Sends what is left if the broker is there. Whatever it cannot send in time waits for the next run. */
  async stop(): Promise<void> {
    this.stopping.abort();
    this.wake();
    const deadline = setTimeout(() => this.session?.drop(new Error('it did not answer in time')), GOODBYE_MS);
    await this.finished;
    clearTimeout(deadline);
  }

  private async keepConnected(): Promise<void> {
    const { signal } = this.stopping;
    const { label } = this.options.broker;
    let retryMs = RETRY_MS.first;
    let lastCause = '';
    while (!signal.aborted) {
      const startMs = performance.now();
      try {
        const session = (this.session = this.openSession());
        await session.connected();
        this.log.info(`MQTT: connected to ${label}, publishing under ${this.topics.prefix}/`);
        lastCause = '';
        await this.serve(session);
      } catch (error) {
        this.session?.drop(error as Error);
        const cause = messageOf(error) || String((error as NodeJS.ErrnoException).code);
        if (cause !== lastCause) this.log.warn(`MQTT: ${label}: ${cause}. Verdicts wait in the database`);
        lastCause = cause;
        // Only a connection that lasted earns a quick retry: a broker may let us in and then throw us out.
        if (performance.now() - startMs > RETRY_MS.longest) retryMs = RETRY_MS.first;
        await sleep(retryMs, undefined, { signal }).catch(() => {});
        retryMs = Math.min(2 * retryMs, RETRY_MS.longest);
      }
    }
  }

  private openSession(): Session {
    // The same id after a restart makes the broker drop the old connection before it takes the new one.
    const digest = createHash('sha256')
      .update(this.trial.reader.id + this.topics.prefix)
      .digest('hex');
    return new Session({
      ...this.options.broker.connection,
      clientId: `motevote${digest.slice(0, 15)}`,
      will: { topic: this.topics.availability, payload: Buffer.from('offline'), qos: 1, retain: true },
    });
  }

  private async serve(session: Session): Promise<void> {
    const sent: Sent = { site: null, verdictIds: new Map(), relays: new Map() };
    await this.announce(session, sent);
    await this.withdrawOldVerdicts(session);
    await session.publish(this.topics.availability, 'online', true);
    for (let isLastPass = false; !isLastPass;) {
      isLastPass = this.stopping.signal.aborted;
      const news = new Promise<void>((resolve) => (this.wake = resolve));
      await this.announce(session, sent);
      await this.sendBacklog(session);
      await this.sendCurrentState(session, sent);
      await this.sendEvents(session);
      if (!this.stopping.signal.aborted) await session.whileUp(news);
    }
    await session.publish(this.topics.availability, 'offline', true);
    await session.end();
  }

  private async announce(session: Session, sent: Sent): Promise<void> {
    const { reader } = this.trial;
    const { discoveryPrefix } = this.options;
    await reader.store.awaitTurn();
    const deployment = reader.site();
    if (deployment === sent.site) return;
    sent.site = deployment;
    const configs = discoveryPrefix
      ? [...discoveryMessages(discoveryPrefix, this.topics, deployment, reader.simulated)]
      : [];
    const nodeTopics = allNodes(deployment).map((node) => this.topics.node(node.entry.name));
    const zoneTopics = zoneNamesOf(deployment).map((zone) => latestTopicOf(this.topics, deployment, zone));
    const retained = [...configs.map(([topic]) => topic), ...nodeTopics, ...zoneTopics];
    const before = JSON.parse(reader.state(RETAINED_STATE) ?? '[]') as string[];
    // A record of the first release does not list `latest`, which a site of several zones no longer has.
    if (before.length > 0 && reader.zone(undefined).lastEpoch() !== null) before.push(this.topics.latest());
    const cleared = [...new Set(before)]
      .filter((topic) => !retained.includes(topic))
      .map((topic) => [topic, '']);
    await this.retainAll(session, [...cleared, ...configs]);
    await reader.store.awaitTurn();
    this.trial.saveState(RETAINED_STATE, JSON.stringify(retained));
  }

  /** The broker still holds the last run's verdicts, and "online" must not make them look current. */
  private async withdrawOldVerdicts(session: Session): Promise<void> {
    const { reader, openedAfterId } = this.trial;
    await reader.store.awaitTurn();
    const site = reader.site();
    const old = zoneNamesOf(site).filter((zone) => {
      const id = reader.zone(zone).lastVerdictId();
      return id >= 0 && id <= openedAfterId;
    });
    await this.retainAll(
      session,
      old.map((zone) => [latestTopicOf(this.topics, site, zone), '']),
    );
  }

  private sendBacklog(session: Session): Promise<void> {
    const { reader } = this.trial;
    return this.sendInOrder(session, this.topics.verdict, CURSOR_STATE, (afterId) =>
      // An automation must not act on what an experiment staged.
      reader
        .storedAfter(afterId, BATCH_SIZE)
        .map((row) => [row.id, row.staged ? null : reader.toRecord(row)]),
    );
  }

  private sendEvents(session: Session): Promise<void> {
    return this.sendInOrder(session, this.topics.event, EVENT_CURSOR_STATE, (afterId) =>
      readEvents(this.trial.reader, { afterId }, BATCH_SIZE).map((event) => [event.id, event]),
    );
  }

  private async sendInOrder(
    session: Session,
    topic: string,
    cursorState: string,
    batchAfter: (id: number) => [id: number, payload: object | null][],
  ): Promise<void> {
    const { reader } = this.trial;
    for (;;) {
      await reader.store.awaitTurn();
      const batch = batchAfter(Number(reader.state(cursorState)));
      if (batch.length === 0) return;
      await Promise.all(
        batch.map(([, payload]) => payload && session.publish(topic, JSON.stringify(payload), false)),
      );
      await reader.store.awaitTurn();
      this.trial.saveState(cursorState, String(batch.at(-1)![0]));
    }
  }

  /** Apart from the backlog, and only of this run, so that a dashboard never shows an old verdict as the present one. */
  private async sendCurrentState(session: Session, sent: Sent): Promise<void> {
    const { reader, openedAfterId } = this.trial;
    await reader.store.awaitTurn();
    if (reader.lastVerdictId() <= openedAfterId) return;
    const site = reader.site();
    const messageOfNode = (node: NodeStatus): string[] => [
      this.topics.node(node.name),
      JSON.stringify(nodeRecord(node)),
    ];
    const messages: string[][] = [];
    for (const name of zoneNamesOf(site)) {
      const zone = reader.zone(name);
      const topic = latestTopicOf(this.topics, site, name);
      const id = zone.lastVerdictId();
      if (id <= (sent.verdictIds.get(topic) ?? openedAfterId)) continue;
      sent.verdictIds.set(topic, id);
      const latest = zone.latestVerdict()!;
      if (latest.staged) continue;
      messages.push(...zone.nodes().map(messageOfNode), [topic, JSON.stringify(latest)]);
    }
    // Relays come with every zone's verdict, mostly unchanged.
    const relays = reader.relays().map(messageOfNode);
    messages.push(...relays.filter(([topic, payload]) => sent.relays.get(topic) !== payload));
    sent.relays = new Map(relays as [string, string][]);
    await this.retainAll(session, messages);
  }

  private async retainAll(session: Session, messages: string[][]): Promise<void> {
    for (let start = 0; start < messages.length; start += BATCH_SIZE) {
      const batch = messages.slice(start, start + BATCH_SIZE);
      await Promise.all(batch.map(([topic, payload]) => session.publish(topic, payload, true)));
    }
  }
}
