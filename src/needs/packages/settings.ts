import { flagFor } from '../../core/flag.js';
import type { Package } from '../../packages/package.js';
import { type ImagePath, isWithin, nameOf } from '../../root/paths.js';
import { textOf } from '../../root/read.js';
import { resolveFile, resolveFolder } from '../../root/resolve.js';
import type { FileNode } from '../../root/root.js';
import { walk } from '../../root/walk.js';
import { childrenOf } from '../evidence/files.js';
import { isCalledAfter, namesUnit } from '../evidence/naming.js';
import { isIntegration, isOfTheBuilder, switchFor, unitOf } from '../layout.js';
import type { Context, Need, Rule, Target } from '../rule.js';
import { contentsOf } from './contents.js';
import { homeOf } from './home.js';
import { frontsOf } from './kin.js';
import { namesOf } from './kinds.js';
import { strangersIn } from './neighbours.js';

/** A larger file is a table of data, and not settings. */
export const MAX_SETTINGS_BYTES = 256_000;
export const SETTINGS_PATH = /\/etc\/[\w./+-]*\w/g;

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
      const evidence = `named in ${file}`;
      yield { trees, confidence: 'likely', evidence };
      yield* pagesNamedIn(context, paths, evidence);
    }
  },
};

/** A folder under /var comes empty, but a web server's settings name one for what is in it. */
function* pagesNamedIn({ source }: Context, paths: readonly string[], evidence: string): Generator<Need> {
  const sites = new Set(paths.flatMap((path) => (path.startsWith('/var/www/') && resolveFolder(source, path)) || []));
  for (const site of sites) {
    const trees = [...walk(source, site)].flatMap(({ path, node }) => (node.type === 'file' ? path : []));
    yield { trees, confidence: 'guess', evidence, flag: flagFor('--include', site) };
  }
}

/** Settings that are called after the program, and that its installation wrote instead of unpacking them. */
export const generatedSettings: Rule = {
  id: 'packages/generated-settings',
  switch: 'data',
  about: ['program', 'script'],
  *find(target, context) {
    const { source, database, tree } = context;
    if (!target.owner || target.owner.essential) return;
    const names = namesOf(context, target);
    for (const path of childrenOf(source, '/etc', /./).filter((each) => isCalledAfter(each, names))) {
      if (tree.lookup(path) || switchFor(path) || isIntegration(path) || isOfTheBuilder(path)) continue;
      const isWritten = (pkg: Package) => pkg.installScript?.().includes(path);
      const packages = [...homeOf(context, target), ...frontsOf(context, target)];
      if (!(packages.some(isWritten) || namesUnit([target, ...target.ownLibraries], path))) continue;
      if (!resolveFolder(source, path) && database.ownerOf(path)) continue;
      const strangers = strangersIn(context, target, [path]);
      const unwanted = { test: (each: string) => strangers.has(each) };
      const evidence = `generated for package ${target.owner.name}`;
      yield { trees: [path], unwanted, confidence: 'likely', evidence };
    }
  },
};

/** The program's settings that are in the image, by path, without their comments. Generated ones are among them. */
export function settingsOf(context: Context, target: Target): [ImagePath, string][] {
  const units = new Set([
    ...settingsUnitsOf(context, target).map(([, unit]) => unit),
    ...generatedFor(context, target),
  ]);
  // Debian's web servers read only what is linked from `sites-available` into `sites-enabled`.
  const isEnabled = (path: string) => resolveFile(context.tree, path.replace('-available/', '-enabled/')) !== undefined;
  const within = (path: ImagePath) => {
    const node = context.tree.lookup(path);
    return node?.type === 'directory' ? [...walk(context.tree, path)] : node ? [{ path, node }] : [];
  };
  return [...units].flatMap((unit) =>
    within(unit).flatMap(({ path, node }) =>
      node.type === 'file' && node.size < MAX_SETTINGS_BYTES && node.reason.kind !== 'system' && isEnabled(path)
        ? [[path, inForce(node)] as [ImagePath, string]]
        : [],
    ),
  );
}

export function inForce(settings: FileNode): string {
  return textOf(settings).replace(/^[ \t]*(?:[#;"]|\/\/|--).*/gm, '');
}

export function settingsUnitsOf(
  context: Context,
  target: Target,
): (readonly [Package, ImagePath, readonly ImagePath[]])[] {
  return [...homeOf(context, target), ...frontsOf(context, target)].flatMap((pkg) =>
    [...contentsOf(context.database, pkg).units]
      .filter(([unit]) => isWithin(unit, '/etc'))
      .map(([unit, files]) => [pkg, unit, files] as const),
  );
}

/** What `generatedSettings` has brought for it. */
export function generatedFor({ tree }: Context, target: Target): ImagePath[] {
  return childrenOf(tree, '/etc', /./).filter((path) => {
    const reason = tree.lookup(path)?.reason;
    return reason?.ruleId === generatedSettings.id && reason.by === target.path;
  });
}
