import { readFileSync } from 'node:fs';
import { execa } from 'execa';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { compile } from '../../native-fixtures/build.js';
import { BundleError } from '../../src/core/error.js';
import { encodeName } from '../../src/core/names.js';
import { parseStrace } from '../../src/trace/strace/parse.js';
import { scratch, writeTree } from '../support/scratch.js';

const parse = (log, cwd = '/') => parseStrace([Buffer.from(log, 'latin1')], { cwd });

/** One line a path: `/etc/hosts read`. */
async function usesIn(log, cwd = '/') {
  const { trace } = await parse(log, cwd);
  return [...trace.files].map(([path, uses]) => `${path} ${[...uses].sort().join()}`).sort();
}

describe("strace's own output", () => {
  const run = async (flags, toFile = true) => {
    const folder = writeTree(scratch(), { 'a/é "x"': '', 'a/sub/f': '', 'b/f': '', top: '' });
    const calls = compile('calls.c', `${scratch()}/calls`);
    const line = `(cd a && cat é* | cat sub/f) & ${calls} thread-chdir b open f thread-exec /bin/true; wait; cat top >new`;
    const output = toFile ? ['-o', `${folder}/log`] : [];
    const { stderr } = await execa('strace', ['-f', ...flags, ...output, 'sh', '-c', line], {
      cwd: folder,
      encoding: 'latin1',
    });
    const uses = await usesIn(toFile ? readFileSync(`${folder}/log`, 'latin1') : stderr, folder);
    return uses
      .filter((use) => use.startsWith(`${folder}/`) || use.startsWith('/bin/true'))
      .map((use) => use.replace(folder, ''))
      .sort();
  };
  const expected = [
    '/a look',
    '/a/sub/f read',
    '/a/é "x" read',
    '/b look',
    '/b/f read',
    '/bin/true execute',
    '/new create,write',
    '/top read',
  ];
  const withoutListing = (uses) => uses.map((use) => use.replace('list,', ''));

  test.each([
    '-q',
    '-qqq',
    '-yy -Y',
    '-y -xx',
    '-x -v -s 999 -a 0',
    '-tt -T -i -n',
    '-t -r',
    '--timestamps=unix,s',
    '-X verbose -y',
    '-C -e read=all',
    '--pidns-translation',
    '--seccomp-bpf -e trace=%file,%process',
  ])('with %s', async (flags) => expect(withoutListing(await run(flags.split(' ')))).toEqual(expected));

  test('on standard error', async () => expect(withoutListing(await run([], false))).toEqual(expected));

  test('with -X raw is refused', () => expect(run(['-X', 'raw'])).rejects.toThrow('flags as numbers'));
});

describe('a log', () => {
  test("gives a child that acts before its fork returns its own parent's folder", async () => {
    const log = `1 chdir("/one") = 0
1 clone(flags=SIGCHLD) = 2
1 vfork( <unfinished ...>
2 chdir("/two") = 0
3 open("f", O_RDONLY) = 3
1 <... vfork resumed>) = 3`;
    expect(await usesIn(log)).toEqual(['/one look', '/one/f read', '/two look']);
  });

  test('with -z keeps the folder that a child moved to before its fork was printed', async () => {
    const log = '1 access("/x", F_OK) = 0\n2 chdir("/two") = 0\n1 fork() = 2\n2 open("f", O_RDONLY) = 3';
    expect(await usesIn(log)).toContain('/two/f read');
  });

  test('on standard error may end with a process that is not the first', async () => {
    const log = `fork() = 2
[pid     2] open("/late", O_RDONLY <unfinished ...>
[pid     1] +++ exited with 0 +++
<... open resumed>) = 3`;
    expect(await usesIn(log)).toEqual(['/late read']);
  });

  test('counts calls that were under way when strace let go', async () => {
    const { trace } = await parse('1 recvmsg(3, {msg_namelen=12 <detached ...>\n2 epoll_wait(4,  <unfinished ...>');
    expect([...trace.syscalls]).toEqual(['recvmsg', 'epoll_wait']);
  });

  test('may show SELinux contexts', async () => {
    expect(await usesIn('7 [httpd_t] openat(AT_FDCWD, "/srv/a" [var_t], O_RDONLY) = 3 [var_t]')).toEqual([
      '/srv/a read',
    ]);
  });

  test('follows a link that the run made and removed', async () => {
    const log =
      'symlink("../data", "/t/new") = 0\nrename("/t/new", "/t/l") = 0\nstat("/t/l/f", {}) = 0\nunlink("/t/l") = 0';
    expect(await usesIn(log)).toContain('/t/../data/f look');
  });

  test.each([
    ['a folder', 'rename("/a", "/b") = 0', '/a/f read'],
    ['a folder twice', 'rename("/a", "/c") = 0\nrename("/c", "/b") = 0', '/a/f read'],
    ['a file into a folder that then moves', 'rename("/a", "/c/f") = 0\nrename("/c", "/b") = 0', '/a read,write'],
    ['two folders at once', 'renameat2(AT_FDCWD, "/b", AT_FDCWD, "/a", RENAME_EXCHANGE) = 0', '/a/f read'],
  ])('knows the old name of what is read after renaming %s', async (_, log, use) => {
    expect(await usesIn(`${log}\nopen("/b/f", O_RDONLY) = 3`)).toContain(use);
  });

  test('forgets a renaming that was undone', async () => {
    const log = 'rename("/a", "/b") = 0\nrename("/b", "/a") = 0\nopen("/b/f", O_RDONLY) = 3';
    expect(await usesIn(log)).not.toContain('/a/f read');
  });

  test('tells what is missing from what is there', async () => {
    const { trace } = await parse(
      'mkdir("/there", 0777) = -1 EEXIST (File exists)\nstat("/not", 0x1) = -1 ENOENT (No such file)',
    );
    expect([[...trace.files.keys()], [...trace.missing]]).toEqual([['/there'], ['/not']]);
  });

  test('shows the accounts that were used, and whether children were followed', async () => {
    const { trace, lacksChildren } = await parse(
      'chown("/d", 33, -1) = 0\nsetresgid(-1, 4, -1) = 0\nsetuid(0) = 0\nfork() = 9',
    );
    expect([[...trace.users], [...trace.groups], lacksChildren]).toEqual([[33], [4], true]);
  });
});

describe('any input', () => {
  test('names come back byte for byte, wherever the chunks end', async () => {
    const bytes = fc.uint8Array({ min: 1, minLength: 1, maxLength: 30 }).filter((name) => !name.includes(47));
    await fc.assert(
      fc.asyncProperty(bytes, fc.nat(150), async (name, cut) => {
        const escaped = [...name].map((byte) => `\\${byte.toString(8)}`).join('');
        const log = Buffer.from(`9 open("/x${escaped}", O_RDONLY) = 3\n`);
        const { trace } = await parseStrace([log.subarray(0, cut), log.subarray(cut)], { cwd: '/' });
        expect([...trace.files.keys()].map(encodeName)).toEqual([Buffer.concat([Buffer.from('/x'), name])]);
      }),
    );
  });

  test('gives absolute paths or a BundleError', async () => {
    const starts = 'open( openat( execve( clone( chdir( fchdir( symlink( rename( bind( exit_group(';
    const parts = `${starts} "a" "/b" "../.." " \\ , , ) 3 3</c> AT_FDCWD < [ { } O_CREAT`.split(' ');
    const ends = [
      ') = 0',
      ') = 2',
      ') = ?',
      ' <unfinished ...>',
      '<... execve resumed>',
      '+++ superseded by execve in pid 2 +++',
    ];
    const line = fc.tuple(
      fc.constantFrom('', '1 ', '2 ', '[pid 3] '),
      fc.array(fc.constantFrom(...parts)),
      fc.constantFrom(...ends),
    );
    await fc.assert(
      fc.asyncProperty(fc.array(line, { maxLength: 40, size: 'max' }), async (lines) => {
        const result = await parse(lines.map((each) => each.flat().join('')).join('\n')).catch((error) => error);
        if (result instanceof Error) expect(result).toBeInstanceOf(BundleError);
        else expect([...(result?.trace.files.keys() ?? [])].filter((path) => !path.startsWith('/'))).toEqual([]);
      }),
    );
  });
});
