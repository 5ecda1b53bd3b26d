import { expect, test } from 'vitest';
import { nameAt, parseMirror } from '../../src/image/mirror.js';
import { fullName, parseImageName } from '../../src/image/name.js';

test.each([
  ['docker.io=mirror.test', 'alpine:3', 'mirror.test/library/alpine:3'],
  ['index.docker.io=https://mirror.test/', 'team/app', 'mirror.test/team/app:latest'],
  ['https://r.test/=http://localhost:5000/v2/', 'r.test/app:1', 'localhost:5000/app:1'],
  ['R.test:5000=[::1]:5000/cache/r', 'r.test:5000/app:1', '[::1]:5000/cache/r/app:1'],
  ['r.test=docker.io/team', 'r.test/app:1', 'docker.io/team/app:1'],
  ['r.test=mirror.test', 'r.test:5000/app:1', undefined],
])('with %s, %s is sought as %s', (spelled, image, expected) => {
  const name = nameAt(parseMirror(spelled), parseImageName(image));
  expect(name && fullName(name)).toBe(expected);
});

test.each([
  'mirror.test',
  '=mirror.test',
  'docker.io=',
  'docker.io=mirror',
  'r.test/team=m.test',
  'r.test=ftp://m.test',
])('refuses %s', (spelled) => expect(() => parseMirror(spelled)).toThrow('it is not HOST=MIRROR'));

test('a login in it is refused, and not shown', () => {
  expect(() => parseMirror('r.test=https://me:hunter2@m.test')).toThrow(
    /^cannot use --registry-mirror r.test=https:\/\/m.test: a login does not belong in it$/,
  );
});
