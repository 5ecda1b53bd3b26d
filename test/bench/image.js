// Times `bundle ffmpeg oci-archive:…` against `umoci insert` on the same files, and then on ten times as many.
// Usage: node test/bench/image.js [COPIES...]    (default: 1 10; needs 5 GB in $TMPDIR)
import { execFileSync } from 'node:child_process';
import { mkdirSync, mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { availableParallelism, cpus, tmpdir } from 'node:os';
import { fileURLToPath } from 'node:url';

const BUNDLE = [process.execPath, fileURLToPath(new URL('../../dist/bundle.cjs', import.meta.url))];
const LIMITS = { time: 1.4, size: 1, memory: 200e6 };

const cwd = mkdtempSync(`${tmpdir()}/elfbundle-bench-`);
const run = (program, ...args) => execFileSync(program, args, { cwd, encoding: 'utf8', stdio: 'pipe' });
const median = (values) => values.toSorted((a, b) => a - b)[values.length >> 1];
const megabytes = (bytes) => `${(bytes / 1e6).toFixed(1)} MB`;

function measure(command, image) {
  run('/usr/bin/time', '-o', 'usage', '-f', '%e %U %S %M', ...command);
  const [time, user, system, kibibytes] = readFileSync(`${cwd}/usage`, 'utf8').split(' ').map(Number);
  const [{ size }] = JSON.parse(run('skopeo', 'inspect', '--raw', image)).layers;
  run('rm', '-rf', 'layout', 'ours.tar');
  return { time, cpu: user + system, memory: kibibytes * 1024, size };
}

function umoci() {
  run('umoci', 'init', '--layout', 'layout');
  run('umoci', 'new', '--image', 'layout:it');
  return measure(['umoci', 'insert', '--image', 'layout:it', 'files', '/'], 'oci:layout:it');
}

/** The two take turns, so that a busy machine slows both. Returns whether the limits hold. */
function compare(copies) {
  run('rm', '-rf', 'files', 'more');
  run(...BUNDLE, 'ffmpeg', 'files');
  mkdirSync(`${cwd}/more`);
  for (let copy = 1; copy < copies; copy++) run('cp', '-a', 'files', `more/${copy}`);
  if (copies > 1) run('cp', '-al', 'more', 'files/more');
  const command = [...BUNDLE, 'ffmpeg', 'oci-archive:ours.tar', ...(copies > 1 ? ['--add', 'more', '/more'] : [])];

  const rounds = Array.from({ length: copies > 1 ? 3 : 7 }, () => ({
    bundle: measure(command, 'oci-archive:ours.tar'),
    umoci: umoci(),
  }));
  const of = (tool, key) => rounds.map((round) => round[tool][key]);
  const ratio = (key) => median(rounds.map((round) => round.bundle[key] / round.umoci[key]));

  console.log(`\nffmpeg x ${copies}: ${megabytes(Number.parseInt(run('du', '-sb', 'files'), 10))}`);
  for (const tool of ['bundle', 'umoci']) {
    const [time, cpu] = ['time', 'cpu'].map((key) => median(of(tool, key)).toFixed(2));
    const [size, memory] = ['size', 'memory'].map((key) => megabytes(Math.max(...of(tool, key))));
    console.log(`  ${tool.padEnd(6)}  ${time} s (${cpu} s of CPU), layer ${size}, peak memory ${memory}`);
  }
  console.log(
    `  ratio   time ${ratio('time').toFixed(2)}, CPU ${ratio('cpu').toFixed(2)}, size ${ratio('size').toFixed(3)}`,
  );
  const peak = Math.max(...of('bundle', 'memory'));
  return ratio('time') <= LIMITS.time && ratio('size') <= LIMITS.size && peak < LIMITS.memory;
}

try {
  console.log(`${availableParallelism()} cores of ${cpus()[0]?.model}, Node ${process.versions.node}`);
  const sizes = process.argv.length > 2 ? process.argv.slice(2).map(Number) : [1, 10];
  if (sizes.map(compare).includes(false)) {
    console.error(`\nover a limit: ${JSON.stringify(LIMITS)}`);
    process.exitCode = 1;
  }
} finally {
  rmSync(cwd, { recursive: true });
}
