import { statSync } from 'node:fs';
import { join } from 'node:path';

export const DEPLOYMENT_FILE = 'deployment.yaml';

function isFolder(path: string): boolean {
  try {
    return statSync(path).isDirectory();
  } catch {
    return false;
  }
}

/** The YAML file that `path` stands for: itself, or the deployment.yaml in that folder. */
export function deploymentFile(path: string): string {
  return isFolder(path) ? join(path, DEPLOYMENT_FILE) : path;
}
