// How a log's length affects time and memory, and what tracing does to the size of real programs.
import { execFileSync } from 'node:child_process';
import { appendFileSync, mkdirSync, statSync } from 'node:fs';
import { SCRIPTS, servers } from '../support/workloads.js';
import { BUNDLE, CLEAN, measure, median, printTable, WORK } from './measure.js';

const PORT = '18473';
const DRY_RUN = ['--dry-run', '--json', `${WORK}/out`];
const megabytes = (bytes) => `${(bytes / 1e6).toFixed(bytes < 1e7 ? 1 : 0)} MB`;

/** Ten lines of a server that forks for each request, with calls that are cut in two. It names 2,000 paths in all. */
function request(index) {
  const [child, page] = [1000 + (index % 30_000), `page-${index % 1000}`];
  return `7 clone(child_stack=NULL, flags=CLONE_CHILD_SETTID|SIGCHLD <unfinished ...>
${child} chdir("/srv/www") = 0
7 <... clone resumed>, child_tidptr=0x7f3a1c2d5a10) = ${child}
${child} newfstatat(AT_FDCWD</srv/www>, "${page}.gz", 0x7ffd5e1c, 0) = -1 ENOENT (No such file or directory)
${child} openat(AT_FDCWD</srv/www>, "${page}", O_RDONLY|O_CLOEXEC <unfinished ...>
7 accept4(3<socket:[9112]>, {sa_family=AF_INET, sin_port=htons(41532)}, [16], SOCK_CLOEXEC) = 4<socket:[${index}]>
${child} <... openat resumed>) = 5</srv/www/${page}>
${child} read(5</srv/www/${page}>, "<!doctype html>\\n<title>\\303\\251"..., 4096) = 615
${child} exit_group(0) = ?
${child} +++ exited with 0 +++
`;
}

function parsing() {
  const log = `${WORK}/strace.log`;
  let written = 0;
  const rows = [10, 250_000, 1_000_000, 4_000_000].map((lines) => {
    while (written < lines / 10) {
      const batch = Array.from({ length: Math.min(10_000, lines / 10 - written) }, () => request(written++));
      appendFileSync(log, batch.join(''));
    }
    const runs = [1, 2, 3].map(() => measure([...BUNDLE, '/bin/true', '--trace', log, ...DRY_RUN]));
    const [seconds, memory] = ['seconds', 'memory'].map((key) => median(runs.map((run) => run[key])));
    return [lines.toLocaleString('en'), megabytes(statSync(log).size), `${seconds.toFixed(1)} s`, megabytes(memory)];
  });
  printTable(['lines', 'log', 'time', 'peak memory'], rows);
}

function sizes() {
  const folder = `${WORK}/site`;
  mkdirSync(folder);
  execFileSync('chmod', ['a+rx', WORK]);
  const sizeOf = (...args) => {
    const report = execFileSync(BUNDLE[0], [BUNDLE[1], ...args, ...DRY_RUN], { ...CLEAN, cwd: folder });
    const { size, files } = JSON.parse(report);
    return `${megabytes(size)}, ${files.filter(({ type }) => type === 'file').length} files`;
  };
  const cases = [
    ...Object.entries(SCRIPTS).map(([name, command]) => [name, command, []]),
    ...Object.entries(servers(folder, PORT)).map(([name, { command, ask }]) => [
      name,
      command,
      ['--expose', PORT, '--exec-probe', ask],
    ]),
  ];
  const rows = cases.map(([name, [program, ...args], probe]) => {
    const traced = [...args.flatMap((arg) => ['--dynamic-arg', arg]), ...probe];
    return [name, sizeOf(program), sizeOf(program, ...traced)];
  });
  printTable(['program', 'untraced', 'traced'], rows);
}

parsing();
console.log();
sizes();
