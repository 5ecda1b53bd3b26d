import fc from 'fast-check';
import { expect, test } from 'vitest';
import { BundleError } from '../../src/core/error.js';
import { runJob } from '../../src/core/job.js';
import { parseProbe, readProbeFile } from '../../src/trace/probes/spec.js';
import { scratch, writeTree } from '../support/scratch.js';

const read = (content) =>
  runJob({}, (job) => readProbeFile(job, `${writeTree(scratch(), { 'probes.json': content })}/probes.json`));
const fileWith = (command) => JSON.stringify({ commands: [command] });

test.each([
  ['/', { method: 'GET', resource: '/' }],
  ['post:/a:b?c=d', { method: 'POST', resource: '/a:b?c=d' }],
  ['https:/x', { protocol: 'https', method: 'GET', resource: '/x' }],
  ['http:PUT:/a b/é%20\r\n', { protocol: 'http', method: 'PUT', resource: '/a%20b/%C3%A9%20%0D%0A' }],
])('the probe %j is read', (spec, probe) => expect(parseProbe(spec)).toEqual(probe));

test.each(['health', 'http://localhost/x', 'ws:GET:/', 'GET /'])('the probe %j is refused', (spec) => {
  expect(() => parseProbe(spec)).toThrow('it is not [protocol:][METHOD:]/path');
});

test('any probe is a request line or a BundleError', () => {
  const spec = fc.array(fc.oneof(fc.constantFrom('http:', 'GET:', '/', ':'), fc.string({ unit: 'binary' })));
  fc.assert(
    fc.property(spec, (parts) => {
      let probe;
      try {
        probe = parseProbe(parts.join(''));
      } catch (error) {
        expect(error).toBeInstanceOf(BundleError);
      }
      if (probe) expect(`${probe.method} ${probe.resource}`).toMatch(/^[A-Z-]+ \/[!-~]*$/);
    }),
  );
});

test('a probe file reads the same as Windows saves it', async () => {
  const text = JSON.stringify(
    { commands: [{ method: 'post', resource: '/é', headers: ['A:  b '], body: 'ü' }] },
    null,
    2,
  );
  const probes = [{ method: 'POST', resource: '/%C3%A9', headers: [['A', 'b']], body: 'ü' }];
  const windows = `\ufeff${text.replaceAll('\n', '\r\n')}`;
  for (const content of [text, windows, Buffer.from(windows, 'utf16le')]) expect(await read(content)).toEqual(probes);
});

test.each([
  [fileWith({ resourse: '/' }), 'did you mean resource?'],
  [fileWith({ resource: 'http://localhost/' }), 'commands[0].resource must be a path that begins with /'],
  [fileWith({ resource: '/', headers: ['A: b\r\nC: d'] }), 'commands[0].headers[0] must be written like'],
  [fileWith({ resource: '/', port: 70_000 }), 'commands[0].port must be a port'],
  ['{"commands": []}', 'is empty'],
  ['{\n"commands": [,]}', 'line 2'],
])('the probe file %s is refused', (content, message) => expect(read(content)).rejects.toThrow(message));
