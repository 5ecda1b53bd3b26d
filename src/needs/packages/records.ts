import { encodeName } from '../../core/names.js';
import { distributionOf, OS_RELEASE } from '../../packages/distribution.js';
import { gapsInRecords } from '../../packages/gaps.js';
import type { Package, Taken } from '../../packages/package.js';
import { recordsOf } from '../../packages/records.js';
import { overlay } from '../../root/overlay.js';
import { readWhole } from '../../root/read.js';
import { resolve, resolveFile } from '../../root/resolve.js';
import { newFile } from '../../root/root.js';
import { walk } from '../../root/walk.js';
import type { Context, ImageRule, Need } from '../rule.js';
import { type Holdings, hasOwnedFile } from './owners.js';

/** Trivy knows most distributions by one of these, and not by os-release. */
const RELEASE_FILES = [
  '/etc/debian_version',
  ...'lsb alpine redhat centos rocky almalinux fedora oracle system'.split(' ').map((name) => `/etc/${name}-release`),
];

/** Says which distribution the packages are from. Without that, a scanner has no advisories to match them with. */
export const release: ImageRule = {
  id: 'packages/release',
  switch: 'package-db',
  *find(_, context) {
    const { source, base, switches, database } = context;
    if (switches['package-db'] === 'auto' && !hasOwnedFile(context) && database.listless.length === 0) return;
    const [ours, theirs] = [distributionOf(source), base && distributionOf(base)];
    if (!theirs) {
      const osRelease = OS_RELEASE.find((path) => resolveFile(source, path));
      if (osRelease) yield* copyAsFile(context, OS_RELEASE[0], osRelease);
      for (const path of RELEASE_FILES) yield* copyAsFile(context, path, path);
    } else if (ours && (ours.id !== theirs.id || ours.version?.split('.')[0] !== theirs.version?.split('.')[0])) {
      const [from, to] = [ours, theirs].map(({ id, version }) => `${id} ${version ?? ''}`.trim());
      yield {
        warning: `scanners will take packages of ${from} for those of the base, which is ${to}; --sbom tells them apart`,
      };
    }
  },
};

/** A record of each package that gave a file, added to those that the image has. */
export const records = (holdings: Holdings): ImageRule => ({
  id: 'packages/records',
  switch: 'package-db',
  *find(_, { source, tree, base, database }) {
    const origins = () => [...walk(tree)].flatMap(({ node }) => (node.type === 'file' && node.origin) || []);
    for (const warning of gapsInRecords(source, database, [...holdings.keys()], origins)) yield { warning };
    // Where a database has no file lists, any of its packages may be in the image.
    const all = [...holdings, ...database.listless.map((pkg) => [pkg, []] as const)];
    all.sort(([a], [b]) => (`${a.name} ${a.architecture}` < `${b.name} ${b.architecture}` ? -1 : 1));
    for (const [path, content] of recordsOf(new Map<Package, readonly Taken[]>(all), overlay(tree, base))) {
      const node = newFile(typeof content === 'string' ? encodeName(content) : content);
      yield { generated: path, node, confidence: 'declared' };
    }
  },
});

/** Trivy skips links, and Syft a last line that has no end. */
function* copyAsFile({ source, base, isExcluded }: Context, path: string, from: string): Generator<Need> {
  const file = resolveFile(source, from);
  if (!file || isExcluded(file.path) || (base && resolve(base, path))) return;
  const bytes = readWhole(file.node);
  const node = newFile(bytes.at(-1) === 0x0a ? bytes : Buffer.concat([bytes, Buffer.from('\n')]));
  yield { generated: path, node, origin: file.path, confidence: 'declared' };
}
