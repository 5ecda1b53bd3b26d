import { BundleError } from '../../core/error.js';
import { nearest } from '../../core/wording.js';
import { alternativesTo } from '../../packages/alternatives.js';
import { type Database, databaseOf } from '../../packages/database.js';
import type { Package } from '../../packages/package.js';
import { addPath } from '../../plan/add.js';
import { type Plan, platformOf } from '../../plan/plan.js';
import { childOf, isWithin, parentOf } from '../../root/paths.js';
import { resolveFolder } from '../../root/resolve.js';
import { isRuntimeFile, unitOf } from '../layout.js';
import { contentsOf } from './contents.js';

/** `--package`: all that a package has for run time, what its installation generated, and the alternatives that lead to it. */
export async function addPackage(plan: Plan, name: string): Promise<void> {
  const database = databaseOf(plan.source);
  const pkg = findPackage(plan, database, name);
  const reason = { rule: '--package', detail: pkg.name, kind: 'requested' } as const;
  const files = database.filesOf(pkg).filter(isRuntimeFile);
  const { folders } = contentsOf(database, pkg);
  const before = plan.tree.size;
  for (const path of files) {
    await plan.job.checkpoint();
    // A folder comes with what is in it, and /usr/share does not come for the sake of /usr/share/doc.
    if (!folders.has(path)) addPath(plan, path, reason);
  }
  for (const link of alternativesTo(plan.source, new Set(files))) addPath(plan, link, reason);

  // What no package owns in a folder of this one's was generated for it, as /etc/ssl/certs is for ca-certificates.
  const { source } = plan;
  const strays = [...new Set([...files, ...files.map(parentOf)])]
    .filter((path) => unitOf(path) && !isWithin(path, '/var') && resolveFolder(source, path) === path)
    .flatMap((folder) => source.list(folder).map((each) => childOf(folder, each)))
    .filter((path) => !plan.tree.lookup(path) && source.lookup(path)?.type !== 'directory' && isRuntimeFile(path));
  const owners = database.ownersOf(strays);
  for (const path of strays) if (!owners.has(path)) addPath(plan, path, reason);
  if (plan.tree.size === before && !files.some((path) => !folders.has(path))) {
    const [first] = pkg.depends.flat();
    plan.job.warn(
      `--package ${name} has no runtime files of its own${first ? `; name what it depends on, such as ${first}` : ''}`,
    );
  }
}

/** `NAME` or `NAME:ARCH`. Of several architectures, the inputs' comes first. */
function findPackage(plan: Plan, database: Database, spec: string): Package {
  const [name = '', architecture] = spec.split(':');
  const candidates = database
    .providing(name)
    .filter((pkg) => architecture === undefined || pkg.architecture === architecture);
  const preferred = platformOf(plan)?.architecture ?? database.named('dpkg')[0]?.architecture;
  const pkg = candidates.find((each) => each.architecture === preferred) ?? candidates[0];
  if (pkg && !pkg.listless) return pkg;

  const fail = (cause: string, hint?: string) =>
    new BundleError('NOT_FOUND', `cannot add the package ${spec}: ${cause}`, { hint });
  if (pkg) throw fail('its record lists no files', 'name its files with --include');
  if (database.names.length === 0)
    throw fail('the source has no dpkg, apk or rpm database', 'name its files with --include');
  const near = nearest(name, database.names);
  throw fail('it is not installed', near && near !== name ? `did you mean ${near}?` : 'install it in the source first');
}
