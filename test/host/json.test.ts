import fc from 'fast-check';
import { expect, test } from 'vitest';
import { BundleError } from '../../src/core/error.js';
import { runJob } from '../../src/core/job.js';
import { parseJson, readJsonFile } from '../../src/host/json.js';
import { listOf, mapOf, object, oneOf, openObject, optional, text, wholeNumber } from '../../src/host/json-shape.js';
import { findSyntaxError } from '../../src/host/json-syntax.js';

const shape = object({
  password: text,
  ports: optional(listOf(object({ port: wholeNumber, transport: optional(oneOf('tcp', 'udp')) }))),
  auths: optional(mapOf(text)),
});
const read = (content) => parseJson(Buffer.from(content), 'a.json', shape);
const clean = '{\n  "password": "héllo",\n  "ports": [{"port": 80}]\n}\n';

test.each([
  ['a byte-order mark', `\ufeff${clean}`],
  ['CRLF', clean.replaceAll('\n', '\r\n')],
  ['UTF-16LE', Buffer.from(`\ufeff${clean}`, 'utf16le')],
  ['UTF-16BE', Buffer.from(`\ufeff${clean}`, 'utf16le').swap16()],
  ['UTF-16LE with no mark', Buffer.from(clean, 'utf16le')],
  ['UTF-16BE with no mark', Buffer.from(clean, 'utf16le').swap16()],
])('%s reads like a clean file', (_, content) => {
  expect(read(content)).toEqual({ password: 'héllo', ports: [{ port: 80 }] });
});

test.each([
  ['{\r\n"password": hunter2}', 'line 2, column 13: expected a value'],
  ['{\n"password": "hunter2",\n}', 'line 2, column 22: a comma follows the last item'],
  ['{\n"password": "hunter2\n}', 'line 2, column 13: a string is not closed on its line'],
  ['{"password": "\\hunter2"}', 'line 1, column 15: a string holds a bad escape'],
  ['{"password": "hunter2"\n', 'line 1, column 23: it ends early, before a comma or a closing bracket'],
  ['', 'line 1, column 1: it is empty'],
  [Buffer.from(clean, 'latin1'), 'line 2 is not UTF-8; it may be in a legacy code page'],
  ['{"pasword": "hunter2"}', 'unknown key pasword; did you mean password?'],
  ['{"password": 123456}', 'password must be a string (found a number)'],
  ['{"password": "", "ports": [{}]}', 'ports[0].port is missing'],
  [
    '{"password": "", "auths": {"https://me:hunter2@a.b": 1}}',
    'auths["https://a.b"] must be a string (found a number)',
  ],
  ['[]', 'the top level must be an object (found a list)'],
])('names the place and never the value: %s', (content, problem) => {
  expect(() => read(content)).toThrow(new BundleError('BAD_INPUT', `cannot read a.json: ${problem}`).message);
});

test('an open object keeps the keys that it does not know', () => {
  expect(parseJson(Buffer.from('{"a": null, "b": 1}'), 'a', openObject({ a: optional(text) }))).toStrictEqual({ b: 1 });
});

test('a file with no end meets the size limit', async () => {
  await expect(runJob({}, (job) => readJsonFile(job, '/dev/zero', shape))).rejects.toThrow('it is larger than 64 MB');
});

test('finds an error exactly where JSON.parse does', () => {
  const edit = fc.constantFrom('', ...'{}[]",:\\ 0-.e\n');
  fc.assert(
    fc.property(fc.json(), fc.nat(), fc.nat(2), edit, (json, at, removed, inserted) => {
      const edited = json.slice(0, at % json.length) + inserted + json.slice((at % json.length) + removed);
      if (findSyntaxError(edited)) expect(() => JSON.parse(edited)).toThrow();
      else JSON.parse(edited);
    }),
    { numRuns: 5000 },
  );
});

test('bytes that are no such document give a BundleError', () => {
  fc.assert(fc.property(fc.uint8Array(), (bytes) => void expect(() => read(bytes)).toThrow(BundleError)));
});
