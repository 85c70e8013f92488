// What the holder of the token may do to a running station.
import { InputError } from '../common/errors.js';
import { allNodes, zoneOf } from '../deployment/deployment.js';
import { findNode } from '../deployment/find-node.js';
import { noteEvent } from '../record/notes.js';
import type { Trial } from '../record/trial.js';
import type { Route } from './route.js';

export interface OwnerSource {
  trial: Trial;
  unixMs(): number;
  /** Throws an InputError if the board cannot be asked. */
  requestService(name: string): void;
  onEvent(): void;
}

function optionalText(body: unknown, name: string): string | undefined {
  const value = (body as Record<string, unknown> | undefined)?.[name];
  if (value === undefined || typeof value === 'string') return value;
  throw new InputError(`"${name}" must be text`);
}

function note({ trial, unixMs }: OwnerSource, body: unknown): void {
  const [text = '', zone, node] = ['text', 'zone', 'node'].map((name) => optionalText(body, name));
  trial.addEvent(noteEvent(trial.reader, { text, zone, node }, unixMs()));
}

function service({ trial, unixMs, requestService }: OwnerSource, body: unknown): void {
  const site = trial.reader.site();
  const node = findNode('the station', allNodes(site), optionalText(body, 'node') ?? '');
  const { name } = node.entry;
  requestService(name);
  trial.addEvent({
    epoch: trial.reader.lastEpoch() ?? 0,
    unixMs: unixMs(),
    kind: 'service',
    zone: node.zone === undefined ? undefined : zoneOf(site, node).name,
    name,
    text: `${name} was asked into service mode, to be flashed over Bluetooth.`,
  });
}

export function ownerRoutes(source: OwnerSource): Route[] {
  return Object.entries({ notes: note, 'boards/service': service }).map(([path, act]) => ({
    method: 'POST',
    path: `/api/v1/${path}`,
    handle({ body }) {
      act(source, body);
      source.onEvent();
    },
  }));
}
