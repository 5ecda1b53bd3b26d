import { withoutPortableFolder } from '../host/portable.js';
import type { RunConfig } from '../image/formats.js';
import { DEFAULT_PATH } from '../loader/exec.js';
import type { Environment } from '../loader/types.js';
import type { ContentOptions } from '../options/content.js';
import type { SourceOptions } from '../options/source.js';
import { hostRoot } from '../root/host-root.js';
import { hostPath, imagePath, isWithin } from '../root/paths.js';
import { resolveFolder } from '../root/resolve.js';
import type { Root } from '../root/root.js';

type Options = SourceOptions & Pick<ContentOptions, 'include' | 'add'> & { readonly inputs?: readonly string[] };

/** Where the inputs are looked for. Our own variables and working folder describe this machine, and no other root. */
export function sourceEnvironment(options: Options): Environment {
  const { root: spelled = '/', libraryPath = [], inputs = [], include = [], add = [] } = options;
  const root = hostRoot(spelled);
  const isHere = root.folder === '/';
  const { PATH, LD_LIBRARY_PATH } = isHere ? process.env : ({} as NodeJS.ProcessEnv);
  // With --root, people also write a folder as their shell completes it.
  const insideRoot = (folder: string) =>
    !isHere && !resolveFolder(root, folder) && isWithin(hostPath(folder), root.folder)
      ? imagePath(hostPath(folder).slice(root.folder.length))
      : folder;
  return {
    root: isHere ? withoutPortableFolder(root, [...inputs, ...include, ...add.map(([from]) => from)]) : root,
    libraryPath: [...libraryPath.flatMap(splitLibraryPath).map(insideRoot), ...splitLibraryPath(LD_LIBRARY_PATH)],
    commandPath: PATH ? PATH.split(':') : DEFAULT_PATH,
    workingFolder: isHere ? hostPath('.') : '/',
    tryLdSoConf: true,
  };
}

/** What the loader and a shell go by in a container that is started with `config`. */
export function containerEnvironment(root: Root, { Env = [], WorkingDir }: RunConfig): Environment {
  const variable = (name: string) => Env.findLast((entry) => entry.startsWith(`${name}=`))?.slice(name.length + 1);
  return {
    root,
    commandPath: variable('PATH')?.split(':') ?? DEFAULT_PATH,
    libraryPath: splitLibraryPath(variable('LD_LIBRARY_PATH')),
    workingFolder: WorkingDir || '/',
    tryLdSoConf: false,
  };
}

/** As for the loader, an empty item means the working folder. */
function splitLibraryPath(value: string | undefined): string[] {
  return value ? value.split(/[:;]/).map((folder) => folder || '.') : [];
}
