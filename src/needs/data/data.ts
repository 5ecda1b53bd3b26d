import type { Package } from '../../packages/package.js';
import { addLibrary, addPath } from '../../plan/add.js';
import { addClosureOf } from '../../plan/closure.js';
import type { BundledObject } from '../../plan/plan.js';
import { type Context, importedBy, sonameOf } from '../context.js';
import { isTaken } from '../generate.js';
import { addCharset } from '../rules/gconv.js';
import { findRuntime } from '../runtimes/find.js';
import { hasString, sonamesIn } from '../text.js';
import { helpersOf } from './helpers.js';
import { isPublicLibrary } from './layout.js';
import { addLibraryData, addModules, addPackagedData } from './packaged.js';
import { addWhatSettingsName } from './settings.js';
import { wholeScriptOf } from './sourced.js';
import { addStateFolders } from './state-folders.js';
import { because, librariesOf, type Subject, subjectsAt, subjectsOf, tryExec, untracedSubjectsOf } from './subject.js';
import { take, takeEach } from './take.js';
import { addNamedPaths, addPrefixData } from './unpackaged.js';

/** The engine mounts the host's own GPU drivers, and libc's parts have rules of their own. */
const NOT_OURS_TO_LOAD = /^lib(cuda|nv|GL|EGL|OpenCL|OpenGL|vulkan|amf|c\.so|gcc_s|nss_|idn2|pthread|dl\.|m\.so|rt\.)/;

/** Larger code has tables of every character set's name, which show nothing. */
const MAX_CONVERTER = 4_000_000;

/** However far down it is, fontconfig has no font at all without its settings. */
const HELPLESS = /^libfontconfig\.so/;

/** Adds each program's own runtime files, and the commands that it runs with theirs. */
export async function addData(context: Context): Promise<void> {
  const { plan, database, switches } = context;
  // One look-up for them all is much cheaper than one each.
  database.ownersOf([...plan.objects.keys()]);
  const subjects = plan.traced && switches.data === 'auto' ? untracedSubjectsOf(plan) : subjectsOf(plan);
  const done = new Set<string>();
  const served = new Set<BundledObject>();

  for (const subject of subjects) {
    await plan.job.checkpoint();
    if (done.has(subject.spelled)) continue;
    done.add(subject.spelled);
    const before = plan.objects.size;
    const own = subject.interpreter ? [] : ownLibrariesOf(context, subject.object);
    const helpers = await addOwnFiles(context, subject, own);

    // Only the libraries that its own code links to or loads are asked what they need. Those further down are not.
    const plugins = [...plan.objects.values()].slice(before).filter(({ role }) => role !== 'library');
    const near = [
      ...[subject.object, ...own, ...plugins].flatMap((object) => librariesOf(plan, object)),
      ...plugins.filter(({ path }) => isPublicLibrary(path)),
    ];
    for (const library of [...near, ...[...plan.objects.values()].filter((each) => HELPLESS.test(sonameOf(each)))]) {
      if (own.includes(library) || served.has(library)) continue;
      served.add(library);
      const owner = database.ownerOf(library.path);
      await (owner ? addLibraryData(context, library, owner) : addNamedPaths(context, library));
    }
    for (const path of helpers) subjects.push(...addHelper(context, path, subject));
  }
}

/** Returns the commands that the subject runs. */
async function addOwnFiles(context: Context, subject: Subject, own: readonly BundledObject[]): Promise<string[]> {
  const { plan, database } = context;
  const owner = database.ownerOf(subject.path);
  const runtime = findRuntime(context, subject.interpreter ?? subject);
  if (runtime && !subject.interpreter) {
    for (const path of runtime.paths) await take(context, path, because(runtime.name, subject), runtime.unwanted);
    for (const path of runtime.aliases ?? []) addPath(plan, path, because(runtime.name, subject));
    if (runtime.hint && plan.programs.some(({ sourcePath }) => sourcePath === subject.spelled))
      plan.job.hint(runtime.hint);
    if (!runtime.isEmbedded) return [];
  }

  let home = new Set<Package>();
  if (owner) {
    home = await addPackagedData(context, subject, owner, own, Boolean(runtime ?? subject.interpreter));
    await addWhatSettingsName(context, subject, home);
  } else {
    await addPrefixData(context, subject, [subject, ...own]);
    for (const code of [subject, ...own]) await addNamedPaths(context, code);
    for (const path of subject.interpreter ? (runtime?.modulesOf?.(subject) ?? []) : []) {
      const pkg = database.ownerOf(path);
      await (pkg ? addModules(context, pkg, subject) : take(context, path, because('imported', subject)));
    }
  }
  if (!subject.interpreter) {
    addLoadedLibraries(context, subject.object);
    addStateFolders(context, subject.object);
    if (!owner?.essential) for (const object of [subject.object, ...own]) addNamedCharsets(context, object);
  }
  const shellScript = wholeScriptOf(plan, subject);
  if (shellScript) await takeEach(context, shellScript.sourced, because('read by it', subject));
  return helpersOf(context, subject, home, shellScript);
}

/** The libraries that were built with the program: from the same source package, or like it from none. */
function ownLibrariesOf({ plan, database }: Context, program: BundledObject): BundledObject[] {
  const sourceOf = ({ path }: BundledObject) => database.ownerOf(path)?.source;
  const own = new Set([program]);
  // With no database every library is from no package, so only the nearest are taken for the program's.
  for (const object of database.isEmpty ? [program] : own) {
    for (const library of librariesOf(plan, object)) if (sourceOf(library) === sourceOf(program)) own.add(library);
  }
  return [...own].slice(1);
}

/** A program that calls dlopen and has a library's name in it. */
function addLoadedLibraries({ plan }: Context, program: BundledObject): void {
  if (!importedBy(program, ['dlopen'])) return;
  const linked = new Set(program.map.objects.map(({ elf }) => elf.soname));
  for (const name of sonamesIn(program)) {
    if (!linked.has(name) && name !== sonameOf(program) && !NOT_OURS_TO_LOAD.test(name))
      addLibrary(plan, name, program, because('dlopen', program));
  }
}

/** Code that calls iconv_open with one of these, whatever its input is, may not even start without the module. */
function addNamedCharsets({ plan, switches }: Context, object: BundledObject): void {
  if (switches.gconv !== 'auto' || object.node.size > MAX_CONVERTER || !importedBy(object, ['iconv_open'])) return;
  for (const charset of ['ISO-8859-1', 'UTF-16LE', 'UTF-32LE']) {
    if (hasString(object, charset)) addCharset(plan, charset, because(charset, object));
  }
}

function addHelper({ plan }: Context, path: string, caller: Subject): Subject[] {
  const [file] = tryExec(plan, path);
  const reason = because('run by it', caller);
  if (!file || (isTaken(plan, path) && !plan.tree.lookup(file.path)) || !addPath(plan, path, reason)) return [];
  // Data's own scripts do not bring their interpreters, but this one will be run.
  if (!file.elf) addClosureOf(plan, file, path, { rule: '#!' }, { required: false });
  return subjectsAt(plan, path);
}
