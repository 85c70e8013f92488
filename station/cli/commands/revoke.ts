import { type Command, Option } from 'commander';
import { InputError } from '../../common/errors.js';
import { quoted } from '../../common/user-text.js';
import { generationOf, zoneOf } from '../../deployment/deployment.js';
import { describeMargins, marginsOf } from '../../deployment/margins.js';
import { type Revocation, readmitNode, replaceNode, revokeNode } from '../../deployment/revoke.js';
import { deploymentWarnings } from '../../deployment/validate.js';
import { addExamples } from '../options.js';
import { pathWord, shellWord } from '../shell-word.js';
import { printJson, warn } from '../terminal.js';

interface RevokeFlags {
  node?: string[];
  force?: boolean;
  replace?: boolean;
  undo?: boolean;
  json?: boolean;
}

const OVER_THE_AIR = [
  'A running station notices the file within one epoch and draws a new group key. Every other node gets what',
  'it needs over the air, including nodes that were away. No board has to be flashed again.',
];

function describeRevocation({ path, deployment, node, changed }: Revocation): string[] {
  const name = quoted(node.entry.name);
  const zone = zoneOf(deployment, node);
  const state =
    node.role === 'relay'
      ? [`Relays in service: ${deployment.relays?.filter(({ revoked }) => !revoked).length}.`]
      : describeMargins(marginsOf(zone), node.role);
  return [
    changed ? `Revoked ${name} in ${path}.` : `${name} was already revoked in ${path}.`,
    '',
    ...(zone === deployment ? [] : [`In the zone ${quoted(zone.name)}:`]),
    ...state,
    '',
    ...OVER_THE_AIR,
  ];
}

function describeReplacement({ path, node: { entry } }: Revocation): string[] {
  return [
    `Revoked the board of ${quoted(entry.name)} in ${path}. Generation ${generationOf(entry)} has new keys.`,
    '',
    ...(entry.address ? [`Its address is ${entry.address}: make sure that this is the new board's.`] : []),
    'Flash the new board, and no other:',
    `  motevote flash ${pathWord(path)} --node=${shellWord(entry.name)}`,
  ];
}

function describeReadmission({ path, node, changed }: Revocation): string[] {
  const name = quoted(node.entry.name);
  return changed
    ? [`Admitted the board of ${name} again in ${path}.`, '', ...OVER_THE_AIR]
    : [`${name} is not revoked in ${path}.`];
}

function carryOut(
  deploymentPath: string,
  name: string,
  flags: RevokeFlags,
): [Promise<Revocation>, (done: Revocation) => string[]] {
  if (flags.undo) return [readmitNode(deploymentPath, name), describeReadmission];
  if (flags.replace) return [replaceNode(deploymentPath, name, warn), describeReplacement];
  return [revokeNode(deploymentPath, name, flags.force, warn), describeRevocation];
}

async function revoke(
  deploymentPath: string,
  positional: string | undefined,
  flags: RevokeFlags,
): Promise<void> {
  const names = new Set([positional, ...(flags.node ?? [])].filter((name) => name !== undefined));
  if (names.size !== 1)
    throw new InputError('name one node to revoke, as in: motevote revoke lab --node fusion-3');
  const [name] = names;
  const [work, describe] = carryOut(deploymentPath, name, flags);
  const revocation = await work;
  const { path, deployment, node, changed } = revocation;
  const warnings = deploymentWarnings(deployment);
  warnings.forEach(warn);
  if (!flags.json) return console.log(describe(revocation).join('\n'));
  const zone = zoneOf(deployment, node);
  printJson({
    file: path,
    node: node.entry.name,
    role: node.role,
    ...(zone !== deployment && { zone: zone.name }),
    generation: generationOf(node.entry),
    changed,
    ...(node.role !== 'relay' && marginsOf(zone)),
    warnings,
  });
}

export function register(program: Command): void {
  const command = program
    .command('revoke')
    .description('drop a captured or lost node, and say what the network still tolerates')
    .argument('<deployment>', 'deployment.yaml or its folder')
    .argument('[node]', 'the same as --node')
    .option('--node <name>', 'the fusion node, sensor or relay to drop', (name, earlier: string[] = []) => [
      ...earlier,
      name,
    ])
    .option('--force', 'revoke it even if too few nodes are left for any result')
    .addOption(
      new Option('--replace', 'keep the name in service, with new keys for another board').conflicts('force'),
    )
    .addOption(new Option('--undo', 'trust the revoked board again').conflicts(['force', 'replace']))
    .option('--json', 'print one JSON value and nothing else')
    .action(revoke);
  addExamples(
    command,
    'motevote revoke lab --node fusion-3',
    'motevote revoke lab --node fusion-3 --replace',
  );
}
