import { nameOf } from '../../root/paths.js';

// Commands that run other commands.

/** For each: how many words of its own come before the command (a user, a time), and its options that take a value. */
const WRAPPERS = new Map(
  `builtin 0; busybox 0; catatonit 0; chpst 0 -u -U -e -m -n -o -p; chronic 0; chroot 1 --userspec --groups; chrt 1; command 0;
  doas 0 -u -C; dumb-init 0 -r --rewrite; env 0 -u --unset -C --chdir; envdir 1; exec 0 -a; fakeroot 0 -i -s;
  flock 1 -w --timeout --wait -E; gosu 1; ionice 0 -c -n --class --classdata; nice 0 -n --adjustment; nohup 0;
  numactl 0 -C -N -m -i; prlimit 0; runuser 0 -u --user -g --group -G -s; s6-setuidgid 1; setsid 0; setuidgid 1;
  setpriv 0 --reuid --regid --ruid --rgid --euid --egid --groups --inh-caps --ambient-caps --bounding-set --pdeathsig;
  stdbuf 0 -i -o -e; su-exec 1; sudo 0 -u --user -g --group -C -D -p; taskset 1; time 0 -f --format -o --output;
  timeout 1 -s --signal -k --kill-after; tini 0 -p -e; unbuffer 0; unshare 0 -S -G -R -w; watch 0 -n --interval;
  xargs 0 -a -d -E -I -L -n -P -s --arg-file --delimiter --max-args --max-procs; xvfb-run 0 -e -f -n -s -w`
    .split(';')
    .map((row) => row.trim().split(/\s+/))
    .map(([name, operands, ...valued]) => [name, { operands: Number(operands), valued }]),
);
const SHELL = /^(ba|da|a|m?k|z)?sh$/;
/** Among any command's arguments, these may come before another command. */
const INTRODUCERS = new Set(['--', '-exec', '-execdir', '--exec']);

/** What a command starts: another `command`, shell `code`, or a shell script's `file`. */
export interface Inner {
  readonly command?: readonly string[];
  readonly code?: string;
  readonly file?: string;
}

export function innerOf([first = '', ...args]: readonly string[], documents: readonly string[] = []): Inner[] {
  const name = nameOf(first);
  // It only asks whether there is such a command.
  if (name === 'command' && /^-p?[vV]/.test(args[0] ?? '')) return [];
  if (name === 'eval') return [{ code: args.join(' ') }];
  if (name === 'trap') return args.length > 1 ? [{ code: args[args[0] === '--' ? 1 : 0] }] : [];
  if (name === '.' || name === 'source') return [{ file: args[0] }];
  if (SHELL.test(name)) {
    const at = args.findIndex((word, index) => !/^[-+]/.test(word) && !/^[-+]\w*[oO]$/.test(args[index - 1] ?? ''));
    const hasFlag = (letter: string) =>
      args.slice(0, at < 0 ? undefined : at).some((word) => /^-\w+$/.test(word) && word.includes(letter));
    return [
      hasFlag('c') ? { code: args[at] } : at < 0 || hasFlag('s') ? { code: documents.join('\n') } : { file: args[at] },
    ];
  }
  const line = ['su', 'runuser', 'flock'].includes(name)
    ? args.findIndex((word) => /^(-l?c|--command)$/.test(word))
    : -1;
  if (line >= 0) return [{ command: ['sh', '-c', args[line + 1] ?? ''] }];

  const wrapper = WRAPPERS.get(name);
  if (!wrapper) return args.flatMap((word, at) => (INTRODUCERS.has(word) ? { command: args.slice(at + 1) } : []));
  let { operands } = wrapper;
  for (let at = 0; at < args.length; at++) {
    const word = args[at] ?? '';
    if (wrapper.valued.includes(word)) at++;
    else if (!/^(-|\w+=)/.test(word) && operands-- === 0) return [{ command: args.slice(at) }];
  }
  return name === 'xargs' ? [{ command: ['/bin/echo'] }] : [];
}
