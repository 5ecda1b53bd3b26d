import { chmodSync, chownSync, existsSync, readFileSync } from 'node:fs';
import { execa } from 'execa';
import { describe, expect, test } from 'vitest';
import { compile, library } from '../../../native-fixtures/build.js';
import { advice, following } from '../../support/advice.js';
import { bundle, tryBundle } from '../../support/cli.js';
import { dump } from '../../support/dump.js';
import { freePort } from '../../support/ports.js';
import { glibcRoot, ldconfig } from '../../support/roots.js';
import { bundleWithout, PLAIN } from '../../support/runs.js';
import { scratch, writeTree } from '../../support/scratch.js';

const out = () => `${scratch()}/out`;
const BERLIN = ['/bin/date', '--test-command', 'TZ=Europe/Berlin date -d @0 +%Z', '--test-stdout', 'CET'];

/** Returns the advice for a command, once following it has given a pass that is in no doubt. */
async function cureOf(args, status = 3) {
  const { exitCode, stderr } = await tryBundle([...args, out()], PLAIN);
  expect([exitCode, advice(stderr)], stderr).toEqual([status, expect.any(String)]);
  expect((await bundle([...following(args, stderr), out()], PLAIN)).stderr).not.toContain('the test passed, but');
  return advice(stderr);
}

describe('the advice for a failed test', () => {
  test('names a rule', async () => {
    expect(await cureOf(BERLIN)).toBe('add --with tzdata');
  });

  test('follows a chain of files, and leaves out what was only looked for', async () => {
    const data = writeTree(scratch(), { 'my data': 'second', second: 'x', unrelated: 'x' });
    const line = `cat /etc/issue; next=$(cat '${data}/my data') && cat ${data}/$next`;
    expect(await cureOf(['/bin/cat', '--test-command', line])).toBe(
      `add --include '${data}/my data' --include ${data}/second`,
    );
  });

  test('names an account', async () => {
    expect(await cureOf(['/bin/id', '--test-command', 'id games'])).toMatch(/^add --add-user games:x:5:60:\S+$/);
  });

  test('names a folder to make', async () => {
    expect(await cureOf(['/bin/touch', '--test-command', 'touch /run/app.pid'])).toBe('add --mkdir /run');
  });

  test.each([
    ['its owner', (folder) => chownSync(folder, 1000, 1000), '--chown 1000:1000'],
    ['its mode', (folder) => chmodSync(folder, 0o1777), '--chmod 1777'],
  ])('names a folder to write in, with %s but not with what is in it', async (_, open, flag) => {
    const folder = `${writeTree(scratch(), { 'logs/old': 'x' })}/logs`;
    open(folder);
    const args = ['/bin/touch', '--user', '1000', '--test-command', `touch ${folder}/new`];
    expect(await cureOf(args)).toBe(`add --mkdir ${folder} ${flag} ${folder}`);
  });

  test('names the interpreter of a script that seems to be absent itself', async () => {
    const script = `${writeTree(scratch(), { count: { text: '#!/usr/bin/tac\n', mode: 0o755 } })}/count`;
    const args = ['/usr/bin/env', '--add', script, script, '--exclude', '/usr/bin/tac'];
    expect(await cureOf([...args, '--test-command', `env ${script}`])).toBe('drop --exclude /usr/bin/tac');
  });

  test("names modules' folders, and none that is not imported", async () => {
    const site = `${scratch()}/site-packages`;
    const files = {
      'first/__init__.py': 'import second',
      'first/lazy.py': '',
      'second.py': '',
      'other/__init__.py': '',
    };
    writeTree(site, files);
    const line = `PYTHONPATH=${site} python3 -c 'import first'`;
    expect(await cureOf(['/usr/bin/python3', '--test-command', line])).toBe(
      `add --include ${site}/first --include ${site}/second.py`,
    );
  });

  test('names a flag that is in the way', async () => {
    expect(await cureOf([...BERLIN, '--without', 'tzdata'])).toBe('drop --without tzdata, and add --with tzdata');
  });

  test.each([
    ['cat /etc/issue /nowhere', 'also fails on the source'],
    ['[ -n "$(ls -A /usr/bin | sed -n 500p)" ]', 'passes on the source'],
  ])('is withheld for %s, which %s', async (line, verdict) => {
    const { exitCode, stderr } = await tryBundle(['/bin/cat', out(), '--test-command', line], PLAIN);
    expect([exitCode, advice(stderr)]).toEqual([3, undefined]);
    expect(stderr).toContain(`no cure was found, and the same command ${verdict}`);
  });

  test('is not bought by changing the source', async () => {
    const data = writeTree(scratch(), { kept: 'x' });
    await tryBundle(['/bin/true', out(), '--test-command', `rm -r ${data}; exit 1`]);
    expect(existsSync(`${data}/kept`)).toBe(true);
  });
});

describe('a pass that is in doubt', () => {
  test.each([
    ['etc/npmrc', false],
    ['lib/python3.13/config-3.13-x86_64-linux-gnu/Makefile', false],
    ['etc/app.conf', true],
  ])('for a miss of %s: %s', async (name, isDoubted) => {
    const prefix = writeTree(scratch(), { [name]: 'x' });
    const { stderr } = await bundle(['/bin/cat', out(), '--test-command', `cat ${prefix}/${name}; exit 0`]);
    expect(stderr.includes('looked in vain')).toBe(isDoubted);
  });

  test('names the library that was looked for in vain, and --repair adds it with its own', async () => {
    const libraries = scratch();
    const needs = [library(`${libraries}/libinner.so`)];
    const plugin = library(`${libraries}/libformat.so`, { needs, runpath: '$ORIGIN' });
    const program = compile('lenient.c', `${scratch()}/convert`);
    const args = ['--test-command', `${program} ${plugin}`];
    expect(await cureOf([program, ...args], 0)).toBe(`add --include ${plugin}`);
    const folder = out();
    await bundle([program, folder, ...args, '--repair']);
    expect(existsSync(`${folder}${plugin.replace('format', 'inner')}`)).toBe(true);
  });

  test("names a library that only the source's cache lists, and --repair lists it in the image's", async () => {
    const root = await glibcRoot();
    writeTree(root, { 'etc/ld.so.conf': '/opt/formats\n', 'opt/formats': null });
    library(`${root}/opt/formats/libformat.so`);
    compile('lenient.c', `${root}/convert`);
    await ldconfig(root);
    const args = ['--root', root, '/convert', '--test-command', '/convert libformat.so'];
    expect(await cureOf(args, 0)).toBe('add --include /opt/formats/libformat.so');
    const folder = out();
    await bundle([...args, folder, '--repair']);
    expect((await execa('chroot', [folder, '/convert', 'libformat.so'])).stdout).toContain('converted');
  });

  test("names what mends a server's error", async () => {
    const port = await freePort();
    const pages = writeTree(scratch(), { 'index.html': 'hello' });
    const code = [
      'import socket, os',
      `server = socket.create_server(("127.0.0.1", ${port}))`,
      'while True:',
      '  client = server.accept()[0]; client.recv(9999)',
      `  client.sendall(b"HTTP/1.0 %d X\\r\\n\\r\\n" % (200 if os.path.exists(os.environ["P"][::-1]) else 500)); client.close()`,
    ].join('\n');
    const image = [
      '--cmd',
      JSON.stringify(['-c', code]),
      '--env',
      `P=${[...`${pages}/index.html`].reverse().join('')}`,
    ];
    expect(await cureOf(['/usr/bin/python3', ...image, '--workdir', '/', '--expose', port, '--test'], 0)).toBe(
      `add --include ${pages}/index.html`,
    );
  });

  test.each([
    ['would run', 'if command -v $tool >/dev/null; then $tool </dev/null; fi', true],
    ['only asks for', 'command -v $tool >/dev/null || :', false],
  ])('goes by whether a command is one that the program %s', async (_, line, isDoubted) => {
    const { stderr } = await bundle(['/bin/dash', out(), '--test-command', `tool=uniq dash -c '${line}'`], PLAIN);
    expect(/looked in vain for \S*\/uniq/.test(stderr), stderr).toBe(isDoubted);
  });

  test('is not drawn by a temporary folder that the run goes on to make', async () => {
    const locks = `${writeTree(scratch(), { 'locks/old': 'x' })}/locks`;
    const line = `[ -e ${locks}/old ] || mkdir -p ${locks}`;
    const { stderr } = await bundle(['/bin/mkdir', out(), '--test-command', line], PLAIN);
    expect(stderr).not.toContain('the test passed, but');
  });

  test('is not drawn by the misses that every program has', async () => {
    const { stderr } = await bundle(['/bin/ls', out(), '--test-command', 'LANG=C.UTF-8 ls -l /'], PLAIN);
    expect(stderr).not.toContain('warning');
  });
});

describe('--repair', () => {
  test('writes what its flags would, with reasons and package records', async () => {
    const [repaired, pinned, sbom] = [out(), out(), `${scratch()}/sbom.json`];
    const args = ['/usr/bin/env', '--test-command', 'env gzip --version'];
    const { stdout, stderr } = await bundle([...args, repaired, '--repair', '--json', '--sbom', sbom], PLAIN);
    const report = JSON.parse(stdout);
    expect(report.files.find(({ path }) => path.endsWith('/gzip'))).toMatchObject({
      package: 'gzip',
      reason: expect.stringMatching(/^test: --include /),
    });
    expect(readFileSync(sbom, 'utf8')).toContain('pkg:deb/debian/gzip');
    await bundle([...following(args, `${stderr}\n${report.hints.join('\n')}`), pinned], PLAIN);
    expect(dump(repaired)).toEqual(dump(pinned));
  });

  test('works in a build step, with --root', async () => {
    const root = writeTree(scratch(), { 'srv/needed': 'x', 'srv/other': 'x' });
    await execa('install', ['-D', '/bin/busybox', `${root}/bin/cat`]);
    const folder = out();
    const args = ['--root', root, '/bin/cat', folder, '--test-command', 'cat /srv/needed', '--repair'];
    expect(await bundleWithout('mount,unshare', args)).toMatchObject({ exitCode: 0 });
    expect(['needed', 'other'].map((name) => existsSync(`${folder}/srv/${name}`))).toEqual([true, false]);
  });

  test('adds what the test needs, and no more, where the search for data is off', async () => {
    const folder = out();
    const args = ['/usr/bin/file', folder, '--test-command', 'file -b -', '--test-stdin', '%PDF-1.4'];
    await bundle([...args, '--test-stdout', 'PDF document, version 1.4', '--without', 'data,app', '--repair'], PLAIN);
    expect(existsSync(`${folder}/usr/lib/file/magic.mgc`)).toBe(true);
  });

  test('goes by what the program says where ptrace is forbidden', async () => {
    const [data, folder] = [writeTree(scratch(), { needed: 'x' }), out()];
    const args = ['/bin/cat', folder, '--test-command', `cat ${data}/needed`, '--repair'];
    expect(await bundleWithout('ptrace', args)).toMatchObject({ exitCode: 0 });
    expect(existsSync(`${folder}${data}/needed`)).toBe(true);
  });

  test.each([
    [
      '--without shell',
      () => ['/usr/bin/env', '--test-command', 'env sh -c :', '--without', 'shell'],
      'drop --without shell',
    ],
    ['--exclude', () => [...BERLIN, '--exclude', '*/Europe'], 'does not go against your flags'],
    ['--without', () => [...BERLIN, '--without', 'tzdata'], 'does not go against your flags'],
    [
      'the secrets guard',
      () => ['/bin/cat', '--test-command', `cat ${writeTree(scratch(), { '.netrc': 'machine a password b' })}/.netrc`],
      'which holds credentials',
    ],
  ])('respects %s, and writes nothing', async (_, args, message) => {
    const folder = out();
    const { exitCode, stderr } = await tryBundle([...args(), folder, '--repair'], PLAIN);
    expect([exitCode, stderr, existsSync(folder)]).toEqual([3, expect.stringContaining(message), false]);
  });
});
