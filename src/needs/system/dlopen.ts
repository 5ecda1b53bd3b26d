import { notesOf } from '../../elf/facts.js';
import type { BundledObject } from '../../plan/plan.js';
import { nameOf, parentOf } from '../../root/paths.js';
import { listFolder, resolveFile } from '../../root/resolve.js';
import type { Root } from '../../root/root.js';
import { findLibrary, firstImport, isPartOfLibc, sonameOf } from '../evidence/objects.js';
import { hasInSymbolNames, sonamesIn } from '../evidence/strings.js';
import type { Context, Need, Rule, Target } from '../rule.js';

const NT_FDO_DLOPEN = 0x407c0c0a;
/** A segment no larger than a build ID's note has no room for this one. */
const USUAL_NOTES = 36;
/** A container engine mounts the host's own GPU drivers. */
const GPU_DRIVER = /^lib(cuda|nv(idia|cuvid|optix|ToolsExt)|GL|EGL|OpenCL|OpenGL|vulkan|amf)/;
/** These have rules of their own, or are optional to libc. */
const OF_LIBC = /^lib(c\.so|gcc_s|nss_|idn2|pthread|dl\.|m\.so|rt\.)/;
const LOADER_LIBRARY = /^lib(nspr4|gmodule|ltdl|apr-|SDL)/;
/** dlopen, and what those libraries have in its place. */
const LOADS = `dlopen dlmopen PR_LoadLibrary PR_LoadLibraryWithFlags g_module_open g_module_open_full lt_dlopen
  lt_dlopenext apr_dso_load SDL_LoadObject`.split(/\s+/);

const listings = new WeakMap<Root, Map<string, readonly string[]>>();

/** A program that calls dlopen and has a library's name in it. In one that was itself only inferred, that is a guess. */
export const dlopenNames: Rule = {
  id: 'system/dlopen-names',
  switch: 'data',
  about: ['program'],
  *find({ object, owner, cause }, context) {
    const isSure = !owner || !cause || cause.confidence === 'declared';
    for (const library of namesLoadedBy(context, object))
      yield { library, caller: object, confidence: isSure ? 'likely' : 'guess', evidence: 'dlopen', isQuiet: true };
  },
};

/**
 * The same in a library, however far down. Libraries name every back end that they could use, so a distribution's gets
 * only those of its own source package and its dependencies.
 */
export const libraryLoads: Rule = {
  id: 'system/library-loads',
  switch: 'data',
  about: ['elf'],
  find(target, context) {
    const { object } = target;
    if (object.role === 'program' || isPartOfLibc(object)) return [];
    return namesLoadedBy(context, object).flatMap((name) => loadedByLibrary(context, target, name));
  },
};

function loadedByLibrary(context: Context, { object, owner }: Target, name: string): Need | [] {
  const { database, source } = context;
  const isNear = !owner || object.map.main.needs.some((need) => need.object.path === object.path);
  // Far down, a large back end is nearly always for a feature that the program does not use.
  // So is one that only fits a pattern, as Subversion's KWallet module does.
  const isSure = isNear && (!owner || sonamesIn(object).includes(name));
  const grounds = { confidence: isSure ? 'likely' : 'guess', evidence: 'dlopen', isQuiet: true } as const;
  const found = findLibrary(object, name);
  if (!found) {
    // It may work out the path, from its own place or to a folder of its package's.
    const places = [`${parentOf(object.path)}/${name}`, ...(owner ? database.filesOf(owner) : [])];
    const files = places.filter((path) => nameOf(path) === name && resolveFile(source, path));
    return files.length > 0 ? { files, ...grounds } : [];
  }
  const need = { library: name, caller: object, ...grounds };
  const theirs = database.ownerOf(found.path);
  if (theirs?.source === owner?.source) return need;
  if (!owner) return { ...need, confidence: 'guess', isQuiet: object.role === 'plugin' };
  return theirs && database.satisfying(owner.depends, owner).includes(theirs) ? need : [];
}

/** The libraries that an object names but does not link to, if it loads any. A version pattern gives those installed. */
function namesLoadedBy({ source }: Context, object: BundledObject): string[] {
  const isLikely = object.role === 'program' || object.elf.dependencies.some(({ name }) => LOADER_LIBRARY.test(name));
  if (!(isLikely || hasInSymbolNames(object, 'dlopen\0')) || !firstImport(object, LOADS)) return [];
  const linked = new Set([sonameOf(object), ...object.map.objects.map(({ elf }) => elf.soname)]);
  const folders = [parentOf(object.path), ...(object.map.loader?.defaults ?? [])];
  const names = sonamesIn(object).flatMap((name) => {
    if (!/%|\.$/.test(name)) return name;
    // `lib%s.so` could be anything.
    if (!/^lib\w{2}/.test(name)) return [];
    const parts = name.replace(/\.$/, '.%d').replace(/[.+]/g, '\\$&');
    const pattern = new RegExp(
      `^${parts.replace(/%[du]/g, '\\d+').replace(/%s$/, '\\.?\\d+').replace(/%s/g, '[\\w-]+')}$`,
    );
    return folders.flatMap((folder) => librariesIn(source, folder).filter((each) => pattern.test(each)));
  });
  return [...new Set(names)].filter((name) => !linked.has(name) && !GPU_DRIVER.test(name) && !OF_LIBC.test(name));
}

/** A system's library folders are large, and each pattern needs them again. */
function librariesIn(source: Root, folder: string): readonly string[] {
  const known = listings.get(source) ?? new Map<string, readonly string[]>();
  const names = known.get(folder) ?? listFolder(source, folder);
  listings.set(source, known.set(folder, names));
  return names;
}

/** Libraries that an object declares in `.note.dlopen`. Of each group's names, the first that is found will do. */
export const dlopenNotes: Rule = {
  id: 'system/dlopen-notes',
  switch: 'data',
  about: ['program', 'elf'],
  *find({ object }) {
    if (!object.elf.segments.some(({ type, size }) => type === 'note' && size > USUAL_NOTES)) return;
    const notes = notesOf(object).filter(({ owner, type }) => owner === 'FDO' && type === NT_FDO_DLOPEN);
    for (const names of notes.flatMap(({ data }) => parseDlopenNote(data))) {
      const library = names.find((name) => findLibrary(object, name));
      if (library) yield { library, caller: object, confidence: 'declared', evidence: '.note.dlopen' };
      else yield { info: `${object.path} can load ${names.join(' or ')}, which the source does not have` };
    }
  },
};

/** The sonames of each entry that is required or recommended. An entry that does not say is recommended. */
export function parseDlopenNote(data: Buffer): string[][] {
  let entries: unknown;
  try {
    entries = JSON.parse(data.toString().replace(/\0+$/, ''));
  } catch {
    return [];
  }
  const listed: readonly ({ soname?: unknown; priority?: unknown } | null)[] = Array.isArray(entries) ? entries : [];
  return listed.flatMap((entry) => {
    if (!Array.isArray(entry?.soname) || entry.priority === 'suggested') return [];
    return [entry.soname.filter((name: unknown): name is string => typeof name === 'string' && name !== '')];
  });
}
