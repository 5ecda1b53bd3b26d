import { chmodSync, mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { execa } from 'execa';
import { join } from 'shlex';
import { PATH, THIS_BUILD } from '../programs/bundle.js';

/** How long a server has to stay up. Its client is not in the bundle, so it is only started. */
const SERVER_SECONDS = 4;

/** Tests a program's ordinary bundle with the case's work, on a loopback of its own. */
export async function doubtProgram(
  { run, input, files = {}, env = {}, uid, ask, prepare },
  root,
  { program = THIS_BUILD },
) {
  const folder = mkdtempSync(`${tmpdir()}/eb-doubts-`);
  try {
    const job = `${folder}/job`;
    mkdirSync(job);
    chmodSync(job, 0o777);
    for (const [name, text] of Object.entries(files)) writeFileSync(`${job}/${name}`, text);
    if (prepare) await prepareIn(root, job, prepare);
    const line = ask ? `${join(run)} & sleep ${SERVER_SECONDS}; kill -0 $!` : join(run);
    const args = [
      ...['--root', root.folder, run[0], `${folder}/out`, '--add', job, '/job', '--allow-sensitive-path', '/job'],
      ...Object.entries({ HOME: '/job', ...env }).flatMap((pair) => ['--env', pair.join('=')]),
      ...(uid === undefined ? [] : ['--user', `${uid}:${uid}`, '--chown', `${uid}:${uid}`, '/job']),
      ...['--test-command', `cd /job; ${line}`, ...(input ? ['--test-stdin', input] : [])],
    ];
    const offline = ['--net', 'sh', '-c', 'ip link set lo up && exec "$@"', 'sh', process.execPath, program];
    const options = { env: { PATH }, extendEnv: false, reject: false };
    const { failed, stderr } = await execa('unshare', [...offline, ...args], options);
    return { passes: !failed, said: stderr };
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}

function prepareIn(root, job, line) {
  const files = ['--overlay-src', root.folder, '--tmp-overlay', '/', '--bind', job, '/job', '--chdir', '/job'];
  const rest = ['--proc', '/proc', '--dev', '/dev', '--unshare-net', '--unshare-pid', '--setenv', 'HOME', '/job'];
  return execa('bwrap', [...files, ...rest, 'sh', '-c', line], { env: { PATH }, extendEnv: false });
}
