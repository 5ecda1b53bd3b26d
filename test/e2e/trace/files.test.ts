import { existsSync, readFileSync } from 'node:fs';
import { execa } from 'execa';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { compile, library, program } from '../../../native-fixtures/build.js';
import { bundle, planOf, tryBundle } from '../../support/cli.js';
import { runIn } from '../../support/container.js';
import { unpack } from '../../support/images.js';
import { crossRoot } from '../../support/roots.js';
import { bundleWithout, PLAIN, tracedWith } from '../../support/runs.js';
import { scratch, sharedScratch, writeTree } from '../../support/scratch.js';

const shared = sharedScratch();
const calls = `${shared.path}/calls`;
beforeAll(() => compile('calls.c', calls));
afterAll(shared.remove);

/** Traces a command, and checks that it prints the same in the bundle as it does here. */
async function expectSame([input, ...args], { cwd = '/', env = {} } = {}) {
  const out = `${scratch()}/out`;
  const options = { ...PLAIN, env: { ...PLAIN.env, ...env }, cwd };
  await bundle([input, out, '--dynamic', ...tracedWith(...args)], options);
  const expected = await execa(input, args, options);
  expect((await runIn(out, [input, ...args], { cwd })).stdout).toBe(expected.stdout);
  return out;
}

/** What the plan holds below `folder`. */
async function plannedIn(folder, args, options = {}) {
  const { files } = await planOf(args, { ...PLAIN, cwd: folder, ...options });
  return [...files.keys()].filter((path) => path.startsWith(`${folder}/`)).map((path) => path.slice(folder.length + 1));
}

describe('what a run uses', () => {
  test('children', () => expectSame(['/bin/sh', '-c', "echo b a | tr ' ' '\\n' | sort"]));

  test('a child that is a script, with its interpreter', () =>
    expectSame(['/bin/env', 'egrep', '-c', 'Debian', '/etc/issue']));

  test("a child that is only on the builder's PATH", async () => {
    const folder = scratch();
    program(`${folder}/tool`);
    await expectSame(['/bin/env', 'tool'], { env: { PATH: `${folder}:/bin` } });
  });

  test('files and folders that are only looked at', async () => {
    const cwd = writeTree(scratch(), { file: 'x', empty: null, dangling: { link: 'nowhere' } });
    await expectSame(['/bin/sh', '-c', 'test -e file && test -d empty && test -L dangling && echo yes'], { cwd });
  });

  test('a file that is opened inside a root, through a link that stays in that root', async () => {
    const cwd = writeTree(scratch(), { 'jail/etc': { link: '/real' }, 'jail/real/issue': '', 'jail/real/other': '' });
    const planned = await plannedIn(cwd, [calls, ...tracedWith('in-root', '/../etc/issue')]);
    expect(planned).toEqual(['jail', 'jail/etc', 'jail/real', 'jail/real/issue']);
  });

  test('a file that a program would open through io_uring, and its profile lets it fall back again', async () => {
    const cwd = writeTree(scratch(), { data: '' });
    await bundle([calls, 'out', '--seccomp', 'profile', ...tracedWith('ring-or-open', 'data')], { ...PLAIN, cwd });
    expect(existsSync(`${cwd}/out${cwd}/data`)).toBe(true);
    expect(readFileSync(`${cwd}/profile`, 'utf8')).not.toContain('io_uring');
  });

  test('a program that insists on io_uring gets it, with a warning', async () => {
    const { report } = await planOf([calls, ...tracedWith('ring', '-')], PLAIN);
    expect(report.warnings).toEqual([expect.stringContaining('io_uring')]);
  });

  test("each process's own working folder, through links", async () => {
    const cwd = writeTree(scratch(), {
      a: { link: 'deep/a' },
      'deep/a': null,
      'deep/b/f': 'one\n',
      'b/f': 'no',
      g: 'two\n',
    });
    const out = await expectSame(['/bin/sh', '-c', '(cd -P a && read x <../b/f && echo $x); read y <g; echo $y'], {
      cwd,
    });
    expect(existsSync(`${out}${cwd}/b`)).toBe(false);
  });

  test('descriptors, threads and the newer calls', async () => {
    const ways = ['openat', 'openat2', 'statx', 'faccessat2', 'proc-open', 'proc-stat'];
    const cwd = writeTree(scratch(), {
      ...Object.fromEntries(ways.map((way) => [`d/${way}`, way])),
      'e/f/g': '',
      'e/h': '',
    });
    const moves = ['thread-chdir', 'e', 'open', 'h', 'fchdir', 'f', 'open', 'g'];
    await expectSame([calls, ...ways.flatMap((way) => [way, `d/${way}`]), ...moves], { cwd });
  });

  test.each(['thread-exec', 'fexecve'])('a program started by %s', (way) =>
    expectSame([calls, way, program(`${scratch()}/next`)]),
  );

  test('a plug-in that a second thread loads, with its own libraries', async () => {
    const folder = scratch();
    const plugin = library(`${folder}/plugin.so`, {
      needs: [library(`${folder}/deps/libdep.so`)],
      runpath: '$ORIGIN/deps',
    });
    await expectSame([calls, 'thread-dlopen', plugin]);
  });

  test('a plug-in that was found by name through LD_LIBRARY_PATH', async () => {
    const folder = scratch();
    library(`${folder}/libplugin.so`);
    await expectSame([calls, 'thread-dlopen', 'libplugin.so'], { env: { LD_LIBRARY_PATH: folder } });
  });

  test('names with any byte in them', async () => {
    const cwd = scratch();
    await execa(
      'sh',
      ['-c', String.raw`d=$(printf 'a>b <c,)\377'); mkdir "$d"; cd "$d"; echo 1 >"$(printf 'é "\\\n\3761')"`],
      { cwd },
    );
    await expectSame(['/bin/sh', '-c', 'cd a* && cat ./*'], { cwd });
  });

  test('Python bytecode, which is still valid in a layer', async () => {
    const folder = scratch();
    await bundle(['/usr/bin/python3', `oci:${folder}/image:it`, ...tracedWith('-c', 'import json')], {
      ...PLAIN,
      cwd: folder,
    });
    const { stderr } = await runIn(await unpack(`oci:${folder}/image:it`), [
      '/usr/bin/python3',
      '-v',
      '-c',
      'import json',
    ]);
    expect(stderr).toMatch(/decoder\.cpython-\d+\.pyc matches \/usr\/lib\/python3[\d.]*\/json\/decoder\.py/);
    expect(stderr).not.toContain('stale');
  });

  test('each of several inputs, and each of several commands', async () => {
    const script = (name) => ({ text: `#!/bin/sh\nread x <${name}.txt`, mode: 0o755 });
    const folder = writeTree(scratch(), { a: script('a'), b: script('b'), 'a.txt': '\n', 'b.txt': '\n' });
    const all = ['a', 'a.txt', 'b', 'b.txt'];
    expect(await plannedIn(folder, ['-d', './a', './b'])).toEqual(all);
    expect(await plannedIn(folder, ['./a', '--dynamic-command', './a', '--dynamic-command', './b'])).toEqual(all);
  });

  test('the files that a program finds from its own path, after --install-to', async () => {
    const folder = writeTree(scratch(), { 'share/data': '' });
    const app = compile('calls.c', `${folder}/bin/app`);
    await bundle([app, `${folder}/out`, '--install-to', '/app', ...tracedWith('beside', '../share/data')], PLAIN);
    expect((await runIn(`${folder}/out`, ['/app', 'beside', '../share/data'])).stdout).toBe('done');
  });

  test('the modules beside a script, after --install-to', async () => {
    const text = '#!/usr/bin/perl\nuse FindBin; require "$FindBin::RealBin/beside.pl";';
    const at = writeTree(scratch(), { 'app/main': { text, mode: 0o755 }, 'app/beside.pl': 'print "found";' });
    await bundle([`${at}/app/main`, `${at}/out`, '--dynamic', '--install-to', '/bin/'], PLAIN);
    expect((await runIn(`${at}/out`, ['/bin/main'])).stdout).toBe('found');
  });

  test('a file that is appended to, if it is also read', async () => {
    const folder = writeTree(scratch(), { history: 'old', log: 'old' });
    const line = 'echo | tee -a history log fresh; cat history fresh';
    expect(await plannedIn(folder, ['/bin/true', '--dynamic-command', line])).toEqual(['history']);
  });

  test('what a program for another CPU opens under qemu', async () => {
    const root = writeTree(crossRoot('aarch64-linux-gnu'), { data: '' });
    compile('calls.c', `${root}/bin/calls`, [], 'aarch64-linux-gnu-gcc');
    const { report, files } = await planOf(['--root', root, '/bin/calls', ...tracedWith('open', '/data')]);
    expect([files.get('/data').reason, report.hints.join()]).toEqual([
      'trace: read',
      expect.not.stringContaining('never runs'),
    ]);
  });

  test('what standard input names', async () => {
    const folder = writeTree(scratch(), { named: '', other: '' });
    expect(await plannedIn(folder, ['xargs', '--dynamic-arg', 'cat', '--dynamic-stdin', 'named'])).toEqual(['named']);
  });
});

describe('what is left out', () => {
  test('the contents of a folder that was only listed, and the report says so', async () => {
    const folder = writeTree(scratch(), { 'listed/a': '', 'themes/dark': '', 'themes/light': '', 'themes/more/x': '' });
    const { report, files } = await planOf(['/bin/cat', '--dynamic-command', 'echo listed/*; cat themes/dark'], {
      ...PLAIN,
      cwd: folder,
    });
    expect([files.has(`${folder}/listed`), files.has(`${folder}/listed/a`)]).toEqual([true, false]);
    expect(report.leftOut).toEqual([
      { folder: `${folder}/listed`, names: ['a'] },
      { folder: `${folder}/themes`, names: ['light', 'more/'] },
    ]);
  });

  test('what the run made, though the folders that it wrote to exist', async () => {
    const folder = writeTree(scratch(), {
      log: null,
      'old/file': 'stale',
      db: null,
      spool: null,
      'gone/x': '',
      in: 'kept',
    });
    const steps = [
      'echo >log/new; cat log/new; echo >old/file; rm gone/x',
      'mkdir -p spool/a/b; echo >spool/a/b/c; mv spool/a spool/z; cat spool/z/b/c; ln -s ../in spool/link; cat spool/link',
      `${calls} update db/new`,
    ];
    const planned = await plannedIn(folder, ['/bin/true', '--dynamic-command', steps.join('; ')]);
    expect(planned).toEqual(['db', 'gone', 'in', 'log', 'old', 'spool']);
  });

  test("pseudo files, the builder's identity and secrets", async () => {
    const out = `${scratch()}/out`;
    const files = [
      '/proc/self/status',
      '/dev/null',
      '/etc/passwd',
      '/etc/hosts',
      '/etc/resolv.conf',
      '/etc/ld.so.cache',
      '/etc/shadow',
    ];
    await bundle(['/bin/cat', out, ...tracedWith(...files)], PLAIN);
    const copied = files.filter(
      (path) => existsSync(out + path) && readFileSync(out + path).equals(readFileSync(path)),
    );
    expect([copied, existsSync(`${out}/proc`)]).toEqual([[], false]);
  });

  test('the shell that we started the command with, unless the command uses it too', async () => {
    const has = async (line) =>
      (await planOf(['/bin/cat', '--dynamic-command', line], PLAIN)).files.has('/usr/bin/dash');
    expect([await has('echo x | cat'), await has('sh -c :')]).toEqual([false, true]);
  });

  test('the interpreter of a script that was only read', async () => {
    const folder = writeTree(scratch(), { script: { text: '#!/usr/bin/perl\n', mode: 0o755 } });
    expect((await planOf(['/bin/cat', ...tracedWith(`${folder}/script`)], PLAIN)).files.has('/usr/bin/perl')).toBe(
      false,
    );
  });

  test('a second copy of an input that --install-to has moved', async () => {
    const { files } = await planOf(['/usr/bin/true', '-d', '--install-to', '/app'], PLAIN);
    expect([files.has('/app'), files.has('/usr/bin/true')]).toEqual([true, false]);
  });
});

describe('a run that cannot be traced', () => {
  test.each([
    ['fails', ['--dynamic-command', 'echo last words >&2; exit 4'], /ended with status 4.*stderr +last words/s],
    ['crashes', tracedWith('-c', 'kill -SEGV $$'), /status 139 \(SIGSEGV\)/],
    ['never ends', ['--dynamic-command', 'echo waiting; sleep 600', '--timeout', '1'], /not end within 1 s.*waiting/s],
  ])('because it %s', async (_, args, message) => {
    const out = `${scratch()}/out`;
    const { exitCode, stderr } = await tryBundle(['/bin/sh', out, ...args]);
    expect([exitCode, stderr, existsSync(out)]).toEqual([1, expect.stringMatching(message), false]);
  });

  test('because ptrace is forbidden', async () => {
    const { exitCode, stderr } = await bundleWithout('ptrace', ['/bin/true', `${scratch()}/out`, '-d']);
    expect([exitCode, stderr]).toEqual([1, expect.stringMatching(/ptrace is not allowed here.*SYS_PTRACE/s)]);
  });

  test('because there is no strace', async () => {
    const { exitCode, stderr } = await tryBundle(['/bin/true', `${scratch()}/out`, '-d'], {
      env: { PATH: '/nonexistent' },
    });
    expect([exitCode, stderr]).toEqual([1, expect.stringContaining('apt-get install strace')]);
  });
});

test('a program that opens its own output by name does not bring our temporary folder', async () => {
  const cwd = writeTree(scratch(), { script: { text: '#!/bin/sh\necho hello >/dev/fd/1\n', mode: 0o755 } });
  const { files } = await planOf(['./script', '--dynamic'], { cwd });
  expect([...files.keys()].filter((path) => /\/elfbundle-\w{6}$/.test(path))).toEqual([]);
});
