import type { Job } from '../../core/job.js';
import type { RunConfig } from '../../image/formats.js';
import { DEFAULT_PATH, findCommand } from '../../loader/exec.js';
import { readText } from '../../root/read.js';
import { resolveFile } from '../../root/resolve.js';
import type { Root } from '../../root/root.js';

/** Says now what an engine would say at the first start. These are warnings, since a mount may supply the file. */
export function warnIfUnstartable(job: Job, root: Root, config: RunConfig): void {
  const [check, checker] = config.Healthcheck?.Test ?? [];
  const commands = {
    command: config.Entrypoint?.[0] ?? config.Cmd?.[0],
    'health check': check === 'CMD-SHELL' ? '/bin/sh' : checker,
  };
  for (const [what, name] of Object.entries(commands)) {
    if (name !== undefined && !canRun(root, config, name)) {
      job.warn(`the image's ${what} runs ${name}, which is not a program in the image`);
    }
  }

  const [user, group] = config.User?.split(':') ?? [];
  for (const [name, file] of [
    [user, '/etc/passwd'],
    [group, '/etc/group'],
  ] as const) {
    if (!name || /^\d+$/.test(name) || `\n${readText(root, file)}`.includes(`\n${name}:`)) continue;
    job.warn(`the image runs as ${name}, which its ${file} does not list; give numbers, such as 65532:65532`);
  }
}

function canRun(root: Root, { Env, WorkingDir }: RunConfig, name: string): boolean {
  const workingFolder = WorkingDir || '/';
  if (name.includes('/')) {
    return (
      ((resolveFile(root, name.startsWith('/') ? name : `${workingFolder}/${name}`)?.node.mode ?? 0) & 0o111) !== 0
    );
  }
  const commandPath =
    Env?.findLast((entry) => entry.startsWith('PATH='))
      ?.slice(5)
      .split(':') ?? DEFAULT_PATH;
  return findCommand({ root, commandPath, workingFolder, libraryPath: [], tryLdSoConf: false }, name) !== undefined;
}
