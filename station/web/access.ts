// Who may ask the server for what.
import { createHash, timingSafeEqual } from 'node:crypto';
import type { IncomingHttpHeaders } from 'node:http';
import { BlockList, isIP } from 'node:net';
import { hostname } from 'node:os';
import { InputError } from '../common/errors.js';
import { HttpError } from './route.js';

export interface AccessPolicy {
  /** The address that the server binds. */
  host: string;
  token?: string;
  /** Further names under which browsers reach the server, such as a proxy's. */
  allowedHosts?: readonly string[];
}

const MIN_TOKEN_LENGTH = 16;

const LOOPBACK = new BlockList();
LOOPBACK.addSubnet('127.0.0.0', 8);
LOOPBACK.addAddress('::1', 'ipv6');

function isLoopback(host: string): boolean {
  const family = isIP(host);
  return family === 0
    ? host.toLowerCase() === 'localhost'
    : LOOPBACK.check(host, family === 4 ? 'ipv4' : 'ipv6');
}

export function checkPolicy({ host, token }: AccessPolicy): void {
  if (token === undefined && !isLoopback(host)) {
    throw new InputError(
      `the page needs a token to be served on "${host}", which is not loopback: ` +
        'pass --token-file FILE (it is made if absent) or set MOTEVOTE_TOKEN',
    );
  }
  if (token !== undefined && (token.length < MIN_TOKEN_LENGTH || /[^!-~]/.test(token))) {
    throw new InputError(
      `the page's token must be ${MIN_TOKEN_LENGTH} or more ASCII characters, without spaces`,
    );
  }
}

function nameIn(hostHeader = ''): string {
  const match = /^(?:\[([\da-f:.]+)\]|([\w.-]+))(?::\d+)?$/.exec(hostHeader.toLowerCase());
  return match?.[1] ?? match?.[2] ?? '';
}

/** A web site can point a name of its own at this address, so an unknown name marks a foreign page. */
function isOwnName(policy: AccessPolicy, name: string): boolean {
  const isAmong = (names: readonly string[]): boolean => names.some((known) => known.toLowerCase() === name);
  if (isLoopback(name) || isAmong(policy.allowedHosts ?? [])) return true;
  return (
    !isLoopback(policy.host) &&
    (isIP(name) !== 0 || isAmong([policy.host, hostname(), `${hostname()}.local`]))
  );
}

function checkToken(token: string, headers: IncomingHttpHeaders): void {
  const digest = (text: string): Buffer => createHash('sha256').update(text).digest();
  const offered = /^Bearer +(\S+)$/i.exec(headers.authorization ?? '')?.[1] ?? '';
  if (!timingSafeEqual(digest(offered), digest(token))) {
    throw new HttpError(401, 'this station needs its token, as "Authorization: Bearer TOKEN"');
  }
}

function checkHost(policy: AccessPolicy, headers: IncomingHttpHeaders): void {
  if (!isOwnName(policy, nameIn(headers.host))) {
    throw new HttpError(403, 'the Host header does not name this station: see --allow-host');
  }
}

/** For a route that only reads. */
export function admitReader(policy: AccessPolicy, headers: IncomingHttpHeaders): void {
  if (policy.token === undefined) checkHost(policy, headers);
  else checkToken(policy.token, headers);
}

/** For a route that changes state or hands out keys. Loopback earns no trust here. */
export function admitOwner(policy: AccessPolicy, headers: IncomingHttpHeaders): void {
  if (policy.token === undefined) {
    throw new HttpError(403, 'this needs a token, and the station has none: start it with --token-file FILE');
  }
  checkToken(policy.token, headers);
  checkHost(policy, headers);
  const host = headers.host?.toLowerCase();
  if (headers.origin !== `http://${host}` && headers.origin !== `https://${host}`) {
    throw new HttpError(403, 'the Origin header must match the Host header');
  }
}
