import { expect, test } from 'vitest';
import { elf, planned, script } from '../support/rules.js';

const MB = 1_000_000;
const rule = (id, about, find) => ({ id, switch: 'data', about, find });
const only = (...targets) => ({ targets, image: [], last: [] });
/** A rule that gives each path's needs when it is asked about that path. */
const table = (needs) => rule('test/table', ['program', 'script', 'library'], ({ path }) => needs[path] ?? []);
const APP = { '/app/main': elf() };

test('a command becomes a target, after its interpreter, and so on to a fixed point', async () => {
  const asked = [];
  const watch = rule('test/watch', ['program', 'script'], ({ kind, path }) => asked.push(`${kind} ${path}`) && []);
  const runs = (command) => [{ command, confidence: 'likely' }];
  await planned({
    files: { ...APP, '/app/a': script(''), '/app/b': elf() },
    rules: only(watch, table({ '/app/main': runs('/app/a'), '/app/a': runs('/app/b'), '/app/b': runs('/app/main') })),
  });
  expect(asked).toEqual(['program /app/main', 'program /usr/bin/sh', 'script /app/a', 'program /app/b']);
});

test('a script that names no interpreter is a target of the one that runs it', async () => {
  const need = { command: '/app/job', through: '/bin/sh', args: ['-v'], confidence: 'declared' };
  const hint = rule('test/hint', ['script'], (job) => [
    { hint: `${job.interpreter.path} ${job.path} ${job.cause.args}` },
  ]);
  const result = await planned({
    files: { ...APP, '/app/job': 'true' },
    rules: only(table({ '/app/main': [need] }), hint),
  });
  expect([result.by('test/table'), result.hints]).toEqual([['/app/job', '/usr/bin/sh'], ['/usr/bin/sh /app/job -v']]);
});

test('a file says which rule brought it, and on what evidence', async () => {
  const rules = only(
    table({ '/app/main': [{ files: ['/app/x', '/app/absent'], confidence: 'likely', evidence: 'seen' }] }),
  );
  const { files } = await planned({ files: { ...APP, '/app/x': '' }, rules });
  expect(files.filter(({ path }) => path.startsWith('/app/'))).toMatchObject([
    { path: '/app/main', rule: 'input', reason: 'input' },
    { path: '/app/x', rule: 'test/table', reason: 'data: seen, needed by /app/main' },
  ]);
  expect((await planned({ files: { ...APP, '/app/x': '' }, rules, without: ['data'] })).by('test/table')).toEqual([]);
});

test('a dear guess is priced with all that it would pull in, leaves no trace, and becomes a hint', async () => {
  const result = await planned({
    files: {
      ...APP,
      '/app/tool': elf({ needs: ['libx.so'] }),
      '/usr/lib/libx.so': elf({ soname: 'libx.so', size: 3 * MB }),
      '/app/data': 'x'.repeat(3 * MB),
    },
    rules: only(
      table({
        '/app/main': [{ command: '/app/tool', confidence: 'guess', evidence: 'named' }],
        '/app/tool': [{ trees: ['/app/data'], confidence: 'likely' }, { warning: 'only in the draft' }],
      }),
    ),
  });
  expect(result.size).toBeLessThan(MB);
  expect(result.skipped).toEqual([
    {
      rule: 'test/table',
      paths: ['/app/tool'],
      reason: 'data: named, needed by /app/main',
      size: expect.closeTo(6 * MB, -4),
      flag: '--include /app/tool',
    },
  ]);
  expect([result.warnings, result.hints]).toEqual([
    [],
    [expect.stringMatching(/\/app\/tool \(6\.0 MB\).*--include \/app\/tool$/)],
  ]);
});

test('a guess is not charged for what comes anyway, nor for the guesses that follow from it', async () => {
  const result = await planned({
    files: { ...APP, '/app/tool': elf(), '/app/big': 'x'.repeat(20 * MB), '/app/huge': 'x'.repeat(20 * MB) },
    rules: only(
      table({
        '/app/main': [
          { command: '/app/tool', confidence: 'guess' },
          { files: ['/app/big'], confidence: 'likely' },
        ],
        '/app/tool': [
          { files: ['/app/big'], confidence: 'likely' },
          { files: ['/app/huge'], confidence: 'guess', flag: '--with huge' },
        ],
      }),
    ),
  });
  expect([result.by('test/table'), result.skipped.map(({ flag }) => flag)]).toEqual([
    ['/app/big', '/app/tool'],
    ['--with huge'],
  ]);
});

test('many cheap guesses do not add up to a dear image', async () => {
  const paths = Array.from({ length: 40 }, (_, index) => `/app/${index}`);
  const { size, skipped, hints } = await planned({
    files: { ...APP, ...Object.fromEntries(paths.map((path) => [path, Buffer.alloc(MB)])) },
    rules: only(table({ '/app/main': paths.map((path) => ({ files: [path], confidence: 'guess' })) })),
  });
  expect(size).toBeLessThan(20 * MB);
  expect([Math.round(size / MB) + skipped.length, hints.length]).toEqual([40, 3]);
});

test.each([
  ['declared', ['/usr/bin/su'], []],
  ['likely', [], ['--include /usr/bin/su']],
])('a setuid command that is %s brings %j', async (confidence, paths, flags) => {
  const result = await planned({
    files: { ...APP, '/usr/bin/su': { ...elf(), mode: 0o4755 } },
    rules: only(table({ '/app/main': [{ command: '/usr/bin/su', confidence }] })),
  });
  expect([result.by('test/table'), result.skipped.map(({ flag }) => flag)]).toEqual([paths, flags]);
});
