import { encodeName } from '../core/names.js';
import { machineOf } from '../elf/machines.js';
import { type CacheEntry, formatCache, HWCAP_NAMED } from '../loader/cache.js';
import { readCache } from '../loader/glibc.js';
import type { LinkMap } from '../loader/link-map.js';
import { readMuslPath } from '../loader/musl.js';
import { searchSystem } from '../loader/search.js';
import type { Loader } from '../loader/types.js';
import { type ImagePath, imagePath, nameOf, parentOf } from '../root/paths.js';
import { listFolder, resolve, resolveFile } from '../root/resolve.js';
import { newFile, newLink, SET_ID } from '../root/root.js';
import { place, remove } from './place.js';
import { imageOf, type Plan, type Reason } from './plan.js';

/** A library that the image's loader has to find by name. */
interface Listing extends CacheEntry {
  readonly loader: Loader;
}

/**
 * The builder found some libraries through its cache, its environment or its working folder, and the image has none of
 * those. This writes what lets the image's loader find them unaided, and nothing if it can already.
 */
export function configureLoaders(plan: Plan, workingFolder: ImagePath): void {
  linkRelativeNames(plan, workingFolder);
  const byFile = new Map<string, Listing[]>();
  for (const listing of [...searched(plan), ...openedByName(plan)]) {
    const listings = byFile.get(listing.loader.configFile) ?? [];
    byFile.set(listing.loader.configFile, listings);
    listings.push(listing);
  }
  for (const [file, listings] of byFile) {
    const loader = listings[0]?.loader;
    const config = loader && (loader.libc === 'musl' ? muslPath : glibcCache)(plan, loader, listings);
    if (!config) continue;
    // What was there is part of the new content.
    const old = resolveFile(plan.tree, file);
    if (old) remove(plan, old.path);
    place(plan, old?.path ?? file, newFile(config.content), { rule: 'loader', detail: `to find ${config.wanted}` });
  }
}

function* searched(plan: Plan): Generator<Listing> {
  const relative = new Map<LinkMap, boolean>();
  for (const { need, map } of plan.searches) {
    const { name, via, found, cpuSpecific } = need;
    if (!found || !map.loader || via === 'interpreter' || via === 'path') continue;
    if (via === 'rpath' || via === 'runpath') {
      if (!relative.has(map)) relative.set(map, hasRelativeFolder(map));
      const fallback = isPrivileged(plan, map) ? searchSystem(map.loader, map.environment, name, map.main) : undefined;
      if (!relative.get(map) && fallback?.path !== found.path) continue;
    }
    // The older kind of hwcaps folder cannot be listed; the baseline beside it can.
    if (cpuSpecific && !found.spelled.includes('/glibc-hwcaps/')) continue;
    yield listing(map.loader, name, found.spelled, cpuSpecific ? HWCAP_NAMED : 0n);
  }
}

/** Bundled libraries that nothing links to, but that `dlopen` would find by name on the builder. */
function* openedByName({ objects, environment, source, tree }: Plan): Generator<Listing> {
  const plugins = [...objects.values()].filter(({ role }) => role === 'plugin');
  for (const loader of new Set(plugins.flatMap(({ map }) => map.loader ?? []))) {
    const paths = new Set(plugins.filter(({ map }) => map.loader === loader).map(({ path }) => path));
    const isPlugin = (spelled: string) => paths.has(resolve(tree, spelled)?.path ?? imagePath());
    const configured = loader.libc === 'musl' ? (readMuslPath(source, loader.configFile) ?? []) : [];
    for (const folder of [...environment.libraryPath, ...configured]) {
      const spellings = listFolder(tree, folder).map((name) => `${folder}/${name}`);
      yield* spellings.filter(isPlugin).map((path) => listing(loader, nameOf(path), path, 0n));
    }
    if (loader.libc !== 'glibc') continue;
    // ldconfig lists a library under its soname, its own name, or that of a link to it.
    const links = tree.entries().filter(({ path, node }) => node.type === 'symlink' && isPlugin(path));
    const files = [...paths, ...links.map(({ path }) => path)].map(nameOf);
    for (const name of new Set([...files, ...plugins.flatMap(({ elf }) => elf.soname ?? [])])) {
      const cached = readCache(source, loader.configFile, loader.abi, name);
      yield* cached.filter(({ path }) => isPlugin(path)).map((entry) => ({ ...entry, loader }));
    }
  }
}

function glibcCache(plan: Plan, { configFile, abi }: Loader, listings: readonly Listing[]) {
  const image = imageOf(plan);
  const isShadowed = ({ name, path, flags }: Listing) => {
    const first = readCache(image, configFile, abi, name).find((entry) => entry.flags === flags);
    const taken = first && resolve(image, first.path)?.path;
    return taken !== undefined && taken !== resolve(image, path)?.path;
  };
  const wanted = listings.find((each) => !each.loader.defaults.includes(folderOf(each)) || isShadowed(each));
  if (!wanted) return undefined;

  const entries = new Map<string, CacheEntry>();
  for (const entry of [...listings, ...readCache(image, configFile, abi)]) {
    const key = `${entry.name} ${entry.flags} ${entry.hwcap === 0n ? '' : entry.path}`;
    if (!entries.has(key)) entries.set(key, entry);
  }
  return { content: formatCache([...entries.values()], abi), wanted: wanted.path };
}

function muslPath(plan: Plan, { configFile, defaults }: Loader, listings: readonly Listing[]) {
  const inherited = readMuslPath(imageOf(plan), configFile) ?? defaults;
  const wanted = listings.find((each) => !inherited.includes(folderOf(each)));
  if (!wanted) return undefined;
  const order = [...plan.environment.libraryPath, ...(readMuslPath(plan.source, configFile) ?? [])];
  const folders = listings.map(folderOf).sort((a, b) => order.indexOf(a) - order.indexOf(b) || (a < b ? -1 : 1));
  return { content: encodeName(`${[...new Set([...folders, ...inherited])].join('\n')}\n`), wanted: wanted.path };
}

/** A needed name such as `build/libx.so` is opened from the working folder, which in the image is another. */
function linkRelativeNames(plan: Plan, workingFolder: ImagePath): void {
  for (const { need } of plan.searches) {
    if (need.via !== 'path' || need.name.startsWith('/') || !need.found) continue;
    const path = imagePath(workingFolder, need.name);
    const reason: Reason = { rule: 'loader', detail: `${need.name} is relative to the working folder` };
    if (!resolve(plan.tree, path)) place(plan, path, newLink(need.found.spelled), reason);
    plan.job.warn(`${need.name} is needed by a relative path, so it is found only from the folder ${workingFolder}`);
  }
}

function hasRelativeFolder({ objects, host }: LinkMap): boolean {
  const folders = objects.flatMap(({ elf }) => (elf.runpath ?? elf.rpath)?.split(':') ?? []);
  return folders.some((folder) => !/^(\/|\$\{?ORIGIN)/.test(folder)) || (host !== undefined && hasRelativeFolder(host));
}

/**
 * When a program gains privileges as it starts, the loader distrusts its `$ORIGIN`. Such a program may work on the
 * builder only because the system's configuration leads to the same libraries.
 */
function isPrivileged(plan: Plan, { main, host }: LinkMap): boolean {
  if (host) return isPrivileged(plan, host);
  const node = plan.tree.lookup(main.path);
  return node?.type === 'file' && ((node.mode & SET_ID) !== 0 || node.capabilities !== undefined);
}

function listing(loader: Loader, name: string, path: string, hwcap: bigint): Listing {
  return { loader, name, path, hwcap, flags: machineOf(loader.abi).cacheFlags };
}

function folderOf({ path }: Listing): string {
  return parentOf(path as ImagePath);
}
