import { realpathSync } from 'node:fs';
import { expect, test } from 'vitest';
import { library, program } from '../../native-fixtures/build.js';
import { bundle, planOf, tryBundle } from '../support/cli.js';
import { tarOf, writeLayout } from '../support/images.js';
import { scratch, writeTree } from '../support/scratch.js';

const WEAK = ['-no-pie', '-Wl,-z,norelro,-z,execstack'];
const STRONG = ['-static-pie', '-s', '-Wl,-z,relro,-z,now'];
const factsOf = async (path) => JSON.parse((await bundle(['inspect', path, '--json'])).stdout);

test('the tree shows why each library was chosen', async () => {
  const at = scratch();
  const db = library(`${at}/lib/libdb.so.2`, { needs: ['-l:libz.so.1'] });
  const app = program(`${at}/app`, { needs: [db], runpath: '$ORIGIN/lib' });
  const { stdout } = await bundle(['inspect', app, '--without', 'all']);
  expect(
    stdout
      .replace(/(?<=\S) +[\d.]+ [KM]B/g, ' SIZE')
      .replace(/(?<=\w) {2,}/g, ' ')
      .split('\n'),
  ).toEqual([
    `${app} SIZE`,
    '├── /lib64/ld-linux-x86-64.so.2 interpreter SIZE /usr/lib/x86_64-linux-gnu',
    `├── libdb.so.2 runpath SIZE ${at}/lib`,
    '│   └── libz.so.1 ld.so.cache SIZE /usr/lib/x86_64-linux-gnu',
    '└── libc.so.6 ld.so.cache SIZE /usr/lib/x86_64-linux-gnu',
    '',
    'total 5 files, SIZE',
    'platform linux/amd64',
    'linking dynamic, glibc 2.34 or later',
    'hardening PIE, partial RELRO, NX, not stripped',
  ]);
});

test('the tree shows what rules add, and folds a standard library', async () => {
  expect((await bundle(['inspect', 'id'])).stdout).toMatch(/── \/etc\/passwd +nss: \w+ +\d+ B {2}generated/);
  expect((await bundle(['inspect', '/usr/bin/python3'])).stdout).toMatch(/── \/usr\/.*… +data.* MB {2}\d+ files/);
});

test('--json is the report and the ELF facts', async () => {
  const { elf, ...inspected } = await factsOf('jq');
  expect(inspected).toMatchObject((await planOf(['jq'])).report);
  expect(elf).toMatchObject({ machine: 'x86_64', needed: ['libjq.so.1', 'libc.so.6'], libc: 'glibc', static: false });
});

test.each([
  [WEAK, { static: false, pie: false, relro: 'none', nx: false, stripped: false }, 3],
  [STRONG, { static: true, pie: true, relro: 'full', nx: true, stripped: true, glibcVersion: null }, 0],
])('a build with %j', async (flags, facts, status) => {
  const app = program(`${scratch()}/app`, { flags });
  expect((await factsOf(app)).elf).toMatchObject(facts);
  const { exitCode, stderr } = await tryBundle(['inspect', app, '--require', 'static,pie,relro,nx,stripped']);
  expect(exitCode).toBe(status);
  expect(stderr.includes('does not meet --require static,pie,relro,nx,stripped')).toBe(status === 3);
});

test('an unknown requirement is a wrong call', async () => {
  const { exitCode, stderr } = await tryBundle(['inspect', 'jq', '--require', 'canary']);
  expect([exitCode, stderr]).toEqual([2, expect.stringContaining('one of static, pie, relro, nx, stripped')]);
});

test.each(['libz.so.1', '/lib/x86_64-linux-gnu/libz.so.1'])(
  '--why %s prints the chain back to the input',
  async (name) => {
    const at = scratch();
    const db = library(`${at}/lib/libdb.so.2`, { needs: ['-l:libz.so.1'] });
    const app = program(`${at}/app`, { needs: [db], runpath: '$ORIGIN/lib' });
    const { stdout } = await bundle(['inspect', app, '--why', name]);
    expect(stdout.replace(/ +[\d.]+ KB +/g, ' SIZE ').split('\n')).toEqual([
      `${realpathSync('/lib/x86_64-linux-gnu/libz.so.1')} SIZE ld.so.cache`,
      `  needed by ${db} SIZE runpath`,
      `  needed by ${app} SIZE input`,
    ]);
  },
);

test('--why on a file that would not be there says so, and names a near one', async () => {
  const { exitCode, stderr } = await tryBundle(['inspect', '/usr/bin/jq', '--why', 'libonig']);
  expect([exitCode, stderr]).toEqual([1, expect.stringMatching(/no such file\nhint: did you mean \S+\/libonig\.so/)]);
});

test("--why on an image names the file's layer", async () => {
  const at = scratch();
  const history = [{ created_by: 'COPY a /' }, { created_by: 'RUN make' }];
  writeLayout(at, [await tarOf([['a/x', '1']]), await tarOf([['b/x', '22']])], { history });
  const { why } = JSON.parse((await bundle(['inspect', `oci:${at}`, '--why', 'x', '--json'])).stdout);
  expect(why).toEqual([
    [{ path: '/a/x', size: 1, reason: 'layer 1: COPY a /' }],
    [{ path: '/b/x', size: 2, reason: 'layer 2: RUN make' }],
  ]);
});

test('only a bundle that is much larger than its bare closure has its largest reasons named', async () => {
  const at = writeTree(scratch(), { large: 'x'.repeat(12e6), small: 'x'.repeat(2e6) });
  const said = async (...names) =>
    (await bundle(['/usr/bin/true', 'out', '--dry-run', ...names.map((name) => `--include=${at}/${name}`)])).stderr;
  expect(await said('small', 'large')).toContain(
    `12 MB for "--include: ${at}/large", 2.0 MB for "--include: ${at}/small";`,
  );
  expect(await said('small')).not.toContain('largest');
});
