import type { Job } from '../../core/job.js';
import type { RunConfig } from '../../image/formats.js';
import { findCommand } from '../../loader/exec.js';
import { whyUnstartable } from '../../loader/start.js';
import type { Environment } from '../../loader/types.js';
import { findAccount, GROUP, isId, PASSWD, readAccounts } from '../../root/accounts.js';
import { fromFolder } from '../../root/paths.js';
import { resolveFile } from '../../root/resolve.js';
import type { Root } from '../../root/root.js';
import { containerEnvironment } from '../source.js';

const INIT = /(^|\/)(tini(-static)?|dumb-init|catatonit|docker-init)$/;

/** Says now what an engine would say at the first start. These are warnings, since a mount may supply the file. */
export function warnIfUnstartable(job: Job, root: Root, config: RunConfig): void {
  const [check, ...checker] = config.Healthcheck?.Test ?? [];
  const commands = {
    command: [...(config.Entrypoint ?? []), ...(config.Cmd ?? [])],
    'health check': check === 'CMD-SHELL' ? ['/bin/sh'] : checker,
  };
  for (const [what, words] of Object.entries(commands)) {
    const problem = problemOf(containerEnvironment(root, config), words);
    if (problem) job.warn(`the image's ${what} ${problem}`);
  }

  const [user, group] = config.User?.split(':') ?? [];
  for (const [name, file] of [
    [user, PASSWD],
    [group, GROUP],
  ] as const) {
    if (!name || isId(name) || findAccount(readAccounts(root, file), name)) continue;
    job.warn(`the image runs as ${name}, which its ${file} does not list; give numbers, such as 65532:65532`);
  }
}

function problemOf(environment: Environment, [name, ...args]: readonly string[]): string | undefined {
  if (name === undefined) return undefined;
  const spelled = name.includes('/') ? fromFolder(environment.workingFolder, name) : findCommand(environment, name);
  const file = spelled === undefined ? undefined : resolveFile(environment.root, spelled);
  if (spelled === undefined || !file) return `runs ${name}, which is not a program in the image`;
  if ((file.node.mode & 0o111) === 0) return `runs ${name}, which is not a program in the image: it is not executable`;
  const cause = whyUnstartable(environment, spelled, args);
  if (cause) return `cannot start: ${cause}`;
  // An init only starts the command that follows its own options.
  const next = INIT.test(name)
    ? args.findIndex((word, at) => args[at - 1] === '--' || (at === 0 && word[0] !== '-'))
    : -1;
  return next < 0 ? undefined : problemOf(environment, args.slice(next));
}
