import fc from 'fast-check';
import { expect, test } from 'vitest';
import { readImageRequest } from '../../../src/pipeline/image/request.js';
import { readWords } from '../../../src/pipeline/image/settings.js';

test.each([
  ['/app -n "two words" \'$HOME\' #1', ['/app', '-n', 'two words', '$HOME', '#1']],
  [' ["/app", "007"]', ['/app', '007']],
  ['[ -f x ]', ['[', '-f', 'x', ']']],
  ['a "" b', ['a', '', 'b']],
  ['', []],
  ['[]', []],
])('the command %s', (given, words) => {
  expect(readWords('--cmd', given)).toEqual(words);
});

test.each([
  [{ entrypoint: "['/app']" }, 'not a JSON array of strings'],
  [{ cmd: 'a "b' }, 'a quote is not closed'],
  [{ env: ['NAME'] }, 'not KEY=VALUE'],
  [{ expose: ['65536'] }, 'not a port'],
  [{ expose: ['80/http'] }, 'not a port'],
  [{ volume: ['data'] }, 'not an absolute path'],
  [{ stopSignal: 'SIGNOPE' }, 'no such signal'],
  [{ user: 'a:b:c' }, 'not NAME'],
  [{ platform: 'arm64' }, 'not OS/ARCH'],
  [{ tag: ['Upper'] }, 'lower-case'],
  [{ to: ['tar:/out/layer.tar'] }, 'they overlap'],
  [{ dockerfile: '/out/Dockerfile' }, 'it would be inside /out'],
])('%j is a wrong call', (options, message) => {
  expect(() => readImageRequest('/out', options)).toThrow(
    expect.objectContaining({ code: 'USAGE', message: expect.stringContaining(message) }),
  );
});

test('any text in any option is taken or is a wrong call', () => {
  const single = fc.constantFrom('entrypoint', 'healthcheck', 'user', 'stopSignal', 'platform', 'from', 'workdir');
  const repeated = fc.constantFrom('env', 'expose', 'volume', 'tag', 'to');
  const text = fc.string({ unit: fc.constantFrom(...'[]"\'\\$=/:-9a \n\0', 'oci:', '/tcp') });
  fc.assert(
    fc.property(single, repeated, text, fc.boolean(), (one, many, value, isSingle) => {
      try {
        expect(readImageRequest('/out', isSingle ? { [one]: value } : { [many]: [value] }).folders).not.toEqual([]);
      } catch (error) {
        expect(error.code).toBe('USAGE');
      }
    }),
  );
});
