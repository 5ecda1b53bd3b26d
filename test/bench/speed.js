// Times `bundle PROGRAM out` beside a script that pipes ldd into cp, and beside the same command at an earlier commit.
// Usage: npm run bench [-- COMMIT]    (the commit is built in a scratch folder, with `npm ci`)
import { execFileSync } from 'node:child_process';
import { existsSync, mkdirSync, readFileSync, rmSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { join } from 'shlex';
import { BUNDLE, CLEAN, measure, median, printTable, WORK } from './measure.js';

const PROGRAMS = ['jq', 'curl', 'git', 'ffmpeg'];
const ROUNDS = 7;
const OUT = `${WORK}/out`;
const LDD_SCRIPT = 'cp -L --parents "$0" $(ldd "$0" | grep -o "/[^ ]*") "$1"';
const PROJECT = fileURLToPath(new URL('../..', import.meta.url));
const PORTABLE = `${PROJECT}/dist/portable/bundle`;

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

/** The command that runs `bundle` as it was at a commit. Installing a checkout builds it. */
function buildAt(commit) {
  const folder = `${WORK}/earlier`;
  mkdirSync(folder);
  execFileSync('git', ['archive', `--output=${folder}.tar`, commit], { cwd: PROJECT });
  execFileSync('tar', ['-xf', `${folder}.tar`], { cwd: folder });
  execFileSync('npm', ['ci', '--no-audit', '--no-fund'], { cwd: folder, stdio: 'pipe' });
  return [process.execPath, `${folder}/${JSON.parse(readFileSync(`${folder}/package.json`)).bin.bundle}`];
}

const [commit] = process.argv.slice(2);
const earlier = commit ? [buildAt(commit)] : [];
const milliseconds = (time) => `${Math.round(time)} ms`;
const megabytes = (bytes) => `${Math.round(bytes / 1e6)} MB`;

const results = PROGRAMS.map((name) => {
  const args = [`/usr/bin/${name}`, OUT];
  const commands = [BUNDLE, ['sh', '-c', LDD_SCRIPT], ...earlier].map((command) => [...command, ...args]);
  const [time, ldd, ...before] = race(commands);
  rmSync(OUT, { recursive: true });
  const { size } = JSON.parse(execFileSync(BUNDLE[0], [BUNDLE[1], ...args, '--json', '--dry-run'], CLEAN));
  const cells = [name, megabytes(size), milliseconds(time), megabytes(measure(commands[0]).memory), milliseconds(ldd)];
  return { cells, ratios: before.map((each) => time / each) };
});

printTable(
  ['program', 'bundle', 'time', 'peak memory', '`ldd` and `cp`', ...earlier.map(() => `ratio to ${commit}`)],
  results.map(({ cells, ratios }) => [...cells, ...ratios.map((ratio) => ratio.toFixed(2))]),
);
if (commit) {
  const mean = results.reduce((product, { ratios }) => product * ratios[0], 1) ** (1 / results.length);
  console.log(`\nThe geometric mean of the ratios is ${mean.toFixed(2)}.`);
}
if (existsSync(PORTABLE)) {
  const starts = [BUNDLE, [PORTABLE]].map((command) => [...command, '--version']);
  const [onNode, portable] = race(starts).map(milliseconds);
  console.log(`\nTo start and print its version takes ${onNode} on this Node, and ${portable} from dist/portable.`);
}
