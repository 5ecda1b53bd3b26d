// A compiled program has the names of its files in it, often with nothing to show where one starts or ends. So each
// thing that lies near the program is looked for in it.
import { decodeName } from '../../core/names.js';
import type { BundledObject } from '../../plan/plan.js';
import { childOf, fromFolder, type ImagePath, imagePath, isWithin, nameOf, parentOf, TOP } from '../../root/paths.js';
import { readHead } from '../../root/read.js';
import { type Located, resolve, resolveFolder } from '../../root/resolve.js';
import { walk } from '../../root/walk.js';
import { ancestorsOf } from '../evidence/files.js';
import { firstImport } from '../evidence/objects.js';
import { hasString, mentions, startsString } from '../evidence/strings.js';
import { isCommand, isModule } from '../layout.js';
import type { Context, Need, Rule, Target } from '../rule.js';
import { mayTake, takeData } from './data.js';
import { isOwnFolder, isSourceCode, isSourceTree } from './folders.js';
import { NamedFiles } from './named-files.js';
import { isAdded, isPartOfRelease, workingFolderOf } from './place.js';
import { namesInSources } from './sources.js';

/** Names that are given to a program's data, so that the bare word is evidence enough. */
const USUAL =
  /^(templates?|views|static|public|assets|www(root)?|html|dist|migrations|locales?|i18n|plugins|resources|conf(igs?)?|fonts)$/;
/** For developers: these need more than the bare word. */
const UNUSUAL = /^(tests?|testdata|docs?|examples?|scripts|tools|build|s?bin|lib|include|tmp|logs?|out|share)$/;
const NEVER =
  /^(.*\.tsx?|target|vendor|node_modules|obj|deps|incremental|README.*|LICEN[CS]E.*|Dockerfile.*|\.(?!env$).*)$/;
const SETTINGS_STEM = /^(config|settings|app|application|default)[\w.-]*\.(ya?ml|toml|json|ini|env)$/;
/** What all bare words together may add. Any program has `data` in it somewhere. */
const MAX_WEAK_BYTES = 500_000;
const ORIGIN = /^\$\{?ORIGIN\}?/;
const MAX_CANDIDATES = 400;
const MAX_DEPTH = 3;
const SAMPLE = 64;

type Strength = 'strong' | 'weak' | undefined;

export const namedByProgram: Rule = {
  id: 'application/named-by-program',
  switch: 'app',
  about: ['program'],
  *find(program, context) {
    // What a start script runs is the user's too, but not the helpers of an installed runtime.
    const isUsers =
      !program.cause || program.cause.workingFolder !== undefined || !/\/(s?bin|lib\w*)\//.test(program.path);
    if (program.owner || !isUsers || isModule(program.path) || isAdded(context, program.path)) return;
    if (isPartOfRelease(context, program.path)) return;
    const home = parentOf(program.path);
    const own = isCommand(program.path) ? [] : [home];
    const prefix = own.filter((each) => /^(s?bin|build)$/.test(nameOf(each))).map(parentOf);
    const here = resolveFolder(context.source, context.environment.workingFolder);
    const isInProject = here && isWithin(home, here) && isOwnFolder(context, here, true);
    const working = workingFolderOf(context, program) ?? (isInProject ? here : builtIn(context, program.path));

    const search = new Search(context, program);
    for (const folder of new Set([working ?? [], own, prefix.filter((each) => isOwnFolder(context, each))].flat())) {
      const needs = [...search.near(folder)];
      yield* needs;
      // It may find them from where it stands, and the working folder does no harm unless the loader goes by it too.
      const isRunThere = folder === (working ?? home) && needs.some((need) => !('command' in need));
      if (isRunThere && searchedBy(program.object).every((each) => /^[/$]/.test(each))) yield { workdir: folder };
    }
    yield* search.inFull();
  },
};

/** The project that a program lies in the output folder of. That is where it is run from, as a rule. */
function builtIn(context: Context, program: ImagePath): ImagePath | undefined {
  return ancestorsOf(program).find(
    (folder) => isOwnFolder(context, folder, true) && isSourceTree(context.source, folder),
  );
}

/** The folders and the paths of libraries that a program gives the loader. */
function searchedBy({ elf: { rpath, runpath, dependencies } }: BundledObject): string[] {
  const paths = dependencies.map(({ name }) => name).filter((name) => name.includes('/'));
  return [...[rpath, runpath].flatMap((list) => list?.split(':') ?? []), ...paths];
}

class Search {
  #candidates = 0;
  #weakBytes = 0;

  constructor(
    readonly context: Context,
    readonly program: Target,
  ) {}

  /** What it names from `top`. A folder with source code in it never comes whole, but its parts are asked for in turn. */
  *near(top: ImagePath, folder = top, depth = 1): Generator<Need> {
    const { context } = this;
    const isOwn = isOwnFolder(context, top, true);
    for (const found of this.#childrenOf(folder, top)) {
      const name = nameOf(found.path);
      const contents = found.node.type === 'directory' ? this.#contentsOf(found.path) : [found];
      const isMixed = contents.some((each) => isSourceCode(each) || isWithin(this.program.path, each.path));
      if (found.node.type === 'directory' && (isMixed || /^(share|src)$/.test(name) || this.#isLoaders(found.path))) {
        if (isOwn && depth < MAX_DEPTH) yield* this.near(top, found.path, depth + 1);
        continue;
      }
      const strength = this.#strengthOf(found, contents, top);
      if (!strength || this.#isEmbedded(contents)) continue;
      const size = contents.reduce((sum, { node }) => sum + (node.type === 'file' ? node.size : 0), 0);
      if (strength === 'weak' && (!isOwn || this.#weakBytes + size > MAX_WEAK_BYTES)) continue;
      if (strength === 'weak') this.#weakBytes += size;
      const grounds = { confidence: 'likely', evidence: `names ${name}` } as const;
      yield isProgram(found) ? { command: found.path, ...grounds } : takeData(context, found.path, grounds);
      yield* new NamedFiles(context).inSettings(found.path, [top]);
    }
  }

  /** What it names by a full path, in the folders that Dockerfiles make at the top. */
  *inFull(folder = TOP, depth = 0): Generator<Need> {
    for (const found of this.#childrenOf(folder, TOP, folder === TOP ? ['srv', 'home'] : [])) {
      const { path, node } = found;
      if (!mentions(this.program, path)) continue;
      const deeper = node.type === 'directory' && depth < MAX_DEPTH ? [...this.inFull(path, depth + 1)] : [];
      yield* deeper;
      const isWhole =
        node.type === 'file' ? !isProgram(found) : deeper.length === 0 && this.#isWholeFolder(path, depth);
      if (!isWhole) continue;
      yield takeData(this.context, path, { confidence: depth > 0 ? 'likely' : 'guess', evidence: `names ${path}` });
      yield* new NamedFiles(this.context).inSettings(path, []);
    }
  }

  /** Its name is in the program for the loader's sake, which has taken what it needs. Plug-ins may be there too. */
  #isLoaders(folder: ImagePath): boolean {
    const { object, path } = this.program;
    const places = searchedBy(object).map((each) => imagePath(fromFolder(parentOf(path), each.replace(ORIGIN, '.'))));
    return places.some((place) => isWithin(place, folder)) && !firstImport(object, ['dlopen']);
  }

  #isWholeFolder(path: ImagePath, depth: number): boolean {
    const { context, program } = this;
    // `/app/data` is also the start of `/app/database/db.go`.
    const isStartOf = (name: string) => name !== nameOf(path) && name.startsWith(nameOf(path));
    const isAlone = !context.source.list(parentOf(path)).some(isStartOf) || mentions(program, `${path}/`);
    const isNamed = startsString(program, `${path}\0`) || (isAlone && (depth > 0 || USUAL.test(nameOf(path))));
    if (!isNamed || this.#isLoaders(path) || !isOwnFolder(context, path) || isWithin(program.path, path)) return false;
    return !this.#contentsOf(path).some(isSourceCode);
  }

  *#childrenOf(folder: ImagePath, top: ImagePath, also: readonly string[] = []): Generator<Located> {
    const { source, objects } = this.context;
    for (const name of source.list(folder)) {
      const path = childOf(folder, name);
      const node = NEVER.test(name) || objects.has(path) ? undefined : resolve(source, path)?.node;
      if (!node || !(also.includes(name) || mayTake(this.context, { path, node }, top))) continue;
      if (++this.#candidates > MAX_CANDIDATES) return;
      yield { path, node };
    }
  }

  /** A sample is enough to tell what a folder is. */
  #contentsOf(folder: ImagePath): Located[] {
    const { source } = this.context;
    const contents: Located[] = [];
    for (const found of walk(
      source,
      resolveFolder(source, folder) ?? folder,
      ({ path }) => nameOf(path) !== 'node_modules',
    )) {
      if (contents.push(found) >= 10 * MAX_CANDIDATES) break;
    }
    // A front end's sources are in no compiled language, but only what is built from them is served.
    const manifest = contents.find(({ path }) => path === `${folder}/package.json`);
    return manifest ? [{ ...manifest, path: childOf(folder, 'Makefile') }] : contents;
  }

  #strengthOf(found: Located, contents: readonly Located[], top: ImagePath): Strength {
    const { program } = this;
    const name = nameOf(found.path);
    // Libraries for settings try each ending on a name.
    if (!mentions(program, name))
      return SETTINGS_STEM.test(name) && mentions(program, name.replace(/\..*/, '')) ? 'weak' : undefined;
    const isPath = mentions(program, `./${name}`);
    if (isProgram(found)) return isPath || (name.length > 3 && hasString(program, `/${name}`)) ? 'strong' : undefined;
    if (found.node.type === 'file' && (isPath || /\.[a-z]\w*$/i.test(name))) return 'strong';
    // A bare word may be any library's. The program's own sources tell, if they are there.
    const spelled = namesInSources(this.context.source, top);
    if (spelled?.has(name) && !UNUSUAL.test(name)) return 'strong';
    if (found.node.type === 'file') return 'weak';

    const children = contents.filter(({ path }) => parentOf(path) === found.path).slice(0, 20);
    const tails = ['*', '%', ...children.map(({ path }) => nameOf(path))];
    const isOpened =
      mentions(program, `${name}/`) &&
      (startsString(program, `${name}/`) || tails.some((tail) => mentions(program, `${name}/${tail}`)));
    if (isPath || isOpened || (USUAL.test(name) && !spelled)) return 'strong';
    return UNUSUAL.test(name) ? undefined : 'weak';
  }

  /** A compiler that embeds a file keeps its name too. */
  #isEmbedded(contents: readonly Located[]): boolean {
    const files = contents.flatMap(({ node }) => (node.type === 'file' && node.size > 4 * SAMPLE ? node : []));
    const [largest] = files.sort((a, b) => b.size - a.size);
    return (
      largest !== undefined &&
      !isElf(largest) &&
      mentions(this.program, decodeName(readHead(largest, 4 * SAMPLE).subarray(3 * SAMPLE)))
    );
  }
}

function isProgram({ path, node }: Located): boolean {
  if (node.type !== 'file' || !(node.mode & 0o111) || /\.so(\.|$)/.test(path)) return false;
  return isElf(node) || readHead(node, 2).toString() === '#!';
}

function isElf(node: Located['node']): boolean {
  return node.type === 'file' && readHead(node, 4).toString() === '\x7fELF';
}
