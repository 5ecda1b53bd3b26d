import fc from 'fast-check';
import { expect, test } from 'vitest';
import { BundleError } from '../../src/core/error.js';
import { fullName, parseImageName, shortName } from '../../src/image/name.js';
import { parseReference } from '../../src/image/reference.js';

const DIGEST = `sha256:${'a'.repeat(64)}`;

test.each([
  ['out', { transport: 'folder', path: 'out' }],
  ['out:1', { transport: 'folder', path: 'out:1' }],
  ['./oci:x', { transport: 'folder', path: './oci:x' }],
  ['tar:a:b.tgz', { transport: 'tar', path: 'a:b.tgz' }],
  ['oci:my dir', { transport: 'oci', path: 'my dir', tag: undefined }],
  ['oci-archive:a.tar:v1', { transport: 'oci-archive', path: 'a.tar', tag: 'v1' }],
  ['docker-archive:a.tar:app:v1', { transport: 'docker-archive', path: 'a.tar', tag: 'app:v1' }],
  ['docker://localhost:5000/a/b', { name: { host: 'localhost:5000', repository: 'a/b', tag: 'latest' } }],
  ['docker-daemon:app:1', { transport: 'docker-daemon', name: { repository: 'library/app', tag: '1' } }],
])('reads %s', (spelled, expected) => {
  expect(parseReference(spelled)).toMatchObject(expected);
});

test.each([
  ['alpine', 'docker.io/library/alpine:latest', 'alpine:latest'],
  ['team/app:1', 'docker.io/team/app:1', 'team/app:1'],
  ['index.docker.io/alpine:3', 'docker.io/library/alpine:3', 'alpine:3'],
  ['[::1]:5000/app', '[::1]:5000/app:latest', '[::1]:5000/app:latest'],
  [`a.example/app:1@${DIGEST}`, `a.example/app@${DIGEST}`, `a.example/app@${DIGEST}`],
])('fills in the name %s', (spelled, full, short) => {
  expect([fullName(parseImageName(spelled)), shortName(parseImageName(spelled))]).toEqual([full, short]);
});

test.each([
  ['oci:', 'it names no path'],
  ['docker:alpine', 'a registry is written docker://'],
  ['oci-archve:a.tar', 'did you mean oci-archive?'],
  ['https://a.example/app', 'https: is not supported'],
  ['docker://a.example/App', 'lower-case'],
  ['docker://a.example/../app', 'lower-case'],
  ['docker://a.example:99999/app', 'not a valid host'],
  ['docker://a.example/app:', 'a tag takes'],
  ['docker://a.example/app@sha256:12', '64 hexadecimal digits'],
  ['docker://me:hunter2@a.example/app', 'cannot use "a.example/app" as an image name: a login does not belong'],
])('refuses %s', (spelled, problem) => {
  expect(() => parseReference(spelled)).toThrow(problem);
});

test('any text gives a reference or a BundleError', () => {
  const prefix = fc.constantFrom('', 'oci:', 'docker://', 'docker-archive:a:', 'docker-daemon:');
  fc.assert(
    fc.property(prefix, fc.string(), (transport, rest) => {
      try {
        expect(parseReference(transport + rest).spelled).toBe(transport + rest);
      } catch (error) {
        expect(error).toBeInstanceOf(BundleError);
      }
    }),
  );
});
