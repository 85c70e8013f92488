// The deployment file that `init` writes.
import { stringify } from 'yaml';
import { MAX_ATTEMPTS } from '../../shared/limits.js';
import { DEFAULT_BURST_MS, MAX_BURST_MS, type NodeEntry } from './deployment.js';
import { marginsOf } from './margins.js';
import type { NewDeployment } from './new-deployment.js';
import { QUANTITIES, largestReading } from './quantities.js';
import { SECRET_FILE } from './secret.js';
import { shortestPeriodSeconds } from './validate.js';

/** Quoted wherever any YAML reader could take it for something other than text. */
function scalar(text: string): string {
  return stringify(text, { version: '1.1', lineWidth: 0 }).trimEnd();
}

function nodeLines(nodes: NodeEntry[]): string {
  return nodes
    .map(({ name, rogue }) => `  - name: ${scalar(name)}${rogue ? '\n    rogue: true' : ''}`)
    .join('\n');
}

export function deploymentText(deployment: NewDeployment): string {
  const { measurement, rule, prices, fusion, sensors } = deployment;
  const { sensorsNeeded, liarsAlwaysTolerated, liarsTolerated } = marginsOf(deployment);
  return `# A motevote network. This file holds no keys: they derive from ${SECRET_FILE} beside it.
# A running station sends edits to the boards over the air. Run "motevote flash" only for a new or renamed node,
# and after changing networkId or a sensor's quantity, pin or script.
version: 1
name: ${scalar(deployment.name)}

# 0 to 255. Give networks that share a room different numbers, so that boards skip each other's frames.
networkId: ${deployment.networkId}

# variant (fewest bits), one-round (bounded delay) or witness (the baseline to compare with).
scheme: ${deployment.scheme}

# T: the witnesses that must agree besides the sender, 1 to M - 1, for M fusion nodes.
# T captured nodes cannot forge a result, and M - T - 1 lost nodes cannot prevent one.
threshold: ${deployment.threshold}

# explicit, or silent for experiments only: there a lost "no" counts as "yes".
votes: ${deployment.votes}

# Who is polled first: random, or reputation for the nodes with the best record.
order: ${deployment.order}

# One result in this many seconds. The nodes and attempts written here need ${shortestPeriodSeconds(deployment)} or more.
periodSeconds: ${deployment.periodSeconds}

# How often the station asks for one answer before it gives up, 1 to ${MAX_ATTEMPTS}.
attempts: ${deployment.attempts}

# The longest round trip between the station's program and its radio.
linkDelayMs: ${deployment.linkDelayMs}

# How long a radio advertises each frame, ${DEFAULT_BURST_MS} to ${MAX_BURST_MS}. "motevote hil --radio" says if your boards need more.
# burstMs: ${DEFAULT_BURST_MS}

# How often a board reports its counters and its battery.
reportEveryEpochs: ${deployment.reportEveryEpochs}

measurement:
  # One of ${QUANTITIES.join(', ')}. Analog needs a pin.
  quantity: ${measurement.quantity}
  ${measurement.pin ? `pin: ${measurement.pin}` : '# pin: D28'}
  # For a sensor of your own, write this in place of the quantity:
  # script: humidity.js
  # A label only: nothing is converted.
  unit: ${scalar(measurement.unit)}
  # One step of a reading. This one carries readings up to ${largestReading(measurement)}, of either sign.
  resolution: ${measurement.resolution}

rule:
  # median     takes "tolerance": how far a witness's own median may lie from a result that it backs.
  #            A captured sender can shift a result by that much.
  # plurality  takes "thresholds: [18, 24]", which sort readings into classes. The commonest class wins.
  # k-of-n     takes "thresholds" and "k". The highest class that k sensors reach wins.
  kind: ${rule.kind}
  tolerance: ${rule.tolerance}

# A fusion node that heard fewer sensors abstains. Left out, it is a majority of those not revoked.
# With ${sensorsNeeded} of ${sensors.length}, the median is sure to withstand ${liarsAlwaysTolerated} lying. With all ${sensors.length} it withstands ${liarsTolerated}.
# minSensors: ${sensors.length}

# The bits that the paper's ledger charges for each message. Only macBits changes what is sent.
prices:
  agreeBits: ${prices.agreeBits}
  disagreeBits: ${prices.disagreeBits}
  resultBits: ${prices.resultBits}
  macBits: ${prices.macBits}

# A node's keys derive from its name. To put another board in a lost one's place, with keys of its own,
# run "motevote revoke" with --replace.
# Under its name a node may also have:
#   address: c4:7f:51:0a:9e:23   the one board that may become this node
#   port: /dev/ttyUSB0           where to flash it
#   offset: -0.4                 added to a sensor's readings
#   capacityMah: 2000            what its battery gives, if that is no CR2032
#   rogue: true                  a fusion node that "motevote experiment" may tell to play a captured one
fusion:
${nodeLines(fusion)}

sensors:
${nodeLines(sensors)}
`;
}
