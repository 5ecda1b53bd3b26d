import { fileURLToPath } from 'node:url';
import { execa } from 'execa';

export const THIS_BUILD = fileURLToPath(new URL('../../../dist/bundle.cjs', import.meta.url));
export const PATH = '/usr/sbin:/usr/bin:/sbin:/bin';

/** Bundles a case's program and returns the report. Without `output`, it only plans. */
export async function bundleCase({ run, env = {} }, root, { output, flags = [], build = THIS_BUILD } = {}) {
  const variables = Object.entries(env).flatMap(([name, value]) => ['--env', `${name}=${value}`]);
  const target = output ? [output] : ['--dry-run', '/nonexistent/out'];
  const args = [build, '--json', '--root', root.folder, ...variables, ...flags, run[0], ...target];
  return JSON.parse((await execa(process.execPath, args, { env: { PATH }, extendEnv: false, maxBuffer: 1e9 })).stdout);
}
