import { execFileSync } from 'node:child_process';
import { appendFileSync, chmodSync, existsSync, readdirSync, readFileSync, truncateSync, writeFileSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { execa } from 'execa';
import { describe, expect, test } from 'vitest';
import { bundle as bundleInProcess } from '../../../src/index.js';
import { bundle, CLI, tryBundle } from '../../support/cli.js';
import { runIn } from '../../support/container.js';
import { dump } from '../../support/dump.js';
import { bundleAsUser } from '../../support/privileges.js';
import { scratch, writeTree } from '../../support/scratch.js';

describe('a bad input is named, and nothing is written', () => {
  const jq = readFileSync('/usr/bin/jq');
  const garbled = Buffer.from(jq).fill(0xff, 32, 64);

  test.each([
    ['missing', {}, 'no such file or directory'],
    ['folder', { folder: null }, 'it is a folder'],
    ['fifo', {}, 'it is a FIFO'],
    ['text', { text: 'hello\n' }, 'neither an ELF program nor a script'],
    ['empty', { empty: '' }, 'it is empty'],
    ['short', { short: { text: jq.subarray(0, 20) } }, 'it ends inside its ELF header'],
    ['truncated', { truncated: { text: jq.subarray(0, 5000) } }, 'it is truncated'],
    ['garbled', { garbled: { text: garbled } }, 'its program headers are 65535 bytes each'],
    ['loop', { loop: { link: 'pool' }, pool: { link: 'loop' } }, 'too many levels of symbolic links'],
    ['dangling', { dangling: { link: '/nonexistent' } }, 'links lead to /nonexistent'],
  ])('%s', async (name, entries, cause) => {
    const at = writeTree(scratch(), entries);
    execFileSync('mkfifo', [`${at}/fifo`]);
    const before = dump(at);
    const { exitCode, stdout, stderr } = await tryBundle([`${at}/${name}`, `${at}/new/out`]);
    expect([exitCode, stdout, dump(at)]).toEqual([1, '', before]);
    expect(stderr).toMatch(new RegExp(`^error: cannot \\w+ ${at}/${name}: .*${cause}.*(\nhint: .*)?$`));
  });

  test.each([[['./secret']], [['true', '-i', './secret']]])('unreadable: %j', async (args) => {
    const at = writeTree(scratch(), { secret: { text: jq, mode: 0o700 } });
    chmodSync(at, 0o777);
    const { exitCode, stderr } = await bundleAsUser([...args, 'out'], { cwd: at });
    expect([exitCode, readdirSync(at)]).toEqual([1, ['secret']]);
    expect(stderr).toContain(`cannot read ${at}/secret: permission denied`);
  });
});

test.each([
  ['is not empty', (at) => ['jq', at], /it is not empty \(it holds data, file\)\nhint: .*--merge/],
  ['is a file', (at) => ['jq', `${at}/file`], /it is a file/],
  ['lies below a file', (at) => ['jq', `${at}/file/out`], /file is not a folder/],
  ['lies in an included folder', (at) => ['jq', `${at}/data/out`, '-i', `${at}/data`], /it lies inside .*data/],
  ['lies in an added folder', (at) => ['jq', `${at}/data/out`, '--add', at, '/x'], /it lies inside/],
  ['holds the source', (at) => ['jq', at, '--merge', '-i', `${at}/file`], /is being copied from inside it/],
])('an output that %s is refused', async (_, argsFor, message) => {
  const at = writeTree(scratch(), { file: 'mine', 'data/x': 'mine' });
  const before = dump(at);
  const { exitCode, stderr } = await tryBundle(argsFor(at));
  expect([exitCode, stderr, dump(at)]).toEqual([1, expect.stringMatching(message), before]);
});

describe('on a mount point', () => {
  const onMount = (size, ...args) => {
    const script = 'mount -t tmpfs -o size=$0 none /mnt && echo mine >/mnt/lost+found; "$@"; echo $?; ls -A /mnt';
    return execa('unshare', ['-m', 'sh', '-c', script, size, process.execPath, CLI, 'jq', ...args]);
  };

  test('the output appears', async () => {
    const { stdout } = await onMount('20m', '/mnt');
    expect(stdout).toMatch(/^0\n[^.]*lost\+found\n[^.]*usr[^.]*$/);
  });

  test.each([[['/mnt']], [['/mnt/new/out']], [['/mnt', '--merge']]])('a full disk leaves nothing: %j', async (args) => {
    const { stdout, stderr } = await onMount('1m', ...args);
    expect([stdout, stderr]).toEqual(['1\nlost+found', expect.stringMatching(/no space left on device\nhint: free/)]);
  });
});

describe('while many files are being written', () => {
  const start = async (at, out, ...args) => {
    const many = Array.from({ length: 8000 }, (_, index) => [`many/${index % 50}/${index}`, '']);
    writeTree(at, Object.fromEntries(many));
    const run = tryBundle(['true', '-i', `${at}/many`, out, ...args]);
    const isWriting = (folder) =>
      existsSync(folder) && readdirSync(folder).some((name) => name.startsWith('.elfbundle'));
    while (run.exitCode === null && !isWriting(at) && !isWriting(out)) await sleep(1);
    return { run };
  };

  test.each([
    ['SIGINT', 130, 'new'],
    ['SIGTERM', 143, 'empty'],
  ])('%s gives %i and leaves a %s output as it was', async (signal, status, name) => {
    const at = writeTree(scratch(), { empty: null });
    const { run } = await start(at, `${at}/${name}`, '--report', `${at}/report`);
    run.kill(signal);
    const { exitCode, stderr } = await run;
    expect([exitCode, stderr]).toEqual([status, expect.stringContaining('interrupted; nothing was written')]);
    expect([readdirSync(at), readdirSync(`${at}/empty`)]).toEqual([['empty', 'many'], []]);
  });

  test.each(['new', 'empty'])('a second run on the same %s output: one wins whole, one fails', async (name) => {
    const at = writeTree(scratch(), { empty: null });
    const out = `${at}/${name}`;
    const { run } = await start(at, out);
    run.kill('SIGSTOP');
    const second = await tryBundle(['jq', out]);
    run.kill('SIGCONT');
    const [winner, loser] = name === 'new' ? [second, await run] : [await run, second];
    expect([winner.exitCode, loser.exitCode]).toEqual([0, 1]);
    expect(loser.stderr).toMatch(name === 'new' ? /it is not empty/ : /another run is writing to it/);
    expect(readdirSync(`${out}/usr/bin`)).toEqual([name === 'new' ? 'jq' : 'true']);
    expect([...readdirSync(at), ...readdirSync(out)].filter((each) => each.startsWith('.'))).toEqual([]);
  });
});

test.each(['out', 'oci-archive:out'])('a source that changes before it reaches %s is an error', async (output) => {
  const at = writeTree(scratch(), { data: 'old' });
  const run = bundleInProcess({
    inputs: ['true'],
    output: output.replace('out', `${at}/out`),
    include: [`${at}/data`, '/nonexistent'],
    onProgress: ({ type }) => type === 'warning' && appendFileSync(`${at}/data`, 'new'),
  });
  await expect(run).rejects.toMatchObject({ code: 'SOURCE_CHANGED' });
  expect(readdirSync(at)).toEqual(['data']);
});

test('a source that is cut short in the middle of its copy is an error, and no hang', async () => {
  const at = scratch();
  writeFileSync(`${at}/large`, Buffer.alloc(400_000_000, 1));
  const run = tryBundle(['--add', `${at}/large`, '/large', `${at}/out`], { timeout: 60_000, killSignal: 'SIGKILL' });
  const isCopying = () =>
    readdirSync(at, { recursive: true, withFileTypes: true }).filter((each) => each.isFile()).length > 1;
  while (run.exitCode === null && !isCopying()) await sleep(1);
  await sleep(10);
  truncateSync(`${at}/large`, 1);
  const { exitCode, stderr } = await run;
  expect([exitCode, stderr, readdirSync(at)]).toEqual([1, expect.stringContaining('it changed while'), ['large']]);
});

test('the library refuses a call with no options', async () => {
  await expect(bundleInProcess()).rejects.toMatchObject({ code: 'USAGE' });
});

test('a --merge that fails half way is taken back', async () => {
  const out = writeTree(scratch(), { 'a/file': 'mine', z: null });
  const at = scratch();
  writeFileSync(`${at}/file`, 'new');
  const before = dump(out);
  const args = ['--add', `${at}/file`, '/a/file', '--add', `${at}/file`, '/z/file', 'true', out, '--merge'];
  const script = 'mount -t tmpfs -o ro none "$0/z" && exec "$@"';
  const { exitCode } = await execa('unshare', ['-m', 'sh', '-c', script, out, process.execPath, CLI, ...args], {
    reject: false,
  });
  expect([exitCode, dump(out), readFileSync(`${out}/a/file`, 'utf8')]).toEqual([1, before, 'mine']);
});

test('an output that is a link to an empty folder fills that folder', async () => {
  const at = writeTree(scratch(), { real: null, out: { link: 'real' } });
  await bundle(['jq', `${at}/out`]);
  expect((await runIn(`${at}/real`, ['jq', '-n', '1'])).stdout).toBe('1');
});
