// In an image that is being slimmed: what ran, and which folders are the user's.
import type { Executed } from '../../loader/exec.js';
import { repositoryOf } from '../../plan/secrets.js';
import { childOf, type ImagePath, isWithin, parentOf } from '../../root/paths.js';
import { everythingIn } from '../../root/walk.js';
import { isOwnFolder } from '../application/folders.js';
import { LANGUAGES, runtimeOf } from '../ecosystems/index.js';
import { ancestorsOf, execChain, prefixOf } from '../evidence/files.js';
import { isModule } from '../layout.js';
import type { Context, Need } from '../rule.js';

/** What package managers and compilers keep for their next run. */
const CACHE = /\/(\.npm|\.cache\/(pip|go-build)|pkg\/(mod|sumdb))$/;

interface Interpreter extends Executed {
  readonly runtime: NonNullable<ReturnType<typeof runtimeOf>>;
  /** The script that named it in its first line. */
  readonly script: Executed | undefined;
}

/** Once for each way that one was started, since its library may depend on the path that it is called by. */
export function interpretersThatRan(context: Context): Interpreter[] {
  const { traced, objects } = context;
  const found = [...(traced?.commands ?? [])].flatMap((spelled) => interpreterAt(context, spelled) ?? []);
  // A server may load one as a plug-in. An interpreter's own extensions look the same.
  const plugins = [...objects.values()].filter(({ role, path }) => role === 'plugin' && traced?.read.has(path));
  for (const plugin of plugins.flatMap(({ path }) => interpreterAt(context, path) ?? [])) {
    if (found.every(({ runtime }) => runtime.ecosystem !== plugin.runtime.ecosystem)) found.push(plugin);
  }
  return found;
}

function interpreterAt(context: Context, spelled: string): Interpreter | undefined {
  const chain = execChain(context, spelled);
  const last = chain.at(-1);
  const object = last && context.objects.get(last.path);
  const runtime = object && runtimeOf(context, { ...last, object });
  return runtime && { ...last, runtime, script: chain.find(({ elf }) => !elf) };
}

/** Returns whether a path is an installed module, or part of an interpreter's installation such as /opt/java/openjdk. */
export function installedIn(context: Context): (path: ImagePath) => boolean {
  const folders = interpretersThatRan(context).flatMap(({ path, runtime }) => {
    const home = prefixOf(path) ?? parentOf(path);
    return runtime.isEmbedded || !isOwnFolder(context, home) ? runtime.paths : [home, ...runtime.paths];
  });
  return (path) => isModule(path) || folders.some((folder) => isWithin(path, folder));
}

/** The files in the plan that neither a package nor an interpreter's installation has brought. */
export function ownFilesOf(context: Context): ImagePath[] {
  const isInstalled = installedIn(context);
  const files = everythingIn(context.tree).flatMap(({ path, node }) =>
    node.type === 'file' && node.origin === path && !isInstalled(path) ? path : [],
  );
  const owners = context.database.ownersOf(files);
  return files.filter((path) => !owners.has(path));
}

/** The outermost of the user's folders that `folder` is, or lies in. */
export function ownTopOf(context: Context, folder: ImagePath): ImagePath | undefined {
  if (!isOwnFolder(context, folder, true)) return undefined;
  return [folder, ...ancestorsOf(folder)].find((each) => !isOwnFolder(context, parentOf(each)));
}

/** Version control and build caches. A folder is whole without them. */
export function isLeftover({ source }: Context, path: ImagePath): boolean {
  if (repositoryOf(path) || CACHE.test(path)) return true;
  // Some tools tag installed modules as a cache too, to keep them out of backups.
  const isTagged = source.lookup(path)?.type === 'directory' && source.lookup(childOf(path, 'CACHEDIR.TAG'));
  return Boolean(isTagged) && !LANGUAGES.some((language) => language.isInstalled?.(source, path));
}

export function whole(context: Context, folder: string, evidence: string): Need {
  const unwanted = { test: (path: string) => isLeftover(context, path as ImagePath) };
  return { trees: [folder], unwanted, confidence: 'declared', evidence };
}
