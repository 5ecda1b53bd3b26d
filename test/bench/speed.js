// Times `bundle PROGRAM out` beside the floor, which is an empty Node start plus one cp of the bare closure.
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

writeFileSync(`${WORK}/empty.cjs`, '');
const results = PROGRAMS.map((name) => {
  const path = `/usr/bin/${name}`;
  const withDefaults = [...BUNDLE, path, OUT];
  const bareCall = [...withDefaults, '--without=all'];
  const report = JSON.parse(execFileSync(bareCall[0], [...bareCall.slice(1), '--dry-run', '--json'], CLEAN));
  const files = report.files.filter(({ type }) => type === 'file').map((file) => file.path);
  const [node, cp, ldd, bare, defaults] = race([
    [process.execPath, `${WORK}/empty.cjs`],
    ['cp', '--parents', ...files, OUT],
    ['sh', '-c', LDD_SCRIPT, path, OUT],
    bareCall,
    withDefaults,
  ]);
  rmSync(OUT, { recursive: true });
  return { name, size: report.size, floor: node + cp, ldd, bare, defaults, memory: measure(withDefaults).memory };
});

const megabytes = (bytes) => `${Math.round(bytes / 1e6)} MB`;
const mean = (key) =>
  Math.exp(results.reduce((sum, each) => sum + Math.log(each[key] / each.floor), 0) / results.length);
const KEYS = ['ldd', 'bare', 'defaults'];
printTable(
  ['program', 'closure', 'floor', '`ldd` and `cp`', 'bare', 'defaults', 'peak memory'],
  [
    ...results.map((each) => [
      each.name,
      megabytes(each.size),
      `${Math.round(each.floor)} ms`,
      ...KEYS.map((key) => (each[key] / each.floor).toFixed(2)),
      megabytes(each.memory),
    ]),
    ['geometric mean', '', '', ...KEYS.map((key) => `**${mean(key).toFixed(2)}**`), ''],
  ],
);
