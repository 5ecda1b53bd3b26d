import fc from 'fast-check';
import { expect, test } from 'vitest';
import { dinkerShape } from '../../../src/commands/dinker/config.js';
import { checkShape } from '../../../src/host/json-shape.js';

const SOUND = { os: 'linux', arch: 'amd64', files: [{ source: 'app' }] };
const read = (config) => checkShape(config, dinkerShape, 'dinker.json');

test('each way in which dinker has spelled a destination comes to the same', () => {
  const dests = [{ ref: 'oci:out', user: 'me', password: 'secret', http: true }];
  const oldest = { dest: 'oci:out', dest_user: 'me', dest_password: 'secret', dest_http: true };
  for (const spelling of [{ dests }, { dest: dests }, oldest]) {
    expect(read({ ...SOUND, ...spelling }).dests).toEqual(dests);
  }
});

test('an empty string or null is a key left out', () => {
  const config = read({ ...SOUND, dest: 'oci:out', from: '', stop_signal: '', cmd: null });
  expect([config.from, config.stop_signal, config.cmd]).toEqual([undefined, undefined, undefined]);
});

test('any value under any key gives a config or BAD_INPUT', () => {
  const key = fc.constantFrom('files', 'dirs', 'dests', 'dest', 'ports', 'port', 'source', 'name', 'mode', 'add_env');
  fc.assert(
    fc.property(fc.object({ key, maxDepth: 3 }), (change) => {
      try {
        expect(read({ ...SOUND, dest: 'oci:out', ...change }).dests).not.toEqual([]);
      } catch (error) {
        expect(error.code).toBe('BAD_INPUT');
      }
    }),
  );
});
