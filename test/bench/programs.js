// Bundles each program with no flags and gives it real work, once on this machine and once in the bundle. It works if
// both runs succeed with the same output. Prints the table in docs/programs.md.
//
//   node test/bench/programs.js [NAME...]    after `npm run build`
//   node test/bench/programs.js --packages   lists the Debian packages that it needs
import { spawnSync } from 'node:child_process';
import {
  chmodSync,
  existsSync,
  mkdirSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  readlinkSync,
  rmSync,
  writeFileSync,
} from 'node:fs';
import { tmpdir } from 'node:os';
import { basename } from 'node:path';
import { fileURLToPath } from 'node:url';
import { CASES } from './program-cases.js';

const CLI = fileURLToPath(new URL('../../dist/bundle.cjs', import.meta.url));
const PATH = '/usr/sbin:/usr/bin:/sbin:/bin';
const wanted = process.argv.slice(2);

if (wanted[0] === '--packages') {
  console.log([...new Set(CASES.flatMap(({ from }) => from.split(' ')))].sort().join(' '));
} else {
  const cases = CASES.filter(({ run }) => wanted.length === 0 || wanted.includes(basename(run[0])));
  console.log('| program | work | bare closure | with no flags |\n| --- | --- | --- | --- |');
  const results = cases.map(measure);
  const working = (kind) => results.filter((result) => result[kind]).length;
  console.log(`\nOf ${cases.length}, ${working('bare')} work as a bare closure and ${working('full')} with no flags.`);
}

function measure(each) {
  const folder = mkdtempSync(`${tmpdir()}/eb-programs-`);
  chmodSync(folder, 0o755);
  try {
    const expected = work(each, '/', `${folder}/work-source`);
    if (expected.status !== 0) throw new Error(`${each.run[0]} fails on this machine: ${expected.errors}`);
    const [bare, full] = [['--without', 'all'], []].map((flags, index) => {
      const size = bundle(each, flags, `${folder}/root-${index}`);
      const { status, output, errors } = work(each, `${folder}/root-${index}`, `${folder}/work-${index}`);
      const works = status === 0 && output === expected.output;
      return { works, errors, text: `${works ? 'works' : '**fails**'}, ${(size / 1e6).toFixed(1)} MB` };
    });
    console.log(`| ${basename(each.run[0])} | ${each.does} | ${bare.text.replaceAll('*', '')} | ${full.text} |`);
    if (!full.works) console.error(full.errors.slice(0, 600) || 'its output differs');
    return { bare: bare.works, full: full.works };
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}

function bundle({ run, env = {} }, flags, output) {
  const variables = Object.entries(env).flatMap(([name, value]) => ['--env', `${name}=${value}`]);
  const args = [CLI, '--json', ...variables, ...flags, run[0], output];
  const { status, stdout, stderr } = spawnSync(process.execPath, args, { env: { PATH }, maxBuffer: 1e9 });
  if (status !== 0) throw new Error(`cannot bundle ${run[0]}: ${stderr}`);
  return JSON.parse(stdout).size;
}

/** Runs the case in a root with no network. This machine's is read-only, but for the folders that the case names. */
function work({ run, input, files = {}, env = {}, result, stable, uid, private: folders = [] }, root, folder) {
  mkdirSync(folder);
  chmodSync(folder, 0o777);
  for (const [name, text] of Object.entries(files)) writeFileSync(`${folder}/${name}`, text);
  const isSource = root === '/';
  const mounts = readdirSync(root, { withFileTypes: true }).flatMap((entry) => {
    const [from, to] = [`${root}/${entry.name}`, `/${entry.name}`];
    if (['proc', 'dev', 'sys', 'job'].includes(entry.name)) return [];
    return entry.isSymbolicLink()
      ? ['--symlink', readlinkSync(from), to]
      : [isSource ? '--ro-bind' : '--bind', from, to];
  });
  const scratch = isSource ? ['/tmp', ...folders].flatMap((path) => ['--tmpfs', path]) : [];
  const variables = Object.entries({ PATH, HOME: '/job', ...env }).flatMap((pair) => ['--setenv', ...pair]);
  const user = uid === undefined ? [] : ['--unshare-user', '--uid', uid, '--gid', uid].map(String);
  const added = ['--proc', '/proc', '--dev', '/dev', '--bind', folder, '/job', '--chdir', '/job'];
  const isolation = ['--unshare-pid', '--unshare-net', '--unshare-ipc', '--die-with-parent', '--clearenv'];
  const args = [...mounts, ...scratch, ...added, ...isolation, ...user, ...variables, '--', ...run];
  const { status, stdout, stderr } = spawnSync('bwrap', args, { input: input ?? '', timeout: 120_000, maxBuffer: 1e8 });

  const written = result && existsSync(`${folder}/${result}`) ? readFileSync(`${folder}/${result}`, 'latin1') : '';
  const output = stdout.toString('latin1') + written;
  return { status, output: stable ? String(output.match(stable)) : output, errors: stderr.toString() };
}
