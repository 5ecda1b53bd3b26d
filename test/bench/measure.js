// What the benchmarks share. Each compares things within one run, so that a busy moment hits both sides of a ratio.
import { execFileSync } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { fileURLToPath } from 'node:url';

export const BUNDLE = [process.execPath, fileURLToPath(new URL('../../dist/bundle.cjs', import.meta.url))];

/** Variables such as NODE_EXTRA_CA_CERTS would slow every Node start, and so flatter us. */
export const CLEAN = { env: { PATH: '/usr/sbin:/usr/bin' }, encoding: 'utf8', maxBuffer: 1e9, stdio: 'pipe' };

export const WORK = mkdtempSync(`${tmpdir()}/elfbundle-bench-`);
process.on('exit', () => rmSync(WORK, { recursive: true, force: true }));

/** Seconds, seconds of CPU and peak bytes of one run, and what it printed. */
export function measure(command) {
  const output = execFileSync('/usr/bin/time', ['-f', '%e %U %S %M', '-o', `${WORK}/time`, ...command], CLEAN);
  const [seconds, user, system, kilobytes] = readFileSync(`${WORK}/time`, 'utf8').split(' ').map(Number);
  return { seconds, cpu: user + system, memory: kilobytes * 1024, output };
}

export function median(values) {
  return values.toSorted((a, b) => a - b)[values.length >> 1];
}

export function printTable(heading, rows) {
  for (const row of [heading, heading.map(() => '---'), ...rows]) console.log(`| ${row.join(' | ')} |`);
}
