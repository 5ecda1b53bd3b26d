// Builds an application on top of the builder's root, and runs commands in the result or in a bundle.
import { createHash } from 'node:crypto';
import {
  existsSync,
  mkdirSync,
  mkdtempSync,
  readFileSync,
  realpathSync,
  renameSync,
  rmSync,
  writeFileSync,
} from 'node:fs';
import { dirname, posix } from 'node:path';
import { fileURLToPath } from 'node:url';
import { execa } from 'execa';
import { split } from 'shlex';

const CACHE = realpathSync(new URL('../../../.cache', import.meta.url));
const BUILDER = `${CACHE}/roots/applications`;
const BUILDS = `${CACHE}/applications`;
const RUN = fileURLToPath(new URL('run.sh', import.meta.url));
const PATH = '/usr/local/sbin:/usr/local/bin:/usr/sbin:/usr/bin:/sbin:/bin';
const TIME_LIMIT = 900_000;

export function commandOf({ entrypoint = '', cmd = '' }) {
  return [...split(entrypoint), ...split(cmd)];
}

/** The application with `layer`, the folder of what its build changed, and `expected`, what it prints in the builder. */
export async function build(application) {
  const { name, files, build: script, workdir, env } = application;
  const layer = await cached(name, [files, script, workdir, env], (folder) => buildLayer(application, folder));
  const built = { ...application, layer: `${layer}/changes` };
  const run = [layer, commandOf(application), application.input, application.get];
  const output = await cached(`${name}-output`, run, async (folder) => {
    const { failed, stdout, stderr } = await work(built, { scratch: `${folder}/run` });
    if (failed || stdout === '') throw new Error(`${name} fails in the builder:\n${stdout}\n${stderr}`);
    rmSync(`${folder}/run`, { recursive: true });
    writeFileSync(`${folder}/stdout`, stdout);
  });
  return { ...built, expected: readFileSync(`${output}/stdout`, 'utf8') };
}

/** Gives the application its real work, in the builder or in the folder `bundle`. */
export function work(application, { scratch, bundle }) {
  const { input = '', get = [], layer } = application;
  const command = contained(application, `${scratch}/root`, commandOf(application));
  return isolated(bundle ? [bundle] : [layer, BUILDER], scratch, command, { input, get });
}

/** Runs a command in the builder, or on this machine if `outside`. Either way the builder is at `SCRATCH/root`. */
export function withBuilder(application, scratch, command, { mounts = [], outside = false } = {}) {
  const inside = contained(application, `${scratch}/root`, command, mounts);
  return isolated([application.layer, BUILDER], scratch, outside ? command : inside);
}

async function buildLayer(application, folder) {
  const { name, files = {}, build: script = 'true', workdir } = application;
  mkdirSync(`${folder}/changes${workdir}`, { recursive: true });
  for (const [path, text] of Object.entries(files)) {
    const file = `${folder}/changes${posix.resolve(workdir, path)}`;
    mkdirSync(dirname(file), { recursive: true });
    writeFileSync(file, text, { mode: text.startsWith('#!') ? 0o755 : 0o644 });
  }
  // Go compiles its standard library, which is worth doing only once.
  mkdirSync(`${BUILDS}/go`, { recursive: true });
  const mounts = ['--bind', `${BUILDS}/go`, '/root/.cache/go-build'];
  const command = contained(application, `${folder}/root`, ['bash', '-euc', script], mounts);
  const { failed, stdout, stderr } = await isolated([BUILDER], folder, command);
  if (failed) throw new Error(`cannot build ${name}:\n${stdout}\n${stderr}`);
}

/** The folder that `fill` fills. It is kept for as long as `inputs` and the builder stay the same. */
async function cached(name, inputs, fill) {
  if (!existsSync(`${BUILDER}.ready`)) throw new Error('there is no builder: run scripts/setup-applications.sh');
  const hash = createHash('sha256').update(JSON.stringify([inputs, readFileSync(`${BUILDER}.ready`, 'utf8')]));
  const folder = `${BUILDS}/${name}-${hash.digest('hex').slice(0, 12)}`;
  if (existsSync(folder)) return folder;
  mkdirSync(BUILDS, { recursive: true });
  const unfinished = mkdtempSync(`${folder}.`);
  try {
    await fill(unfinished);
    if (!existsSync(folder)) renameSync(unfinished, folder);
  } finally {
    rmSync(unfinished, { recursive: true, force: true });
  }
  return folder;
}

/** As an engine would run it: with /proc, /dev and /etc/hosts added and nothing else. */
function contained({ workdir, env }, root, command, mounts = []) {
  const variables = Object.entries({ PATH, HOME: '/root', ...env }).flatMap((pair) => ['--setenv', ...pair]);
  const added = ['--proc', '/proc', '--dev', '/dev', '--ro-bind', '/etc/hosts', '/etc/hosts', '--dir', workdir];
  const isolation = ['--unshare-pid', '--unshare-uts', '--hostname', 'localhost', '--chdir', workdir, '--clearenv'];
  return ['bwrap', '--bind', root, '/', ...added, ...mounts, ...isolation, ...variables, '--', ...command];
}

/** The namespaces end with the command, and so do its mounts and all that it started. */
function isolated(layers, scratch, command, { input = '', get = [] } = {}) {
  const env = { PATH, LAYERS: layers.join(':'), MERGED: `${scratch}/root`, CHANGES: `${scratch}/changes` };
  const namespaces = ['--mount', '--net', '--pid', '--mount-proc', '--kill-child'];
  return execa('unshare', [...namespaces, RUN, ...command], {
    env: { ...env, GET: get.join(' ') },
    extendEnv: false,
    input,
    reject: false,
    timeout: TIME_LIMIT,
    killSignal: 'SIGKILL',
  });
}
