import type { Job } from '../../core/job.js';
import type { RunConfig } from '../../image/formats.js';
import { findCommand } from '../../loader/exec.js';
import type { Environment } from '../../loader/types.js';
import { fromFolder } from '../../root/paths.js';
import { readText } from '../../root/read.js';
import { resolveFile } from '../../root/resolve.js';
import type { Root } from '../../root/root.js';
import { containerEnvironment } from '../source.js';

/** Says now what an engine would say at the first start. These are warnings, since a mount may supply the file. */
export function warnIfUnstartable(job: Job, root: Root, config: RunConfig): void {
  const [check, checker] = config.Healthcheck?.Test ?? [];
  const commands = {
    command: config.Entrypoint?.[0] ?? config.Cmd?.[0],
    'health check': check === 'CMD-SHELL' ? '/bin/sh' : checker,
  };
  for (const [what, name] of Object.entries(commands)) {
    if (name !== undefined && !canRun(containerEnvironment(root, config), name)) {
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

function canRun(environment: Environment, name: string): boolean {
  if (!name.includes('/')) return findCommand(environment, name) !== undefined;
  const file = resolveFile(environment.root, fromFolder(environment.workingFolder, name));
  return ((file?.node.mode ?? 0) & 0o111) !== 0;
}
