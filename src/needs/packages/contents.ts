import type { Database } from '../../packages/database.js';
import type { Package } from '../../packages/package.js';
import { type ImagePath, parentOf } from '../../root/paths.js';
import { isCommand, isOfTheBuilder, isPublicLibrary, isRuntimeFile, switchFor, unitOf } from '../layout.js';

/** A package's files, by what they are for. */
export interface Contents {
  readonly commands: readonly ImagePath[];
  /** Its data, plug-ins and configuration: the files and empty folders in each unit. */
  readonly units: ReadonlyMap<ImagePath, readonly ImagePath[]>;
  /** The folders that it has something in. */
  readonly folders: ReadonlySet<ImagePath>;
  /** It has no command and no library, so that whoever depends on it does so for its units. */
  readonly isData: boolean;
}

const known = new WeakMap<Package, Contents>();

export function contentsOf(database: Database, pkg: Package): Contents {
  const contents = known.get(pkg) ?? sortFiles(database.filesOf(pkg));
  known.set(pkg, contents);
  return contents;
}

/** The `commands` of `contentsOf`, without the work of sorting the rest. */
export function commandsOf(database: Database, pkg: Package): readonly ImagePath[] {
  const files = database.filesOf(pkg);
  return files.some(isCommand) ? contentsOf(database, pkg).commands : [];
}

function sortFiles(files: readonly ImagePath[]): Contents {
  const folders = new Set(files.map(parentOf));
  const commands: ImagePath[] = [];
  const units = new Map<ImagePath, ImagePath[]>();
  let hasLibraries = false;
  for (const path of files) {
    if (folders.has(path) || isDocumentation(path)) continue;
    if (isCommand(path)) commands.push(path);
    else if (isPublicLibrary(path)) hasLibraries = true;
    else if (isRuntimeFile(path) && !isOfTheBuilder(path) && (switchFor(path) ?? 'tzdata') === 'tzdata') {
      const unit = unitOf(path);
      if (unit && !units.get(unit)?.push(path)) units.set(unit, [path]);
    }
  }
  return { commands, units, folders, isData: commands.length === 0 && !hasLibraries };
}

/** Most of most packages, and quicker to tell than by `isRuntimeFile`. */
function isDocumentation(path: string): boolean {
  return (
    path.startsWith('/usr/share/doc/') || path.startsWith('/usr/share/man/') || path.startsWith('/usr/share/locale/')
  );
}
