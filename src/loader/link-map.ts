import type { Dependency } from '../elf/elf.js';
import { whyIncompatible } from '../elf/machines.js';
import { nameOf, parentOf } from '../root/paths.js';
import { libcOf, loaderFor } from './choose.js';
import { type Hit, search } from './search.js';
import type { Environment, Found, LoadedObject, Loader, Missing, Need } from './types.js';

/** What one exec or one dlopen brings into a process. */
export interface LinkMap {
  readonly environment: Environment;
  /** None for a static program. */
  readonly loader: Loader | undefined;
  /** The program or the plug-in. */
  readonly main: LoadedObject;
  /** In the order of loading, `main` first. What the host had loaded is not repeated. */
  readonly objects: LoadedObject[];
  readonly missing: Missing[];
  /** The process that a plug-in is loaded into. */
  readonly host: LinkMap | undefined;
  /** Objects by each name that they answer to, and by their file. */
  readonly known: Map<string | object, LoadedObject>;
}

/** Loads a program and all it needs. A library is loaded as if by a program that needs nothing else. */
export function loadProgram(environment: Environment, program: Found): LinkMap {
  const { elf } = program;
  const isStatic = elf.interpreter === undefined && elf.dependencies.length === 0;
  const loader = isStatic ? undefined : loaderFor(environment.root, elf);
  // The loader learns a program's folder from /proc/self/exe, in which links are resolved.
  const main = asLoaded(program, parentOf(program.path));
  const map = start(environment, loader, main, undefined);
  if (!loader) return map;

  const { hits, searched } = search(loader, environment, asPath(loader.path), main);
  if (hits[0]) {
    const [{ object }] = adopt(map, main, loader.path, [{ ...hits[0], via: 'interpreter' }]);
    map.known.set(loader, object);
  } else {
    map.missing.push({
      name: loader.path,
      neededBy: main,
      searched: searched.map((each) => ({ ...each, via: 'interpreter' })),
    });
  }
  return loadDependencies(map, loader);
}

/** Loads a plug-in as dlopen would, reusing what the host has loaded. With no fitting host it stands alone. */
export function loadPlugin(environment: Environment, plugin: Found, host: LinkMap | undefined): LinkMap {
  if (!host?.loader || !canHost(host, plugin)) return loadProgram(environment, plugin);
  const main = asLoaded(plugin, folderOf(plugin), host.main);
  return loadDependencies(start(environment, host.loader, main, host), host.loader);
}

export function canHost({ loader }: LinkMap, { elf }: Found): boolean {
  return loader !== undefined && !whyIncompatible(loader.abi, elf.abi) && (libcOf(elf) ?? loader.libc) === loader.libc;
}

function start(
  environment: Environment,
  loader: Loader | undefined,
  main: LoadedObject,
  host: LinkMap | undefined,
): LinkMap {
  const map: LinkMap = { environment, loader, main, objects: [], missing: [], host, known: new Map() };
  register(map, main);
  return map;
}

/** Breadth first: an object's needs are all settled before those of the libraries it brought. */
function loadDependencies(map: LinkMap, loader: Loader): LinkMap {
  const done = new Set<LoadedObject>();
  const queue = [map.main];
  for (let object = queue.shift(); object; object = queue.shift()) {
    if (done.has(object) || (map.host && lookUp(map.host, fileKey(object)) === object)) continue;
    done.add(object);
    const filtees: LoadedObject[] = [];
    for (const dependency of object.elf.dependencies) {
      if (loader.libc === 'musl' && dependency.kind !== 'needed') continue;
      // Only the program's audit libraries count.
      if (dependency.kind === 'audit' && object.parent) continue;
      const loaded = satisfy(map, loader, object, dependency).map((need) => need.object);
      (dependency.kind === 'filter' || dependency.kind === 'auxiliary' ? filtees : queue).push(...loaded);
    }
    // What a filter stands for takes its place in the order.
    queue.unshift(...filtees);
  }
  return map;
}

function satisfy(map: LinkMap, loader: Loader, requester: LoadedObject, { name, kind }: Dependency): Need[] {
  const wanted = loader.expand(name, requester);
  const loaded = lookUp(map, loader.answersTo(wanted) ? loader : wanted);
  if (loaded) {
    const need: Need = { name: wanted, via: 'loaded', object: loaded };
    requester.needs.push(need);
    return [need];
  }
  // The loader is missing, and that has been said.
  if (loader.answersTo(wanted) || (wanted === nameOf(loader.path) && !lookUp(map, loader))) return [];

  const { hits, searched } = search(loader, map.environment, wanted, requester);
  const [first, ...rest] = hits.reverse();
  if (first) return adopt(map, requester, wanted, [first, ...rest]);
  if (kind === 'needed' || kind === 'filter') map.missing.push({ name: wanted, neededBy: requester, searched });
  return [];
}

/** The first hit is the one that runs on the most CPUs, and so the one that the name stands for. */
function adopt(
  map: LinkMap,
  requester: LoadedObject,
  name: string,
  [first, ...rest]: [Hit, ...Hit[]],
): [Need, ...Need[]] {
  const toNeed = ({ found, via, cpuSpecific }: Hit): Need => {
    const same = lookUp(map, fileKey(found));
    const object = same ?? register(map, asLoaded(found, folderOf(found), requester));
    return { name, via, object, found, cpuSpecific };
  };
  const needs: [Need, ...Need[]] = [toNeed(first), ...rest.map(toNeed)];
  map.known.set(name, needs[0].object);
  requester.needs.push(...needs);
  return needs;
}

function asLoaded({ path, node, trail, elf, spelled }: Found, origin: string, parent?: LoadedObject): LoadedObject {
  return { path, node, trail, elf, spelled, origin, parent, needs: [] };
}

function register(map: LinkMap, object: LoadedObject): LoadedObject {
  map.objects.push(object);
  map.known.set(fileKey(object), object);
  // musl never reads a soname: it knows a library by the name that it was asked for.
  const { soname } = object.elf;
  if (soname && map.loader?.libc === 'glibc' && !lookUp(map, soname)) map.known.set(soname, object);
  return object;
}

function lookUp(map: LinkMap, key: string | object): LoadedObject | undefined {
  return (map.host && lookUp(map.host, key)) ?? map.known.get(key);
}

/** No name holds a NUL, so this cannot be taken for one. */
function fileKey({ node: { content } }: Found): string | object {
  return 'identity' in content ? `\0${content.identity}` : content;
}

/** A library's `$ORIGIN` is the folder that it was found in, whatever its links lead to. */
function folderOf({ spelled }: Found): string {
  return spelled.slice(0, spelled.lastIndexOf('/')) || '/';
}

function asPath(name: string): string {
  return name.includes('/') ? name : `./${name}`;
}
