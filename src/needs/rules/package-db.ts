import { distributionOf, OS_RELEASE } from '../../packages/distribution.js';
import type { Package, Taken } from '../../packages/package.js';
import { recordsOf } from '../../packages/records.js';
import { place } from '../../plan/place.js';
import { imageOf, type Plan } from '../../plan/plan.js';
import { readWhole } from '../../root/read.js';
import { resolveFile, resolveParents } from '../../root/resolve.js';
import { newFile } from '../../root/root.js';
import type { Context } from '../context.js';
import { generate, isTaken } from '../generate.js';

const REASON = { rule: 'package-db' };

/** Trivy knows most distributions by one of these, and not by os-release. */
const RELEASE_FILES = [
  'debian_version',
  'lsb-release',
  'alpine-release',
  'redhat-release',
  'centos-release',
  'rocky-release',
  'almalinux-release',
  'fedora-release',
  'oracle-release',
  'system-release',
].map((name) => `/etc/${name}`);

/** Says which distribution the packages are from. Without that, a scanner has no advisories to match them with. */
export function addRelease({ plan }: Context): void {
  const [ours, theirs] = [distributionOf(plan.source), plan.base && distributionOf(plan.base)];
  if (!theirs) {
    copyAsFile(
      plan,
      OS_RELEASE[0],
      OS_RELEASE.find((path) => resolveFile(plan.source, path)),
    );
    for (const path of RELEASE_FILES) copyAsFile(plan, path, path);
  } else if (ours && (ours.id !== theirs.id || ours.version?.split('.')[0] !== theirs.version?.split('.')[0])) {
    const [from, base] = [ours, theirs].map(({ id, version }) => `${id} ${version ?? ''}`.trim());
    plan.job.warn(
      `scanners will take packages of ${from} for those of the base, which is ${base}; --sbom tells them apart`,
    );
  }
}

/** A record of each package that gave a file, added to those that the image has. */
export function addRecords({ plan, database }: Context, taken: ReadonlyMap<Package, readonly Taken[]>): void {
  // Where a database has no file lists, any of its packages may be in the image.
  const unknown = database.listless.map((pkg) => [pkg, []] as const);
  const all = [...taken, ...unknown].sort(([a], [b]) =>
    `${a.name} ${a.architecture}` < `${b.name} ${b.architecture}` ? -1 : 1,
  );
  for (const [path, text] of recordsOf(new Map(all), imageOf(plan))) generate(plan, path, text, REASON);
}

/** Trivy skips links, and Syft a last line that has no end. */
function copyAsFile(plan: Plan, path: string, from: string | undefined): void {
  const file = from === undefined ? undefined : resolveFile(plan.source, from);
  if (!file || plan.isExcluded(file.path)) return;
  // A program's own way to the file, by a link, still works if the file stands in for the link.
  const planned = resolveParents(plan.tree, path);
  if (planned?.node.type === 'symlink' && planned.node.origin === path) plan.tree.delete(planned.path);
  if (isTaken(plan, path)) return;
  const bytes = readWhole(file.node);
  const ended = bytes.at(-1) === 0x0a ? bytes : Buffer.concat([bytes, Buffer.from('\n')]);
  place(plan, path, newFile(ended), REASON, file.path);
}
