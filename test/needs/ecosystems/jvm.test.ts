import { readFileSync } from 'node:fs';
import { execa } from 'execa';
import { expect, test } from 'vitest';
import { filesIn, started } from '../../support/applications.js';
import { elf, script } from '../../support/rules.js';
import { scratch, writeTree } from '../../support/scratch.js';

async function jarWith(manifest) {
  const cwd = writeTree(scratch(), { 'META-INF/MANIFEST.MF': manifest, 'A.class': 'x' });
  await execa('/usr/bin/python3', ['-m', 'zipfile', '-c', 'a.jar', 'A.class', 'META-INF'], { cwd });
  return readFileSync(`${cwd}/a.jar`);
}

test.each([
  ['as it is', (jar) => jar, ['target/app.jar', 'target/lib/a b.jar', 'target/lib/gson.jar']],
  [
    'behind a start script',
    (jar) => Buffer.concat([Buffer.from('exit\n'), jar]),
    ['target/app.jar', 'target/lib/a b.jar', 'target/lib/gson.jar'],
  ],
  ['cut short', (jar) => jar.subarray(0, -30), ['target/app.jar']],
])("a jar in a source tree, %s, comes with its manifest's class path and the settings", async (_, change, expected) => {
  const jar = change(await jarWith('Manifest-Version: 1.0\r\nClass-Path: lib/gs\r\n on.jar lib/a%20b.jar\r\n'));
  const files = {
    ...filesIn('/app', 'pom.xml src/A.java application.yml target/classes/A.class target/lib/gson.jar'),
    '/app/target/lib/a b.jar': '',
    '/app/target/app.jar': jar,
  };
  expect((await started('java -jar target/app.jar', files)).under('/app')).toEqual(['application.yml', ...expected]);
});

test.each([
  ['java -cp target/classes:target/lib/* A', ['target/classes/A.class', 'target/lib/gson.jar']],
  ['java shop.Main', ['shop/Main.class', 'target/classes/A.class']],
])('%s gets its class path', async (command, expected) => {
  const files = filesIn('/app', 'pom.xml shop/Main.java shop/Main.class target/classes/A.class target/lib/gson.jar');
  expect((await started(command, files)).under('/app')).toEqual(expected);
});

test("a start script comes with its distribution and JAVA_HOME's runtime", async () => {
  const files = {
    '/opt/shop/bin/shop': script('exec "$JAVACMD" Main'),
    '/opt/other/bin/java': elf(),
    ...filesIn('/opt', 'shop/lib/shop.jar shop/conf/a.xml other/lib/modules'),
  };
  const { under } = await started('/opt/shop/bin/shop', files, { env: ['JAVA_HOME=/opt/other'] });
  expect(under('/opt')).toEqual([
    'other/bin/java',
    'other/lib/modules',
    'shop/bin/shop',
    'shop/conf/a.xml',
    'shop/lib/shop.jar',
  ]);
});
