import { expect, test } from 'vitest';
import { containerEnvironment } from '../../src/pipeline/source.js';

test.each([
  ['/a;/b:', ['/a', '/b', '.']],
  ['', []],
])("an image's LD_LIBRARY_PATH of %j is read as the loader reads it", (value, folders) => {
  expect(containerEnvironment(undefined, { Env: [`LD_LIBRARY_PATH=${value}`] }).libraryPath).toEqual(folders);
});
