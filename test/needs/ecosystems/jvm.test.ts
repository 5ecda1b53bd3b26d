import { readFileSync, writeFileSync } from 'node:fs';
import { execa } from 'execa';
import { expect, test } from 'vitest';
import { filesIn, started } from '../../support/applications.js';
import { elf, script } from '../../support/rules.js';
import { scratch, writeTree } from '../../support/scratch.js';

async function jarWith(manifest, members = { 'A.class': 'x' }) {
  const cwd = writeTree(scratch(), { 'META-INF/MANIFEST.MF': manifest });
  for (const [name, content] of Object.entries(members)) writeFileSync(`${cwd}/${name}`, content);
  await execa('/usr/bin/python3', ['-m', 'zipfile', '-c', 'a.jar', ...Object.keys(members), 'META-INF'], { cwd });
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

test('an archive that has been unpacked comes whole', async () => {
  const names = 'BOOT-INF/classes/application.yml BOOT-INF/lib/a.jar META-INF/MANIFEST.MF org/Launcher.class';
  expect((await started('java org.Launcher', filesIn('/app', names))).under('/app')).toEqual(names.split(' '));
});

test('native code in a nested jar brings what it links to', async () => {
  const inner = await jarWith('', { 'libnative.so': elf({ needs: ['libzbar.so.0'] }).text });
  const files = {
    '/app/a.jar': await jarWith('', { 'b.jar': inner }),
    '/usr/lib/libzbar.so.0': elf({ soname: 'libzbar.so.0' }),
  };
  expect((await started('java -jar a.jar', files)).by('jvm/imports')).toEqual(['/usr/lib/libzbar.so.0']);
});
