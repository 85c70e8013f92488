// The flags for where a live station's verdicts go: its page, a broker and a webhook.
import { type Command, Option } from 'commander';
import { InputError } from '../common/errors.js';
import type { Log } from '../live/network.js';
import { readSecretFile, readTokenFile } from '../live/secrets.js';
import { describeWebhook, type Webhook } from '../live/webhook-message.js';
import { describeBroker } from '../mqtt/broker.js';
import type { MqttOptions } from '../mqtt/publisher.js';
import { checkPrefix } from '../mqtt/topics.js';
import { DEFAULT_PORT, type WebOptions } from '../web/server.js';
import { wholeNumber } from './options.js';

export interface OutletOptions {
  host: string;
  port?: number;
  token?: string;
  tokenFile?: string;
  allowHost?: string[];
  webhook?: string;
  mqtt?: string;
  mqttPrefix?: string;
  mqttPasswordFile?: string;
  mqttCa?: string;
  mqttCert?: string;
  mqttKey?: string;
  mqttDiscovery?: string | true;
}

export function addOutletOptions(command: Command): Command {
  return command
    .optionsGroup('Page:')
    .option('--host <address>', 'where to serve the page; any but loopback needs a token', '127.0.0.1')
    .option(
      '--port <port>',
      `0 takes any free port (default: ${DEFAULT_PORT}, or a free one if that is taken)`,
      wholeNumber(0, 65535),
    )
    .option('--token-file <file>', "holds the page's token; made if absent (or set MOTEVOTE_TOKEN)")
    .addOption(
      new Option('--token <text>', 'the token itself, which other users can see with ps').conflicts(
        'tokenFile',
      ),
    )
    .option(
      '--allow-host <name>',
      "a further name for this station, such as a proxy's; repeatable",
      (name, names: string[] = []) => [...names, name],
    )
    .optionsGroup('Alerts:')
    .option(
      '--webhook <url>',
      'post what needs a person to ntfy or a Slack-style hook (or set MOTEVOTE_WEBHOOK)',
    )
    .optionsGroup('MQTT:')
    .option('--mqtt <url>', 'publish to mqtt://[USER@]HOST[:PORT], or mqtts://… for TLS')
    .option('--mqtt-password-file <file>', 'holds the password (or set MOTEVOTE_MQTT_PASSWORD)')
    .option('--mqtt-ca <file>', 'the authority to trust, in PEM')
    .option('--mqtt-cert <file>', 'a client certificate, in PEM')
    .option('--mqtt-key <file>', "the client certificate's key, in PEM")
    .option('--mqtt-prefix <topic>', 'where to publish (default: motevote/NAME-NETWORKID)')
    .option(
      '--mqtt-discovery [prefix]',
      'announce the entities to Home Assistant (its usual prefix: homeassistant)',
    );
}

export function webOptionsOf(options: OutletOptions, log: Log): WebOptions {
  const { host, port, tokenFile, allowHost } = options;
  const token =
    tokenFile === undefined
      ? (options.token ?? (process.env.MOTEVOTE_TOKEN || undefined))
      : readTokenFile(tokenFile, log);
  return { host: host.replace(/^\[(.*)\]$/, '$1'), port, token, allowedHosts: allowHost };
}

export function webhookOf({
  webhook = process.env.MOTEVOTE_WEBHOOK || undefined,
}: OutletOptions): Webhook | undefined {
  return webhook === undefined ? undefined : describeWebhook(webhook);
}

export function mqttOptionsOf(options: OutletOptions): MqttOptions | undefined {
  const { mqtt, mqttPrefix, mqttDiscovery } = options;
  if (mqtt === undefined) {
    if (Object.keys(options).some((name) => name.startsWith('mqtt')))
      throw new InputError('the --mqtt-… flags need --mqtt URL');
    return undefined;
  }
  const read = (path?: string): string | undefined => (path === undefined ? undefined : readSecretFile(path));
  const discoveryPrefix = mqttDiscovery === true ? 'homeassistant' : mqttDiscovery;
  return {
    broker: describeBroker(mqtt, {
      password: read(options.mqttPasswordFile) ?? (process.env.MOTEVOTE_MQTT_PASSWORD || undefined),
      ca: read(options.mqttCa),
      cert: read(options.mqttCert),
      key: read(options.mqttKey),
    }),
    prefix: mqttPrefix === undefined ? undefined : checkPrefix('--mqtt-prefix', mqttPrefix),
    discoveryPrefix:
      discoveryPrefix === undefined ? undefined : checkPrefix('--mqtt-discovery', discoveryPrefix),
  };
}
