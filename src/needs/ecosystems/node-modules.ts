// Which of the packages in node_modules an application needs: all but those that only its development tools lead to.
import { machineOf } from '../../elf/machines.js';
import { childOf, type ImagePath, imagePath, isWithin, nameOf, parentOf, TOP } from '../../root/paths.js';
import { readText } from '../../root/read.js';
import { listFolder, resolve, resolveFile, resolveFolder } from '../../root/resolve.js';
import type { Root } from '../../root/root.js';
import { ancestorsOf } from '../evidence/files.js';
import { commandWrappedBy, literalsIn } from '../evidence/source-text.js';
import { scriptAt } from '../evidence/strings.js';
import type { Application, ApplicationNeed } from './language.js';

type Names = Readonly<Record<string, unknown>>;
type Manifest = Partial<
  Record<'dependencies' | 'optionalDependencies' | 'peerDependencies' | 'devDependencies' | 'scripts', Names>
> &
  Partial<Record<'name' | 'main' | 'os' | 'cpu' | 'libc', unknown>>;

const ENDINGS = ['', '.js', '.json', '.node', '.mjs', '.cjs', '.ts', '.tsx', '/index.js', '/index.ts'];
const SPECIFIER = /(?:\brequire(?:\.resolve)?\s*\(|\bimport\s*\(?|\bfrom)\s*['"]([^'"\n]+)['"]/g;
const PACKAGE_NAME = /^(@[\w.-]+\/)?\w[\w.-]*/;
const DISTRIBUTIONS = ['/usr/share/nodejs', '/usr/lib/nodejs'];
/** Packages that fetch a browser into the home folder when they are installed. */
const FETCHED = [
  ['puppeteer', '.cache/puppeteer'],
  ['playwright-core', '.cache/ms-playwright'],
] as const;
const CPUS: Readonly<Record<string, string>> = { amd64: 'x64', 386: 'ia32', ppc64le: 'ppc64' };

export function* needsOf(application: Application): Generator<ApplicationNeed> {
  const { root, entries, folders, installed, sources, args, interpreter, workingFolder } = application;
  const { architecture } = machineOf(interpreter.elf.abi).platform;
  const system = {
    os: 'linux',
    cpu: CPUS[architecture] ?? architecture,
    libc: interpreter.map.loader?.libc ?? 'glibc',
  };
  const stores = installed.filter((folder) => nameOf(folder) === 'node_modules');
  const homes = entries.flatMap(
    (entry) => ancestorsOf(entry).find((each) => resolveFile(root, `${each}/package.json`)) ?? [],
  );
  const projects = [...new Set([...homes, ...folders, ...stores.map(parentOf)])];
  const tools = homes.filter(isInstalled);

  const reached = reachedFrom(
    root,
    entries.some((entry) => !isInstalled(entry))
      ? entries
      : [...entries, ...sources.filter((each) => !/\.config\.\w+$/.test(each))],
  );
  yield { modules: [...reached.keys()].filter((path) => !folders.some((folder) => isWithin(path, folder))) };
  yield { files: homes.map((home) => `${home}/package.json`), confidence: 'declared', evidence: 'its package' };

  const graph = new Graph(root, system);
  for (const folder of projects) graph.addDependenciesOf(folder);
  // Plug-ins and transports are named in plain strings, and loaders on the command line.
  for (const [path, text] of reached) for (const word of literalsIn(text)) graph.addByName(parentOf(path), word);
  for (const word of [...args, ...(application.variables.get('NODE_OPTIONS')?.split(/\s+/) ?? [])])
    graph.addByName(imagePath(workingFolder), word.replace(/^--?[\w-]+=/, ''));
  // A compiler that runs with the application reads all its sources, and their types.
  if (tools.some((tool) => nameOf(tool) === 'ts-node') || args.some((word) => word.startsWith('ts-node')))
    for (const store of stores) for (const place of packagesIn(root, store)) graph.add(place);

  const forDevelopers = new Graph(root, system);
  for (const folder of projects) {
    const names = Object.keys(manifestOf(root, folder).devDependencies ?? {});
    // Where one of them is gone, the build has chosen what stays.
    if (names.every((name) => placeOfPackage(root, folder, name)))
      for (const name of names) forDevelopers.addByName(folder, name);
  }
  const places = stores.flatMap((store) => packagesIn(root, store));
  for (const place of places) if (!forDevelopers.packages.has(resolveFolder(root, place) ?? TOP)) graph.add(place);

  const packages = [...new Set([...tools, ...graph.packages])];
  const isKept = (link: ImagePath) => {
    const target = resolve(root, link)?.path;
    return target !== undefined && ancestorsOf(childOf(target, '.')).some((folder) => graph.packages.has(folder));
  };
  const shortcuts = stores
    .flatMap((store) => [...places, ...packagesIn(root, `${store}/.pnpm/node_modules`)])
    .filter(isKept);
  const commands = stores.flatMap((store) =>
    listFolder(root, `${store}/.bin`).map((name) => imagePath(store, '.bin', name)),
  );
  const unwanted = new RegExp(
    `/prebuilds/(?!linux-${system.cpu}(/|$))\\w+-[^/]+$|/node_modules/\\.cache$|/build/Release/(obj\\.target|\\.deps)/.*\\.[oda]$`,
  );
  yield { modules: packages.flatMap((folder) => (isInstalled(folder) ? folder : ownPartsOf(root, folder))), unwanted };
  yield {
    files: [...graph.links, ...shortcuts, ...commands.filter(isKept)],
    confidence: 'declared',
    evidence: 'imported',
  };

  const imported = [...reached.values()].flatMap((text) =>
    [...text.matchAll(SPECIFIER)].map(([, name = '']) => PACKAGE_NAME.exec(name)?.[0] ?? ''),
  );
  const lacking = [...new Set(imported)].filter((name) => name !== '' && !graph.names.has(name));
  const shared = [...(application.variables.get('NODE_PATH')?.split(':') ?? []), ...DISTRIBUTIONS];
  yield {
    modules: lacking.flatMap(
      (name) => shared.map((folder) => resolveFolder(root, `${folder}/${name}`)).find(Boolean) ?? [],
    ),
  };
  const home = application.variables.get('HOME') ?? '/root';
  for (const [name, store] of FETCHED) if (graph.names.has(name)) yield { modules: [imagePath(home, store)] };
  for (const folder of packages.filter((each) => imported.includes(nameOf(each)))) yield* drivenBy(application, folder);
}

export function manifestOf(root: Root, folder: string): Manifest {
  try {
    return { ...JSON.parse(readText(root, `${folder}/package.json`)?.replace(/^\ufeff/, '') ?? '{}') };
  } catch {
    return {};
  }
}

/** The file that `require` finds for a path. */
export function resolveModule(root: Root, path: string): ImagePath | undefined {
  const { main } = manifestOf(root, path);
  const stems = [...(typeof main === 'string' ? [`${path}/${main}`] : []), path, path.replace(/\.js$/, '')];
  return stems.flatMap((stem) => ENDINGS.flatMap((ending) => resolveFile(root, stem + ending)?.path ?? []))[0];
}

/** Packages with all that they depend on, by their real folders. */
class Graph {
  readonly packages = new Set<ImagePath>();
  readonly links = new Set<ImagePath>();
  readonly names = new Set<string>();

  constructor(
    readonly root: Root,
    readonly system: Readonly<Record<'os' | 'cpu' | 'libc', string>>,
  ) {}

  addDependenciesOf(folder: ImagePath): void {
    const { dependencies, optionalDependencies, peerDependencies } = manifestOf(this.root, folder);
    for (const name of Object.keys({ ...dependencies, ...optionalDependencies, ...peerDependencies }))
      this.addByName(folder, name);
  }

  addByName(from: ImagePath, specifier: string): void {
    const name = PACKAGE_NAME.exec(specifier)?.[0];
    if (name === undefined || !/^(\/|$)/.test(specifier.slice(name.length))) return;
    const place = placeOfPackage(this.root, from, name);
    if (place) this.names.add(name);
    if (place) this.add(place);
  }

  add(place: ImagePath): void {
    const folder = resolveFolder(this.root, place);
    if (!folder || !this.#suits(manifestOf(this.root, folder))) return;
    if (folder !== place) this.links.add(place);
    if (this.packages.has(folder)) return;
    this.packages.add(folder);
    this.addDependenciesOf(folder);
  }

  /** Installers also fetch the builds for other systems. */
  #suits(manifest: Manifest): boolean {
    return Object.entries(this.system).every(([field, value]) => {
      const listed = [manifest[field as 'os'] ?? []].flat().map(String);
      return (
        listed.includes(value) ||
        listed.includes('any') ||
        listed.every((each) => each.startsWith('!') && each !== `!${value}`)
      );
    });
  }
}

function placeOfPackage(root: Root, from: ImagePath, name: string): ImagePath | undefined {
  const places = [from, ...ancestorsOf(from)].map((folder) => imagePath(folder, 'node_modules', name));
  return places.find((each) => resolveFolder(root, each));
}

/** The text of each file that these lead to by relative imports, outside any package. */
function reachedFrom(root: Root, starts: readonly ImagePath[]): Map<ImagePath, string> {
  const reached = new Map(starts.filter((path) => !isInstalled(path)).map((path) => [path, scriptAt(root, path)]));
  for (const [path, text] of reached) {
    for (const [, specifier = ''] of text.matchAll(SPECIFIER)) {
      const file = specifier.startsWith('.') ? resolveModule(root, `${parentOf(path)}/${specifier}`) : undefined;
      if (file && !reached.has(file) && !isInstalled(file)) reached.set(file, scriptAt(root, file));
    }
  }
  return reached;
}

/** Also what a build has generated there, such as `.prisma`. */
function packagesIn(root: Root, store: string): ImagePath[] {
  return listFolder(root, store).flatMap((name) => {
    if (/^\.(bin|cache|pnpm|bun|deno|store|vite.*|tmp)$/.test(name)) return [];
    const names = name.startsWith('@') ? listFolder(root, `${store}/${name}`).map((each) => `${name}/${each}`) : [name];
    return names.map((each) => imagePath(store, each));
  });
}

/** A workspace's package has development tools and dot files of its own. */
function ownPartsOf(root: Root, folder: ImagePath): ImagePath[] {
  return root
    .list(folder)
    .flatMap((name) => (name === 'node_modules' || name.startsWith('.') ? [] : childOf(folder, name)));
}

function drivenBy(application: Application, folder: ImagePath): ApplicationNeed[] {
  const { root } = application;
  const main = resolveModule(root, folder);
  const files = main
    ? [parentOf(main), `${folder}/lib`].flatMap((each) => listFolder(root, each).map((name) => `${each}/${name}`))
    : [];
  const text = files
    .filter((path) => /\.[cm]?js$/.test(path))
    .slice(0, 20)
    .map((path) => scriptAt(root, path))
    .join('\n');
  return text.includes('child_process') ? commandWrappedBy(nameOf(folder), text, folder, application) : [];
}

function isInstalled(path: string): boolean {
  return path.includes('/node_modules/');
}
