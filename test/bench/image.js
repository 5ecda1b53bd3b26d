// Times `bundle ffmpeg oci-archive:…` against `umoci insert` on the same files, and then on ten times as many.
// Usage: node test/bench/image.js [COPIES...]    (default: 1 10; needs 5 GB in $TMPDIR)
import { execFileSync } from 'node:child_process';
import { mkdirSync } from 'node:fs';
import { BUNDLE, CLEAN, measure, median, printTable, WORK } from './measure.js';

const LIMITS = { seconds: 1.4, size: 1, memory: 200e6 };

const run = (program, ...args) => execFileSync(program, args, CLEAN);
const megabytes = (bytes) => `${(bytes / 1e6).toFixed(1)} MB`;

function pack(command, image) {
  const usage = measure(command);
  const [{ size }] = JSON.parse(run('skopeo', 'inspect', '--raw', image)).layers;
  run('rm', '-rf', 'layout', 'ours.tar');
  return { ...usage, size };
}

function umoci() {
  run('umoci', 'init', '--layout', 'layout');
  run('umoci', 'new', '--image', 'layout:it');
  return pack(['umoci', 'insert', '--image', 'layout:it', 'files', '/'], 'oci:layout:it');
}

/** The two take turns, so that a busy machine slows both. */
function compare(copies) {
  run('rm', '-rf', 'files', 'more');
  run(...BUNDLE, 'ffmpeg', 'files');
  mkdirSync('more');
  for (let copy = 1; copy < copies; copy++) run('cp', '-a', 'files', `more/${copy}`);
  if (copies > 1) run('cp', '-al', 'more', 'files/more');
  run('sync', '-f', '.');
  const command = [...BUNDLE, 'ffmpeg', 'oci-archive:ours.tar', ...(copies > 1 ? ['--add', 'more', '/more'] : [])];

  const rounds = Array.from({ length: copies > 1 ? 3 : 7 }, () => ({
    bundle: pack(command, 'oci-archive:ours.tar'),
    umoci: umoci(),
  }));
  const of = (tool, key) => rounds.map((round) => round[tool][key]);
  const ratio = (key) => median(rounds.map((round) => round.bundle[key] / round.umoci[key]));
  const peak = (tool, key) => Math.max(...of(tool, key));
  if (ratio('seconds') > LIMITS.seconds || ratio('size') > LIMITS.size || peak('bundle', 'memory') >= LIMITS.memory) {
    process.exitCode = 1;
  }

  const files = megabytes(Number.parseInt(run('du', '-sb', 'files'), 10));
  const row = (tool) => [
    ...[files, tool],
    ...['seconds', 'cpu'].map((key) => `${median(of(tool, key)).toFixed(1)} s`),
    ...['size', 'memory'].map((key) => megabytes(peak(tool, key))),
  ];
  const ratios = [ratio('seconds').toFixed(2), ratio('cpu').toFixed(2), ratio('size').toFixed(3)];
  return [row('bundle'), row('umoci'), [files, 'ratio', ...ratios, '']];
}

process.chdir(WORK);
const sizes = process.argv.length > 2 ? process.argv.slice(2).map(Number) : [1, 10];
printTable(['files', 'tool', 'time', 'CPU', 'layer', 'peak memory'], sizes.flatMap(compare));
if (process.exitCode) console.error(`over one of the limits ${JSON.stringify(LIMITS)}`);
