import { nameOf, parentOf } from '../../root/paths.js';
import { listFolder, resolveFile } from '../../root/resolve.js';
import { imageOverSource } from '../evidence/files.js';
import { isCommand } from '../layout.js';
import { commandsOf } from '../packages/contents.js';
import { homeOf } from '../packages/home.js';
import type { Context, Need, Target } from '../rule.js';

/** Their commands' names are plain words too (`test`, `sort`), or they are depended on only to install and start a service. */
const SYSTEM_TOOLS =
  /^(coreutils|busybox|util-linux$|libc-bin|bash|debianutils|systemd|sysvinit|init|openrc|debconf|ucf|adduser|passwd|shadow|login)/;

/**
 * The commands that a program might run: those of the packages that it depends on, and of those from its own source
 * that it recommends. Its text then shows which of them it does.
 */
export function relatedCommands(context: Context, target: Target): string[] {
  const { source, database } = context;
  const folder = parentOf(target.path);
  const isPrivate = nameOf(folder) === 'bin' && !isCommand(target.path);
  if (!target.owner) return isPrivate ? listFolder(source, folder).map((name) => `${folder}/${name}`) : [];

  const home = homeOf(context, target);
  const family = new Set(home);
  for (const pkg of family) {
    for (const next of database.satisfying([...pkg.depends, ...pkg.recommends], pkg))
      if (next.source === target.owner.source) family.add(next);
  }
  const dependencies = [...home].flatMap((pkg) => database.satisfying(pkg.depends, pkg));
  const packages = new Set([...family, ...dependencies.filter(({ essential }) => !essential)]);
  const beside = isPrivate ? [...family].flatMap((pkg) => database.filesOf(pkg)) : [];
  return [
    ...[...packages].flatMap((pkg) => (SYSTEM_TOOLS.test(pkg.name) ? [] : commandsOf(database, pkg))),
    ...beside.filter((path) => parentOf(path) === folder),
  ];
}

/** A need for each of these that can be run. */
export function runBy(context: Context, caller: Target, paths: readonly string[]): Need[] {
  const isRunnable = (path: string) => (resolveFile(imageOverSource(context, path), path)?.node.mode ?? 0) & 0o111;
  return [...new Set(paths)]
    .filter((path) => path !== caller.path && isRunnable(path))
    .map((command) => ({ command, confidence: 'likely', evidence: 'run by it' }));
}
