import { execFileSync } from 'node:child_process';
import { copyFileSync, mkdirSync, readdirSync, realpathSync, symlinkSync } from 'node:fs';
import fc from 'fast-check';
import { join } from 'shlex';
import { expect, test } from 'vitest';
import { library, program } from '../../../native-fixtures/build.js';
import { elfOf } from '../../../src/elf/facts.js';
import { loadProgram } from '../../../src/loader/link-map.js';
import { hostRoot } from '../../../src/root/host-root.js';
import { resolveFile } from '../../../src/root/resolve.js';
import { scratch } from '../../support/scratch.js';

/** The real paths that our model loads, in order and without the loader, or `missing`. */
function ours(root, path, libraryPath = []) {
  const file = resolveFile(root, path);
  const environment = { root, libraryPath, commandPath: [], workingFolder: '/', tryLdSoConf: false };
  const { objects, missing } = loadProgram(environment, { ...file, spelled: path, elf: elfOf(file) });
  return missing.length > 0 ? 'missing' : objects.slice(2).map((object) => object.path);
}

/** Starting a process from the test runner is slow, so one shell runs them all. Returns what each printed. */
function runAll(commands) {
  const input = commands.map((words) => `${join(words)} 2>&1; printf '\\0'`).join('\n');
  return execFileSync('sh', { input, env: { PATH: '/usr/bin' }, cwd: '/', encoding: 'utf8', maxBuffer: 1e8 }).split(
    '\0',
  );
}

/** The same from what `ld.so --list` printed. */
function real(loader, listing) {
  if (/not found|cannot open shared object|Error loading shared library/.test(listing)) return 'missing';
  const paths = [...listing.matchAll(/(?:=> |\t)(\/.*) \(0x/g)].map(([, each]) => realpathSync.native(each));
  return paths.filter((each) => each !== realpathSync.native(loader));
}

test('every dynamic program in /usr/bin and /usr/sbin has the closure that ld.so gives it', () => {
  const root = hostRoot();
  const programs = ['/usr/bin', '/usr/sbin']
    .flatMap((folder) => readdirSync(folder).map((name) => resolveFile(root, `${folder}/${name}`) ?? []))
    .flat()
    .filter((file) => elfOf(file)?.interpreter && elfOf(file).abi.bits === 64);
  const listings = runAll(programs.map((file) => [elfOf(file).interpreter, '--list', file.path]));
  const closures = (of) => Object.fromEntries(programs.map((file, index) => [file.path, of(file, listings[index])]));
  expect(programs.length).toBeGreaterThan(500);
  expect(closures(({ path }) => ours(root, path))).toEqual(
    closures((file, listing) => real(elfOf(file).interpreter, listing)),
  );
});

const FOLDERS = ['d0', 'd1', 'd2'];
const NAMES = ['liba.so', 'libb.so', 'libd.so', 'libe.so'];
const folder = fc.constantFrom(...FOLDERS);
const searchPath = fc.array(
  fc.oneof(
    folder.map((each) => `$ORIGIN/../${each}`),
    fc.constant('${ORIGIN}'),
    folder,
  ),
  {
    maxLength: 3,
    size: 'max',
  },
);
const object = {
  needs: fc.shuffledSubarray(NAMES, { maxLength: 3 }),
  kind: fc.constantFrom('rpath', 'rpath', 'runpath'),
  searchPath,
};
/** What stands under one name in one folder: nothing, a library, a link to another folder's, or a foreign library. */
const slot = fc.oneof(
  { weight: 5, arbitrary: fc.record({ ...object, soname: fc.option(fc.constantFrom(...NAMES), { freq: 2 }) }) },
  { weight: 1, arbitrary: fc.record({ link: folder }) },
  { weight: 1, arbitrary: fc.constantFrom('absent', 'foreign') },
);
const graph = fc.record({
  main: fc.record({ ...object, needs: fc.shuffledSubarray(NAMES, { minLength: 1 }) }),
  slots: fc.array(slot, { minLength: 12, maxLength: 12 }),
  libraryPath: fc.array(folder, { maxLength: 1 }),
});

test.each([
  ['gcc', '/lib64/ld-linux-x86-64.so.2'],
  ['musl-gcc', '/lib/ld-musl-x86_64.so.1'],
])('random library graphs built with %s load as the real loader loads them', (compiler, loader) => {
  const base = scratch();
  const plain = {
    main: program(`${base}/main`, { compiler }),
    library: library(`${base}/lib`, { soname: null, compiler }),
  };
  const foreign = library(`${base}/foreign`, { compiler: 'aarch64-linux-gnu-gcc' });
  const outcomes = [];
  const patches = [];

  // patchelf takes a millisecond where the compiler takes fifty. It is given one change at a time, or it loses some.
  const make = (at, template, path, { needs, kind, searchPath, soname }) => {
    const patch = (...args) => patches.push(['patchelf', ...args, path]);
    const folders = searchPath.map((each) => (each.startsWith('$') ? each : `${at}/${each}`));
    copyFileSync(template, path);
    if (needs.length > 0) patch(...needs.flatMap((name) => ['--add-needed', name]));
    if (folders.length > 0) patch(...(kind === 'rpath' ? ['--force-rpath'] : []), '--set-rpath', folders.join(':'));
    if (soname) patch('--set-soname', soname);
  };

  const property = fc.property(graph, ({ main, slots, libraryPath }) => {
    const at = `${base}/${outcomes.length}`;
    outcomes.push('failed');
    for (const each of FOLDERS) mkdirSync(`${at}/${each}`, { recursive: true });
    make(at, plain.main, `${at}/d0/main`, main);
    for (const [index, content] of slots.entries()) {
      const [name, home] = [NAMES[index % NAMES.length], FOLDERS[index % FOLDERS.length]];
      const path = `${at}/${home}/${name}`;
      // A link only points onwards, so there is no loop; and musl would stop at a foreign library.
      if (content.link > home) symlinkSync(`../${content.link}/${name}`, path);
      else if (content === 'foreign' && compiler === 'gcc') copyFileSync(foreign, path);
      else if (content.needs) make(at, plain.library, path, content);
    }
    const folders = libraryPath.map((each) => `${at}/${each}`);
    const list = ['env', `LD_LIBRARY_PATH=${folders.join(':')}`, loader, '--list', `${at}/d0/main`];
    const printed = runAll([...patches.splice(0), list]);
    expect(printed.slice(0, -2).join('')).toBe('');
    const expected = real(loader, printed.at(-2));
    expect(ours(hostRoot(), `${at}/d0/main`, folders)).toEqual(expected);
    outcomes[outcomes.length - 1] = expected === 'missing' ? expected : 'loaded';
  });
  fc.assert(property);
  expect(outcomes.filter((each) => each === 'loaded').length).toBeGreaterThan(outcomes.length / 4);
});
