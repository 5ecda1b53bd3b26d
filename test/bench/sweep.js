// Plans a bundle of every command in a root that has TeX Live, gcc, Go and LLVM, and lists the slowest and the most
// bloated. It exits 1 if one cannot be planned, or takes too long beside jq. Run it as root, after `npm run build`.
//
//   node test/bench/sweep.js [--root programs-13] [--every N] [--rows FILE] [NAME...]
//
//   --every N    only each Nth command
//   --rows FILE  write each command's figures there, as a line of JSON
import { appendFileSync, readdirSync, writeFileSync } from 'node:fs';
import { basename } from 'node:path';
import { parseArgs } from 'node:util';
import { bundle } from '../../dist/library/index.js';
import { BUNDLE, measure, median, printTable } from './measure.js';
import { makeRoot, rootNamed } from './programs/roots.js';

/** CPU time, as a multiple of jq's. */
const MAX_RATIO = 15;
const MAX_GIT_RATIO = 3;
const LISTED = 12;
const FOLDERS = ['/usr/bin', '/usr/sbin', '/usr/games'];

const { values: options, positionals: names } = parseArgs({
  allowPositionals: true,
  options: {
    root: { type: 'string', default: 'programs-13' },
    every: { type: 'string', default: '1' },
    rows: { type: 'string' },
  },
});
const root = rootNamed(options.root);
makeRoot(root);

const commands = FOLDERS.flatMap((folder) => readdirSync(root.folder + folder).map((name) => `${folder}/${name}`))
  .filter((path) => names.length === 0 || names.includes(basename(path)))
  .filter((_, index) => index % Number(options.every) === 0);
const rows = [];
const failures = [];
if (options.rows) writeFileSync(options.rows, '');
for (const path of commands) {
  const bare = await bareSizeOf(path);
  if (bare === undefined) continue;
  try {
    const { cpu, output } = plan(path);
    const report = JSON.parse(output);
    rows.push({ path, cpu, bare, size: report.size, largest: largestPartOf(report) });
    if (options.rows) appendFileSync(options.rows, `${JSON.stringify(rows.at(-1))}\n`);
  } catch (error) {
    failures.push(`${path}: ${error.stderr ?? error.message}`);
  }
}

const slowest = topBy(({ cpu }) => cpu)
  .map(({ path }) => ({ path, ratio: ratioToJq(path) }))
  .sort((a, b) => b.ratio - a.ratio);
const git = ratioToJq('/usr/bin/git');
const megabytes = (size) => (size / 1e6).toFixed(1);

printTable(
  ['slowest', "times jq's CPU"],
  slowest.map(({ path, ratio }) => [basename(path), ratio.toFixed(1)]),
);
console.log();
printTable(
  ['most bloated', 'bare, MB', 'bundle, MB', 'its largest part'],
  topBy(({ size, bare }) => size / bare).map((row) => [
    basename(row.path),
    megabytes(row.bare),
    megabytes(row.size),
    row.largest,
  ]),
);
console.log(`
${rows.length} of ${commands.length} commands were planned; ${failures.length} failed, and the others have no closure.
The median takes ${median(rows.map(({ cpu }) => cpu)).toFixed(2)} s of CPU, and git ${git.toFixed(1)} times as much as jq.
The median bundle is ${median(rows.map(({ size, bare }) => size / bare)).toFixed(2)} times its bare closure.`);
for (const failure of failures) console.error(failure);
process.exitCode = failures.length > 0 || slowest[0]?.ratio > MAX_RATIO || git > MAX_GIT_RATIO ? 1 : 0;

function plan(path) {
  return measure([...BUNDLE, '--json', '--dry-run', '--root', root.folder, path, '/nonexistent/out']);
}

/** Nothing for what cannot be run at all, such as a folder, a dangling link or a script whose interpreter is absent. */
async function bareSizeOf(path) {
  const settings = { root: root.folder, dryRun: true, without: ['all'] };
  try {
    return (await bundle({ inputs: [path], output: '/nonexistent/out', ...settings })).size;
  } catch (error) {
    if (error.name !== 'BundleError') throw error;
    return undefined;
  }
}

/** The two take turns, so that a busy moment hits both. */
function ratioToJq(path) {
  const pairs = [1, 2, 3].map(() => [plan(path).cpu, plan('/usr/bin/jq').cpu]);
  return median(pairs.map(([own]) => own)) / median(pairs.map(([, jq]) => jq));
}

function largestPartOf({ files }) {
  const sizes = new Map();
  for (const { rule, package: owner, size = 0 } of files) {
    const part = `${owner ?? 'no package'}, by ${rule}`;
    sizes.set(part, (sizes.get(part) ?? 0) + size);
  }
  return [...sizes].sort(([, a], [, b]) => b - a)[0][0];
}

function topBy(value) {
  return rows.toSorted((a, b) => value(b) - value(a)).slice(0, LISTED);
}
