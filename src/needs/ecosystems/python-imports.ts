// What a Python application imports, and what that code loads and starts.
import { childOf, fromFolder, type ImagePath, isWithin, nameOf, parentOf } from '../../root/paths.js';
import { readText } from '../../root/read.js';
import { listFolder, resolveFolder } from '../../root/resolve.js';
import type { Root } from '../../root/root.js';
import { walk } from '../../root/walk.js';
import { childrenOf } from '../evidence/files.js';
import { commandWrappedBy, literalsIn, sonamesFor, sonamesInText } from '../evidence/source-text.js';
import { scriptAt } from '../evidence/strings.js';
import type { Grounds, Need } from '../rule.js';
import { ZONEINFO } from '../system/tzdata.js';
import type { Application, ApplicationNeed, Place } from './language.js';

/** The folders of installed modules. Those that are `whole` come anyway, and of the others what is imported. */
interface Sites {
  readonly whole: readonly string[];
  readonly others: readonly string[];
}

/** These read the system's time zones, unless the `tzdata` distribution is there to fall back on. */
const READS_ZONES = ['zoneinfo', 'dateutil', 'pytz', 'tzlocal'];
/** A package with more files is a framework, most of which no one application uses. A smaller one may be a binding. */
const MAX_BINDING_FILES = 60;
const MAX_FILES_READ = 20_000;

export function* needsOf(application: Application, { whole, others }: Sites): Generator<ApplicationNeed> {
  const { root, args, entries, sources, folders, workingFolder } = application;
  const near = [
    ...entries.map(parentOf),
    ...(args.length > 0 || folders.length > 0 ? [workingFolder] : []),
    ...folders,
  ];
  const search = [...near, ...modulePathOf(application), ...whole, ...others];
  const own = sources.map((path) => ({ path, text: scriptAt(root, path) }));
  const inline = args.includes('-c') ? (args[args.indexOf('-c') + 1] ?? '') : '';
  const direct = new Set([...own.flatMap(({ text }) => importsIn(text)), ...importsIn(inline)]);
  const names = new Set([
    ...direct,
    ...[...modulesNamedIn(args), ...own.flatMap(({ text }) => dottedNamesIn(text))].map((name) =>
      name.replace(/\..*/, ''),
    ),
    ...others.flatMap((site) => requiredFrom(root, site, folders)),
  ]);
  for (const { path, text } of own) yield* loadedBy(application, text, { confidence: 'likely', by: path });

  let read = 0;
  for (const name of names) {
    const modules = search.map((folder) => moduleIn(root, folder, name)).find((each) => each.length > 0) ?? [];
    for (const module of modules.filter((path) => !folders.some((folder) => parentOf(path) === folder))) {
      if (!whole.some((site) => isWithin(module, site))) yield { modules: [module, ...metadataOf(root, module)] };
      const files = read < MAX_FILES_READ ? codeIn(root, module) : [];
      read += files.length;
      const confidence = files.length > MAX_BINDING_FILES ? 'guess' : 'likely';
      for (const path of files) {
        const text = scriptAt(root, path);
        for (const next of importsIn(text)) names.add(next);
        yield* loadedBy(application, text, { confidence, by: path });
        if (direct.has(name) && text.includes('subprocess')) yield* commandWrappedBy(name, text, path, application);
      }
    }
  }
  const reader = READS_ZONES.find((name) => names.has(name));
  if (reader || own.some(({ text }) => text.includes('tzset(')))
    yield { trees: [ZONEINFO], confidence: 'likely', evidence: reader ?? 'tzset' };
}

export function modulePathOf({ variables, workingFolder }: Place): string[] {
  return (variables.get('PYTHONPATH')?.split(':') ?? []).map((folder) => fromFolder(workingFolder, folder));
}

/** The word after `-m` or a server's `--app`, and words such as `shop.api:app`. */
export function modulesNamedIn(args: readonly string[]): string[] {
  return args.flatMap((word, at) => {
    const [, name, attribute] = /^(?:--app=)?([A-Za-z_][\w.]*)(:[A-Za-z_].*)?$/.exec(word) ?? [];
    const isModule = attribute || /^(-m|-A|--app)$/.test(args[at - 1] ?? '') || /\.[aw]sgi$/.test(word);
    return name !== undefined && isModule ? name : [];
  });
}

/** The projects that `pip install -e` has linked into a folder of modules. */
export function developedIn(root: Root, site: string): string[] {
  return childrenOf(root, site, /\.(pth|egg-link)$|^__editable__.*\.py$/).flatMap((path) => {
    const text = readText(root, path) ?? '';
    const paths = path.endsWith('.py') ? literalsIn(/^MAPPING.*/m.exec(text)?.[0] ?? '') : text.split('\n');
    return paths.filter((each) => each.startsWith('/'));
  });
}

/** The libraries that the code loads through ctypes or cffi. */
function* loadedBy({ interpreter }: Application, text: string, grounds: Grounds): Generator<Need> {
  if (!/ctypes|cffi/.test(text)) return;
  const asked = [...text.matchAll(/\b(?:find_library|ffi\.dlopen)\(\s*['"]([\w+.-]+)['"]/g)].map(
    ([, name = '']) => name,
  );
  const found = asked.flatMap((name) => sonamesFor(interpreter, name));
  for (const library of new Set([...found, ...sonamesInText(text)]))
    yield { library, caller: interpreter, evidence: 'ctypes', ...grounds };
  // That is how find_library looks. Large packages ask for libc on paths that are seldom taken.
  if (found.length > 0 && (grounds.confidence !== 'guess' || found.some((name) => !/^lib[cm]\.so/.test(name))))
    yield { command: '/sbin/ldconfig', args: ['-p'], evidence: 'find_library', ...grounds };
}

function moduleIn(root: Root, folder: string, name: string): ImagePath[] {
  const pattern = new RegExp(`^${name}(\\.py|\\.libs|(\\.[\\w-]+)?\\.so)?$`);
  // Any folder can be imported, but one with no code in it is data.
  const isCode = (path: ImagePath) =>
    nameOf(path) !== name || (/-packages$/.test(folder) ? resolveFolder(root, path) : holdsCode(root, path));
  return childrenOf(root, folder, pattern).filter(isCode);
}

function holdsCode(root: Root, folder: string, depth = 2): boolean {
  const names =
    parentOf(folder as ImagePath) === '/' && /^\/(usr|sys|proc|dev|etc|lib|var|opt|tmp)$/.test(folder)
      ? []
      : listFolder(root, folder);
  return names.some(
    (name) => /\.(py|so)$/.test(name) || (depth > 1 && holdsCode(root, `${folder}/${name}`, depth - 1)),
  );
}

function codeIn(root: Root, module: ImagePath): ImagePath[] {
  const isFolder = root.lookup(module)?.type === 'directory';
  const below = isFolder ? [...walk(root, module, ({ path }) => !/\/(tests?|__pycache__|locale)$/.test(path))] : [];
  return [module, ...below.map(({ path }) => path)].filter((path) => path.endsWith('.py'));
}

function importsIn(source: string): string[] {
  const statements = source.matchAll(/(?:^|;)[ \t]*(?:from[ \t]+(\w+)[\w.]*[ \t]+import\b|import[ \t]+([\w., \t]+))/gm);
  return [...statements].flatMap(
    ([, from, list]) => from ?? list?.split(',').flatMap((each) => /\w+/.exec(each)?.[0] ?? []) ?? [],
  );
}

/** Settings name modules in strings, as Django's do. */
function dottedNamesIn(source: string): string[] {
  const imported = [...source.matchAll(/\b(?:import_module|__import__)\(\s*f?['"](\w+)/g)].map(([, name = '']) => name);
  const listed = literalsIn(/^INSTALLED_APPS[^\]]*/m.exec(source)?.[0] ?? '').filter((each) => /^[\w.]+$/.test(each));
  return [...imported, ...listed, ...literalsIn(source).filter((each) => /^[a-z_]\w+(\.\w+){2,}$/.test(each))];
}

/** The modules of the distributions in `site` that a project's manifests list. No code need import a plug-in or a driver. */
function requiredFrom(root: Root, site: string, projects: readonly ImagePath[]): string[] {
  const normal = (name: string) => name.toLowerCase().replace(/[-_.]+/g, '_');
  const manifests = projects.flatMap((folder) =>
    childrenOf(root, folder, /^(requirements\.txt|pyproject\.toml|Pipfile)$/),
  );
  const lines = manifests.map((path) => readText(root, path)).join('\n');
  const listed = new Set([...lines.matchAll(/(?:^|["'])([A-Za-z][\w.-]*)/gm)].map(([, name = '']) => normal(name)));
  return childrenOf(root, site, /\.dist-info$/)
    .filter((record) => listed.has(normal(nameOf(record).replace(/-[^-]*\.dist-info$/, ''))))
    .flatMap((record) => readText(root, childOf(record, 'RECORD'))?.match(/^\w+(?=\/|\.py,)/gm) ?? []);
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
