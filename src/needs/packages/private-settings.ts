import { createHash } from 'node:crypto';
import { type ImagePath, isWithin, nameOf } from '../../root/paths.js';
import { haveSameBytes, readWhole } from '../../root/read.js';
import { type Located, resolveFile } from '../../root/resolve.js';
import type { FileNode } from '../../root/root.js';
import { walk } from '../../root/walk.js';
import { ancestorsOf, childrenOf, mayRead } from '../evidence/files.js';
import { isCalledAfter, namesUnit } from '../evidence/naming.js';
import { pathsIn } from '../evidence/strings.js';
import { isIdentity, isOfTheBuilder } from '../layout.js';
import type { Context, Need, Rule, Target } from '../rule.js';
import { homeOf } from './home.js';
import { frontsOf } from './kin.js';

import { generatedFor, inForce, MAX_SETTINGS_BYTES, SETTINGS_PATH, settingsOf, settingsUnitsOf } from './settings.js';

// The policy leaves out settings that not everyone may read. These rules let in those that hold no secret, and name the rest.

const WORLD_READABLE = 0o004;
const MAY_HOLD_PASSWORD = 'it is private, and may hold a password';

/** A server will not start without the keys that it names, so it has to be said that the builder's are left out. */
export function* withheldFrom(context: Context, server: Target): Generator<Need> {
  const { source, database } = context;
  const units = settingsUnitsOf(context, server).map(([, unit]) => unit);
  const inCode = pathsIn(server, ['/etc/']).filter((path) => units.some((unit) => isWithin(path, unit)));
  const inSettings = settingsOf(context, server).flatMap(([, text]) => text.match(SETTINGS_PATH) ?? []);
  const isWithheld = (path: string) => {
    const file = resolveFile(source, path);
    if (!file || (isOfTheBuilder(file.path) && !isIdentity(file.path))) return false;
    if (isIdentity(file.path)) return true;
    if (file.node.mode & WORLD_READABLE || database.ownerOf(file.path)) return false;
    return !mayRead(source, file) || file.node.size >= MAX_SETTINGS_BYTES || inForce(file.node).trim() !== '';
  };
  const named = [...inCode, ...inSettings].filter(isWithheld);
  // A key is of no use without the certificate beside it.
  const folders = units.filter((unit) => named.some((path) => isWithin(path, unit)));
  const omitted = [
    ...new Set([...named, ...folders.flatMap((unit) => childrenOf(source, unit, /\.(pem|crt)$/)).filter(isWithheld)]),
  ];
  if (omitted.length > 0)
    yield { omitted, cause: 'made for the builder; better mount your own', evidence: 'its keys and secrets' };
}

/** A file that is still as the package shipped it holds no secret. */
export const privateSettings: Rule = {
  id: 'packages/private-settings',
  switch: 'data',
  about: ['program', 'script'],
  *find(target, context) {
    const { source, tree } = context;
    const names = [nameOf(target.path), nameOf(target.spelled), target.owner?.name ?? ''];
    const isPrivate = (path: ImagePath) =>
      [path, ...ancestorsOf(path)].some((each) => !((source.lookup(each)?.mode ?? WORLD_READABLE) & WORLD_READABLE));
    for (const [pkg, unit, files] of settingsUnitsOf(context, target)) {
      const absent = files.filter((path) => !tree.lookup(path) && isPrivate(path) && !context.isExcluded(path));
      if (absent.length === 0 || !(isCalledAfter(unit, names) || namesUnit([target], unit))) continue;
      const sums = pkg.checksums?.(absent);
      const isShipped = (path: ImagePath) => {
        const file = resolveFile(source, path);
        return (
          !file ||
          (mayRead(source, file) && sums?.get(path) === createHash('md5').update(readWhole(file.node)).digest('hex'))
        );
      };
      yield { files: absent.filter(isShipped), confidence: 'likely', evidence: `as package ${pkg.name} has it` };
      const omitted = absent.filter((path) => !isShipped(path));
      if (omitted.length > 0) yield { omitted, cause: MAY_HOLD_PASSWORD, evidence: `package ${pkg.name}` };
    }
  },
};

/** Nor does one that the installation copied from a public template. */
export const privateCopies: Rule = {
  id: 'packages/private-copies',
  switch: 'data',
  about: ['program', 'script'],
  *find(target, context) {
    const { source, tree, database } = context;
    const isLeftOut = ({ path }: Located) => !tree.lookup(path) && !context.isExcluded(path);
    for (const folder of generatedFor(context, target).filter((path) => source.lookup(path)?.type === 'directory')) {
      const packages = [...homeOf(context, target), ...frontsOf(context, target)];
      const isTemplated = ({ path, node }: Located<FileNode>) =>
        mayRead(source, { path, node }) &&
        packages
          .flatMap((pkg) => database.filesOf(pkg).filter((each) => nameOf(each) === nameOf(path)))
          .flatMap((each) => resolveFile(source, each)?.node ?? [])
          .some((template) => template.mode & WORLD_READABLE && haveSameBytes(template, node));
      const hidden = privateFilesIn(context, folder).filter(isLeftOut);
      const files = hidden.filter(isTemplated).map(({ path }) => path);
      yield { files, confidence: 'likely', evidence: "a copy of its package's template" };
      const omitted = hidden.filter(isLeftOut).map(({ path }) => path);
      if (omitted.length > 0) yield { omitted, cause: MAY_HOLD_PASSWORD, evidence: `the private files in ${folder}` };
    }
  },
};

/** The files in a folder that an installation wrote, and that not everyone may read. Keys have a hint of their own. */
function privateFilesIn({ source, database }: Context, folder: ImagePath): Located<FileNode>[] {
  const all = source.lookup(folder)?.type === 'directory' ? [...walk(source, folder)] : [];
  return all.flatMap(({ path, node }) => {
    const isPrivate = node.type === 'file' && !(node.mode & WORLD_READABLE) && node.size > 0;
    return isPrivate && !isOfTheBuilder(path) && !/\.(key|pem)$/.test(path) && !database.ownerOf(path)
      ? { path, node }
      : [];
  });
}
