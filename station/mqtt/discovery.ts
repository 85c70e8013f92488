// Home Assistant's MQTT discovery: a device for each zone, and one for each node.
import { allNodes, type Deployment, type NodeRef, zoneOf, zonesOf } from '../deployment/deployment.js';
import { hasSeveralZones } from '../record/zones.js';
import { latestTopicOf, type Topics, topicSafe } from './topics.js';

interface Entity {
  component: 'sensor' | 'binary_sensor';
  id: string;
  config: Record<string, unknown>;
}

/** After this many periods without a verdict, the last value is no longer shown as current. */
const STALE_AFTER_PERIODS = 3;

/** An offline node has an object there, which may be empty and so counts as false. */
const NODE_AVAILABILITY = "{{ 'offline' if value_json.get('offline') is mapping else 'online' }}";

function sensor(id: string, name: string, expression: string, config: Entity['config'] = {}): Entity {
  return { component: 'sensor', id, config: { name, value_template: `{{ ${expression} }}`, ...config } };
}

function measuredIn(unit: string): Entity['config'] {
  return {
    unit_of_measurement: unit || undefined,
    state_class: 'measurement',
    ...(['°C', '°F'].includes(unit) && { device_class: 'temperature' }),
  };
}

/** The topic is emptied at a restart, and None makes the state unknown until the first new verdict. */
const ifCurrent = (expression: string): string => `${expression} if value_json is defined else None`;

function zoneEntities(zone: Deployment, latestTopic: string): Entity[] {
  const name = zone.votes === 'silent' ? 'Accepted value (silent votes, no guarantee)' : 'Accepted value';
  const expiry = { expire_after: Math.ceil(STALE_AFTER_PERIODS * zone.periodSeconds) };
  const attributesOf = (pairs: string): Entity['config'] => ({
    json_attributes_topic: latestTopic,
    json_attributes_template: `{{ ({${pairs}} if value_json is defined else {}) | tojson }}`,
  });
  return [
    sensor('value', name, ifCurrent('value_json.value'), {
      ...(zone.rule.kind === 'median' && measuredIn(zone.measurement.unit)),
      ...expiry,
      ...attributesOf("'votes': value_json.votes, 'simulated': value_json.simulated"),
    }),
    // A state holds 255 characters, and a cause may have more.
    sensor('outcome', 'Outcome', ifCurrent('value_json.outcome'), {
      ...expiry,
      ...attributesOf("'cause': value_json.get('cause')"),
    }),
  ];
}

/** A node's topic repeats a dead sensor's last reading, so its age decides. */
function readingEntity({ measurement, periodSeconds, reportEveryEpochs }: Deployment): Entity {
  const staleSeconds = Math.ceil(STALE_AFTER_PERIODS * reportEveryEpochs * periodSeconds);
  const isFresh = `as_timestamp(now()) - value_json.reading.unixMs / 1000 < ${staleSeconds}`;
  const expression = `value_json.reading.value if value_json.get('reading') and ${isFresh} else None`;
  return sensor('reading', 'Reading (not vouched for)', expression, {
    ...measuredIn(measurement.unit),
    entity_category: 'diagnostic',
  });
}

function nodeEntities({ role, entry }: NodeRef, zone: Deployment): Entity[] {
  const gauge = (unit: string, deviceClass?: string): Entity['config'] => ({
    unit_of_measurement: unit,
    device_class: deviceClass,
    state_class: 'measurement',
    entity_category: 'diagnostic',
  });
  const problem = "{{ 'ON' if value_json.flags else 'OFF' }}";
  return [
    sensor('battery', 'Battery', 'value_json.batteryPercent', gauge('%', 'battery')),
    sensor('signal', 'Signal', 'value_json.rssiDbm', gauge('dBm', 'signal_strength')),
    {
      component: 'binary_sensor',
      id: 'flagged',
      config: { name: 'Flagged', device_class: 'problem', value_template: problem },
    },
    ...(role === 'fusion'
      ? [sensor('suspicion', 'Suspicion', '(100 * value_json.suspicion) | round', gauge('%'))]
      : []),
    ...(role === 'sensor' ? [readingEntity(zone)] : []),
    ...(entry.power === 'mains'
      ? []
      : [sensor('days_left', 'Days left (estimated)', "value_json.get('daysLeft')", gauge('d', 'duration'))]),
  ];
}

/** Payloads by topic. Users' names appear as names only, never inside a template. */
export function discoveryMessages(
  discoveryPrefix: string,
  topics: Topics,
  deployment: Deployment,
  simulated: boolean,
): Map<string, string> {
  const messages = new Map<string, string>();
  const add = (
    deviceId: string,
    device: object,
    stateTopic: string,
    entities: Entity[],
    availability: object,
  ): void => {
    for (const { component, id, config } of entities) {
      const payload = {
        ...config,
        unique_id: `${deviceId}__${id}`,
        state_topic: stateTopic,
        ...availability,
        device: { identifiers: [deviceId], manufacturer: 'motevote', ...device },
      };
      messages.set(`${discoveryPrefix}/${component}/${deviceId}/${id}/config`, JSON.stringify(payload));
    }
  };
  const networkId = topicSafe(topics.prefix);
  const name = simulated ? `${deployment.name} (simulated)` : deployment.name;
  // No escaped name holds a double underscore, so the ids cannot collide.
  const zoneId = (zone: Deployment): string =>
    hasSeveralZones(deployment) ? `${networkId}__zone__${topicSafe(zone.name)}` : networkId;
  for (const zone of zonesOf(deployment)) {
    const device = hasSeveralZones(deployment)
      ? { name: `${name} ${zone.name}`, model: 'zone' }
      : { name, model: 'station' };
    const topic = latestTopicOf(topics, deployment, zone.name);
    add(zoneId(zone), device, topic, zoneEntities(zone, topic), { availability_topic: topics.availability });
  }
  for (const node of allNodes(deployment)) {
    const zone = zoneOf(deployment, node);
    const device = {
      name: `${name} ${node.entry.name}`,
      model: `${node.role} node`,
      ...(node.role !== 'relay' && { via_device: zoneId(zone) }),
    };
    add(
      `${networkId}__${topicSafe(node.entry.name)}`,
      device,
      topics.node(node.entry.name),
      nodeEntities(node, zone),
      {
        availability: [
          { topic: topics.availability },
          { topic: topics.node(node.entry.name), value_template: NODE_AVAILABILITY },
        ],
        availability_mode: 'all',
      },
    );
  }
  return messages;
}
