import { chmodSync, existsSync, mkdirSync, readFileSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { execa } from 'execa';
import { describe, expect, test } from 'vitest';
import { compile, library, program } from '../../../native-fixtures/build.js';
import { bundle, CLI, planOf, tryBundle } from '../../support/cli.js';
import { runIn } from '../../support/container.js';
import { dump } from '../../support/dump.js';
import { glibcRoot, ldconfig, MULTIARCH } from '../../support/roots.js';
import { expectSameInBundle } from '../../support/same.js';
import { scratch, writeTree } from '../../support/scratch.js';

describe('the interpreter', () => {
  test('exists exactly as the program spells it', async () => {
    const at = writeTree(scratch(), { 'a/b': null, ld: { link: '/lib64/ld-linux-x86-64.so.2' } });
    const app = program(`${at}/app`, { flags: [`-Wl,--dynamic-linker=${at}/a/b/../..//ld`] });
    await expectSameInBundle([app]);
  });
});

describe('$ORIGIN', () => {
  test("is a program's resolved folder", async () => {
    const at = writeTree(scratch(), { 'bin/app': { link: '../real/bin/app' } });
    library(`${at}/lib/liba.so`, { says: 'decoy' });
    program(`${at}/real/bin/app`, { needs: [library(`${at}/real/lib/liba.so`)], runpath: '$ORIGIN/../lib' });
    expect((await expectSameInBundle([`${at}/bin/app`])).said).toEqual(['app', 'liba.so']);
  });

  test('is the folder that a library was found in', async () => {
    const at = writeTree(scratch(), { 'lib/liba.so': { link: '../store/liba.so' } });
    library(`${at}/store/libb.so`, { says: 'decoy' });
    const a = library(`${at}/store/liba.so`, { needs: [library(`${at}/lib/libb.so`)], runpath: '$ORIGIN' });
    const app = program(`${at}/app`, { needs: [a], runpath: '${ORIGIN}/lib' });
    expect((await expectSameInBundle([app])).said).toEqual(['app', 'liba.so', 'libb.so']);
  });

  test('works in a needed name', async () => {
    const at = scratch();
    const a = library(`${at}/lib/liba.so`, { soname: '$ORIGIN/lib/liba.so' });
    await expectSameInBundle([program(`${at}/app`, { needs: [a] })]);
  });

  test('keeps a folder that is only passed through', async () => {
    const at = writeTree(scratch(), { empty: null });
    const app = program(`${at}/app`, { needs: [library(`${at}/lib/liba.so`)], runpath: '$ORIGIN/empty/../lib' });
    await expectSameInBundle([app]);
  });

  test('survives --install-to', async () => {
    const at = scratch();
    const app = program(`${at}/bin/app`, { needs: [library(`${at}/lib/liba.so`)], runpath: '$ORIGIN/../lib' });
    await bundle([app, `${at}/out`, '--install-to', '/bin/']);
    expect((await runIn(`${at}/out`, ['/bin/app'])).stdout).toBe('liba.so\napp');
  });
});

test.each([
  ['$LIB', 'lib/x86_64-linux-gnu'],
  ['${PLATFORM}', 'x86_64'],
])('%s is expanded', async (token, folder) => {
  const at = writeTree(scratch(), { haswell: { link: 'x86_64' } });
  await expectSameInBundle([
    program(`${at}/app`, { needs: [library(`${at}/${folder}/liba.so`)], runpath: `${at}/${token}` }),
  ]);
});

describe('app → a → b → c', () => {
  const chain = (at, search) => {
    const b = library(`${at}/lib/libb.so`, { needs: [library(`${at}/lib/libc3.so`)] });
    return program(`${at}/app`, { needs: [library(`${at}/lib/liba.so`, { needs: [b] })], ...search });
  };

  test('inherits RPATH', async () => {
    expect((await expectSameInBundle([chain(scratch(), { rpath: '$ORIGIN/lib' })])).said).toHaveLength(4);
  });

  test('does not inherit RUNPATH', async () => {
    const at = scratch();
    const app = chain(at, { runpath: '$ORIGIN/lib' });
    expect((await execa(app, { reject: false })).stderr).toContain('libb.so: cannot open');
    const { exitCode, stderr } = await tryBundle([app, `${at}/out`]);
    expect([exitCode, stderr.split('\n')[0]]).toEqual([1, `error: cannot find libb.so, needed by ${at}/lib/liba.so`]);
  });
});

test('a soname that is already loaded is reused, breadth first', async () => {
  const at = scratch();
  const b = library(`${at}/lib/libb.so`);
  const app = program(`${at}/app`, { needs: [library(`${at}/lib/liba.so`, { needs: [b] }), b], runpath: `${at}/lib` });
  expect((await expectSameInBundle([app])).said).toEqual(['app', 'liba.so', 'libb.so']);
});

test('libraries that need each other both come', async () => {
  const at = scratch();
  const b = library(`${at}/libb.so`, { needs: [library(`${at}/liba.so`)], runpath: at });
  const app = program(`${at}/app`, { needs: [library(`${at}/liba.so`, { needs: [b], runpath: at })], runpath: at });
  expect((await expectSameInBundle([app])).said).toEqual(['app', 'liba.so', 'libb.so']);
});

test('a library for another machine is passed over', async () => {
  const at = scratch();
  library(`${at}/arm/liba.so`, { compiler: 'aarch64-linux-gnu-gcc' });
  library(`${at}/arm32/liba.so`, { compiler: 'arm-linux-gnueabihf-gcc' });
  const app = program(`${at}/app`, { needs: [library(`${at}/x/liba.so`)], runpath: `${at}/arm:${at}/arm32:${at}/x` });
  const { out } = await expectSameInBundle([app]);
  expect(existsSync(`${out}${at}/arm`)).toBe(false);
});

test('filter and auxiliary libraries come, and an auxiliary one may be absent', async () => {
  const at = scratch();
  for (const name of ['libreal.so', 'libextra.so']) library(`${at}/${name}`);
  const filter = library(`${at}/libfilter.so`, { flags: ['-Wl,-F,libreal.so'], runpath: at });
  const aux = library(`${at}/libaux.so`, { flags: ['-Wl,-f,libextra.so,-f,libabsent.so'], runpath: at });
  const { said } = await expectSameInBundle([program(`${at}/app`, { needs: [filter, aux], runpath: at })]);
  expect(said).toEqual(['app', 'libaux.so', 'libextra.so', 'libfilter.so', 'libreal.so']);
});

test('a library with no soname is found by its path, absolute or relative', async () => {
  const at = scratch();
  const absolute = library(`${at}/liba.so`, { soname: null });
  const relative = library(`${at}/build/libb.so`, { soname: 'build/libb.so' });
  const { stderr } = await expectSameInBundle([program(`${at}/app`, { needs: [absolute, relative] })], { cwd: at });
  expect(stderr).toContain('build/libb.so is needed by a relative path');
});

describe('ld.so.cache', () => {
  const rootWithLocalLibrary = async () => {
    const root = writeTree(await glibcRoot(), {
      'etc/ld.so.conf': '# local\ninclude ld.so.conf.d/*.conf\n',
      'etc/ld.so.conf.d/local.conf': '/usr/local/lib\n',
    });
    library(`${root}/usr/local/lib/libunused.so.1`);
    program(`${root}/app`, { needs: [library(`${root}/usr/local/lib/liba.so.1`)] });
    return root;
  };

  test.each(['new', 'old', 'compat'])('in the %s format leads to a cache of just what is bundled', async (format) => {
    const [root, out] = [await rootWithLocalLibrary(), scratch()];
    await ldconfig(root, '-c', format, '/usr/local/lib');
    rmSync(`${root}/etc/ld.so.conf`);
    await bundle(['--root', root, '/app', out]);
    expect((await runIn(out, ['/app'])).stdout).toBe('liba.so.1\napp');
    const { stdout } = await execa('/usr/sbin/ldconfig', ['-p', '-C', `${out}/etc/ld.so.cache`]);
    expect(stdout.match(/(?<=\t)\S+/g)).toEqual(['libc.so.6', 'liba.so.1']);
  });

  test('may be absent, if ld.so.conf names the folder', async () => {
    const [root, out] = [await rootWithLocalLibrary(), scratch()];
    await bundle(['--root', root, '/app', out]);
    expect((await runIn(out, ['/app'])).stdout).toBe('liba.so.1\napp');
  });

  test.each([
    ['setuid', (app) => chmodSync(app, 0o4755), true],
    ['given a capability', (app) => execa('/usr/sbin/setcap', ['cap_net_bind_service=ep', app]), true],
    ['ordinary', () => {}, false],
  ])('stands in for $ORIGIN as it does on the builder, in a program that is %s', async (_, mark, isCached) => {
    const [root, out] = [await glibcRoot(), scratch()];
    const a = library(`${root}/opt/lib/liba.so.1`);
    await mark(program(`${root}/opt/bin/app`, { needs: [a], runpath: '$ORIGIN/../lib' }));
    await ldconfig(root, '/opt/lib');
    await bundle(['--root', root, '/opt/bin/app', out]);
    expect(existsSync(`${out}/etc/ld.so.cache`)).toBe(isCached);
    if (!isCached) return;
    const { stdout } = await execa('/usr/sbin/chroot', ['--userspec=65534:65534', out, '/opt/bin/app']);
    expect(stdout).toBe('liba.so.1\napp');
  });

  test('is not written where the default folders are enough', async () => {
    expect((await planOf(['jq'])).files.has('/etc/ld.so.cache')).toBe(false);
  });

  test('keeps a local library ahead of the one in a default folder', async () => {
    const [root, out] = [await rootWithLocalLibrary(), scratch()];
    library(`${root}${MULTIARCH}/liba.so.1`, { says: 'decoy' });
    await ldconfig(root, '/usr/local/lib');
    await bundle(['--root', root, '/app', out, '-i', `${MULTIARCH}/liba.so.1`]);
    expect((await runIn(out, ['/app'])).stdout).toBe((await runIn(root, ['/app'])).stdout);
  });
});

describe.each(['runpath', 'cache'])('a glibc-hwcaps copy found through the %s', (way) => {
  test('serves new CPUs, and the baseline serves old ones', async () => {
    const [root, out] = [await glibcRoot(), scratch()];
    library(`${root}/opt/lib/glibc-hwcaps/x86-64-v2/liba.so`, { says: 'v2' });
    const a = library(`${root}/opt/lib/liba.so`, { says: 'baseline' });
    program(`${root}/app`, { needs: [a], runpath: way === 'runpath' ? '/opt/lib' : undefined });
    if (way === 'cache') await ldconfig(root, '/opt/lib');
    await bundle(['--root', root, '/app', out]);

    const bwrap = ['--ro-bind', '/usr/bin/qemu-x86_64-static', '/qemu'];
    expect((await runIn(out, ['/app'])).stdout).toBe('v2\napp');
    expect((await runIn(out, ['/qemu', '-cpu', 'qemu64', '/app'], { bwrap })).stdout).toBe('baseline\napp');
  });
});

describe.each(['gcc', 'musl-gcc'])('with %s, a library on the library path', (compiler) => {
  const build = (at) => program(`${at}/app`, { needs: [library(`${at}/lib/liba.so`, { compiler })], compiler });

  test('is found in the image with no variable', async () => {
    const at = scratch();
    await expectSameInBundle([build(at)], { env: { LD_LIBRARY_PATH: `/nonexistent:${at}/lib` } });
  });

  test('draws a warning if the RUNPATH that it overrode wins in the image', async () => {
    const at = scratch();
    library(`${at}/new/liba.so`, { says: 'new' });
    const app = program(`${at}/app`, { needs: [library(`${at}/old/liba.so`)], runpath: `${at}/old` });
    const { report } = await planOf([app, '--library-path', `${at}/new`, '--include', `${at}/old`]);
    expect(report.warnings).toEqual([expect.stringContaining(`loads ${at}/old/liba.so, and not the source's`)]);
  });

  test('can be named by a relative --library-path', async () => {
    const at = scratch();
    await bundle([build(at), 'out', '--library-path', 'lib'], { cwd: at });
    expect((await runIn(`${at}/out`, [`${at}/app`])).stdout).toBe('liba.so\napp');
  });
});

test.each(['libz.so.1', '/usr/$LIB/libz.so.1'])("%s in the image's LD_PRELOAD comes along", async (name) => {
  const { report } = await planOf(['true', '--env', `LD_PRELOAD=${name}`]);
  expect(report.files.find(({ path }) => path.endsWith('/libz.so.1')).reason).toMatch(/^preload/);
});

test('nothing is loaded in order to resolve it', async () => {
  const at = scratch();
  const lib = compile('callback.c', `${at}/libcb.so`, ['-shared', '-fPIC', `-DMARK="${at}/loaded"`]);
  const app = compile('callback.c', `${at}/app`, ['-DPROGRAM', '-rdynamic', '-Wl,--no-as-needed', lib]);
  await bundle([app, `${at}/out`]);
  expect(existsSync(`${at}/loaded`)).toBe(false);
  expect((await runIn(`${at}/out`, [app])).stdout).toBe('called back');
});

describe('names', () => {
  test.each(['with space', 'new\nline', 'q\'u"o*t[e]s', 'ünï-码'])('may be like %j', async (name) => {
    const at = `${scratch()}/${name}`;
    const a = library(`${at}/lib ${name}/lib${name}.so`);
    await expectSameInBundle([program(`${at}/${name}`, { needs: [a], runpath: `$ORIGIN/lib ${name}`, says: 'app' })]);
  });

  test('need not be UTF-8', async () => {
    const at = scratch();
    program(`${at}/plain/app`, { needs: [library(`${at}/plain/liba.so`)], runpath: '$ORIGIN' });
    renameSync(`${at}/plain`, Buffer.from(`${at}/caf\xe9`, 'latin1'));
    await execa('sh', ['-c', '"$0" "$1" "$2"/caf*/app "$2/out" --report "$2/report"', process.execPath, CLI, at]);
    const script = 'exec "$0"/caf*/app';
    const bwrap = ['--ro-bind', '/usr/bin/busybox', '/sh'];
    expect((await runIn(`${at}/out`, ['/sh', '-c', script, at], { bwrap })).stdout).toBe('liba.so\napp');
    expect(readFileSync(`${at}/report`, 'utf8')).toContain('caf\\udce9/liba.so');
  });
});

describe('links', () => {
  test('all resolve, and each file is stored once', async () => {
    const at = writeTree(scratch(), {
      lib: { link: 'usr/lib' },
      'usr/lib/liba.so': { link: 'liba.so.1' },
      'usr/lib/liba.so.1': { link: '../../alternatives/liba' },
      'alternatives/liba': { link: '../lib/liba.so.1.2' },
    });
    const a = library(`${at}/usr/lib/liba.so.1.2`, { soname: 'liba.so' });
    const { out } = await expectSameInBundle([program(`${at}/app`, { needs: [a], runpath: `${at}/lib` })]);
    expect(dump(out + at)).toEqual([
      '/alternatives/ 755',
      '/alternatives/liba -> ../lib/liba.so.1.2',
      '/app 755',
      '/lib -> usr/lib',
      '/usr/ 755',
      '/usr/lib/ 755',
      '/usr/lib/liba.so -> liba.so.1',
      '/usr/lib/liba.so.1 -> ../../alternatives/liba',
      '/usr/lib/liba.so.1.2 755',
    ]);
  });

  test('give a multi-call program its name, also with --install-to', async () => {
    const at = writeTree(scratch(), { rev: { link: '/usr/bin/busybox' } });
    await expectSameInBundle([`${at}/rev`], { input: 'abc' });
    await bundle([`${at}/rev`, `${at}/out`, '-r', '/bin/']);
    expect((await runIn(`${at}/out`, ['/bin/rev'], { input: 'abc' })).stdout).toBe('cba');
  });

  test('do not lead out of --root', async () => {
    const [root, outside] = [await glibcRoot(), scratch()];
    program(`${root}/app`, { needs: [library(`${outside}/liba.so`)], runpath: '/absolute:/relative' });
    writeTree(root, { absolute: { link: outside }, relative: { link: `../../../..${outside}` } });
    expect((await tryBundle(['--root', root, '/app', `${outside}/out`])).stderr).toContain('cannot find liba.so');
  });
});

describe('scripts', () => {
  const script = (text) => `${writeTree(scratch(), { run: { text, mode: 0o755 } })}/run`;

  test.each([
    '#!/usr/bin/env bash\necho "${BASH_VERSINFO[0]}"',
    '#!/usr/bin/env -S A=1 bash -e\necho $A',
    '#! /bin/sh -e\necho plain',
    '#!/usr/bin/awk -f\nBEGIN { print 6 * 7 }',
  ])('run: %j', async (text) => {
    await expectSameInBundle([script(text)]);
  });

  test('may be interpreted by scripts', async () => {
    await expectSameInBundle([script(`#!${script('#!/bin/sh\necho outer')}\n`)]);
  });

  test("find through env what only the builder's PATH had", async () => {
    const tools = scratch();
    program(`${tools}/my-shell`);
    await expectSameInBundle([script('#!/usr/bin/env my-shell\n')], { env: { PATH: `${tools}:${process.env.PATH}` } });
  });

  test('with Windows line endings are explained', async () => {
    const { stderr } = await tryBundle([script('#!/bin/sh\r\necho\r\n'), `${scratch()}/out`]);
    expect(stderr).toMatch(/cannot find \/bin\/sh\\r.*\nhint: the script has Windows line endings/);
  });
});

describe('an absent library', () => {
  const broken = (at) => {
    const app = program(`${at}/app`, { needs: [library(`${at}/lib/libdb.so.2`)], runpath: '$ORIGIN/lib' });
    library(`${at}/lib/libdb.so.2`, { compiler: 'aarch64-linux-gnu-gcc' });
    return app;
  };

  test('is named with who needs it and each place searched', async () => {
    const at = scratch();
    const { exitCode, stderr } = await tryBundle([broken(at), `${at}/out`], { env: { LD_LIBRARY_PATH: '' } });
    expect(exitCode).toBe(1);
    expect(stderr.split('\n').filter((line) => !line.includes('ld.so.conf'))).toEqual([
      `error: cannot find libdb.so.2, needed by ${at}/app`,
      `  runpath      ${at}/lib/libdb.so.2: it is there, but built for aarch64`,
      '  ld.so.cache  not listed',
      '  defaults     /lib/x86_64-linux-gnu, /usr/lib/x86_64-linux-gnu, /lib, /usr/lib',
      'hint: name its folder with --library-path, or go on without it with --allow-missing libdb.so.2',
    ]);
    expect(existsSync(`${at}/out`)).toBe(false);
  });

  test('can be allowed', async () => {
    const at = scratch();
    const { files } = await planOf([broken(at), '--allow-missing', 'libdb.so.2']);
    expect([...files.keys()].filter((path) => path.startsWith(`${at}/`))).toEqual([`${at}/app`]);
  });

  test.each(['/lib64', '*/ld-linux*'])('is only a warning if it is the loader, excluded by %s', async (pattern) => {
    const { report } = await planOf(['jq', '--exclude', pattern]);
    expect(report.warnings).toEqual([expect.stringMatching(/--exclude keeps out .*ld-linux/)]);
  });

  test('draws a warning if it was excluded', async () => {
    const { stderr } = await bundle(['jq', `${scratch()}/out`, '--exclude', '*libonig*']);
    expect(stderr).toMatch(/warning: --exclude keeps out libonig.so.5, which .*libjq.* needs/);
  });
});

test('a library that is older than the program asks for draws a warning', async () => {
  const at = scratch();
  mkdirSync(`${at}/lib`);
  const versioned = (version) => {
    writeFileSync(`${at}/map`, `${version} { global: *; };`);
    const flags = ['-shared', '-fPIC', '-DPROGRAM', `-Wl,-soname=libv.so,--version-script=${at}/map`];
    return compile('callback.c', `${at}/lib/libv.so`, flags);
  };
  const app = compile('callback.c', `${at}/app`, ['-DMARK="/"', versioned('V2'), `-Wl,-rpath=${at}/lib`]);
  versioned('V1');
  expect((await bundle([app, `${at}/out`])).stderr).toContain(`needs V2, which ${at}/lib/libv.so lacks`);
});
