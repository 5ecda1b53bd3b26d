// Which of the packages in node_modules an application needs: all but those that only its development tools lead to.
import { machineOf } from '../../elf/machines.js';
import { childOf, type ImagePath, imagePath, isWithin, nameOf, parentOf, TOP } from '../../root/paths.js';
import { listFolder, resolve, resolveFile, resolveFolder } from '../../root/resolve.js';
import type { Root } from '../../root/root.js';
import { ancestorsOf } from '../evidence/files.js';
import { commandWrappedBy, literalsIn } from '../evidence/source-text.js';
import { scriptAt } from '../evidence/strings.js';
import type { Application, ApplicationNeed } from './language.js';
import { Graph, manifestOf, PACKAGE_NAME, packagesIn, resolveModule } from './node-packages.js';

const SPECIFIER = /(?:\brequire(?:\.resolve)?\s*\(|\bimport\s*\(?|\bfrom)\s*['"]([^'"\n]+)['"]/g;
/** Code with this in it loads files whose names it works out. */
const LOADS_BY_NAME = /\b(require|import)\(\s*[^\s'")]|autoload/;
const FOR_THE_BUILD = /\.config\.\w+$|\/scripts\//;
const DISTRIBUTIONS = ['/usr/share/nodejs', '/usr/lib/nodejs'];
/** Packages that fetch a browser into the home folder when they are installed. */
const FETCHED = [
  ['puppeteer', '.cache/puppeteer'],
  ['playwright-core', '.cache/ms-playwright'],
] as const;
const CPUS: Readonly<Record<string, string>> = { amd64: 'x64', 386: 'ia32', ppc64le: 'ppc64' };

export function* needsOf(application: Application): Generator<ApplicationNeed> {
  const { root, entries, folders, installed, variables } = application;
  const stores = installed.filter((folder) => nameOf(folder) === 'node_modules');
  const homes = entries.flatMap(
    (entry) => ancestorsOf(entry).find((each) => resolveFile(root, `${each}/package.json`)) ?? [],
  );
  const code = codeThatRuns(application);
  yield { modules: [...code.keys()].filter((path) => !folders.some((folder) => isWithin(path, folder))) };
  yield { files: homes.map((home) => `${home}/package.json`), confidence: 'declared', evidence: 'its package' };

  const graph = choosePackages(
    application,
    [...new Set([...homes, ...folders, ...stores.map(parentOf)])],
    stores,
    code,
  );
  const packages = [...new Set([...homes.filter(isInstalled), ...graph.packages])];
  const unwanted = new RegExp(
    `/prebuilds/(?!linux-${graph.system.cpu}(/|$))\\w+-[^/]+$|/node_modules/\\.cache$|/build/Release/(obj\\.target|\\.deps)/.*\\.[oda]$`,
  );
  yield { modules: packages.flatMap((folder) => (isInstalled(folder) ? folder : ownPartsOf(root, folder))), unwanted };
  yield { files: linksTo(graph, stores), confidence: 'declared', evidence: 'imported' };

  const specifiers = [...code.values()].flatMap((text) => [...text.matchAll(SPECIFIER)]);
  const imported = new Set(specifiers.flatMap(([, name = '']) => PACKAGE_NAME.exec(name)?.[0] ?? []));
  const shared = [...(variables.get('NODE_PATH')?.split(':') ?? []), ...DISTRIBUTIONS];
  const sharedFolderOf = (name: string) => shared.map((each) => resolveFolder(root, `${each}/${name}`)).find(Boolean);
  yield { modules: [...imported].flatMap((name) => (!graph.names.has(name) && sharedFolderOf(name)) || []) };

  const home = variables.get('HOME') ?? '/root';
  for (const [name, store] of FETCHED) if (graph.names.has(name)) yield { modules: [imagePath(home, store)] };
  for (const folder of packages.filter((each) => imported.has(nameOf(each)))) yield* drivenBy(application, folder);
}

/** What the entries lead to. A tool, or code that works out what to load, may run any file of the project. */
function codeThatRuns({ root, entries, sources }: Application): Map<ImagePath, string> {
  const reached = reachedFrom(root, entries);
  const isComplete = reached.size > 0 && ![...reached.values()].some((text) => LOADS_BY_NAME.test(text));
  return isComplete ? reached : reachedFrom(root, [...entries, ...sources.filter((path) => !FOR_THE_BUILD.test(path))]);
}

function choosePackages(
  { root, entries, args, variables, workingFolder, interpreter }: Application,
  projects: readonly ImagePath[],
  stores: readonly ImagePath[],
  code: ReadonlyMap<ImagePath, string>,
): Graph {
  const { architecture } = machineOf(interpreter.elf.abi).platform;
  const libc = interpreter.map.loader?.libc ?? 'glibc';
  const system = { os: 'linux', cpu: CPUS[architecture] ?? architecture, libc };
  const [graph, forDevelopers] = [new Graph(root, system), new Graph(root, system)];
  const toolsOf = (folder: ImagePath) => Object.keys(manifestOf(root, folder).devDependencies ?? {});
  for (const folder of projects) {
    graph.addDependenciesOf(folder);
    for (const name of toolsOf(folder)) forDevelopers.addByName(folder, name);
  }
  // Plug-ins and transports are named in plain strings, and loaders on the command line.
  for (const [path, text] of code) for (const word of literalsIn(text)) graph.addByName(parentOf(path), word);
  for (const word of [...args, ...(variables.get('NODE_OPTIONS')?.split(/\s+/) ?? [])])
    graph.addByName(imagePath(workingFolder), word.replace(/^--?[\w-]+=/, ''));

  // ts-node checks types, which are development dependencies, as the application starts.
  const checksTypes = [...entries, ...args].some((word) => /(^|\/)ts-node\b/.test(word));
  for (const store of stores) {
    // Where a development tool is gone, the build has already chosen what stays.
    const isPruned = toolsOf(parentOf(store)).some((name) => !resolveFolder(root, `${store}/${name}`));
    const isForDevelopers = (place: ImagePath) => forDevelopers.packages.has(resolveFolder(root, place) ?? TOP);
    for (const place of packagesIn(root, store))
      if (checksTypes || isPruned || !isForDevelopers(place)) graph.add(place);
  }
  return graph;
}

/** The links by which the chosen packages and their commands are found. */
function linksTo({ root, packages, links }: Graph, stores: readonly ImagePath[]): ImagePath[] {
  // pnpm links each package here for those that load it without depending on it, as Express does a view engine.
  const hoisted = new Set([...packages].flatMap((folder) => /^.*\/\.pnpm(?=\/)/.exec(folder)?.[0] ?? []));
  const candidates = [
    ...stores.flatMap((store) => packagesIn(root, store)),
    ...stores.flatMap((store) => listFolder(root, `${store}/.bin`).map((name) => imagePath(store, '.bin', name))),
    ...[...hoisted].flatMap((store) => packagesIn(root, `${store}/node_modules`)),
  ];
  const isKept = (link: ImagePath) => {
    const target = resolve(root, link)?.path;
    return target !== undefined && [target, ...ancestorsOf(target)].some((folder) => packages.has(folder));
  };
  return [...links, ...candidates.filter(isKept)];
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
