import { createHash } from 'node:crypto';
import type { Package } from '../../packages/package.js';
import { type ImagePath, isWithin, nameOf } from '../../root/paths.js';
import { readWhole, textOf } from '../../root/read.js';
import { resolveFile } from '../../root/resolve.js';
import { walk } from '../../root/walk.js';
import { ancestorsOf, mayRead } from '../evidence/files.js';
import { isCalledAfter, namesUnit } from '../evidence/naming.js';
import { unitOf } from '../layout.js';
import type { Context, Rule, Target } from '../rule.js';
import { contentsOf } from './contents.js';
import { homeOf } from './home.js';
import { frontsOf } from './kin.js';

/** A larger file is a table of data, and not settings. */
export const MAX_SETTINGS_BYTES = 256_000;

/** What a program's default settings point to in its own folders, such as a dictionary that another package generated. */
export const namedInSettings: Rule = {
  id: 'packages/settings',
  switch: 'data',
  about: ['program', 'script'],
  *find(target, context) {
    const names = [nameOf(target.path), ...[...homeOf(context, target)].map(({ name }) => name)];
    for (const [file, text] of settingsOf(context, target)) {
      const paths = text.match(/\/(usr\/(share|lib)|var\/(lib|www))\/[\w./+-]*\w/g) ?? [];
      const trees = paths.filter((path) => isCalledAfter(unitOf(path) ?? '', names));
      yield { trees, confidence: 'likely', evidence: `named in ${file}` };
    }
  },
};

/**
 * Settings that not everyone may read tend to hold passwords, and the policy leaves them out. But a file that is still
 * as the package shipped it holds no secret.
 */
export const privateSettings: Rule = {
  id: 'packages/private-settings',
  switch: 'data',
  about: ['program', 'script'],
  *find(target, context) {
    const { source, tree } = context;
    const names = [nameOf(target.path), nameOf(target.spelled), target.owner?.name ?? ''];
    const isPrivate = (path: ImagePath) =>
      [path, ...ancestorsOf(path)].some((each) => !((source.lookup(each)?.mode ?? 4) & 4));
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
      if (omitted.length > 0)
        yield { omitted, cause: 'it is private, and may hold a password', evidence: `package ${pkg.name}` };
    }
  },
};

/** The program's settings that are in the image, by path, without their comments. Generated ones are among them. */
export function settingsOf(context: Context, target: Target): [ImagePath, string][] {
  const units = new Set(settingsUnitsOf(context, target).map(([, unit]) => unit));
  const within = (path: ImagePath) => {
    const node = context.tree.lookup(path);
    return node?.type === 'directory' ? [...walk(context.tree, path)] : node ? [{ path, node }] : [];
  };
  return [...units].flatMap((unit) =>
    within(unit).flatMap(({ path, node }) =>
      node.type === 'file' && node.size < MAX_SETTINGS_BYTES && node.reason.kind !== 'system'
        ? [[path, textOf(node).replace(/^[ \t]*(?:[#;"]|\/\/|--).*/gm, '')] as [ImagePath, string]]
        : [],
    ),
  );
}

function settingsUnitsOf(context: Context, target: Target): (readonly [Package, ImagePath, readonly ImagePath[]])[] {
  return [...homeOf(context, target), ...frontsOf(context, target)].flatMap((pkg) =>
    [...contentsOf(context.database, pkg).units]
      .filter(([unit]) => isWithin(unit, '/etc'))
      .map(([unit, files]) => [pkg, unit, files] as const),
  );
}
