// What earlier releases flashed, byte for byte, and what their stations recalled.
import { readFileSync } from 'node:fs';
import { CODE_FILE, KEYS_FILE, SETTINGS_FILE } from '../../shared/settings.js';

export const TEST_SECRET = Uint8Array.from({ length: 32 }, (_, at) => at);

function release(folder) {
  const network = JSON.parse(readFileSync(`${folder}/network.json`, 'utf8'));
  // Only the first release flashed the scheme.
  const filesOf = ({ role, entry: { name } }, scheme) =>
    new Map([
      [CODE_FILE, readFileSync(`${folder}/${role}.js`)],
      [SETTINGS_FILE, Buffer.from((network.settings[scheme] ?? network.settings)[name])],
      [KEYS_FILE, Buffer.from(network.keys[name], 'hex')],
    ]);
  return { ...network, filesOf };
}

/** 28dbe84 and 68a9e26. */
export const FIRST = release('test/fixtures/bundles-v1');
export const SECOND = release('test/fixtures/bundles-v2');
