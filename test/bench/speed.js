// Times `bundle PROGRAM out` against the floor, which is an empty Node start plus one cp of the same files.
import { execFileSync } from 'node:child_process';
import { readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'shlex';
import { BUNDLE, CLEAN, measure, median, printTable, WORK } from './measure.js';

const PROGRAMS = ['jq', 'sed', 'sqlite3', 'redis-server', 'clang-format', 'ffmpeg'];
const ROUNDS = 7;
const OUT = `${WORK}/out`;
const LDD_SCRIPT = 'cp -L --parents "$0" $(ldd "$0" | grep -o "/[^ ]*") "$1"';

/** The median milliseconds of each command. They take turns, so that a busy moment hits all alike. */
function race(commands) {
  const prepare = join(['sh', '-c', 'rm -rf "$0" && mkdir "$0"', OUT]);
  const flags = ['-N', '--runs=3', `--prepare=${prepare}`, `--export-json=${WORK}/times.json`];
  const rounds = Array.from({ length: ROUNDS }, () => {
    execFileSync('hyperfine', [...flags, ...commands.map((command) => join(command))], CLEAN);
    return JSON.parse(readFileSync(`${WORK}/times.json`, 'utf8')).results;
  });
  return commands.map((_, index) => median(rounds.flatMap((results) => results[index].times)) * 1000);
}

/** Our command, and the cp that writes the same files from a finished bundle. */
function contest(name, ...args) {
  const same = `${WORK}/${name}`;
  rmSync(same, { recursive: true, force: true });
  const { size } = JSON.parse(execFileSync(BUNDLE[0], [BUNDLE[1], ...args, same, '--json'], CLEAN));
  return {
    size,
    commands: [
      [...BUNDLE, ...args, OUT],
      ['cp', '-a', `${same}/.`, OUT],
    ],
  };
}

writeFileSync(`${WORK}/empty.cjs`, '');
const results = PROGRAMS.map((name) => {
  const path = `/usr/bin/${name}`;
  const [closure, whole] = [contest('bare', path, '--without=all'), contest('defaults', path)];
  const others = [
    [process.execPath, `${WORK}/empty.cjs`],
    ['sh', '-c', LDD_SCRIPT, path, OUT],
  ];
  const [bare, bareCopy, defaults, defaultsCopy, node, ldd] = race([...closure.commands, ...whole.commands, ...others]);
  rmSync(OUT, { recursive: true });
  const floor = node + bareCopy;
  const ratios = [ldd / floor, bare / floor, defaults / (node + defaultsCopy)];
  return { name, size: closure.size, floor, ratios, memory: measure(whole.commands[0]).memory };
});

const megabytes = (bytes) => `${Math.round(bytes / 1e6)} MB`;
const meanOf = (column) => results.reduce((product, { ratios }) => product * ratios[column], 1) ** (1 / results.length);
printTable(
  ['program', 'closure', 'floor', '`ldd` and `cp`', 'bare', 'defaults', 'peak memory'],
  [
    ...results.map(({ name, size, floor, ratios, memory }) => [
      name,
      megabytes(size),
      `${Math.round(floor)} ms`,
      ...ratios.map((ratio) => ratio.toFixed(2)),
      megabytes(memory),
    ]),
    ['geometric mean', '', '', ...[0, 1, 2].map((column) => `**${meanOf(column).toFixed(2)}**`), ''],
  ],
);
