import { childOf, type ImagePath, imagePath, nameOf, parentOf } from '../../root/paths.js';
import { readText } from '../../root/read.js';
import { resolve, resolveFile, resolveFolder } from '../../root/resolve.js';
import type { Root } from '../../root/root.js';
import { walk } from '../../root/walk.js';
import { ancestorsOf, childrenOf } from '../evidence/files.js';
import { sonameOf } from '../evidence/objects.js';
import { mentions } from '../evidence/strings.js';
import type { Ecosystem, Host, Runtime } from './ecosystem.js';

const LIBRARY = String.raw`/lib(64)?/python[\d.]+t?`;
const SPARE =
  'test|idlelib|turtledemo|ensurepip|config-[^/]+|(?!site-|dist-)[^/]+/(tests?|idle_test)|lib-dynload/(_test|_xxtest|_ctypes_test|xx)[^/]*';
const INSTALLER = String.raw`(site|dist)-packages/pip(-[^/]+\.dist-info)?`;

export const python: Ecosystem = {
  id: 'python',
  program: /^(platform-)?python(\d[\d.]*[dmtu]*)?$/,
  library: /^libpython\d\.\d/,
  sourcePackages: /^python([\d.]*|3-defaults|3-stdlib-extensions)$/,
  moduleFolders: { anywhere: /dist-packages|site-packages/ },
  ownFolder: /^python/,
  spare: /\/__pycache__(\/|$)/,
  locate,
};

/** CPython, under any prefix, and in a virtual environment. */
function locate({ root, program, core, isPackaged }: Host): Runtime | undefined {
  const venv = ancestorsOf(imagePath(program.spelled))
    .slice(0, 2)
    .find((folder) => resolveFile(root, `${folder}/pyvenv.cfg`));
  const config = (venv && readText(root, `${venv}/pyvenv.cfg`)) ?? '';
  const setting = (key: string) => new RegExp(`^${key}\\s*=\\s*(.*\\S)`, 'm').exec(config)?.[1];
  const version = /\d\.\d+t?/.exec(`${sonameOf(core)} ${setting('version') ?? setting('version_info')}`)?.[0];

  // As in getpath.py: upwards from the real program, or from the one that a venv was made with, to the first os.py.
  const home = setting('home');
  const base = home === undefined ? undefined : resolveFile(root, `${home}/python${version}`);
  const starts = [
    core.path,
    ...(home === undefined ? [] : [base?.path ?? imagePath(home, 'python')]),
    imagePath('/usr/bin/python'),
  ];
  const isLibrary = (folder: ImagePath) =>
    (version ? nameOf(folder) === `python${version}` : mentions(core, nameOf(folder).slice('python'.length))) &&
    ['os.py', 'os.pyc'].some((name) => resolveFile(root, `${folder}/${name}`));
  const librariesUnder = (prefix: string) =>
    ['lib', 'lib64'].flatMap((lib) => childrenOf(root, `${prefix}/${lib}`, /^python\d\.\d+t?$/));
  const library = starts
    .flatMap((start) => ancestorsOf(start).filter((folder) => folder !== '/'))
    .flatMap(librariesUnder)
    .find(isLibrary);
  if (!library) return undefined;

  const prefix = parentOf(parentOf(library));
  const sitesUnder = (top: string) =>
    ['lib', 'lib64'].flatMap((lib) =>
      [`${nameOf(library)}/site-packages`, `${nameOf(library)}/dist-packages`, 'python3/dist-packages'].map(
        (site) => `${top}/${lib}/${site}`,
      ),
    );
  const seesShared = !venv || setting('include-system-site-packages') === 'true';
  const shared = seesShared
    ? [...sitesUnder(`${prefix}/local`), ...sitesUnder(prefix)].filter((site) => resolveFolder(root, site))
    : [];
  // What is installed for a Python of its own was put there for this program. What the distribution's has was not.
  const isDistributions = isPackaged || prefix === '/usr';
  const installed = shared.find(
    (site) => site.startsWith(`${prefix}/local/`) && childrenOf(root, site, /\.dist-info$/).length > 0,
  );

  return {
    name: 'Python library',
    paths: [
      ...['lib', 'lib64'].flatMap((lib) =>
        childrenOf(root, `${prefix}/${lib}/${nameOf(library)}`, /^(?!(site|dist)-packages$)/),
      ),
      `${parentOf(library)}/${nameOf(library).replace('.', '')}.zip`,
      '/etc/mime.types',
      ...(venv ? [`${venv}/pyvenv.cfg`, `${venv}/lib64`, ...sitesUnder(venv)] : []),
      ...(home === undefined
        ? []
        : childrenOf(root, home, /^python[\d.]*$/).filter((path) => resolve(root, path)?.path === core.path)),
      ...(isDistributions ? [] : shared),
    ],
    unwanted: new RegExp(`${LIBRARY}/(${SPARE}|${INSTALLER})$`),
    hint:
      isDistributions && installed
        ? `modules installed with pip are left out: bundle your script instead, or add --include ${installed}`
        : undefined,
    modulesOf: (script) =>
      modulesImported(root, script.path, [parentOf(script.path), ...(isDistributions ? shared : [])]),
  };
}

/** The top-level modules in `folders` that a script imports, and that those import, each with its metadata. */
function modulesImported(root: Root, script: ImagePath, folders: readonly string[]): ImagePath[] {
  const found: ImagePath[] = [];
  const seen = new Set<string>();
  const sources = [script];
  for (const source of sources) {
    for (const name of importsIn(readText(root, source) ?? '')) {
      if (seen.has(name)) continue;
      seen.add(name);
      const pattern = new RegExp(`^${name}(\\.py|\\.libs|(\\.[\\w-]+)?\\.so)?$`);
      const isModule = (path: ImagePath) => nameOf(path) !== name || resolveFolder(root, path);
      const modules =
        folders.map((folder) => childrenOf(root, folder, pattern).filter(isModule)).find((each) => each.length > 0) ??
        [];
      for (const module of modules) {
        found.push(module, ...metadataOf(root, module));
        const below =
          root.lookup(module)?.type === 'directory'
            ? [...walk(root, module, ({ path }) => !/\/tests?$/.test(path))]
            : [];
        sources.push(...[module, ...below.map(({ path }) => path)].filter((path) => path.endsWith('.py')));
      }
    }
  }
  return found;
}

function importsIn(source: string): string[] {
  const statements = source.matchAll(/(?:^|;)[ \t]*(?:from[ \t]+(\w+)[\w.]*[ \t]+import\b|import[ \t]+([\w., \t]+))/gm);
  return [...statements].flatMap(
    ([, from, list]) => from ?? list?.split(',').flatMap((each) => /\w+/.exec(each)?.[0] ?? []) ?? [],
  );
}

/** Many modules ask importlib.metadata for their own version. */
function metadataOf(root: Root, module: ImagePath): ImagePath[] {
  const records = childrenOf(root, parentOf(module), /\.dist-info$/);
  const lists = (record: ImagePath) =>
    [`${nameOf(module)}/`, `${nameOf(module)},`].some((start) =>
      `\n${readText(root, childOf(record, 'RECORD'))}`.includes(`\n${start}`),
    );
  return records.filter(lists);
}
