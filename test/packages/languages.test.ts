import { zipSync } from 'fflate';
import { describe, expect, test } from 'vitest';
import { languageRecordsIn } from '../../src/packages/languages/index.js';
import { packagesInJar } from '../../src/packages/languages/jar.js';
import { hostRoot } from '../../src/root/host-root.js';
import { newFile } from '../../src/root/root.js';
import { INSTALLED, SITE } from '../support/languages.js';
import { scratch, writeTree } from '../support/scratch.js';

const label = (pkg) => pkg && `${pkg.format} ${pkg.name} ${pkg.version}`;
const recordsOf = (path, more = {}) =>
  languageRecordsIn(hostRoot(writeTree(scratch(), { ...INSTALLED, ...more })))(`/${path}`);

test.each([
  [`${SITE}/wheel/__init__.py`, 'pypi Wheel_Made 1.2'],
  [`${SITE}/wheel/__pycache__/__init__.cpython-312.pyc`, 'pypi Wheel_Made 1.2'],
  [`${SITE}/wheel/a,"b".txt`, 'pypi Wheel_Made 1.2'],
  ['opt/venv/bin/wheel', 'pypi Wheel_Made 1.2'],
  [`${SITE}/_egg.cpython-312-x86_64-linux-gnu.so`, 'pypi egg 0.3'],
  [`${SITE}/space/one/data.json`, 'pypi space.one 4'],
  [`${SITE}/single.py`, 'pypi single 5'],
  ['app/node_modules/@scope/outer/dist/package.json', 'npm @scope/outer 1.0.0'],
  ['app/node_modules/@scope/outer/node_modules/inner/index.js', 'npm inner 2.0.0'],
  ['bundle/gems/rack-3.0.8/lib/rack.rb', 'gem rack 3.0.8'],
  ['bundle/extensions/x86_64-linux/3.3.0/rack-3.0.8/rack.so', 'gem rack 3.0.8'],
  ['usr/local/lib/ruby/3.3.0/json/common.rb', 'gem json 2.7.1'],
  ['site/vendor/psr/log/src/Logger.php', 'composer psr/log 3.0.0'],
  ['site/web/core/index.php', 'composer cms/core 10.1'],
  ['classes/org/example/Main.class', 'maven org.example/main 7'],
])('%s is part of %s', (path, pkg) => expect(recordsOf(path).map((record) => label(record.read()))).toEqual([pkg]));

test.each([`${SITE}/space/other.py`, 'opt/venv/bin/mine', 'app/server.js', 'site/index.php', 'usr/bin/jq'])(
  '%s is part of none',
  (path) => expect(recordsOf(path)).toEqual([]),
);

test.each(['', '{', 'null', '{"name": 1, "version": "1"}', '{"name": "a/b/c", "version": "1"}'])(
  'the manifest %j names no package',
  (text) => expect(recordsOf('node_modules/a/b', { 'node_modules/a/package.json': text })[0].read()).toBeUndefined(),
);

describe('a Java archive', () => {
  const pom = (group, artifact, version) => ({
    [`META-INF/maven/${group}/${artifact}/pom.properties`]: Buffer.from(
      `#made\r\ngroupId=${group}\r\nartifactId=${artifact}\r\nversion=${version}\r\n`,
    ),
  });
  const inJar = (name, ...parts) => packagesInJar(`/${name}`, newFile(Buffer.concat(parts))).map(label);
  const plain = zipSync({ 'META-INF/MANIFEST.MF': Buffer.from('Implementation-Vendor-Id: org.pl\r\n ain\r\n') });
  const fat = zipSync({ ...pom('x', 'merged', '2'), ...pom('y', 'app', '1'), 'BOOT-INF/lib/plain-3.1.jar': plain });

  test('holds itself, and what is merged into it or packed inside it', () => {
    expect(inJar('app.jar', fat)).toEqual(['maven y/app 1', 'maven x/merged 2', 'maven org.plain/plain 3.1']);
  });

  test('may begin with a start script', () => {
    expect(inJar('app.jar', Buffer.from('#!/bin/sh\n'), fat)).toEqual(inJar('app.jar', fat));
  });

  test('that is damaged is known by its name', () => {
    expect(inJar('cut-1.0.jar', fat.subarray(0, 99))).toEqual(['maven cut/cut 1.0']);
  });
});
