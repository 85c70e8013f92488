import { expect, test } from 'vitest';
import { filesInImportCircles } from '../support/imports.js';

test('no file of the bench imports itself by way of others, even for a type', () => {
  expect(filesInImportCircles('station/hil')).toEqual([]);
});
