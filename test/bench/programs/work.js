// Gives a program its work, on the source and in its bundle, with no network but a loopback of its own.
import {
  chmodSync,
  existsSync,
  mkdirSync,
  mkdtempSync,
  readFileSync,
  readlinkSync,
  rmSync,
  writeFileSync,
} from 'node:fs';
import { tmpdir } from 'node:os';
import { setTimeout as pause } from 'node:timers/promises';
import { execa } from 'execa';
import { bundleCase, PATH } from './bundle.js';

const PATIENCE = 120_000;
/** How often a server is asked before it counts as broken. */
const ATTEMPTS = 60;
/** Runs its arguments where the root $1 can be changed at $2/merged. The changes go to $2/upper. */
const OVERLAY = `mkdir -p "$2/upper" "$2/work" "$2/merged" &&
mount -t overlay overlay -o "lowerdir=$1,upperdir=$2/upper,workdir=$2/work" "$2/merged" && shift 2 && exec "$@"`;

/**
 * Runs the case on the source, and then in a bundle for each list of flags. A bundle works if it succeeds with the same
 * output. With no lists, this checks the case itself.
 */
export async function tryCase(each, root, flagLists = [[]]) {
  const folder = mkdtempSync(`${tmpdir()}/eb-programs-`);
  chmodSync(folder, 0o755);
  try {
    const expected = await work(each, root, root.folder, `${folder}/source`);
    if (expected.status !== 0) throw new Error(`${each.run[0]} fails in ${root.name} itself: ${expected.errors}`);
    const results = [];
    for (const [index, flags] of flagLists.entries()) {
      const bundle = `${folder}/bundle-${index}`;
      const report = await bundleCase(each, root, { output: bundle, flags });
      const { status, output, errors } = await work(each, root, bundle, `${folder}/run-${index}`);
      const works = status === 0 && output === expected.output;
      results.push({ works, report, errors: works ? '' : errors.slice(-600) || 'its output differs' });
    }
    return results;
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}

async function work(each, source, folder, scratch) {
  const { run, input = '', files = {}, result, stable, ask, boot, prepare } = each;
  mkdirSync(`${scratch}/job`, { recursive: true });
  chmodSync(`${scratch}/job`, 0o777);
  for (const [name, text] of Object.entries(files)) writeFileSync(`${scratch}/job/${name}`, text);
  writeFileSync(`${scratch}/hosts`, '127.0.0.1 localhost box\n');
  if (prepare)
    await execa('unshare', ['--net', ...confined(['sh', '-c', prepare], {}, source.folder, scratch, 'prepare')]);

  const command = boot && folder === source.folder ? ['sh', '-c', `${boot} && exec "$@"`, 'sh', ...run] : run;
  const [file, ...args] = ['unshare', '--net', ...confined(command, each, folder, scratch, 'program')];
  const started = execa(file, args, { input, encoding: 'latin1', timeout: PATIENCE, reject: false });
  const { exitCode, stdout, stderr } = await (ask ? question(started, ask, source, scratch) : started);

  const written = result && existsSync(`${scratch}/job/${result}`) ? readFileSync(`${scratch}/job/${result}`) : '';
  const output = stdout + written.toString('latin1');
  if (ask && !output.match(stable)) return { status: 1, output, errors: `${stderr}\nit answered: ${output}` };
  return { status: exitCode, output: stable ? String(output.match(stable)) : output, errors: stderr };
}

/** Asks a server, with a client from the source, until it answers. Then ends it. */
async function question(server, ask, source, scratch) {
  const client = confined(['timeout', '10', 'sh', '-c', ask], {}, source.folder, scratch, 'client');
  let answer = { exitCode: 1, stdout: '', stderr: '' };
  for (let attempt = 0; attempt < ATTEMPTS && answer.exitCode !== 0; attempt++) {
    await pause(250);
    if (server.exitCode !== null || server.signalCode !== null) break;
    if (!hasOwnNetwork(server.pid)) continue;
    answer = await execa('nsenter', [`--net=/proc/${server.pid}/ns/net`, ...client], { input: '', reject: false });
  }
  server.kill('SIGKILL');
  const { stdout, stderr } = await server;
  return { ...answer, stderr: `${answer.stderr}\n${stdout}\n${stderr}` };
}

/** Until `unshare` has done its part, a client would reach this machine's own servers. */
function hasOwnNetwork(pid) {
  try {
    return readlinkSync(`/proc/${pid}/ns/net`) !== readlinkSync('/proc/self/ns/net');
  } catch {
    return false;
  }
}

/** The command line that runs `command` in a throwaway copy of `folder`, with what an engine adds to a container. */
function confined(command, { env = {}, uid }, folder, scratch, name) {
  const overlay = [
    'unshare',
    '--mount',
    'sh',
    '-c',
    `ip link set lo up && ${OVERLAY}`,
    'sh',
    folder,
    `${scratch}/${name}`,
  ];
  const mounts = ['--bind', `${scratch}/${name}/merged`, '/', '--bind', `${scratch}/job`, '/job', '--chdir', '/job'];
  const added = ['--proc', '/proc', '--dev', '/dev', '--ro-bind', `${scratch}/hosts`, '/etc/hosts'];
  const isolation = ['--unshare-pid', '--unshare-ipc', '--unshare-uts', '--hostname', 'box', '--die-with-parent'];
  // A server may signal its whole process group as it ends.
  isolation.push('--new-session');
  const user = uid === undefined ? [] : ['--unshare-user', '--uid', uid, '--gid', uid].map(String);
  const variables = Object.entries({ PATH, HOME: '/job', ...env }).flatMap((pair) => ['--setenv', ...pair]);
  return [
    ...overlay,
    'bwrap',
    ...mounts,
    ...added,
    ...isolation,
    ...user,
    '--clearenv',
    ...variables,
    '--',
    ...command,
  ];
}
