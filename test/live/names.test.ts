import { expect, it } from 'vitest';
import { namesOf } from '../../station/health/cause.js';

it.each([
  ['s-8 s-9 s-10 s-12', 's-8 to s-10 and s-12'],
  ['n08 n09 n10', 'n08 to n10'],
  ['f-4 f-9 f-32', 'f-4, f-9 and f-32'],
  ['door roof shed', 'door, roof and shed'],
])('a notice writes %s as %s', (names, text) => {
  expect(namesOf(names.split(' ').map((name) => ({ entry: { name } })))).toBe(text);
});
