import { readdirSync, readFileSync } from 'node:fs';
import { execa } from 'execa';
import { compile } from '../../native-fixtures/build.js';
import { CLI } from './cli.js';
import { bundleAsUser } from './privileges.js';
import { scratch } from './scratch.js';

/** Debian's own programs and the C locale, whatever the tests were started with. */
export const PLAIN = {
  env: { PATH: '/usr/local/bin:/usr/bin:/bin:/usr/sbin', HOME: '/nonexistent' },
  extendEnv: false,
};

/** Runs the built program where the `forbidden` system calls fail, as root or as `nobody`. */
export function bundleWithout(forbidden, args, { asUser = false, ...options } = {}) {
  const folder = scratch();
  const forbid = compile('forbid.c', `${folder}/forbid`);
  if (!asUser) return execa(forbid, [forbidden, process.execPath, CLI, ...args], { reject: false, ...options });
  return bundleAsUser(args, options, [forbid, forbidden]);
}

/** The command lines of the processes that have `word` in theirs. */
export function processesWith(word) {
  const lines = readdirSync('/proc').map((pid) => {
    try {
      return /^\d+$/.test(pid) ? readFileSync(`/proc/${pid}/cmdline`, 'utf8').replaceAll('\0', ' ') : '';
    } catch {
      return '';
    }
  });
  return lines.filter((line) => line.includes(word));
}

/** A number of seconds to sleep that no other process has in its command line. */
export function uniqueSeconds() {
  return `600.${Math.random().toString().slice(2, 12)}`;
}

/** `--dynamic-arg` for each word. */
export function tracedWith(...words) {
  return words.flatMap((word) => ['--dynamic-arg', word]);
}
