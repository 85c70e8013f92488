// The picked board is part of the page's address, so that it can be linked to and Back undoes a pick.
const PREFIX = '#health/';

export const addressOfBoard = (name: string): string => PREFIX + encodeURIComponent(name);

export function boardInAddress(): string | undefined {
  if (!location.hash.startsWith(PREFIX)) return undefined;
  return new URLSearchParams(`name=${location.hash.slice(PREFIX.length)}`).get('name')!;
}
