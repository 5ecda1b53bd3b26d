import type { Abi } from '../elf/headers.js';
import { machineOf } from '../elf/machines.js';
import { fromFolder, nameOf } from '../root/paths.js';
import { readText } from '../root/read.js';
import type { Root } from '../root/root.js';
import type { Environment, LoadedObject, Loader, Step, Via } from './types.js';

const DEFAULTS = ['/lib', '/usr/local/lib', '/usr/lib'];
/** musl is one file: these names all mean the loader. */
const OWN_NAMES = /^lib(c|pthread|rt|m|dl|util|xnet)\./;

/**
 * musl's search. Unlike glibc's, LD_LIBRARY_PATH comes first, RUNPATH is inherited like RPATH, `$ORIGIN` is the only
 * token, and there is no cache.
 */
export function muslLoader(path: string, abi: Abi): Loader {
  const arch = /^ld-musl-(.+)\.so\.1$/.exec(nameOf(path))?.[1] ?? machineOf(abi).muslName;
  // The path file is in the etc beside the loader's folder, so that musl can live under a prefix.
  const configFile = `${path.split('/').slice(0, -2).join('/')}/etc/ld-musl-${arch}.path`;

  function* steps(
    name: string,
    requester: LoadedObject,
    { root, libraryPath, workingFolder }: Environment,
  ): Generator<Step> {
    const step = (via: Via, list: readonly string[]): Step => {
      const folders = list.map((folder) => fromFolder(workingFolder, folder));
      return {
        via,
        candidates: folders.map((folder) => ({ path: `${folder}/${name}` })),
        summary: () => folders.join(', '),
      };
    };
    if (libraryPath.length > 0) yield step('library path', libraryPath);
    for (let object: LoadedObject | undefined = requester; object; object = object.parent) {
      const folders = ownFolders(object);
      if (folders.length > 0) yield step(object.elf.runpath === undefined ? 'rpath' : 'runpath', folders);
    }
    const configured = readMuslPath(root, configFile);
    yield configured ? step('musl path', configured) : step('defaults', DEFAULTS);
  }

  const answersTo = (name: string) => OWN_NAMES.test(name) || name === path;
  return {
    libc: 'musl',
    version: undefined,
    abi,
    path,
    defaults: DEFAULTS,
    configFile,
    expand: (name) => name,
    answersTo,
    steps,
  };
}

/** A path file replaces the default folders, even when it is empty. */
export function readMuslPath(root: Root, configFile: string): string[] | undefined {
  const text = readText(root, configFile);
  return text === undefined ? undefined : splitPath(text);
}

function ownFolders({ elf, origin }: LoadedObject): string[] {
  const parts = (elf.runpath ?? elf.rpath ?? '').split(/\$ORIGIN|\$\{ORIGIN\}/);
  // Any other token voids the whole list.
  return parts.some((part) => part.includes('$')) ? [] : splitPath(parts.join(origin));
}

function splitPath(text: string): string[] {
  return text.split(/[:\n]/).filter(Boolean);
}
