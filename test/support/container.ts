import { readdirSync, readlinkSync } from 'node:fs';
import { execa } from 'execa';

const PATH = '/usr/local/sbin:/usr/local/bin:/usr/sbin:/usr/bin:/sbin:/bin';

/**
 * Runs a command in a folder as an engine would: with /proc, /dev and /etc/hosts added and nothing else. It uses
 * bubblewrap, so it shares no code with our own sandbox. `bwrap` takes further arguments for it.
 */
export function runIn(folder, command, { env = {}, cwd = '/', bwrap = [], ...options } = {}) {
  const mounts = readdirSync(folder, { withFileTypes: true }).flatMap((entry) => {
    const [from, to] = [`${folder}/${entry.name}`, `/${entry.name}`];
    return entry.isSymbolicLink() ? ['--symlink', readlinkSync(from), to] : ['--bind', from, to];
  });
  const variables = Object.entries({ PATH, ...env }).flatMap(([name, value]) => ['--setenv', name, value]);
  const added = ['--proc', '/proc', '--dev', '/dev', '--ro-bind', '/etc/hosts', '/etc/hosts'];
  const isolation = ['--unshare-pid', '--die-with-parent', '--chdir', cwd, '--clearenv'];
  return execa('bwrap', [...mounts, ...added, ...isolation, ...variables, ...bwrap, '--', ...command], options);
}
