import type { Abi } from '../elf/headers.js';
import { machineOf } from '../elf/machines.js';
import { fromFolder, isWithin } from '../root/paths.js';
import { readWhole } from '../root/read.js';
import { resolveFile } from '../root/resolve.js';
import type { Content, Root } from '../root/root.js';
import { type Cache, type CacheEntry, parseCache } from './cache.js';
import { readLdSoConf } from './conf.js';
import type { GlibcBuild } from './glibc-build.js';
import { hwcapsFolders, platformNames } from './hwcaps.js';
import type { Candidate, Environment, LoadedObject, Loader, Step, Via } from './types.js';

const TOKEN = /\$(?:(ORIGIN|LIB|PLATFORM)(?!\w)|\{(ORIGIN|LIB|PLATFORM)\})/g;
/** A cache entry that does not name an ABI. 32-bit loaders accept it. */
const PLAIN_LIBC6 = 0x0003;

/** The search that ld.so(8) describes. */
export function glibcLoader(path: string, abi: Abi, build: GlibcBuild): Loader {
  const machine = machineOf(abi);
  const platforms = platformNames(machine.name);
  // Loaders that do not state their version are older than 2.33.
  const minor = Number(build.version?.split('.')[1] ?? 0);
  const expanded = new Map<string, Candidate[]>();

  const expand = (text: string, { origin }: LoadedObject, platform = platforms[0] ?? '') => {
    if (!text.includes('$')) return text;
    return text.replace(TOKEN, (_, bare, braced) => {
      const token: unknown = bare ?? braced;
      return token === 'ORIGIN' ? origin : token === 'LIB' ? build.lib : platform;
    });
  };

  /** Each folder that some CPU would search for one item of a search path, with the one for all CPUs last. */
  function foldersFor(item: string, owner: LoadedObject, { root, workingFolder }: Environment): Candidate[] {
    const key = item.startsWith('/') && !item.includes('$') ? item : `${item}\0${owner.origin}\0${workingFolder}`;
    const known = expanded.get(key);
    if (known) return known;
    const [folder = '', ...others] = new Set(
      platforms.map((platform) => fromFolder(workingFolder, expand(item, owner, platform))),
    );
    const specific = [...others, ...hwcapsFolders(root, folder, machine.name, minor)];
    const folders = [...specific.map((path) => ({ path, cpuSpecific: true })), { path: folder }];
    expanded.set(key, folders);
    return folders;
  }

  function folderStep(
    via: Via,
    name: string,
    items: readonly string[],
    owner: LoadedObject,
    environment: Environment,
  ): Step {
    function* candidates() {
      for (const item of items) {
        for (const { path, cpuSpecific } of foldersFor(item, owner, environment))
          yield { path: `${path}/${name}`, cpuSpecific };
      }
    }
    const summary = () => items.map((item) => foldersFor(item, owner, environment).at(-1)?.path).join(', ');
    return { via, candidates: candidates(), summary };
  }

  function cacheStep(name: string, requester: LoadedObject, root: Root): Step {
    const listed = readCache(root, build.cacheFile, abi, name).filter(
      ({ flags }) => flags === machine.cacheFlags || (flags === PLAIN_LIBC6 && machine.name === 'arm'),
    );
    // The loader opens one entry; if that fails it goes on to the defaults, not to the next entry.
    const entries = [
      ...listed.filter(({ hwcap }) => hwcap !== 0n),
      ...listed.filter(({ hwcap }) => hwcap === 0n).slice(0, 1),
    ];
    const closed = (entry: CacheEntry) =>
      requester.elf.noDefaultFolders && build.defaults.some((each) => isWithin(entry.path, each));
    const candidates = entries
      .filter((entry) => !closed(entry))
      .map(({ path, hwcap }) => ({ path, cpuSpecific: hwcap !== 0n }));
    const summary = () => (candidates[0] ? `lists ${candidates[0].path}, which is not there` : 'not listed');
    return { via: 'ld.so.cache', candidates, summary };
  }

  function* steps(name: string, requester: LoadedObject, environment: Environment): Generator<Step> {
    const step = (via: Via, folders: readonly string[], owner: LoadedObject) =>
      folderStep(via, name, folders, owner, environment);
    const { runpath, noDefaultFolders } = requester.elf;
    let program = requester;
    for (let object: LoadedObject | undefined = requester; object; object = object.parent) {
      program = object;
      // A RUNPATH cancels the RPATH beside it, and on the requester it cancels the inherited ones too.
      const { rpath } = object.elf;
      if (rpath && runpath === undefined && object.elf.runpath === undefined)
        yield step('rpath', rpath.split(':'), object);
    }
    if (environment.libraryPath.length > 0) yield step('library path', environment.libraryPath, program);
    if (runpath) yield step('runpath', runpath.split(':'), requester);
    yield cacheStep(name, requester, environment.root);
    if (noDefaultFolders) {
      yield { via: 'defaults', candidates: [], summary: () => 'closed by -z nodefaultlib' };
      return;
    }
    yield step('defaults', build.defaults, requester);
    const configured = environment.tryLdSoConf ? readLdSoConf(environment.root) : [];
    const further = [...new Set(configured)].filter((folder) => !build.defaults.includes(folder));
    if (further.length > 0) yield step('ld.so.conf', further, requester);
  }

  const { version, defaults, cacheFile } = build;
  return { libc: 'glibc', version, abi, path, defaults, configFile: cacheFile, expand, answersTo: () => false, steps };
}

const caches = new WeakMap<Content, readonly [littleEndian: boolean, Cache]>();

/** The entries of a root's cache: all of them, or those for one name. */
export function readCache(root: Root, cacheFile: string, { littleEndian }: Abi, name?: string): CacheEntry[] {
  const file = resolveFile(root, cacheFile)?.node;
  if (!file) return [];
  const known = caches.get(file.content);
  const cache = known?.[0] === littleEndian ? known[1] : parseCache(readWhole(file), littleEndian);
  caches.set(file.content, [littleEndian, cache]);
  return cache(name);
}
