import { elfOf } from '../elf/facts.js';
import { hasElfMagic } from '../elf/headers.js';
import { loadProgram } from '../loader/link-map.js';
import { parseShebang, SHEBANG_SIZE } from '../loader/script.js';
import type { Environment } from '../loader/types.js';
import { type ImagePath, imagePath, parentOf, TOP } from '../root/paths.js';
import { readHead } from '../root/read.js';
import { type Located, type Resolution, resolve, resolveFile, resolveFolder, resolveParents } from '../root/resolve.js';
import type { FileNode, Root } from '../root/root.js';
import { addClosureOf } from './closure.js';
import { copyResolved } from './copy.js';
import type { Plan } from './plan.js';

/** Something to be put at another path than its own. */
export interface Graft {
  readonly from: Located;
  readonly to: ImagePath;
  /** Whether the user named this very file. */
  readonly named: boolean;
}

/** An ELF file put in /lib must not hide the source's link of that name, through which its loader is found. */
export function adoptSourceLinks(plan: Plan, grafts: readonly Graft[]): void {
  for (const folder of new Set(grafts.filter(isElf).map(({ to }) => parentOf(to)))) {
    for (let path = folder; path !== TOP; path = parentOf(path)) {
      const link = resolveParents(plan.source, path)?.node.type === 'symlink' && resolve(plan.source, path);
      if (link && link.node.type === 'directory') copyResolved(plan, link, { rule: '--add', kind: 'added' });
    }
  }
}

/** Resolves each file where it now stands, so that `$ORIGIN` reaches what was added with it. */
export async function addGraftClosures(plan: Plan, grafts: readonly Graft[]): Promise<void> {
  const moved: Environment = { ...plan.environment, root: planOverSource(plan) };
  for (const graft of grafts) {
    await plan.job.checkpoint();
    const file = graft.from.node.type === 'file' ? resolveFile(plan.tree, graft.to) : undefined;
    if (!file) continue;
    const environment = isElf(graft) ? withOldFolders(moved, file, graft) : plan.environment;
    const isAdded = !isElf(graft) && startsAddedInterpreter(plan, file);
    if (!isAdded) addClosureOf(plan, file, graft.to, file.node.reason, { required: graft.named, environment });
  }
}

function isElf({ from: { node } }: Graft): boolean {
  return node.type === 'file' && hasElfMagic(readHead(node, 4));
}

function startsAddedInterpreter(plan: Plan, { node }: Resolution<FileNode>): boolean {
  const shebang = node.mode & 0o111 ? parseShebang(readHead(node, SHEBANG_SIZE)) : undefined;
  return shebang !== undefined && resolve(plan.tree, shebang.interpreter)?.node.reason.kind === 'added';
}

function planOverSource({ tree, source }: Plan): Root {
  const isRealInSource = (folder: string) => resolveFolder(source, folder) === folder;
  return {
    lookup: (path) => tree.lookup(path) ?? (isRealInSource(parentOf(path)) ? source.lookup(path) : undefined),
    list: (path) => [...new Set([...tree.list(path), ...(isRealInSource(path) ? source.list(path) : [])])].sort(),
  };
}

/** A file that was moved away from its libraries still gets them, from where `$ORIGIN` used to point. */
function withOldFolders(environment: Environment, file: Resolution<FileNode>, { from }: Graft): Environment {
  try {
    const elf = elfOf(file);
    const folders = (elf?.runpath ?? elf?.rpath ?? '').split(':').filter((folder) => /\$\{?ORIGIN/.test(folder));
    if (!elf || folders.length === 0) return environment;
    if (loadProgram(environment, { ...file, elf, spelled: file.path }).missing.length === 0) return environment;
    const old = folders.map((folder) => imagePath(folder.replace(/\$ORIGIN|\$\{ORIGIN\}/g, () => parentOf(from.path))));
    return { ...environment, libraryPath: [...environment.libraryPath, ...old] };
  } catch {
    // The file is damaged, and adding its closure will say so.
    return environment;
  }
}
