import { isDeepStrictEqual } from 'node:util';
import { InputError } from '../common/errors.js';
import { type TextFile, inspectTextFile, parseText } from '../common/text-file.js';
import { type Warn, errorAt, warnOnStderr } from '../common/user-text.js';
import { type Deployment, allNodes, zonesOf } from './deployment.js';
import { DEPLOYMENT_FILE, deploymentFile } from './deployment-file.js';
import { Field, type KeyPath } from './field.js';
import { readSettings } from './read-settings.js';
import { withRevokedKeys } from './revoked-keys.js';
import { withScripts } from './sensor-script.js';
import { SettingError } from './setting-error.js';
import { validateDeployment } from './validate.js';
import { parseYaml } from './yaml-source.js';

export { DEPLOYMENT_FILE, deploymentFile };

const MAX_DEPLOYMENT_BYTES = 256 * 1024;

export function inspectDeployment(path: string): TextFile {
  return inspectTextFile(deploymentFile(path), MAX_DEPLOYMENT_BYTES);
}

/** A setting that a zone inherits is written at the top level. */
function lineOf(root: Field, keyPath: KeyPath): number {
  const [first, , key] = keyPath;
  const isInherited =
    first === 'zones' && key && !root.nearest(keyPath.slice(0, 2)).get(key) && root.get(key);
  return root.nearest(isInherited ? keyPath.slice(2) : keyPath).line;
}

/** `path` only names the file in messages. It reads no script, so that a broken one cannot hold up a revocation. */
export function parseDeployment(path: string, text: string): Deployment {
  // A message about YAML could quote the key.
  if (/^ *motevote-secret-/im.test(text)) {
    throw errorAt(path, 1, `this holds a secret, not a deployment: name ${DEPLOYMENT_FILE} or its folder`);
  }
  const root = Field.root(parseYaml(path, text));
  const deployment = readSettings(root);
  try {
    validateDeployment(deployment);
  } catch (error) {
    throw error instanceof SettingError ? errorAt(path, lineOf(root, error.keyPath), error.message) : error;
  }
  return deployment;
}

/** The check on an edit of the text. */
export function meansExactly(path: string, text: string, deployment: Deployment): boolean {
  try {
    return isDeepStrictEqual(parseDeployment(path, text), deployment);
  } catch (error) {
    if (error instanceof InputError) return false;
    throw error;
  }
}

/**
 * Reads and validates a deployment. `path` is its YAML file or the folder that holds deployment.yaml.
 * A node whose keys were ever revoked is revoked, whatever the file now says.
 */
export function loadDeployment(path: string, warn: Warn = warnOnStderr): Deployment {
  const file = inspectDeployment(path);
  const deployment = parseText(file, (text) => parseDeployment(file.path, text));
  const names = [deployment.name, zonesOf(deployment).map(({ name }) => name), allNodes(deployment)];
  if (file.isGuessed && /[^ -~]/.test(JSON.stringify(names))) {
    warn(
      `${file.path} is not UTF-8 and was read as ${file.encoding}. ` +
        "A node's keys derive from its name, so if names look wrong, save the file as UTF-8 before you flash",
    );
  }
  return withScripts(withRevokedKeys(deployment, file.path, warn), file.path);
}
