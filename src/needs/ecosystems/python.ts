import { childOf, type ImagePath, imagePath, nameOf, parentOf } from '../../root/paths.js';
import { readText } from '../../root/read.js';
import { resolve, resolveFile, resolveFolder } from '../../root/resolve.js';
import { ancestorsOf, childrenOf } from '../evidence/files.js';
import { sonameOf } from '../evidence/objects.js';
import { mentions, scriptAt } from '../evidence/strings.js';
import type { Target } from '../rule.js';
import type { Ecosystem, Host, Runtime } from './ecosystem.js';
import type { Place, Release } from './language.js';
import { developedIn, ownCodeIn } from './python-distributions.js';
import { modulePathOf, modulesNamedIn, needsOf } from './python-imports.js';
import { runBy } from './python-tasks.js';

const LIBRARY = String.raw`/lib(64)?/python[\d.]+t?`;
const SPARE =
  'test|idlelib|turtledemo|ensurepip|config-[^/]+|(?!site-|dist-)[^/]+/(tests?|idle_test)|lib-dynload/(_test|_xxtest|_ctypes_test|xx)[^/]*';
const INSTALLER = String.raw`(site|dist)-packages/pip(-[^/]+\.dist-info)?`;
/** An import that is not at the top level, and the calls for which the standard library loads a module, a codec or data. */
const LOADS_LATE =
  /(^[ \t]|[:;])[ \t]*(import|from [\w.]+ import) |import_module|__import__|strptime|(code\(|encoding=)['"](?!utf-?8|ascii)|\b(urllib\.request|email|xml|logging\.config|concurrent|multiprocessing|subprocess|asyncio|zoneinfo|ctypes|dbm|shelve|tarfile|zipfile|shutil)\b/m;

export const python: Ecosystem = {
  id: 'python',
  program: /^(platform-)?python(\d[\d.]*[dmtu]*)?$/,
  library: /^libpython\d\.\d/,
  sourcePackages: /^python([\d.]*|3-defaults|3-stdlib-extensions)$/,
  moduleFolders: { anywhere: /dist-packages|site-packages/ },
  ownFolder: /^python/,
  spare: /\/__pycache__(\/|$)/,
  locate,
  language: {
    sources: /\.(py|pyc|pyz|wsgi)$/,
    manifests: /^(pyproject\.toml|requirements[\w-]*\.txt|setup\.(py|cfg)|Pipfile|environment\.ya?ml|manage\.py)$/,
    conventions: /^(gunicorn\.conf\.py|app\.py|wsgi\.py|alembic\.ini|migrations)$/,
    built: /\.(egg|dist)-info$/,
    // It brings Tcl, X11 and a font.
    onlyIfImported: /\/lib-dynload\/_tkinter\./,
    modulePath: ['PYTHONPATH'],
    variables: ['VIRTUAL_ENV', 'PYTHONUSERBASE', 'UV_PROJECT_ENVIRONMENT', 'POETRY_VIRTUALENVS_PATH'],
    loadsLate: LOADS_LATE,
    spawning: {
      needs: /subprocess|os\.(system|popen|exec|spawn)/,
      direct: /\b(?:run|call|check_call|check_output|Popen|create_subprocess_exec|os\.exec[lv]p?e?|shutil\.which)/,
      shell: /\b(?:os\.system|os\.popen|getoutput|getstatusoutput|create_subprocess_shell)/,
    },
    isInstalled: (root, folder) => ['pyvenv.cfg', 'conda-meta'].some((name) => root.lookup(childOf(folder, name))),
    isPackage: (root, folder) => root.lookup(childOf(folder, '__init__.py')) !== undefined,
    startersOf,
    entriesIn,
    runBy,
    releaseOf,
  },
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

  const own = [...(venv ? sitesUnder(venv) : []), ...(isDistributions ? [] : shared)];

  return {
    name: 'Python library',
    paths: [
      ...['lib', 'lib64'].flatMap((lib) =>
        childrenOf(root, `${prefix}/${lib}/${nameOf(library)}`, /^(?!(site|dist)-packages$)/),
      ),
      `${parentOf(library)}/${nameOf(library).replace('.', '')}.zip`,
      '/etc/mime.types',
      ...(isDistributions ? [] : [`${prefix}/share/zoneinfo`]),
      ...(venv ? ['pyvenv.cfg', 'lib64', 'share', 'etc'].map((name) => `${venv}/${name}`) : []),
      ...(home === undefined
        ? []
        : childrenOf(root, home, /^python[\d.]*$/).filter((path) => resolve(root, path)?.path === core.path)),
      ...own,
    ],
    unwanted: new RegExp(`${LIBRARY}/(${SPARE}|${INSTALLER})$`),
    hint:
      isDistributions && installed
        ? `modules installed with pip are left out: bundle your script instead, or add --include ${installed}`
        : undefined,
    developed: [...own, ...(installed ? [installed] : [])].flatMap((site) => developedIn(root, site)),
    ownCode: () => own.flatMap((site) => ownCodeIn(root, site)),
    *needsOf(application) {
      const homes = [application.variables.get('HOME') ?? '/root', ...childrenOf(root, '/home', /./)];
      const bases = [application.variables.get('PYTHONUSERBASE') ?? [], homes.map((each) => `${each}/.local`)].flat();
      const personal = seesShared ? bases.flatMap(sitesUnder) : [];
      yield* needsOf(application, { library, whole: own, others: [...personal, ...(isDistributions ? shared : [])] });
      // Through a link from elsewhere, it would not find its environment.
      if (venv && application.entries.some((path) => /^#!\S*env /.test(scriptAt(root, path))))
        yield { onPath: `${venv}/bin` };
    },
  };
}

/** An environment in the project, or else the Python on PATH. */
function startersOf(file: ImagePath, { root }: Place): string[][] {
  if (!/\.pyz?$/.test(file)) return [];
  const near = ancestorsOf(file)
    .slice(0, 2)
    .flatMap((folder) => [`${folder}/.venv`, `${folder}/venv`]);
  const environments = near.filter((folder) => resolveFile(root, `${folder}/pyvenv.cfg`));
  return [...environments.map((folder) => [`${folder}/bin/python`]), ['python3'], ['python']];
}

/** `-m worker`, and a server's `shop.api:app`. */
function entriesIn(args: readonly string[], place: Place): string[] {
  const folders = [place.workingFolder, ...modulePathOf(place)];
  const named = ['FLASK_APP', 'DJANGO_SETTINGS_MODULE'].flatMap(
    (name) => place.variables.get(name)?.replace(/(\.py)?(:.*)?$/, '') ?? [],
  );
  return [...modulesNamedIn(args), ...(args.length > 0 ? named : [])].flatMap((name) => {
    const stems = folders.map((folder) => `${folder}/${name.replaceAll('.', '/')}`);
    const files = stems.flatMap((stem) => [`${stem}/__main__.py`, `${stem}/__init__.py`, `${stem}.py`]);
    return files.find((path) => resolveFile(place.root, path)) ?? [];
  });
}

/** PyInstaller puts all that a program needs in a folder beside it. */
function releaseOf({ path, elf }: Target, { root }: Place): Release | undefined {
  const entry = elf && resolveFile(root, `${parentOf(path)}/_internal/base_library.zip`)?.path;
  return entry && { entry, folder: parentOf(entry) };
}
