import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { closeSync, constants, openSync, readdirSync, readFileSync, readSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { expect, onTestFinished, test } from 'vitest';
import { bundle, CLI } from '../../support/cli.js';
import { scratch, writeTree } from '../../support/scratch.js';

function withFifo(entries = {}) {
  const at = writeTree(scratch(), { tmp: null, ...entries });
  execFileSync('mkfifo', [`${at}/fifo`]);
  return at;
}

/** Our handlers are in place once the process catches SIGHUP, which Node itself does not. Then it has to fall idle. */
async function untilWaiting({ pid }) {
  const read = (name) => readFileSync(`/proc/${pid}/${name}`, 'latin1');
  while (!/SigCgt:\s+\w*[13579bdf]\n/.test(read('status'))) await sleep(10);
  for (let asleep = 0; asleep < 10; await sleep(20)) asleep = /State:\s+S/.test(read('status')) ? asleep + 1 : 0;
}

async function interrupt(at, line, signal, stdio) {
  const env = { ...process.env, TMPDIR: `${at}/tmp` };
  const run = spawn(process.execPath, [CLI, ...line.split(' ')], {
    cwd: at,
    env,
    stdio,
    timeout: 60_000,
    killSignal: 'SIGKILL',
  });
  await untilWaiting(run);
  run.kill(signal);
  return (await once(run, 'exit'))[0];
}

test.each([
  'dinker -',
  'dinker fifo',
  'inspect oci-archive:fifo',
  'true out --trace /dev/stdin',
  'true out --trace fifo',
  'true out --http-probe-cmd-file fifo',
  'true out --report fifo',
  'true tar:fifo',
])('SIGTERM ends the wait of %s, and nothing is left', async (line) => {
  const at = withFifo();
  expect(await interrupt(at, line, 'SIGTERM', 'pipe')).toBe(143);
  expect(readdirSync(at, { recursive: true })).toEqual(['fifo', 'tmp']);
});

test.each(['true out --dry-run -i many', 'true out -i many --report /dev/stdout', 'true tar:-'])(
  'SIGINT ends %s when its reader has stalled',
  async (line) => {
    const at = withFifo(Object.fromEntries(Array.from({ length: 600 }, (_, n) => [`many/${'n'.repeat(200)}${n}`, ''])));
    const pipe = openSync(`${at}/fifo`, constants.O_RDWR);
    onTestFinished(() => closeSync(pipe));
    expect(await interrupt(at, line, 'SIGINT', ['ignore', pipe, 'ignore'])).toBe(130);
    expect(readSync(pipe, Buffer.alloc(1))).toBe(1);
  },
);

test('a FIFO whose other end comes late is still read and written', async () => {
  const at = withFifo();
  const writing = bundle(['true', 'one', '--save-trace', 'fifo'], { cwd: at });
  await untilWaiting(writing);
  await Promise.all([writing, bundle(['echo', 'two', '--trace', 'fifo'], { cwd: at })]);
  expect(readdirSync(`${at}/two/usr/bin`)).toEqual(['echo', 'true']);
});
