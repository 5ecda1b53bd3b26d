// What a Python application imports, and what that code loads and starts.
import { fromFolder, type ImagePath, imagePath, isWithin, nameOf, parentOf } from '../../root/paths.js';
import { listFolder, resolveFolder } from '../../root/resolve.js';
import type { Root } from '../../root/root.js';
import { walk } from '../../root/walk.js';
import { childrenOf } from '../evidence/files.js';
import { commandWrappedBy, literalsIn, sonamesFor, sonamesInText } from '../evidence/source-text.js';
import { scriptAt } from '../evidence/strings.js';
import type { Grounds, Need } from '../rule.js';
import { ZONEINFO } from '../system/tzdata.js';
import type { Application, ApplicationNeed, Place } from './language.js';
import { type Distribution, distributionsIn, requiredBy } from './python-distributions.js';

/** The folders of installed modules. Those that are `whole` come anyway, and of the others what is imported. */
interface Sites {
  /** The standard library. */
  readonly library: string;
  readonly whole: readonly string[];
  readonly others: readonly string[];
}

/** These read the system's time zones, unless the `tzdata` distribution is there to fall back on. */
const READS_ZONES = ['zoneinfo', 'dateutil', 'pytz', 'tzlocal'];
/** Where modules keep what a build has had them fetch: models, word lists, browsers. Paths are from the home folder. */
const FETCHED = [
  ['nltk', ['nltk_data', '/usr/share/nltk_data', '/usr/local/share/nltk_data']],
  ['huggingface_hub', ['.cache/huggingface/hub']],
  ['torch', ['.cache/torch/hub']],
  ['playwright', ['.cache/ms-playwright']],
] as const;
/** A package with more files is a framework, most of which no one application uses. A smaller one may be a binding. */
const MAX_BINDING_FILES = 60;
const MAX_FILES_READ = 20_000;

export function* needsOf(application: Application, { library, whole, others }: Sites): Generator<ApplicationNeed> {
  const { root, args, entries, sources, folders, workingFolder } = application;
  const near = [
    ...entries.map(parentOf),
    ...(args.length > 0 || folders.length > 0 ? [workingFolder] : []),
    ...folders.flatMap((folder) => [folder, `${folder}/src`]),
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
  ]);
  const installed = others.flatMap((site) => distributionsIn(root, site));
  const taken = new Set<Distribution>();
  // A distribution comes whole, with those that it requires: compiled code imports too, and we cannot read that.
  const take = (isWanted: (each: Distribution) => boolean): ImagePath[] =>
    installed
      .filter((each) => isWanted(each) && taken.size < taken.add(each).size)
      .flatMap(({ parts, requires }) => {
        for (const part of parts) if (/^\w+(\.py)?$/.test(nameOf(part))) names.add(nameOf(part).replace('.py', ''));
        return [...parts, ...take(({ name }) => requires.includes(name))];
      });
  const listed = folders.flatMap((folder) => requiredBy(root, folder));
  yield { modules: take(({ name }) => listed.includes(name)) };
  for (const { path, text } of own) yield* loadedBy(application, text, { confidence: 'likely', by: path });

  let read = 0;
  for (const name of names) {
    const modules = search.map((folder) => moduleIn(root, folder, name)).find((each) => each.length > 0) ?? [];
    for (const module of modules.filter(
      (path) => !folders.some((folder) => [folder, `${folder}/src`].includes(parentOf(path))),
    )) {
      if (!whole.some((site) => isWithin(module, site)))
        yield { modules: [module, ...take(({ parts }) => parts.includes(module))] };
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
  const home = application.variables.get('HOME') ?? '/root';
  for (const [name, stores] of FETCHED)
    if (names.has(name)) yield { modules: stores.map((store) => imagePath(fromFolder(home, store))) };
  if (names.has('tkinter') || names.has('turtle'))
    yield {
      files: childrenOf(root, `${library}/lib-dynload`, /^_tkinter\./),
      confidence: 'declared',
      evidence: 'imported',
    };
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
